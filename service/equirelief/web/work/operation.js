// @ts-check
// Closing days and taking in a new round of the list. The server's `advance` works both out.
import { call } from "../api.js";
import { allSites, dividedBy } from "./area.js";
import { isSame } from "./collections.js";
import { daysBetween } from "./dates.js";
import { shiftsOn, toursOf } from "./figures.js";
import { keyOf, stopsIn } from "./marks.js";
import { asDistrict, nowCalled, withHistory } from "./requests.js";

/** A vehicle whose stops were all missed for this reason did not move. */
export const BREAKDOWN = "Vehicle out of service";

/**
 * The marks, as `advance` takes them.
 * @param {Plan} plan
 * @param {Mark[]} marks
 * @param {Omit<PastVisit, "status">[]} missedToo
 */
export function accountOf(plan, marks, missedToo) {
  const date = plan.request.start_date;
  const broken = new Set(
    marks.filter(({ status, reason }) => status === "missed" && reason === BREAKDOWN).map(keyOf),
  );
  const idle = shiftsOn(plan, 0).filter((shift) => {
    const stops = stopsIn(shift);
    return shift.vehicle && stops.length && stops.every((stop) => broken.has(keyOf(stop)));
  });
  const ofIdle = new Set(idle.flatMap(stopsIn).map(keyOf));
  const named = (/** @type {Omit<PastVisit, "date">} */ { status, joined, ...visit }) => ({
    date,
    ...visit,
  });
  const having = (/** @type {Mark["status"]} */ wanted) =>
    marks.filter((mark) => mark.status === wanted && !ofIdle.has(keyOf(mark))).map(named);
  return {
    missed: [...having("missed"), ...missedToo.map(named)],
    partial: having("partial"),
    extra: having("extra"),
    breakdowns: idle.map((shift) => {
      const [{ vehicle, unit }] = toursOf(shift);
      return { vehicle, unit, date, reason: BREAKDOWN };
    }),
  };
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {object} account What happened, and through which day.
 * @param {AbortSignal} signal
 * @returns {Promise<Advance>}
 */
export const advance = (work, { request, result }, account, signal) =>
  call("advance", { request: withHistory(request, work), result, ...account }, signal);

/**
 * The work on the morning after. It may have been edited since the plan was made.
 * @param {Work} work
 * @param {Plan} plan
 * @param {Advance} closed
 * @returns {Pick<Stored, "work" | "plan">}
 */
export function morningAfter(work, plan, { request: next, warnings }) {
  const [{ settings }, last] = [work, plan.request];
  const passed = daysBetween(last.start_date, next.start_date);
  const site = carrier(last.districts, next.districts, [
    "last_visit",
    "stock_days",
    "shares",
    "closed",
    "pinned",
  ]);
  const kindsIn = (/** @type {DispatchRequest} */ { fleet }) =>
    fleet?.map((kind) => ({ ...kind, id: nowCalled(settings.fleet, kind.id) }));
  const planned = new Set(last.districts.map(({ id }) => id));
  /** @type {(own: Site) => Site} */
  const moved = (own) => {
    if (planned.has(own.id)) return site(own);
    return own.stock_days ? { ...own, stock_days: Math.max(0, own.stock_days - passed) } : own;
  };
  return {
    plan: withPromises(plan, next),
    work: {
      ...work,
      sites: work.sites.map(moved),
      beyond: work.beyond.map(moved),
      settings: {
        ...carried(settings, last, next, ["last_visit", "reserve"]),
        start_date: next.start_date,
        supplies: settings.supplies.map(
          carrier(last.supplies, next.supplies, ["stock", "arrivals"]),
        ),
        fleet: settings.fleet.map(carrier(kindsIn(last), kindsIn(next), ["away", "off"])),
        keep_promises: true,
      },
      // Vehicles that have driven may be away, so they are not suggested anew.
      suggested: work.suggested.filter(
        (key) => !last.fleet || !["means", "fleet", "depots"].includes(key),
      ),
      marks: [],
      remarks: warnings,
      history: historyIn(next, allSites(work)),
    },
  };
}

/**
 * For things with an id: each, with what the closed days did to it.
 * @param {{ id: string }[] | undefined} last
 * @param {{ id: string }[] | undefined} next
 * @param {string[]} keys
 * @returns {<T extends { id: string }>(own: T) => T}
 */
function carrier(last = [], next = [], keys) {
  const [before, after] = [last, next].map((list) => new Map(list.map((own) => [own.id, own])));
  return (own) => carried(own, before.get(own.id) ?? {}, after.get(own.id) ?? {}, keys);
}

/** What the days decide, whatever was typed since the plan was made. */
const EVENTS = ["last_visit", "shares", "away"];

/**
 * An amount that was corrected since the plan was made moves as far as the planned one did.
 * @type {<T>(own: T, before: object, after: object, keys: string[]) => T}
 */
function carried(own, before, after, keys) {
  const entries = keys.map((key) => {
    const [now, was, next] = [own, before, after].map((of) => Reflect.get(Object(of), key));
    if (isSame(was, next)) return [key, now];
    if (isSame(now, was) || EVENTS.includes(key)) return [key, tidy(next)];
    return [key, typeof now === "number" ? tidy(Math.max(0, now + (next ?? 0) - (was ?? 0))) : now];
  });
  return { ...own, ...Object.fromEntries(entries) };
}

/** A planner sees these amounts in a form. @param {unknown} value */
export const tidy = (value) =>
  typeof value === "number" ? Number(value.toFixed(2)) : (value ?? undefined);

/** @type {(plan: Plan, next: DispatchRequest) => Plan} */
const withPromises = (plan, { previous, previous_tours }) => ({
  ...plan,
  promises: { previous, previous_tours },
});

/**
 * A site that is only left out has not gone: the work still holds it.
 * @type {(next: DispatchRequest, sites: Site[]) => PastDays}
 */
function historyIn({ history }, sites) {
  const held = new Set(sites.map(({ id }) => id));
  const { days = [], visits = [], states, gone } = history ?? {};
  return { days, visits, states, gone: gone?.filter(({ id }) => !held.has(id)) };
}

/**
 * Match a new round's sites within the area to the present ones, those left out included.
 * @param {Work} work
 * @param {DispatchRequest} request What the page would send now.
 * @param {District[]} round
 * @param {Record<string, string | null>} same The user's answers on doubtful matches.
 * @param {AbortSignal} signal
 * @returns {Promise<Advance>}
 */
export function matchRound(work, request, round, same, signal) {
  const districts = dividedBy(round, work.area).sites;
  if (!districts.length) throw new Error("No site of that table lies in your area.");
  const whole = withHistory({ ...request, districts: work.sites.map(asDistrict) }, work);
  return call("advance", { request: whole, districts, same }, signal);
}

/**
 * @param {Work} work
 * @param {Plan | null} plan
 * @param {District[]} round
 * @param {Advance} merged
 * @returns {{ work: Work, plan: Plan | null }}
 */
export function withRound(work, plan, round, { request, changes }) {
  const old = new Map(work.sites.map((site) => [changes.ids[site.id] ?? site.id, site]));
  const sites = request.districts.map((district) => {
    const { left_out, now_every } = old.get(district.id) ?? {};
    return { ...district, left_out, now_every };
  });
  const { beyond } = dividedBy(round, work.area);
  const away = new Map(request.fleet?.map((kind) => [kind.id, kind.away ?? undefined]));
  const fleet = work.settings.fleet.map((kind) => ({ ...kind, away: away.get(kind.id) }));
  return {
    plan: plan && withPromises(plan, request),
    work: {
      ...work,
      sites,
      beyond,
      settings: { ...work.settings, fleet },
      changed: ["sites", "settings"],
      history: historyIn(request, [...sites, ...beyond]),
    },
  };
}
