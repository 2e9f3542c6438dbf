// @ts-check
// The one state of the page. Views read it, and every change goes through here.
import { assumedLastVisit } from "./deliveries.js";
import { belongsTo } from "./requests.js";
import { readStored, writeStored } from "./storage.js";
import { upgraded } from "./version-1.js";

const UNDO_DEPTH = 50;
const NOT_STORED = "This browser cannot store your work. Save it to a file before you leave.";

/** @type {Stored} */
export const NOTHING = { work: null, plan: null, kept: [], boundary: null, upload: null };
export const FIRST_VIEW = {
  tab: "days",
  day: 0,
  vehicle: null,
  spotlight: null,
  zoom: null,
  tool: null,
  problem: null,
  note: null,
};

/** @type {State} */
export const state = {
  ...NOTHING,
  ...FIRST_VIEW,
  onFile: NOTHING,
  delivery: null,
  activity: null,
  isImproving: false,
  compiling: null,
};

/** @type {{ what: string, stored: Stored }[]} */
const past = [];
let draw = () => {};
let isDrawPending = false;
/** The input that the last edit came from. Typing in one input is one step to undo. */
let lastInput = /** @type {Element | null} */ (null);

/** @returns {Stored} */
export const stored = () => ({
  work: state.work,
  plan: state.plan,
  kept: state.kept,
  boundary: state.boundary,
  upload: state.upload,
});

/** The plan, if it belongs to the inputs on the page. Only this may be downloaded or printed. */
export const currentPlan = () => (belongsTo(state.plan, state.work) ? state.plan : null);

/** For code that runs only once sites are loaded. */
export const currentWork = () => /** @type {Work} */ (state.work);

/** @param {() => void} drawPage */
export async function restore(drawPage) {
  draw = drawPage;
  set(
    await readStored()
      .then(upgraded)
      .catch(() => ({ note: NOT_STORED })),
  );
}

/** @param {Partial<State>} changes */
export function set(changes = {}) {
  Object.assign(state, changes);
  if (isDrawPending) return;
  isDrawPending = true;
  queueMicrotask(() => {
    isDrawPending = false;
    // While another table is being read there is no work, and the last stays stored.
    if (state.work) writeStored(stored()).catch(() => set({ note: NOT_STORED }));
    draw();
  });
}

/**
 * A change that can be undone.
 * @param {string} what
 * @param {Partial<State>} changes
 */
export function commit(what, changes) {
  const input = document.activeElement instanceof HTMLInputElement ? document.activeElement : null;
  const isMoreTyping =
    input && input === lastInput && input.type !== "checkbox" && past.at(-1)?.what === what;
  if (state.work && !isMoreTyping) past.push({ what, stored: stored() });
  if (past.length > UNDO_DEPTH) past.shift();
  lastInput = input;
  set({ problem: null, note: null, ...changes });
}

export const undoable = () => past.at(-1)?.what;

export function undo() {
  const step = past.pop();
  lastInput = null;
  if (step)
    set({ ...step.stored, day: 0, vehicle: null, problem: null, note: `Undone: ${step.what}.` });
}

/**
 * @param {string} what
 * @param {Partial<Work>} changes
 */
export const editWork = (what, changes) => commit(what, { work: { ...currentWork(), ...changes } });

/**
 * A setting that the user has touched is no longer a suggestion.
 * @param {string} what
 * @param {Partial<Settings>} changes
 */
export function editSettings(what, changes) {
  editWork(what, withSettings(currentWork(), changes));
}

/**
 * An assumed last visit follows the first day and the delivery, until days have really been closed.
 * @param {Work} work
 * @param {Partial<Settings>} changes
 * @returns {Work}
 */
export function withSettings(work, changes) {
  const settings = { ...work.settings, ...changes };
  const suggested = work.suggested.filter((key) => !(key in changes));
  // Trips that were suggested for single kinds go with the suggestion for all.
  if (settings.max_days !== work.settings.max_days && work.suggested.includes("max_days"))
    settings.fleet = settings.fleet.map((kind) => ({ ...kind, max_days: undefined }));
  const movesIt = ["start_date", "delivery", "cover_days"].some((key) => key in changes);
  if (movesIt && suggested.includes("last_visit") && !work.history.days.length)
    settings.last_visit = assumedLastVisit(settings);
  return { ...work, settings, suggested, changed: changedToo(work, "settings") };
}

/** @type {(work: Work, part: Work["changed"][number]) => Work["changed"]} */
export const changedToo = ({ changed }, part) => [...new Set([...changed, part])];

/**
 * @param {string} what
 * @param {string[]} ids
 * @param {(site: Site) => Partial<Site>} change
 */
export function editSites(what, ids, change) {
  const concerned = new Set(ids);
  const sites = currentWork().sites.map((site) =>
    concerned.has(site.id) ? { ...site, ...change(site) } : site,
  );
  editWork(what, { sites, changed: changedToo(currentWork(), "sites") });
}
