// @ts-check
// Kept scenarios, side by side with the one on the page.
import { attempt } from "../actions/plan.js";
import { $, h, render } from "../dom.js";
import {
  capitalised,
  counted,
  days,
  figure,
  inAList,
  percent,
  shortDate,
  whole,
} from "../wording/format.js";
import { fieldOf, RULES, SETTINGS } from "../wording/labels.js";
import { lossesOf } from "../wording/losses.js";
import { sum } from "../work/collections.js";
import { CURVES } from "../work/curves.js";
import { summaryOf } from "../work/figures.js";
import { holdPlan, resume, stop } from "../work/planning.js";
import { requestFor } from "../work/requests.js";
import { commit, currentPlan, currentWork, state } from "../work/store.js";
import { button, grid, labelled, link, own } from "./controls.js";
import { ask } from "./dialog.js";

const MOST_KEPT = 3;
/** The settings that a means does not use are absent from its request. */
const COMPARED = /** @type {const} */ ([
  "start_date",
  "horizon",
  "max_interval",
  "min_interval",
  "last_visit",
  "service_minutes",
  "reserve",
  "cover_days",
]);

/** @param {Work} work */
export function drawScenarios(work) {
  const plan = currentPlan();
  const { kept } = state;
  const isKept = kept.some((scenario) => scenario.plan.result === plan?.result);
  const canKeep = plan && !isKept && kept.length < MOST_KEPT;
  render(
    $("#scenarios"),
    h(
      "div.bar.spread",
      {},
      h("h3", {}, "Scenarios"),
      button("Keep this scenario", () => plan && keep(work, plan), {
        id: "keep",
        disabled: !canKeep,
      }),
    ),
    h(
      "p.quiet",
      {},
      kept.length < MOST_KEPT
        ? "Keep this plan, then change the means or the sites and update it. The two will stand side by side."
        : "Three scenarios are kept. Drop one to keep another.",
    ),
    kept.length > 0 &&
      comparison([...kept, ...(isKept ? [] : [{ name: "On the page now", work, plan }])]),
    plan?.result.comparison && rulesOfThumb(plan, plan.result.comparison),
  );
}

/**
 * @param {Work} work
 * @param {Plan} plan
 */
async function keep(work, plan) {
  holdPlan();
  const answer = await ask(
    "Keep this scenario",
    labelled({ label: "Call it", type: "text" }, capitalised(meansOf(work)), {
      name: "name",
      maxlength: 60,
    }),
    { keep: "Keep it" },
  );
  if (answer)
    commit("keep a scenario", {
      kept: [...state.kept, { name: String(answer.data.get("name")), work, plan }],
    });
}

/** @param {Work} work */
function meansOf(work) {
  const { fleet, max_visits_per_day = 0, budget = 0 } = requestFor(work);
  if (fleet)
    return `${counted(
      sum(fleet, (kind) => kind.count),
      "vehicle",
    )} at ${counted(new Set(fleet.map(({ depot }) => depot)).size, "depot")}`;
  return work.settings.means === "visits"
    ? `${counted(max_visits_per_day, "visit")} a day`
    : `${figure(budget)} a day`;
}

/**
 * Each input in words, by its label.
 * @param {Work} work
 * @returns {Record<string, string>}
 */
function inputsOf(work) {
  const {
    districts,
    fleet,
    cost_model,
    closed = [],
    closed_weekdays = [],
    deprivation,
    equity,
    supplies,
    roads,
    ...request
  } = requestFor(work);
  const { kind, ...parameters } = deprivation;
  const each = (/** @type {"hours" | "speed" | "capacity" | "max_days"} */ key) =>
    [...new Set(fleet?.map((vehicle) => vehicle[key] ?? "–"))].join(", ") || "–";
  const having = (/** @type {(site: District) => unknown} */ test) =>
    counted(districts.filter(test).length, "site");
  const shown = (/** @type {string | number | undefined} */ value) =>
    typeof value === "string" ? shortDate(value) : String(value ?? "–");
  return {
    Means: meansOf(work),
    Sites: `${whole(districts.length)}, with ${whole(sum(districts, (site) => site.beneficiaries))} ${work.source.unit}`,
    Delivers:
      supplies
        ?.map(
          ({ id, unit, per_person_day, stock }) =>
            `${figure(per_person_day)} ${unit} of ${id} a day${stock == null ? "" : `, from ${figure(stock)}`}`,
        )
        .join("; ") ?? "visits",
    Roads: roads
      ? `${work.settings.roads?.name}, ${whole(roads.closures.length)} closed`
      : "straight lines",
    Depots:
      cost_model?.depots
        ?.map(({ latitude, longitude }) => `${latitude?.toFixed(2)}, ${longitude?.toFixed(2)}`)
        .join("; ") ?? "–",
    ...Object.fromEntries(
      /** @type {const} */ (["hours", "speed", "capacity", "max_days"]).map((key) => [
        fieldOf(key, work.settings).label,
        each(key),
      ]),
    ),
    ...Object.fromEntries(
      /** @type {const} */ ([
        "detour",
        "base",
        "per_distance",
        "per_beneficiary",
        "terrain_weight",
      ]).map((key) => [SETTINGS[key].label, String(cost_model?.[key] ?? "–")]),
    ),
    ...Object.fromEntries(COMPARED.map((key) => [SETTINGS[key].label, shown(request[key])])),
    [SETTINGS.daily_cap.label]: shown(
      work.settings.means === "money" ? request.max_visits_per_day : undefined,
    ),
    "Days off":
      [...closed_weekdays.map(capitalised), ...closed.map(shortDate)].join(", ") || "none",
    "With closed dates": having((site) => site.closed?.length),
    "With pinned visits": having((site) => site.pinned?.length),
    "With a severity": having((site) => (site.severity ?? 1) !== 1),
    Fairness: `λ = ${equity.lambda}`,
    Deprivation: `${CURVES[kind].title}: ${Object.values(parameters).join(", ")}`,
  };
}

