// @ts-check
// The files that the user takes away.

import { fetchFile } from "../api.js";
import { offerFile } from "../dom.js";
import { caveatsOf } from "../wording/caveats.js";
import { inPageWords } from "../wording/labels.js";
import { holdPlan, nextRequest } from "../work/planning.js";
import { forPaper, withHistory } from "../work/requests.js";
import { savedFile } from "../work/saved-file.js";
import { currentPlan, currentWork, set, stored } from "../work/store.js";
import { attempt } from "./plan.js";

/** @param {string} ending */
function fileName(ending) {
  const { source, settings } = currentWork();
  const stem = source.name
    .replace(/\.\w{2,7}$/, "")
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  return `${stem.toLowerCase()}-${settings.start_date}${ending}`;
}

export function save() {
  holdPlan();
  set({ onFile: stored() });
  const work = currentWork();
  const request = withHistory(currentPlan()?.request ?? nextRequest(), work);
  offerFile(savedFile(stored(), forPaper(request, work.settings)), fileName(".equirelief.json"));
}

/**
 * The server writes the very plan that is on show; it does not search again.
 * @param {string} format
 */
export function download(format) {
  const plan = currentPlan();
  if (!plan) return;
  const result = reworded(plan);
  const warnings = [...caveatsOf(currentWork()), ...result.warnings];
  holdPlan();
  const request = forPaper(plan.request, currentWork().settings);
  const body = { request, result: { ...result, warnings } };
  return downloadAnswer("dispatch/export", body, `.${format}`);
}

/**
 * The answer with its messages in the page's words, since a planner reads them in the workbook.
 * @param {Plan} plan
 */
function reworded({ request, result }) {
  /** @type {Map<string, string>} Thousands of sites may share a cause. */
  const known = new Map();
  /** @type {<T extends { message: string, districts?: string[] }>(own: T) => T} */
  const reword = (own) => {
    const message =
      known.get(own.message) ?? inPageWords(own.message, own.districts && request.districts);
    known.set(own.message, message);
    return { ...own, message };
  };
  const { warnings, unserved, late, shortages } = result;
  return {
    ...result,
    warnings: warnings.map(reword),
    unserved: unserved.map(reword),
    late: late.map(reword),
    shortages: shortages?.map(reword),
  };
}

/**
 * A route's answer as a file, unless what it rests on has changed when it arrives.
 * @param {string} path
 * @param {object} body
 * @param {string} ending Of the file's name. Its extension is the format.
 * @param {() => unknown} [basis] By default the plan, while that is up to date.
 */
export function downloadAnswer(path, body, ending, basis = () => currentPlan()?.result) {
  const first = basis();
  const isCurrent = () => !!first && basis() === first;
  return attempt(async () => {
    if (!isCurrent()) return;
    set({ note: "Writing the file…" });
    const format = ending.slice(ending.lastIndexOf(".") + 1);
    const file = await fetchFile(path, format, body).finally(() => set({ note: null }));
    if (isCurrent()) offerFile(file, fileName(ending));
    else set({ note: "The inputs changed meanwhile, so the file was not kept." });
  });
}
