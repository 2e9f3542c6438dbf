// @ts-check
// Where work starts: a table, an example or the template.
import { call, Refusal } from "../api.js";
import { addDays, daysBetween, today } from "./dates.js";
import { suggest } from "./suggestions.js";

/** @typedef {Record<string, string>} Options */

export const EXAMPLES = {
  "valley-tours": { name: "Two trucks in a valley", about: "The sites are made up." },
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
 * @returns {Promise<Work | null>}
 */
export async function workFromTable(file, options, ask, signal) {
  try {
    const { districts, ...table } = await importTable(file, options, signal);
    if (!districts.length)
      throw new Error(
        `No row could be used. Row ${table.skipped[0]?.row}: ${table.skipped[0]?.reason}.`,
      );
    return newWork({ ...table, name: file.name, options }, districts);
  } catch (error) {
    if (!(error instanceof Refusal && error.problem.code === "needs_option")) throw error;
    const question = /** @type {ImportQuestion} */ (error.problem);
    const answer = await ask(question);
    return answer === null ? null : workFromTable(file, { ...options, ...answer }, ask, signal);
  }
}

/**
 * @param {Source} source
 * @param {Site[]} sites
 * @returns {Work}
 */
const newWork = (source, sites) => ({
  source,
  sites,
  ...suggest(sites, source.warnings),
  marks: { done: [], missed: [] },
  history: [],
});

/**
 * For the same table read with other columns: what the user set stays, and so do the visits that
 * were made. Suggestions are new.
 * @param {Work} work
 * @param {Work} old
 * @returns {Work}
 */
export function withSettingsOf(work, old) {
  const guesses = Object.fromEntries(old.suggested.map((key) => [key, work.settings[key]]));
  const { last_visit } = old.settings;
  const made = new Map(old.history.flatMap(({ date, done }) => done.map((id) => [id, date])));
  const sites = work.sites.map((site) => ({
    ...site,
    last_visit: made.get(site.id) ?? site.last_visit,
  }));
  return {
    ...old,
    source: work.source,
    sites,
    settings: { ...old.settings, ...guesses, last_visit },
  };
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
  const sites = example.districts.map((site) => ({
    ...site,
    last_visit:
      site.last_visit && addDays(today(), daysBetween(example.start_date, site.last_visit)),
  }));
  const work = newWork(
    {
      ...EXAMPLES[id],
      options: {},
      unit: "people",
      sheet: null,
      columns: {},
      headers: [],
      skipped: [],
      warnings: [],
    },
    sites,
  );
  const means = meansIn(example);
  return {
    ...work,
    settings: { ...work.settings, ...means },
    suggested: work.suggested.filter((key) => !(key in means)),
  };
}

/**
 * @param {DispatchRequest} example
 * @returns {Partial<Settings>}
 */
function meansIn({ fleet, cost_model, service_minutes, budget }) {
  if (!fleet || !cost_model?.depots) return { means: "money", budget, horizon: 28 };
  const [{ count, hours, speed, capacity }] = fleet;
  const depots = [{ name: "Truck", count, ...cost_model.depots[0] }];
  return {
    means: "vehicles",
    depots,
    hours,
    speed,
    capacity,
    service_minutes,
    detour: cost_model.detour,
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