/** @param {{ name: string, work: Work, plan: Plan | null }[]} scenarios */
function comparison(scenarios) {
  const inputs = scenarios.map(({ work }) => inputsOf(work));
  const differing = Object.keys(inputs[0]).filter(
    (label) => label === "Means" || inputs.some((other) => other[label] !== inputs[0][label]),
  );
  const summaries = scenarios.map(({ plan }) => plan && summaryOf(plan));
  const isOneScale = ["Deprivation", SETTINGS.horizon.label].every(
    (label) => !differing.includes(label),
  );
  /** @type {(label: string, key: Exclude<keyof Summary, "reachable">, show: (value: number) => string, better?: number) => Child[][]} */
  const outcome = (label, key, show, better = 0) =>
    summaries.some((summary) => summary?.[key] != null)
      ? [
          [
            label,
            ...summaries.map((summary) =>
              summary
                ? against(summary[key] ?? null, summaries[0]?.[key], show, better)
                : h("span.quiet", {}, "out of date"),
            ),
          ],
        ]
      : [];
  return [
    grid(
      "Scenarios",
      [h("span.unseen", {}, "Figure"), ...scenarios.map(heading)],
      [
        ...differing.map((label) => [label, ...inputs.map((own) => own[label])]),
        ...outcome("Without supply (person-days)", "dry", figure, -1),
        ...outcome("Average wait", "averageWait", days, -1),
        ...outcome("Longest wait", "longestWait", days, -1),
        ...outcome(`${capitalised(scenarios[0].work.source.unit)} reached`, "reached", whole, 1),
        ...outcome("Visits", "visits", whole),
        ...outcome("Km driven", "km", whole),
        ...outcome("Money spent", "spend", whole),
        ...(isOneScale ? outcome("Average deprivation", "mu", figure, -1) : []),
        ...outcome("Inequality (Gini)", "gini", (gini) => gini.toFixed(3), -1),
      ],
    ),
    !isOneScale &&
      h(
        "p.quiet",
        {},
        "Average deprivation is not shown, because it cannot be compared across curves or lengths of plan.",
      ),
  ];
}

/**
 * A figure, and how far it is from the first scenario's.
 * @param {number | null} value
 * @param {number | null | undefined} first
 * @param {(value: number) => string} show
 * @param {number} better The sign of a change for the better; 0 if it is neither.
 */
export function against(value, first, show, better) {
  if (value === null) return "–";
  if (!first || show(value) === show(first)) return show(value);
  const change = value / first - 1;
  const tone = better ? (change * better > 0 ? "better" : "worse") : "neither";
  return [
    h(`small.change.${tone}`, {}, `${change > 0 ? "+" : "−"}${percent(Math.abs(change))} `),
    show(value),
  ];
}

/**
 * @param {{ name: string }} column
 * @param {number} index
 */
function heading({ name }, index) {
  const scenario = state.kept[index];
  const drop = () =>
    commit("drop a scenario", { kept: state.kept.filter((other) => other !== scenario) });
  return [
    own(name),
    scenario &&
      h(
        "div.links",
        {},
        link("Return to it", () => returnTo(scenario), { "aria-label": `Return to it: ${name}` }),
        link("Drop", drop, { "aria-label": `Drop ${name}` }),
      ),
  ];
}

/** @param {Scenario} scenario */
async function returnTo({ name, work, plan }) {
  const now = currentWork();
  const isKept = state.kept.some((scenario) => scenario.work === now);
  const since = {
    ...now,
    history: { ...now.history, days: now.history.days.slice(work.history.days.length) },
    marks: now.marks === work.marks ? [] : now.marks,
    changed: now.changed.filter((part) => now[part] !== work[part]),
  };
  const losses = isKept ? [] : lossesOf(since, []);
  const warning = h("p", {}, `That loses ${inAList(losses)} since you kept it.`);
  if (losses.length && !(await ask("Return to an earlier plan?", warning, { go: "Return to it" })))
    return;
  stop();
  commit(`return to ${name}`, { work, plan, day: 0, vehicle: null });
  attempt(resume);
}

/**
 * @param {Plan} plan
 * @param {NonNullable<Dispatch["comparison"]>} rules
 */
function rulesOfThumb(plan, rules) {
  const known = Object.entries(rules).flatMap(([name, rule]) => (rule ? [{ name, ...rule }] : []));
  const plans = [summaryOf(plan), ...known];
  // Deprivation is over everybody, so it gets no per cent: the gain beside the plan is the one to quote.
  /** @type {(label: string, key: "mu" | "gini" | "visits" | "km", show: (value: number) => string, isCompared?: boolean) => Child[]} */
  const row = (label, key, show, isCompared) => [
    label,
    ...plans.map((other) => against(other[key], isCompared ? plans[0][key] : null, show, 0)),
  ];
  return [
    h("h3.later", {}, "The same vehicles, by rule of thumb"),
    grid(
      "Rules of thumb",
      [h("span.unseen", {}, "Figure"), "This plan", ...known.map(({ name }) => RULES[name])],
      [
        row("Visits", "visits", whole, true),
        row("Km driven", "km", whole, true),
        row("Average deprivation", "mu", figure),
        row("Inequality (Gini)", "gini", (gini) => gini.toFixed(3)),
      ],
    ),
  ];
}
