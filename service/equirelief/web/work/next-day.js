// @ts-check
// The end of a day: what was done becomes each site's last visit, and the plan moves on.
import { addDays } from "./dates.js";
import { shiftsOn, stopsOf } from "./figures.js";

/**
 * @param {Marks} marks
 * @param {string[]} ids
 * @param {keyof Marks | null} mark
 * @returns {Marks}
 */
export function marked(marks, ids, mark) {
  const concerned = new Set(ids);
  const list = (/** @type {keyof Marks} */ name) => [
    ...marks[name].filter((id) => !concerned.has(id)),
    ...(mark === name ? ids : []),
  ];
  return { done: list("done"), missed: list("missed") };
}

/**
 * The first day's visits that are neither done nor missed yet.
 * @param {Plan} plan
 * @param {Marks} marks
 */
export function unmarked(plan, marks) {
  const known = new Set([...marks.done, ...marks.missed]);
  return shiftsOn(plan, 0)
    .flatMap(stopsOf)
    .map(({ site }) => site.id)
    .filter((id) => !known.has(id));
}

/**
 * @param {Work} work
 * @param {Marks} marks
 * @returns {Work}
 */
export function nextDay(work, marks) {
  const date = work.settings.start_date;
  const done = new Set(marks.done);
  const toCome = (/** @type {IsoDate[] | undefined} */ dates) =>
    dates?.filter((other) => other > date);
  const sites = work.sites.map((site) => ({
    ...site,
    last_visit: done.has(site.id) ? date : site.last_visit,
    closed: toCome(site.closed),
    pinned: toCome(site.pinned),
  }));
  return {
    ...work,
    sites,
    settings: { ...work.settings, start_date: addDays(date, 1), keep_promises: true },
    marks: { done: [], missed: [] },
    history: [...work.history, { date, ...marks }],
  };
}
