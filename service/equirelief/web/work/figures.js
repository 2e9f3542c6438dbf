// @ts-check
// A plan in days and people.
import { grouped, remembered, sum } from "./collections.js";
import { daysBetween } from "./dates.js";

/**
 * @typedef {{ site: District, days: number[], dates: IsoDate[], wait: number, longest: number }} Outcome
 * @typedef {{ site: District, arrival?: number }} Stop
 * @typedef {{ stops: Stop[], tour?: Tour }} Trip
 * @typedef {{ vehicle: string | null, day: number, date: IsoDate, trips: Trip[] }} Shift One vehicle's day, or a whole day without a fleet.
 */

/** What each site gets, by its id. */
export const outcomesOf = remembered((/** @type {Plan} */ { request, result }) => {
  /** @type {Map<string, Outcome>} */
  const outcomes = new Map();
  result.visits.forEach(({ id, days, dates, longest_wait }, k) => {
    const site = request.districts[k];
    const last = site.last_visit ?? request.last_visit;
    const waited = last ? daysBetween(last, request.start_date) : 1;
    outcomes.set(id, {
      site,
      days,
      dates,
      wait: averageWait(waited, days, request.horizon),
      longest: longest_wait,
    });
  });
  return outcomes;
});

/**
 * The mean of the waits that a site's visits end, as in the workbook. With no visit, the wait is
 * at least as long as this.
 * @param {number} waited
 * @param {number[]} days
 * @param {number} horizon
 */
const averageWait = (waited, days, horizon) =>
  (waited + (days.at(-1) ?? horizon)) / (days.length || 1);

/** Sites where somebody is in need, from the longest wait down. */
export const byLongestWait = remembered((/** @type {Plan} */ plan) =>
  [...outcomesOf(plan).values()]
    .filter(({ site }) => site.beneficiaries > 0)
    .sort((a, b) => b.longest - a.longest || b.site.beneficiaries - a.site.beneficiaries),
);

export const summaryOf = remembered((/** @type {Plan} */ plan) => {
  const { request, result } = plan;
  const ranked = byLongestWait(plan);
  const visited = ranked.filter(({ days }) => days.length);
  const reached = sum(visited, ({ site }) => site.beneficiaries);
  const waits = ranked.map(({ wait }) => wait).sort((a, b) => a - b);
  /** @type {Summary} */
  const summary = {
    mu: result.mu,
    gini: result.gini,
    averageWait: reached
      ? sum(visited, ({ site, wait }) => site.beneficiaries * wait) / reached
      : null,
    medianWait: (waits[(waits.length - 1) >> 1] + waits[waits.length >> 1]) / 2,
    longestWait: ranked[0].longest,
    reached,
    people: sum(ranked, ({ site }) => site.beneficiaries),
    visits: sum(result.days, (day) => day.visits),
    km: request.fleet ? sum(result.tours, (tour) => tour.km) : null,
    spend: request.budget == null ? null : sum(result.days, (day) => day.spend ?? 0),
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
  return [...groups.values()].map((tours) => ({
    vehicle: `${tours[0].vehicle} ${tours[0].unit}`,
    day: tours[0].day,
    date: tours[0].date,
    trips: tours.map((tour) => ({
      tour,
      stops: tour.stops.map(({ id, arrival }) => ({
        site: /** @type {District} */ (sites.get(id)),
        arrival,
      })),
    })),
  }));
}

/**
 * @param {Plan} plan
 * @returns {Shift[]}
 */
function dayShifts(plan) {
  /** @type {Stop[][]} */
  const stops = plan.result.days.map(() => []);
  for (const { site, days } of outcomesOf(plan).values())
    for (const day of days) stops[day].push({ site });
  return plan.result.days
    .map(({ day, date }) => ({ vehicle: null, day, date, trips: [{ stops: stops[day] }] }))
    .filter(({ day }) => stops[day].length);
}

/** @param {Shift} shift */
export const stopsOf = (shift) => shift.trips.flatMap((trip) => trip.stops);

/**
 * @param {Plan} plan
 * @param {number} day
 */
export const shiftsOn = (plan, day) => shiftsOf(plan).filter((shift) => shift.day === day);
