// @ts-check
// What became of the first day's stops. Each part of a divided site has a mark of its own.
import { shiftsOf, stopsOf } from "./figures.js";

/** @typedef {Pick<Mark, "id" | "share">} Marked */

/** @param {Marked} stop */
export const keyOf = ({ id, share }) => `${share ?? ""} ${id}`;

/**
 * @param {Mark[]} marks
 * @param {Marked[]} stops
 * @param {Omit<Mark, "id" | "share"> | null} mark Null takes their marks away.
 * @returns {Mark[]}
 */
export function marked(marks, stops, mark) {
  const concerned = new Set(stops.map(keyOf));
  return [
    ...marks.filter((other) => !concerned.has(keyOf(other))),
    ...(mark ? stops.map(({ id, share }) => ({ id, share, ...mark })) : []),
  ];
}

/** @type {(shift: import("./figures.js").Shift) => (Marked & { date: IsoDate })[]} */
export const stopsIn = (shift) =>
  stopsOf(shift).map(({ site, share }) => ({ id: site.id, share, date: shift.date }));

/**
 * The stops that have no mark yet, up to a day of the plan.
 * @param {Plan} plan
 * @param {Mark[]} marks
 * @param {number} lastDay
 */
export function unmarked(plan, marks, lastDay) {
  const known = new Set(marks.map(keyOf));
  return shiftsOf(plan)
    .filter(({ day }) => day <= lastDay)
    .flatMap((shift) => stopsIn(shift).filter((stop) => shift.day || !known.has(keyOf(stop))));
}

/** Whether a plan's first day is the one that is under way. @type {(plan: Plan, work: Work) => boolean} */
export const isUnderWay = ({ request, promises }, { settings }) =>
  !promises && request.start_date === settings.start_date;
