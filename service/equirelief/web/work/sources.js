// @ts-check
// Where work starts: a table, an example or the template.
import { call, Refusal } from "../api.js";
import { allSites, dividedBy } from "./area.js";
import { CURVES } from "./curves.js";
import { addDays, daysBetween, today } from "./dates.js";
import { assumedLastVisit, DELIVERIES, deliveryOf } from "./deliveries.js";
import { ASKED, meansIn } from "./suggestions.js";

/** @typedef {Record<string, string>} Options */

export const EXAMPLES = {
  "valley-tours": { name: "Two trucks in a valley", about: "The sites are made up." },
  "water-trucking": { name: "Water for eight camps", about: "The camps are made up." },
  "highland-trips": { name: "A mobile clinic", about: "The villages are made up." },
  "nepal-2015": {
    name: "Nepal earthquake, 2015",
    about: "The counts are damaged health centres, which stand in for people.",
  },
};

/**
 * Rows with no place are kept, so that they can be mended on the page.
 * @param {File} file
 * @param {Options} options
 * @param {AbortSignal} [signal]
 * @returns {Promise<ImportedTable>}
 */
export const importTable = (file, options, signal) =>
  call(`import?${new URLSearchParams({ ...options, keep_unplaced: "true" })}`, file, signal);

/**
 * Read a table, putting the reader's questions to the user. Null if the user gives up.
 * @param {File} file
 * @param {Options} options
 * @param {(question: ImportQuestion) => Promise<Options | null>} ask
 * @param {AbortSignal} signal
 * @returns {Promise<{ source: Source, districts: District[] } | null>}
 */
export async function readTable(file, options, ask, signal) {
  try {
    const { districts, ...table } = await importTable(file, options, signal);
    if (!districts.length && !table.fleet?.length)
      throw new Error(
        `No row could be used. Row ${table.skipped[0]?.row}: ${table.skipped[0]?.reason}.`,
      );
    return { source: { ...table, name: file.name, options }, districts };
  } catch (error) {
    if (!(error instanceof Refusal && error.problem.code === "needs_option")) throw error;
    const question = /** @type {ImportQuestion} */ (error.problem);
    const answer = await ask(question);
    return answer === null ? null : readTable(file, { ...options, ...answer }, ask, signal);
  }
}

/**
 * Work whose means are still to be suggested.
 * @param {Source} source
 * @param {Site[]} sites
 * @param {Settings["delivery"] | null} chosen
 * @returns {Work}
 */
export function newWork(source, sites, chosen) {
  const delivery = chosen ?? deliveryOf(source);
  const { start } = DELIVERIES[delivery];
  // A table that already holds today's visits is planned from tomorrow.
  const start_date = addDays(today(), Number(sites.some((site) => site.last_visit === today())));
  const fleet = fleetIn(source);
  const given = fleet.length ? ["fleet", "means"] : [];
  const settings = /** @type {Settings} */ ({
    ...start,
    delivery,
    means: fleet.length ? "vehicles" : "visits",
    depots: /** @type {Depot[]} */ ([]),
    fleet,
    closures: /** @type {Closure[]} */ ([]),
    max_days: 1,
    start_date,
    last_visit: assumedLastVisit({ ...start, delivery, start_date }),
    leave_at: "07:00",
    closed: /** @type {IsoDate[]} */ ([]),
    closed_weekdays: /** @type {string[]} */ ([]),
    lambda: 0.3,
    curve: CURVES.power.start,
    keep_promises: false,
    now_every: 7,
  });
  const keys = /** @type {(keyof Settings)[]} */ ([...ASKED, ...Object.keys(start), "last_visit"]);
  return {
    source,
    ...dividedBy(sites, {}),
    settings,
    suggested: keys.filter((key) => !given.includes(key)),
    changed: [],
    marks: [],
    history: { days: [], visits: [] },
  };
}

/**
 * From a sheet of vehicles. What it has no column for is left to the settings.
 * @param {Source} source
 * @returns {Kind[]}
 */
export const fleetIn = ({ fleet = [], fleet_columns = {} }) =>
  fleet.map((kind) => ({
    ...Object.fromEntries(Object.entries(kind).filter(([key]) => key in fleet_columns)),
    id: kind.id,
    count: kind.count ?? 1,
    depot: 0,
  }));

/**
 * For the same table read with other columns. What the user set stays, and so does what the closed
 * days did to the sites.
 * @param {Work} work
 * @param {Source} source
 * @param {District[]} districts
 * @returns {Work}
 */
export function readAnew(work, source, districts) {
  const old = new Map(
    work.history.days.length ? allSites(work).map((site) => [site.id, site]) : [],
  );
  const sites = districts.map((site) => {
    const {
      last_visit = site.last_visit,
      stock_days = site.stock_days,
      shares,
    } = old.get(site.id) ?? {};
    return { ...site, last_visit, stock_days, shares };
  });
  return { ...work, source, ...dividedBy(sites, work.area) };
}

/**
 * An example of the API's, with its own means, moved to start today.
 * @param {keyof typeof EXAMPLES} id
 * @param {AbortSignal} signal
 * @returns {Promise<Work>}
 */
export async function workFromExample(id, signal) {
  /** @type {DispatchRequest} */
  const example = await call(`examples/${id}`, undefined, signal);
  const moved = (/** @type {IsoDate | undefined} */ date) =>
    date && addDays(today(), daysBetween(example.start_date, date));
  const sites = example.districts.map((site) => ({ ...site, last_visit: moved(site.last_visit) }));
  const source = {
    ...EXAMPLES[id],
    options: {},
    unit: /** @type {const} */ ("people"),
    sheet: null,
    columns: {},
    headers: [],
    skipped: [],
    warnings: [],
  };
  const work = newWork(source, sites, example.supplies ? "water" : "visits");
  const { fleet, horizon = 28, service_minutes = 30, closed_weekdays = [] } = example;
  /** @type {Partial<Settings>} */
  const given = {
    means: fleet ? "vehicles" : "money",
    horizon,
    service_minutes,
    closed_weekdays,
    supplies: work.settings.supplies.map((item) => ({ ...item, is_suggested: false })),
    ...meansIn(example, false),
  };
  return {
    ...work,
    settings: { ...work.settings, ...given },
    suggested: work.suggested.filter((key) => !(key in given) && !(key in DELIVERIES.water.start)),
  };
}

/** A table to fill in, with three made-up rows. The mark at its start tells Excel that it is UTF-8. */
export function template() {
  const day = (/** @type {number} */ offset) => addDays(today(), offset);
  const rows = [
    "id,name,people,latitude,longitude,severity,last visit,closed,pinned",
    `S1,River camp,1200,27.71,85.32,1,${day(-4)},,`,
    `S2,Hill school,350,27.89,85.29,2,${day(-6)},${day(1)}; ${day(2)},`,
    `S3,Far village,90,27.63,85.66,1,${day(-2)},,${day(3)}`,
  ];
  return new Blob([`\ufeff${rows.join("\r\n")}\r\n`], { type: "text/csv" });
}
