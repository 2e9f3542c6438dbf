// @ts-check
// A plan in days and people.
import { grouped, remembered, sum } from "./collections.js";

/**
 * @typedef {{ site: District, days: number[], dates: IsoDate[], longest: number, dryDays?: number | null, runsDry?: IsoDate | null }} Outcome
 * @typedef {{ site: District, people: number, shares?: Tour["stops"], part?: string, arrival?: number, wait?: number, load?: number | null, delivered?: Amounts }} Stop
 * @typedef {{ stops: Stop[], tour?: Tour }} Leg
 * @typedef {{ vehicle: string | null, day: number, date: IsoDate, legs: Leg[] }} Shift One vehicle's day, or a whole day without a fleet.
 */

/** What each site gets, by its id. */
export const outcomesOf = remembered((/** @type {Plan} */ { request, result }) => {
  /** @type {Map<string, Outcome>} */
  const outcomes = new Map();
  result.visits.forEach(({ id, days, dates, longest_wait, dry_days, runs_dry }, k) => {
    const supply = { dryDays: dry_days, runsDry: runs_dry };
    outcomes.set(id, { site: request.districts[k], days, dates, longest: longest_wait, ...supply });
  });
  return outcomes;
});

/** Sites where somebody is in need, from the longest wait down. */
export const byLongestWait = remembered((/** @type {Plan} */ plan) =>
  [...outcomesOf(plan).values()]
    .filter(({ site }) => site.beneficiaries > 0)
    .sort((a, b) => b.longest - a.longest || b.site.beneficiaries - a.site.beneficiaries),
);

/** Sites that run dry within the plan, the soonest first. */
export const runningDry = remembered((/** @type {Plan} */ plan) =>
  byLongestWait(plan)
    .filter(({ dryDays }) => dryDays)
    .sort(
      (a, b) =>
        String(a.runsDry).localeCompare(String(b.runsDry)) ||
        b.site.beneficiaries - a.site.beneficiaries,
    ),
);

/**
 * The figures of those who can be served, if that is not everybody.
 * @param {Dispatch} result
 */
export const withinReach = ({ reachable, summary }) =>
  reachable && summary && summary.people - reachable.people >= 0.5 ? reachable : null;

/** The answer's own figures. A plan of an earlier release has none until the server adds them. */
export const summaryOf = remembered((/** @type {Plan} */ plan) => {
  const { request, result } = plan;
  const given = result.summary;
  /** @type {Summary} */
  const summary = {
    mu: result.mu,
    gini: result.gini,
    reachable: withinReach(result),
    averageWait: given?.average_wait ?? null,
    longestWait: given?.longest_wait ?? null,
    dry: given?.dry_person_days ?? null,
    reached: given?.people_reached ?? null,
    people: given?.people ?? null,
    visits: sum(shiftsOf(plan), (shift) => stopsOf(shift).length),
    km: given?.km ?? null,
    spend: request.budget == null ? null : (given?.spend ?? null),
  };
  return summary;
});

/** A Gini index below this is a rounding error. */
const NO_INEQUALITY = 1e-9;

/**
 * The share by which one Gini index is below another.
 * @type {(from: number, to: number) => number}
 */
export const cutIn = (from, to) => (from > NO_INEQUALITY ? 1 - to / from : 0);

/** @param {DispatchRequest} request */
export const vehiclesOf = ({ fleet = [] }) =>
  fleet.flatMap(({ id, count }) => Array.from({ length: count }, (_, k) => `${id} ${k + 1}`));

/** Every visit of a plan, by day and then by vehicle. */
export const shiftsOf = remembered((/** @type {Plan} */ plan) =>
  plan.request.fleet ? tourShifts(plan) : dayShifts(plan),
);

/**
 * @param {Plan} plan
 * @returns {Shift[]}
 */
