// @ts-check
// What to know before acting on a plan, in the page's words, each with its remedy.
import { applyFix } from "../actions/means.js";
import { lookLonger } from "../actions/plan.js";
import { h } from "../dom.js";
import { counted, figure, inAList, listed, nameOf, shortDate, whole } from "../wording/format.js";
import { inPageWords, SETTINGS } from "../wording/labels.js";
import { grouped, sum } from "../work/collections.js";
import { today } from "../work/dates.js";
import { DELIVERIES } from "../work/deliveries.js";
import { runningDry } from "../work/figures.js";
import { depotName, sortedOut } from "../work/requests.js";
import { editSettings, editSites, set } from "../work/store.js";
import { link } from "./controls.js";
import { addArrival, editItem } from "./delivery.js";
import { addDepot, MOST_DEPOTS } from "./depots.js";
import { andReplan, forOneArea, goTo, showThem } from "./fixes.js";
import { addKind, MOST_KINDS } from "./fleet.js";
import { doubtsOnTheCount } from "./source.js";

/** Warnings that the page says in another place, or that its own requests make needless. */
const SAID_ELSEWHERE = [
  "districts_unserved",
  "districts_late",
  "districts_dry",
  "no_beneficiaries",
  "straight_line_distances",
  "pins_outside_horizon",
  "previous_ids_unknown",
  "previous_outside_horizon",
  "previous_visits_missed",
  "cut_off",
  "partial",
];
/** These come before all else, since they are why the plan is as it is, or undo its sheets. */
const FIRST = [
  "sheets_changed",
  "vehicle_overdue",
  "coordinates_swapped",
  "location_remote",
  "point_at_zero",
  "stock_short",
  "vehicles_unknown",
];
/** More would push the map off the screen. */
const SHOWN_AT_FIRST = 2;

/** A smaller part of a ration than this is not worth the drive to everybody. */
const LEAST_RATION = 0.2;

const LONGER = { label: "Search longer", run: () => lookLonger() };

/** @type {Record<string, string>} */
const CAUSES = {
  too_far: "too far to go and return in time",
  too_heavy: "even one person's part is more than a vehicle carries",
  outranked: "the means relieve more elsewhere",
  closed: "closed on the days when a visit could be made",
  min_interval: "no visit is due on the days when one could be made",
  overdue: "already overdue when the plan starts",
  no_vehicle: "no vehicle works on the open days",
  equality: "a visit would make the plan less equal",
  promises: "the means went to keeping promised visits",
  over_limit: "one visit costs more than there is",
  no_need: "this curve shows no deprivation so soon",
  no_road: "no open road leads there and back",
  no_access: "none of your vehicles can get there",
  no_overnight: "no night is allowed where a trip would need one",
  opening_hours: "no stop fits within the opening hours",
  no_stock: "the warehouse has too little",
};

/** The table whose notices are all shown. @type {Source | null} */
let unfolded = null;

/**
 * @param {Work} work
 * @param {Plan} plan
 */
