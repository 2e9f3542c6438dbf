// @ts-check
// What became of the first day's stops. The server follows each share of a divided site, so a stop
// that serves several has a mark for each, and all but the first are `joined`.
import { sum } from "./collections.js";
import { deliveredAt, shiftsOf, stopsOf } from "./figures.js";

/** @import { Shift, Stop } from "./figures.js" */
/** @typedef {Pick<Mark, "id" | "share" | "joined">} Marked */
/** @typedef {Omit<Mark, keyof Marked>} Verdict */

/** @param {Marked} stop */
export const keyOf = ({ id, share }) => `${share ?? ""} ${id}`;

/** How many stops these marks or visits are of. @param {Pick<Mark, "joined">[]} marks */
export const countOf = (marks) => marks.filter(({ joined }) => !joined).length;

/**
 * @param {Mark[]} marks
 * @param {Marked[]} stops
 * @param {Mark[]} others What they get in place of the marks that they have.
 */
export function replaced(marks, stops, others) {
  const concerned = new Set(stops.map(keyOf));
  return [...marks.filter((mark) => !concerned.has(keyOf(mark))), ...others];
}

/** @type {(stop: Stop) => Marked[]} */
export const sharesAt = ({ site: { id }, shares }) =>
  shares?.map(({ share }, n) => ({ id, share, joined: n > 0 || undefined })) ?? [{ id }];

/**
 * What was handed over is divided among the shares as it was planned.
 * @type {(stop: Stop, verdict: Verdict) => Mark[]}
 */
export const marksFor = (stop, { people, delivered, ...verdict }) =>
  sharesAt(stop).map((own, n, all) => {
    const share = all.length > 1 ? stop.shares?.[n] : undefined;
    const part = share ? (share.load ?? 0) / (stop.load || 1) : 1;
    const amounts = Object.entries(delivered ?? {}).map(([id, amount]) => [id, amount * part]);
    return {
      ...own,
      ...verdict,
      people: people && people * part,
      delivered: delivered && Object.fromEntries(amounts),
    };
  });

/**
 * A stop's marks as one. In work that was saved earlier its shares may have fared differently.
 * @type {(marks: Map<string, Mark>, stop: Stop) => Verdict}
 */
export function verdictOn(marks, stop) {
  const all = sharesAt(stop).map((share) => marks.get(keyOf(share)));
  const given = all.flatMap((mark) => mark ?? []);
  return {
    status: all.every((mark) => mark?.status === all[0]?.status) ? all[0]?.status : "partial",
    reason: given.find(({ reason }) => reason)?.reason,
    people: sum(given, ({ people }) => people ?? 0) || undefined,
    delivered: deliveredAt(given),
  };
}

/** @param {Mark[]} marks */
export const byKey = (marks) => new Map(marks.map((mark) => [keyOf(mark), mark]));

/** @type {(shift: Shift) => (Marked & { date: IsoDate })[]} */
export const stopsIn = (shift) =>
  stopsOf(shift)
    .flatMap(sharesAt)
    .map((own) => ({ ...own, date: shift.date }));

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