function tourShifts({ request, result }) {
  const sites = new Map(request.districts.map((site) => [site.id, site]));
  const groups = grouped(result.tours, (tour) => `${tour.day} ${tour.vehicle} ${tour.unit}`);
  return [...groups.values()].map((tours) => {
    const halts = tours.map(haltsOf);
    const bySite = grouped(halts.flat(), ([{ id }]) => id);
    /** @type {(shares: Tour["stops"]) => Stop} */
    const stopOf = (shares) => {
      const [{ id, arrival, wait, load }] = shares;
      const [site, there] = [/** @type {District} */ (sites.get(id)), bySite.get(id) ?? []];
      return {
        site,
        shares,
        arrival,
        wait,
        people: sum(shares, ({ people }) => people ?? site.beneficiaries),
        load: load == null ? site.load : sum(shares, (share) => share.load ?? 0),
        delivered: deliveredAt(shares),
        part:
          there.length > 1 ? `delivery ${there.indexOf(shares) + 1} of ${there.length}` : undefined,
      };
    };
    return {
      vehicle: `${tours[0].vehicle} ${tours[0].unit}`,
      day: tours[0].day,
      date: tours[0].date,
      legs: tours.map((tour, n) => ({ tour, stops: halts[n].map(stopOf) })),
    };
  });
}

/**
 * The answer has a stop for each share. For those in a row at one site, a driver halts once.
 * @param {Tour} tour
 */
function haltsOf({ stops }) {
  const starts = stops.flatMap(({ id }, n) => (id === stops[n - 1]?.id ? [] : [n]));
  return starts.map((start, n) => stops.slice(start, starts[n + 1]));
}

/**
 * In all. Nothing if none of them has amounts.
 * @param {{ delivered?: Amounts }[]} parts
 * @returns {Amounts | undefined}
 */
export function deliveredAt(parts) {
  const ids = Object.keys(parts.find(({ delivered }) => delivered)?.delivered ?? {});
  const totals = ids.map((id) => [id, sum(parts, ({ delivered }) => delivered?.[id] ?? 0)]);
  return ids.length ? Object.fromEntries(totals) : undefined;
}

/**
 * @param {Plan} plan
 * @returns {Shift[]}
 */
function dayShifts(plan) {
  /** @type {Stop[][]} */
  const stops = plan.result.days.map(() => []);
  plan.result.visits.forEach(({ days, delivered = {} }, k) => {
    const [site, amounts] = [plan.request.districts[k], Object.entries(delivered)];
    days.forEach((day, n) => {
      const goods = amounts.length > 0 && {
        delivered: Object.fromEntries(amounts.map(([id, own]) => [id, own[n]])),
        load: sum(amounts, ([, own]) => own[n]),
      };
      stops[day].push({ site, people: site.beneficiaries, ...goods });
    });
  });
  return plan.result.days
    .map(({ day, date }) => ({ vehicle: null, day, date, legs: [{ stops: stops[day] }] }))
    .filter(({ day }) => stops[day].length);
}

/** @param {Shift} shift */
export const stopsOf = (shift) => shift.legs.flatMap((leg) => leg.stops);

/** @param {Shift} shift */
export const toursOf = (shift) => shift.legs.flatMap(({ tour }) => tour ?? []);

/** For each shift, all the days from leaving the depot in the morning to sleeping there again. */
export const tripsOf = remembered((/** @type {Plan} */ plan) => {
  /** @type {Map<Shift, Shift[]>} */
  const trips = new Map();
  for (const shifts of grouped(shiftsOf(plan), (shift) => shift.vehicle).values()) {
    /** @type {Shift[]} */
    let trip = [];
    for (const shift of shifts) {
      if (!shift.legs[0].tour?.start) trip = [];
      trip.push(shift);
      trips.set(shift, trip);
    }
  }
  return trips;
});

/**
 * Where a tour starts or ends: the site of a night, or else a depot's place in the request.
 * @param {Plan} plan
 * @param {Tour} tour
 * @param {"start" | "end"} end
 * @returns {{ site?: District, depot: number }}
 */
export const endOf = (plan, tour, end) => ({
  site: outcomesOf(plan).get(tour[end] ?? "")?.site,
  depot: tour[`${end}_depot`] ?? kindOf(plan, tour).depot,
});

/** @type {(plan: Plan, tour: Tour) => Vehicle} */
export const kindOf = ({ request }, tour) =>
  /** @type {Vehicle} */ (request.fleet?.find(({ id }) => id === tour.vehicle));

/**
 * @param {Plan} plan
 * @param {number} day
 */
export const shiftsOn = (plan, day) => shiftsOf(plan).filter((shift) => shift.day === day);
