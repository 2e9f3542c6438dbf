// @ts-check
// Work of format version 1, from a file or from the browser's storage, as version 2.
import { shiftsOn } from "./figures.js";
import { stopsIn } from "./marks.js";

/**
 * The browser's storage holds no version, and an old tab may write to it at any time, so each piece
 * of work is known by its shape.
 * @template {Partial<Stored>} S
 * @param {S} stored
 * @returns {S}
 */
export function upgraded(stored) {
  /** @type {<T extends Partial<Pick<Stored, "work" | "plan">>>(own: T) => T} */
  const upgrade = (own) =>
    Array.isArray(own.work?.history) ? { ...own, work: workOf(own.work, own.plan) } : own;
  return { ...upgrade(stored), kept: stored.kept?.map(upgrade) ?? [] };
}

/**
 * A depot was one kind of vehicle, a mark was for a whole site, and only visits were delivered.
 * @param {any} old
 * @param {Plan | null} [plan]
 * @returns {Work}
 */
function workOf({ source, sites, settings, suggested, marks, history }, plan) {
  /** @type {(Point & Omit<Kind, "id" | "depot"> & { name: string })[]} */
  const depots = settings.depots;
  /** @type {{ date: IsoDate, done: string[], missed: string[] }[]} */
  const days = history;
  const is_suggested = suggested.includes("depots");
  const stops = plan ? shiftsOn(plan, 0).flatMap(stopsIn) : [];
  const statuses = /** @type {const} */ (["done", "missed"]);
  return {
    source,
    sites,
    beyond: [],
    area: {},
    settings: {
      ...settings,
      delivery: "visits",
      supplies: [],
      max_days: 1,
      // That version read which vehicles reach a site, and planned without it.
      ignores_access: sites.some((/** @type {Site} */ site) => site.vehicles) || undefined,
      closures: [],
      leave_at: settings.leave_at || "07:00",
      depots: depots.map(({ latitude, longitude }) => ({ latitude, longitude, is_suggested })),
      fleet: depots.map(({ latitude, longitude, name, ...kind }, depot) => ({
        id: name,
        depot,
        ...kind,
      })),
    },
    suggested: is_suggested ? [...suggested, "fleet"] : suggested,
    changed: ["sites", "settings"],
    marks: statuses.flatMap((status) => {
      const ids = new Set(marks[status]);
      return stops.filter(({ id }) => ids.has(id)).map(({ id, share }) => ({ id, share, status }));
    }),
    history: {
      days: days.map(({ date }) => ({ date })),
      visits: days.flatMap((day) =>
        statuses.flatMap((status) => day[status].map((id) => ({ date: day.date, id, status }))),
      ),
    },
  };
}
