// @ts-check
// Step 3: the plan in days and people.
import { attempt, lookLonger, update } from "../actions/plan.js";
import { $, h, render } from "../dom.js";
import {
  counted,
  dayAndMonth,
  days,
  figure,
  inAList,
  known,
  listed,
  nameOf,
  percent,
  shortDate,
  tenths,
  whole,
} from "../wording/format.js";
import { RULES } from "../wording/labels.js";
import { sum } from "../work/collections.js";
import { byLongestWait, cutIn, runningDry, summaryOf, withinReach } from "../work/figures.js";
import { restsOnSuggestions } from "../work/guesses.js";
import { holdPlan, tryOneMore } from "../work/planning.js";
import { sortedOut } from "../work/requests.js";
import { currentPlan, state } from "../work/store.js";
import { changesOf } from "./changes.js";
import { badge, headline, link, own, stepTitle } from "./controls.js";
import { setCount } from "./fleet.js";
import { noticesOf } from "./notices.js";

/** The search is not exact, so a smaller difference between two plans says nothing. */
const NOISE = 0.01;

/** @param {Work} work */
export function drawSummary(work) {
  const { plan, activity } = state;
  if (!plan) {
    const text = activity
      ? "Working out who is visited when…"
      : "There is no plan for these inputs yet.";
    return render($("#summary"), stepTitle(3, "plan-title", "The plan"), h("p.empty", {}, text));
  }
  const isCurrent = !!currentPlan();
  const dates = plan.result.days;
  render(
    $("#summary"),
    stepTitle(
      3,
      "plan-title",
      "The plan",
      h(
        "span.span",
        {},
        `${dayAndMonth(dates[0].date)} to ${dayAndMonth(dates[dates.length - 1].date)}`,
      ),
      !isCurrent && badge("Out of date", "alarm"),
      isCurrent && restsOnSuggestions(work) && badge("With suggested means", "caution"),
      isCurrent && offers(plan),
    ),
    h("div.of-plan", {}, headline(figures(work, plan))),
    h(
      "div.of-plan",
      {},
      h("p", { id: "sentence" }, fairnessSentence(work, plan)),
      gainOf(work, plan),
    ),
    // They stay while the plan is out of date, so that the page does not jump at the first keystroke.
    h(
      "div.remarks.of-plan",
      { inert: !isCurrent },
      oneMore(work, plan),
      changesOf(work, plan),
      noticesOf(work, plan),
    ),
  );
}

/** @param {Plan} plan */
function offers({ request }) {
  const disabled = !!state.activity;
  return h(
    "p.links.offers",
    {},
    state.isImproving &&
      h(
        "span.quiet",
        { id: "improving" },
        "Looking for a better plan… ",
        link("Keep this one", holdPlan),
      ),
    request.fleet &&
      link("What would one more vehicle buy?", () => attempt(tryOneMore), {
        id: "one-more",
        disabled,
      }),
    link("Search longer", lookLonger, { id: "search-longer", disabled }),
  );
}

