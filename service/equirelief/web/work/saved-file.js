// @ts-check
// The file that holds all the work. `equirelief dispatch` solves its `request`; the rest is the page's.
import { byLongestWait, shiftsOf, summaryOf } from "./figures.js";
import { requestFor } from "./requests.js";
import { upgraded } from "./version-1.js";

const FORMAT = "equirelief-workbench";
const VERSION = 2;

/**
 * @param {Stored} stored
 * @param {DispatchRequest} request
 */
export function savedFile({ work, plan, kept, boundary }, request) {
  const document = { format: FORMAT, version: VERSION, request, work, plan, kept, boundary };
  return new Blob([JSON.stringify(document)], { type: "application/json" });
}

/**
 * The work in a file, or null if it is not one that the page saved.
 * @param {File} file
 * @returns {Promise<Stored | null>}
 */
export async function savedWorkIn(file) {
  const start = new Uint8Array(await file.slice(0, 200).arrayBuffer());
  // An editor on Windows may have saved it again as UTF-16.
  const decoder = new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[start[0]] ?? "utf-8");
  if (!/^\s*\{/.test(decoder.decode(start))) return null;
  const text = decoder.decode(await file.arrayBuffer());
  if (!text.includes(`"${FORMAT}"`)) return null;
  const damaged = new Error(`${file.name} is damaged, so the work in it cannot be opened.`);
  const document = orElse(damaged, () => JSON.parse(text));
  if (!Number.isInteger(document.version) || document.version < 1) throw damaged;
  if (document.version > VERSION) {
    throw new Error(
      `${file.name} was saved in format version ${document.version}, and this page reads up to version ${VERSION}. Upgrade EquiRelief.`,
    );
  }
  const { work, plan = null, kept = [], boundary = null } = document;
  return orElse(damaged, () => {
    const stored = upgraded({ work, plan, kept, boundary, upload: null });
    [stored, ...stored.kept].forEach(tryOut);
    return stored;
  });
}

/**
 * Throws if a part that the page relies on is missing. The server checks the values.
 * @param {{ work: Work, plan: Plan | null }} scenario
 */
function tryOut({ work, plan }) {
  const { source, settings, suggested, marks, history } = work;
  const lists = [
    source.skipped,
    source.warnings,
    source.headers,
    settings.closed,
    settings.closed_weekdays,
    suggested,
    settings.supplies,
    settings.fleet,
    settings.closures,
    work.beyond,
    work.changed,
    marks,
    history.days,
    history.visits,
  ];
  if (!lists.every(Array.isArray) || !settings.curve.kind || !work.area) throw new TypeError();
  requestFor(work);
  if (plan) {
    summaryOf(plan);
    shiftsOf(plan);
    if (!byLongestWait(plan).length) throw new TypeError();
  }
}

/**
 * @template T
 * @param {Error} error
 * @param {() => T} attempt
 */
function orElse(error, attempt) {
  try {
    return attempt();
  } catch {
    throw error;
  }
}