export function noticesOf(work, plan) {
  const byId = new Map(work.sites.map((site) => [site.id, site]));
  const sitesOf = (/** @type {string[]} */ ids) => ids.flatMap((id) => byId.get(id) ?? []);
  const warnings = (/** @type {boolean} */ areFirst) =>
    [...plan.result.warnings, ...(work.remarks ?? [])]
      .filter(({ code }) => !SAID_ELSEWHERE.includes(code) && FIRST.includes(code) === areFirst)
      .map((warning) => aboutWarning(work, plan, warning, sitesOf(warning.districts)));
  const late = aboutTheLate(work, plan, sitesOf);
  const unserved = new Set(plan.result.unserved.map(({ id }) => id));
  const isNews = plan.result.late.some(({ id }) => !unserved.has(id));
  const notices = [
    ...aboutTheDate(work),
    ...aboutHouseholds(work),
    ...aboutTheSize(work),
    ...(work.history.days.length
      ? []
      : doubtsOnTheCount(work).map((text) => ({ text, fixes: [] }))),
    ...warnings(true),
    ...aboutSitesAside(work),
    ...aboutTheUnserved(work, plan, sitesOf),
    ...aboutTheDry(work, plan),
    ...(isNews ? late : []),
    ...warnings(false),
    ...(isNews ? [] : late),
  ];
  const more = notices.length - SHOWN_AT_FIRST;
  const isUnfolded = unfolded === work.source;
  const fold = () => {
    unfolded = isUnfolded ? null : work.source;
    set();
  };
  const toggle = link(isUnfolded ? "Show fewer" : `${whole(more)} more to check`, fold, {
    id: "more-notices",
    "aria-expanded": isUnfolded,
  });
  return (
    notices.length > 0 &&
    h(
      "ul",
      { id: "notices", "aria-label": "Check before you go", tabindex: more > 0 && isUnfolded && 0 },
      notices.map(({ text, fixes }, k) =>
        h(
          "li.notice",
          { hidden: k >= SHOWN_AT_FIRST && !isUnfolded },
          h("span", {}, text),
          fixes.map((fix) => link(fix.label, () => applyFix(fix))),
          more > 0 && k === SHOWN_AT_FIRST - 1 && toggle,
        ),
      ),
    )
  );
}

/** @type {(work: Work, sites: Site[]) => string} */
const described = (work, sites) =>
  `${counted(sites.length, "site")} with ${whole(sum(sites, (site) => site.beneficiaries))} ${work.source.unit}`;

/** @type {(cause: Cause) => string} */
const why = ({ reason, message }) => CAUSES[reason] ?? inPageWords(message).replace(/\.$/, "");

/** @type {(work: Work) => Message[]} */
function aboutTheDate({ settings }) {
  if (settings.start_date >= today()) return [];
  const text = `The plan starts on ${shortDate(settings.start_date)}, which has passed. Close the days that were driven, or move the first day.`;
  return [{ text, fixes: [goTo("setting-start_date")] }];
}

/** @type {(work: Work) => Message[]} */
function aboutHouseholds({ source, settings }) {
  if (source.unit === "people" || settings.delivery === "visits") return [];
  const text =
    "The table counts households, so each gets one person's amount. Give their size under “Check the columns”, or give a household's amount.";
  return [{ text, fixes: [goTo("item-0-per_person")] }];
}

/** @type {(work: Work) => Message[]} */
function aboutTheSize({ isTooLarge, suggested, settings }) {
  if (!isTooLarge || !suggested.includes("means") || settings.means === "vehicles") return [];
  const visits =
    settings.delivery === "visits" ? "visits a day" : "deliveries a day, however large each is";
  const text = `This is too much for one plan with vehicles, so it only counts ${visits}. For tours, plan one area at a time.`;
  return [{ text, fixes: forOneArea() }];
}

/** @type {(work: Work) => Message[]} */
function aboutSitesAside(work) {
  const aside = sortedOut(work).aside.filter((site) => site.beneficiaries > 0);
  if (!aside.length) return [];
  const text = `Not in the plan, for lack of coordinates: ${described(work, aside)}.`;
  return [
    {
      text,
      fixes: [
        showThem(aside),
        andReplan("Plan by visits a day", () =>
          editSettings("change the means", { means: "visits" }),
        ),
      ],
    },
  ];
}

/** @type {(work: Work, plan: Plan, sitesOf: (ids: string[]) => Site[]) => Message[]} */
function aboutTheUnserved(work, plan, sitesOf) {
  // A site whose supply outlasts the plan needs nothing.
  const content = ["no_beneficiaries", ...(plan.request.supplies ? ["no_need"] : [])];
  const inNeed = plan.result.unserved.filter(({ reason }) => !content.includes(reason));
  return [...grouped(inNeed, ({ reason }) => reason)].map(([reason, causes]) => {
    const sites = sitesOf(causes.map(({ id }) => id));
    return {
      text: `No visit for ${described(work, sites)}: ${why(causes[0])}.`,
      fixes: [showThem(sites), ...remedies(work, reason, sites)],
    };
  });
}