/** @type {(work: Work, plan: Plan) => Child} */
function oneMore({ settings: { fleet }, source }, { result: { summary: now }, oneMore = [] }) {
  const [best] = oneMore;
  const index = fleet.findIndex(({ id }) => id === best?.name);
  if (!now || index < 0) return null;
  /** @type {(label: string, key: keyof Totals, show: (value: number) => string) => string | false} */
  const change = (label, key, show) => {
    const [from, to] = [now, best.summary].map((own) => known(own[key], show));
    return from !== to && `${label} from ${from} to ${to}`;
  };
  const changes = [
    change(`the ${source.unit} reached`, "people_reached", whole),
    ...(now.dry_person_days === null
      ? [
          change("the average wait", "average_wait", days),
          change("the longest wait", "longest_wait", days),
        ]
      : [change("the person-days without supply", "dry_person_days", figure)]),
  ].flatMap((words) => words || []);
  const add = () => {
    setCount(index, fleet[index].count + 1);
    update();
  };
  const isGain = changes.length > 0 && (best.gain ?? 0) >= NOISE;
  return h(
    "p.notice.calm",
    { id: "one-more-buys" },
    isGain
      ? [
          h("strong", {}, "One more ", own(best.name)),
          ` would take ${inAList(changes)}. `,
          link("Add it", add),
        ]
      : "One more vehicle would buy next to nothing: vehicles are not what holds this plan back.",
  );
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @returns {Parameters<typeof headline>[0]}
 */
function figures(work, plan) {
  const now = summaryOf(plan);
  const ranked = byLongestWait(plan);
  const worst = ranked
    .filter(({ longest }) => longest === ranked[0].longest)
    .map(({ site }) => nameOf(site));
  const aside = sortedOut(work).aside.filter((site) => site.beneficiaries > 0);
  const inNeed = (now.people ?? 0) + sum(aside, (site) => site.beneficiaries);
  const visited = ranked.filter((outcome) => outcome.days.length).length;
  const { unit } = work.source;
  /** @type {(key: "averageWait" | "longestWait" | "reached" | "visits" | "dry", show: (value: number) => string) => Child} */
  const was = (key, show) => {
    const [old, value] = [plan.before?.[key], now[key]];
    return (
      old != null &&
      value != null &&
      show(old) !== show(value) &&
      h("small", {}, ` was ${show(old)}`)
    );
  };
  /** @type {Parameters<typeof headline>[0]} */
  const [reached, effort] = [
    [
      "reached",
      unit === "people" ? "People reached" : "Households reached",
      [known(now.reached, whole), was("reached", whole)],
      inNeed - (now.reached ?? 0) < 0.5
        ? `all of them, at ${counted(visited, "site")}`
        : `of ${whole(inNeed)}, at ${whole(visited)} of ${counted(ranked.length + aside.length, "site")}`,
    ],
    ["effort", "Visits", [whole(now.visits), was("visits", whole)], effortOf(plan, now)],
  ];
  const { supplies } = plan.request;
  if (supplies) {
    const [first] = runningDry(plan);
    const [main, ...others] = supplies.map(({ id, unit }) => [
      `${figure(sum(plan.result.days, (day) => day.delivered?.[id] ?? 0))} ${unit}`,
      id,
    ]);
    return [
      [
        "dry",
        "Without supply",
        [known(now.dry ?? null, figure), was("dry", figure)],
        first
          ? `person-days, from ${shortDate(String(first.runsDry))}`
          : `person-days: nobody ${aside.length ? "in the plan " : ""}runs dry`,
      ],
      [
        "delivered-in-all",
        "Delivered",
        main[0],
        own([`of ${main[1]}`, ...others.map((own) => own.join(" of "))].join(", ")),
      ],
      reached,
      effort,
    ];
  }
  return [
    [
      "average-wait",
      "Average wait",
      [known(now.averageWait, days), was("averageWait", tenths)],
      `over everyone in ${aside.length ? "the plan" : "need"}`,
    ],
    [
      "longest-wait",
      "Longest wait",
      [
        known(now.longestWait, ranked[0].days.length ? days : (wait) => `${whole(wait)}+ days`),
        was("longestWait", whole),
      ],
      `at ${listed(worst.length > 2 ? [worst[0], `${whole(worst.length - 1)} more`] : worst)}`,
    ],
    reached,
    effort,
  ];
}

/**
 * @param {Plan} plan
 * @param {Summary} summary
 */
function effortOf({ request, result }, { km, spend, visits }) {
  const nights = sum(result.fleet_use, (use) => use.nights ?? 0);
  if (km !== null)
    return nights
      ? `${whole(km)} km, ${counted(nights, "night")} away`
      : `on ${counted(result.tours.length, "tour")}, about ${whole(km)} km`;
  return spend === null
    ? `${tenths(visits / request.horizon)} a day`
    : `costing ${whole(spend)} in all`;
}

/**
 * @param {Work} work
 * @param {Plan} plan
 */
function gainOf(work, { result }) {
  const [rule, reachable] = [result.rule_of_thumb, withinReach(result)];
  const gain = rule && Math.abs(rule.gain) >= 0.0005 ? rule.gain : 0;
  const than = gain
    ? `${percent(Math.abs(gain))} ${gain > 0 ? "better" : "worse"} than`
    : "the same as";
  // Where both relieve alike, what is left to save is the driving.
  const [km, ruleKm] = [result.summary?.km, rule?.summary?.km];
  const further =
    !gain && km && ruleKm && ruleKm > km * (1 + NOISE)
      ? `, which would drive ${whole(ruleKm)} km`
      : "";
  return (
    (rule || reachable) &&
    h(
      "p.quiet",
      { id: "gain" },
      rule &&
        `It scores ${than} the best rule of thumb (${RULES[rule.name].toLowerCase()})${further}. `,
      reachable &&
        (result.shortages?.length
          ? "Figures in per cent leave out those whom no plan could serve."
          : `Figures in per cent count only the ${whole(reachable.people)} ${work.source.unit} within reach.`),
    )
  );
}

/**
 * Sets this dated plan beside the dated plan that ignores fairness.
 * @param {Work} work
 * @param {Plan} plan
 */
function fairnessSentence(work, plan) {
  const { unweighted, request } = plan;
  if (!plan.result.mu)
    return sortedOut(work).aside.some((site) => site.beneficiaries > 0)
      ? "Nobody in the plan is left in need, but some sites are not in it."
      : "This plan leaves nobody in need.";
  if (!request.equity.lambda)
    return "This plan seeks the least deprivation in all, however it is shared.";
  if (unweighted === undefined) return "Working out what fairness changes in this plan…";
  if (unweighted === null) return "What fairness changes in this plan could not be worked out.";
  const now = summaryOf(plan);
  // Those whom nothing can reach take no part in a gain.
  const [fair, other] =
    now.reachable && unweighted.reachable
      ? [now.reachable, unweighted.reachable]
      : [now, unweighted];
  const cut = cutIn(other.gini, fair.gini);
  if (cut < NOISE)
    return "Fairness changes little here: a plan that ignores it shares the deprivation about as evenly, or more so.";
  const price = fair.mu / other.mu - 1;
  const cost =
    price > 0.0005
      ? `for ${percent(price)} more deprivation on average`
      : "with no more deprivation on average";
  const promises =
    request.previous && price > 0.0005 ? ", counting the price of the promises kept" : "";
  const longest =
    !request.supplies &&
    now.longestWait !== unweighted.longestWait &&
    ` Without it the longest wait would be ${known(unweighted.longestWait, days)}.`;
  return [
    "Fairness ",
    h("strong", {}, `cuts inequality by ${percent(cut)}`),
    ` in this plan, ${cost}${promises}.`,
    longest,
  ];
}
