// @ts-check
// What the buttons do. Whatever goes wrong in one is explained in the dock.
import { fetchFile } from "./api.js";
import { $, h, offerFile } from "./dom.js";
import { ask } from "./views/dialog.js";
import { explain, faultInForm } from "./views/problems.js";
import { askQuestion } from "./views/question.js";
import { caveatsOf } from "./wording/caveats.js";
import { counted, shortDate } from "./wording/format.js";
import { marked, nextDay, unmarked } from "./work/next-day.js";
import { makePlan, nextRequest, resume, stop, whileShowing } from "./work/planning.js";
import { savedFile, savedWorkIn } from "./work/saved-file.js";
import { withSettingsOf, workFromExample, workFromTable } from "./work/sources.js";
import { writeStored } from "./work/storage.js";
import {
  commit,
  currentPlan,
  currentWork,
  FIRST_VIEW,
  NOTHING,
  set,
  state,
  stored,
  undo,
} from "./work/store.js";

/** @param {() => Promise<unknown>} action */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    set({ problem: explain(/** @type {Error} */ (error), () => attempt(action)) });
  }
}

export async function update() {
  await null; // The form is drawn first, if an edit has just been made.
  const fault = faultInForm();
  if (fault) set({ problem: fault });
  else if (!currentPlan()) await attempt(makePlan);
}

export function undoLast() {
  stop();
  undo();
  attempt(resume);
}

/**
 * A table, or saved work. The old work leaves the page at once, so that none of it can be taken
 * for the new.
 * @param {File} file
 */
export async function openFile(file) {
  if (!(await clearTheDesk(`open ${file.name}`))) return;
  await whileShowing(`Reading ${file.name}…`, async (signal) => {
    const saved = await savedWorkIn(file);
    const opened = saved ?? {
      work: await workFromTable(file, {}, (question) => askQuestion(question, file), signal),
      upload: file,
    };
    if (!signal.aborted) set(opened);
  });
  await showFirstPlan();
}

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
 * False if the user would rather go on with the present work.
 * @param {string} what
 */
async function clearTheDesk(what) {
  if (state.work?.history.length || state.kept.length) {
    const text = "The closed days and the kept scenarios of the present work are not carried over.";
    const answer = await ask("Leave the present work?", h("p", {}, text), {
      save: "Save it, then go on",
      leave: "Go on",
    });
    if (!answer) return false;
    if (answer.choice === "save") save();
  }
  stop();
  commit(what, { ...NOTHING, ...FIRST_VIEW });
  return true;
}

/**
 * @param {File} file
 * @param {Record<string, string>} options
 */
export const readAgain = (file, options) =>
  attempt(async () => {
    await whileShowing(`Reading ${file.name}…`, async (signal) => {
      const work = await workFromTable(
        file,
        options,
        (question) => askQuestion(question, file),
        signal,
      );
      if (work)
        commit("choose other columns", {
          work: withSettingsOf(work, currentWork()),
          plan: null,
          spotlight: null,
        });
    });
    await resume();
  });

/** @param {Plan} plan */
export async function closeTheDay(plan) {
  const work = currentWork();
  const date = shortDate(work.settings.start_date);
  const open = unmarked(plan, work.marks);
  let marks = work.marks;
  if (open.length) {
    const text = `${counted(open.length, "visit")} on ${date} ${open.length > 1 ? "are" : "is"} not marked. A missed site goes on waiting, and the next plan makes up for it.`;
    const answer = await ask("Were the other visits made?", h("p", {}, text), {
      done: "They were done",
      missed: "They were missed",
    });
    if (!answer) return;
    marks = marked(marks, open, answer.choice === "done" ? "done" : "missed");
  }
  commit(`close ${date}`, { work: nextDay(work, marks), day: 0 });
  await update();
  $("#plan").focus();
}

/** @param {string} ending */
export function fileName(ending) {
  const { source, settings } = currentWork();
  const stem = source.name
    .replace(/\.\w{2,7}$/, "")
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  return `${stem.toLowerCase()}-${settings.start_date}${ending}`;
}

export function save() {
  offerFile(
    savedFile(stored(), currentPlan()?.request ?? nextRequest()),
    fileName(".equirelief.json"),
  );
}

/**
 * The server writes the very plan that is on show; it does not search again.
 * @param {string} format
 */
export const download = (format) =>
  attempt(async () => {
    const plan = currentPlan();
    if (!plan) return;
    set({ note: "Writing the file…" });
    const warnings = [...caveatsOf(currentWork()), ...plan.result.warnings];
    const file = await fetchFile("dispatch/export", format, {
      request: plan.request,
      result: { ...plan.result, warnings },
    }).finally(() => set({ note: null }));
    if (currentPlan()?.result === plan.result) offerFile(file, fileName(`.${format}`));
    else set({ note: "The inputs changed meanwhile, so the file was not kept." });
  });