/** @type {(work: Work, reason: string, sites: Site[]) => Fix[]} */
function remedies({ settings }, reason, sites) {
  const hasRoom = settings.depots.length < MOST_DEPOTS && settings.fleet.length < MOST_KINDS;
  const depot = hasRoom ? [andReplan("Add a depot there", () => addDepot(sites))] : [];
  if (reason === "too_far")
    return [{ ...goTo("setting-max_days"), label: "Allow longer trips" }, ...depot];
  if (reason === "no_road") return depot;
  if (reason === "opening_hours")
    return [{ ...goTo("setting-leave_at"), label: "Leave at another time" }];
  if (reason === "no_stock") return [{ ...goTo("item-0-stock"), label: "Add stock" }];
  if (reason === "too_heavy") return [goTo("setting-capacity")];
  if (reason === "min_interval")
    return [goTo(settings.delivery === "visits" ? "setting-min_interval" : "setting-horizon")];
  if (reason === "equality") return [goTo("setting-lambda")];
  if (reason === "promises")
    return [
      andReplan("Let them move", () =>
        editSettings("let promised visits move", { keep_promises: false }),
      ),
    ];
  if (reason !== "outranked" && reason !== "over_limit") return [];
  const input = {
    vehicles: "kind-0-count",
    visits: "setting-max_visits_per_day",
    money: "setting-budget",
  }[settings.means];
  return [{ ...goTo(input), label: "Add means" }];
}

/** @type {(work: Work, plan: Plan) => Message[]} */
function aboutTheDry(work, plan) {
  const dry = runningDry(plan);
  if (!dry.length) return [];
  const [sites, [{ site, runsDry }]] = [dry.map(({ site }) => site), dry];
  const first = `${listed([nameOf(site)])} on ${shortDate(String(runsDry))}`;
  const text = `Running dry: ${described(work, sites)}. ${dry.length > 1 ? "The first is" : "It is"} ${first}.`;
  return [{ text, fixes: [showThem(sites)] }];
}

/** @type {(work: Work, plan: Plan, sitesOf: (ids: string[]) => Site[]) => Message[]} */
function aboutTheLate(work, { result: { late, summary } }, sitesOf) {
  if (!summary?.late_districts) return [];
  const sites = sitesOf(late.map(({ id }) => id));
  const byReason = [...grouped(late, ({ reason }) => reason).values()];
  const causes = byReason.map(
    (own) => why(own[0]) + (byReason.length > 1 ? ` (${counted(own.length, "site")})` : ""),
  );
  const who = `${counted(summary.late_districts, "site")}, for ${whole(summary.late_people)} ${work.source.unit}`;
  const isShort = late.some(({ reason }) => reason === "outranked");
  return [
    {
      text: `“${SETTINGS.max_interval.label}” is passed at ${who}: ${causes.join("; ")}.`,
      fixes: [showThem(sites), ...(isShort ? [...remedies(work, "outranked", sites), LONGER] : [])],
    },
  ];
}

