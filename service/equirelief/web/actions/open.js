// @ts-check
// Opening a table, an example or saved work, and leaving the present work.

import { $, h } from "../dom.js";
import { ask } from "../views/dialog.js";
import { askQuestion } from "../views/question.js";
import { askAboutRound } from "../views/round.js";
import { counted, inAList } from "../wording/format.js";
import { lossesOf } from "../wording/losses.js";
import { matchRound, withRound } from "../work/operation.js";
import { nextRequest, resume, stop, whileShowing } from "../work/planning.js";
import { savedWorkIn } from "../work/saved-file.js";
import { fleetIn, newWork, readAnew, readTable, workFromExample } from "../work/sources.js";
import { writeStored } from "../work/storage.js";
import {
  commit,
  currentWork,
  editSettings,
  FIRST_VIEW,
  NOTHING,
  set,
  state,
} from "../work/store.js";
import { suggestAgain } from "./means.js";
import { attempt, mayReplaceTheDay, update } from "./plan.js";
import { save } from "./take-away.js";

/**
 * @param {File} file
 * @param {Record<string, string>} options
 * @param {AbortSignal} signal
 */
function readAsking(file, options, signal) {
  const size = state.work?.source.options.household_size;
  return readTable(file, options, (question) => askQuestion(question, file, size), signal);
}

/**
 * A table, or saved work. The old work leaves the page at once, so that none of it can be taken
 * for the new.
 * @param {File} file
 */
export async function openFile(file) {
  const mayBeRound = !!state.work?.history.days.length && !/\.json$/i.test(file.name);
  const choice = await clearTheDesk(`open ${file.name}`, mayBeRound);
  if (choice === "round") return takeRound(file);
  if (!choice) return;
  let opened = {};
  await whileShowing(`Reading ${file.name}…`, async (signal) => {
    const saved = await savedWorkIn(file);
    const read = saved
      ? { ...saved, onFile: saved }
      : { work: await workFromTable(file, signal), upload: file };
    if (!signal.aborted) opened = read;
  });
  // Only now, so that the server is asked for means before the map is drawn, and works meanwhile.
  set(opened);
  if (!state.upload || (await suggestAgain())) await showFirstPlan();
}

/** @type {(file: File, signal: AbortSignal) => Promise<Work | null>} */
async function workFromTable(file, signal) {
  const table = await readAsking(file, {}, signal);
  if (!table) return null;
  if (!table.districts.length)
    throw new Error(
      `${file.name} lists only vehicles. Open your sites, and then read it under “Means”.`,
    );
  return newWork(table.source, table.districts, state.delivery);
}

/** A sheet of vehicles, in place of the present ones. @param {File} file */
export const openFleet = (file) =>
  whileShowing(`Reading ${file.name}…`, async (signal) => {
    const table = await readAsking(file, {}, signal);
    if (!table) return;
    const fleet = fleetIn(table.source);
    if (!fleet.length) throw new Error(`${file.name} has no sheet of vehicles.`);
    editSettings("read the vehicles", { fleet });
    set({ note: `${counted(fleet.length, "kind")} of vehicle read, all at the first depot.` });
  });

/** @param {Parameters<typeof workFromExample>[0]} id */
export const openExample = (id) =>
  attempt(async () => {
    await whileShowing("Opening the example…", async (signal) =>
      set({ ...NOTHING, ...FIRST_VIEW, work: await workFromExample(id, signal) }),
    );
    await showFirstPlan();
  });

/** The browser forgets the work too, since the next person at this computer may be another. */
export const startAgain = () =>
  attempt(async () => (await clearTheDesk("start again")) && writeStored(NOTHING));

/** On a phone the plan stands below the inputs, out of sight. */
async function showFirstPlan() {
  await resume();
  if (state.plan && $("#plan").getBoundingClientRect().top > innerHeight / 2)
    $("#plan").scrollIntoView();
}

/**
 * Nothing if the user would rather go on with the present work.
 * @param {string} what
 */
async function clearTheDesk(what, mayBeRound = false) {
  const { work, kept, onFile } = state;
  const isOnFile = work === onFile.work && kept === onFile.kept;
  const losses = work && !isOnFile ? lossesOf(work, kept) : [];
  if (losses.length || mayBeRound) {
    const text = [
      mayBeRound && "A new round of the same list keeps all your work. ",
      losses.length > 0 && `Starting anew loses ${inAList(losses)}, unless you save first.`,
    ];
    const answer = await ask("Leave the present work?", h("p", {}, text), {
      ...(mayBeRound && { round: "It is a new round" }),
      ...(losses.length && { save: "Save it, then go on" }),
      leave: "Go on",
    });
    if (!answer || answer.choice === "round") return answer?.choice;
    if (answer.choice === "save") save();
  }
  stop();
  commit(what, { ...NOTHING, ...FIRST_VIEW });
  return "cleared";
}

/**
 * @param {File} file
 * @param {Record<string, string>} options
 */
export const readAgain = (file, options) =>
  attempt(async () => {
    await whileShowing(`Reading ${file.name}…`, async (signal) => {
      const table = await readAsking(file, options, signal);
      if (!table) return;
      const work = readAnew(currentWork(), table.source, table.districts);
      commit("choose other columns", { work: { ...work, marks: [] }, plan: null, spotlight: null });
    });
    if (!state.plan && (await suggestAgain())) await resume();
  });

/** @param {File} file */
export async function takeRound(file) {
  const start = currentWork().settings.start_date;
  if (!(await mayReplaceTheDay()) && currentWork().settings.start_date === start) return;
  let isTaken = false;
  await whileShowing(`Reading ${file.name}…`, async (signal) => {
    const table = await readAsking(file, {}, signal);
    if (!table) return;
    const { source, districts } = table;
    const match = (same = {}) => matchRound(currentWork(), nextRequest(), districts, same, signal);
    const found = await match();
    const same = await askAboutRound(source, found, currentWork());
    if (!same) return;
    const merged = Object.keys(same).length ? await match(same) : found;
    const { work, plan } = withRound(currentWork(), state.plan, districts, merged);
    commit("take a new round", { work: { ...work, source }, plan, upload: file, spotlight: null });
    isTaken = true;
  });
  if (isTaken) await update();
}