/** @type {(work: Work, plan: Plan, warning: Notice, sites: Site[]) => Message} */
function aboutWarning(work, { result }, { code, message, districts }, sites) {
  const names = listed(sites.map(nameOf));
  switch (code) {
    case "time_limit":
      return {
        text: "The server's time ran out, so this is the best plan so far.",
        fixes: [LONGER],
      };
    case "coordinates_swapped": {
      const swap = () =>
        editSites("swap coordinates", districts, (site) => ({
          latitude: site.longitude,
          longitude: site.latitude,
        }));
      return {
        text: `Latitude and longitude look swapped for ${names}.`,
        fixes: [showThem(sites), andReplan("Swap them back", swap)],
      };
    }
    case "location_remote":
    case "point_at_zero": {
      const leaveOut = () => editSites("leave out sites", districts, () => ({ left_out: true }));
      return {
        text: `Far from all the other sites: ${names}. Check the coordinates.`,
        fixes: [showThem(sites), andReplan("Leave out", leaveOut)],
      };
    }
    case "vehicles_unknown": {
      const known = work.settings.fleet.filter(({ count }) => count).map(({ id }) => id);
      const lacking = [...new Set(sites.flatMap(({ vehicles = [] }) => vehicles))].filter(
        (id) => !known.includes(id),
      );
      const hasRoom = work.settings.fleet.length < MOST_KINDS;
      const fixes = lacking
        .slice(0, hasRoom ? 3 : 0)
        .map((id) => andReplan(`Add one “${id}”`, () => addKind(id)));
      return {
        text: `You have no ${inAList(lacking.slice(0, 5).map((id) => `“${id}”`))}, which the table names for ${names}.`,
        fixes: [showThem(sites), ...fixes],
      };
    }
    case "stock_short":
      return {
        text: `Stock limits this plan. ${inPageWords(message)}`,
        fixes: [
          { label: "Stock is on its way", run: addArrival },
          smallerRations(work, result, message),
        ],
      };
    case "dry_after_horizon":
      return {
        text: `Dry just after the last day, with no delivery planned for it: ${described(work, sites)}.`,
        fixes: [showThem(sites), { ...goTo("setting-horizon"), label: "Plan more days" }],
      };
    case "tank_too_small":
      return {
        text: `The tanks hold less than a day's need at ${names}, so people must take water as it comes.`,
        fixes: [showThem(sites)],
      };
    case "shares_unserved": {
      const reason = result.shortages?.length ? "no_stock" : "outranked";
      return {
        text: `Only some of the ${work.source.unit} at ${names} are served: ${CAUSES[reason]}.`,
        fixes: [showThem(sites), ...remedies(work, reason, sites)],
      };
    }
    case "need_implausible":
      return { text: inPageWords(message, sites), fixes: [goTo("setting-capacity")] };
    case "depot_swapped":
    case "depot_remote":
      return {
        text: "A depot lies far from all the sites. Check its coordinates, or drag it on the map.",
        fixes: [],
      };
    default: {
      const named = (/** @type {string} */ _, /** @type {string} */ k) =>
        depotName(work.settings, Number(k)) ?? "the depot";
      const text = inPageWords(
        code.startsWith("depot_") ? message.replace(/\bdepot (\d+)/g, named) : message,
        sites,
      );
      return { text, fixes: sites.length ? [showThem(sites)] : [] };
    }
  }
}

/**
 * Whole rations go to those who are reached soonest, so offer the one that is enough for everybody.
 * @type {(work: Work, result: Dispatch, message: string) => Fix}
 */
function smallerRations({ settings: { supplies, delivery } }, { shortages }, message) {
  const short = shortages?.find((own) => own.message === message);
  const index = Math.max(
    0,
    supplies.findIndex(({ id }) => id === short?.supply),
  );
  const { stock = 0, arrivals = {}, per_person = 0 } = supplies[index] ?? {};
  const part = short && !Object.keys(arrivals).length ? stock / (stock + short.more_needed) : 0;
  if (part < LEAST_RATION)
    return { ...goTo(`item-${index}-per_person`), label: "Give smaller rations" };
  const step = 10 ** (Math.floor(Math.log10(part * per_person)) - 2);
  const each = Number((Math.floor((part * per_person) / step + 1e-9) * step).toPrecision(3));
  return andReplan(`Share it out: ${figure(each)} ${DELIVERIES[delivery].unit} each`, () =>
    editItem("give smaller rations", index, { per_person: each, is_suggested: false }),
  );
}
