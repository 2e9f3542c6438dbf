// @ts-check
// Making a plan, and closing its days. Whatever goes wrong in an action is explained in the dock.

import { call } from "../api.js";
import { $, h } from "../dom.js";
import { ask } from "../views/dialog.js";
import { explain, faultInForm } from "../views/problems.js";
import { counted, days, shortDate, whole } from "../wording/format.js";
import { inPageWords } from "../wording/labels.js";
import { addDays } from "../work/dates.js";
import { countOf, isUnderWay, unmarked } from "../work/marks.js";
import { accountOf, advance, morningAfter } from "../work/operation.js";
import { holdPlan, makePlan, resume, searchLonger, stop, whileShowing } from "../work/planning.js";
import {
  commit,
  currentPlan,
  currentWork,
  editSettings,
  editWork,
  set,
  state,
  undo,
} from "../work/store.js";

/** @param {() => Promise<unknown>} action */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    set({ problem: explain(/** @type {Error} */ (error), () => attempt(action), undoLast) });
  }
}

export async function update() {
  await null; // The form is drawn first, if an edit has just been made.
  const fault = faultInForm();
  if (fault) set({ problem: fault });
  else if (!currentPlan() && (await mayReplaceTheDay())) await attempt(makePlan);
}

export async function lookLonger() {
  if (await mayReplaceTheDay()) await attempt(searchLonger);
}

export function undoLast() {
  stop();
  undo();
  attempt(resume);
}

/**
 * A new plan for a day with marks would send vehicles to sites that are done, so the day is closed
 * first or its marks are given up. False if there is nothing more to do.
 */
export async function mayReplaceTheDay() {
  const [{ marks, settings }, { plan }] = [currentWork(), state];
  if (!plan || !marks.length) return true;
  const text = `You have marked ${counted(countOf(marks), "visit")}. A plan counts the marks once the day is closed, and then starts on the next day.`;
  const answer = await ask(`Close ${shortDate(settings.start_date)} first?`, h("p", {}, text), {
    close: "Close the day",
    again: "Drop the marks, and plan it again",
  });
  if (answer?.choice === "close") await closeThrough(plan, 0);
  if (answer?.choice !== "again") return false;
  editWork("drop the marks", { marks: [] });
  return true;
}

/**
 * Close the days up to this one, and plan from the next.
 * @param {Plan} plan
 * @param {number} day
 */
export async function closeThrough(plan, day) {
  const fault = faultInForm();
  if (fault) return set({ problem: fault });
  holdPlan();
  const { marks } = currentWork();
  const through = plan.result.days[day].date;
  let open = unmarked(plan, marks, day);
  if (open.length) {
    const count = countOf(open) || open.length;
    const text = `${counted(count, "visit")} ${day ? "up to" : "on"} ${shortDate(through)} ${count > 1 ? "are" : "is"} not marked. A missed site goes on waiting, and the next plan counts that wait.`;
    const answer = await ask("Were the other visits made?", h("p", {}, text), {
      done: "They were done",
      missed: "They were missed",
    });
    if (!answer) return;
    if (answer.choice === "done") open = [];
  }
  await attempt(async () => {
    if (await close(plan, { ...accountOf(plan, marks, open), through })) await update();
  });
  $("#plan").focus();
}

/**
 * False if it was stopped, or the user would rather not.
 * @param {Plan} plan
 * @param {object} account
 * @param {(closed: Advance) => Promise<unknown>} [confirm]
 */
async function close(plan, account, confirm) {
  let isClosed = false;
  await whileShowing("Closing the day…", async (signal) => {
    const closed = await advance(currentWork(), plan, account, signal);
    if (confirm && !(await confirm(closed))) return;
    const date = shortDate(addDays(closed.request.start_date, -1));
    commit(`close ${date}`, { ...morningAfter(currentWork(), plan, closed), day: 0 });
    isClosed = true;
  });
  return isClosed;
}

/** The drivers' sheet of the plan's workbook, once it is filled in. @param {File} file */
export async function closeFromSheets(file) {
  const { plan } = state;
  if (!plan) return;
  const sheets = await call("import/deliveries", file);
  const { marks } = currentWork();
  /** @param {Advance} closed */
  const confirm = ({ changes, warnings }) =>
    ask(
      `Close ${days(changes.days)}, up to ${shortDate(sheets.through)}?`,
      [
        h(
          "p",
          {},
          `${whole(changes.done)} done, ${whole(changes.partial)} in part, ${whole(changes.missed)} missed and ${whole(changes.extra)} unplanned.`,
        ),
        [...sheets.warnings, ...warnings].map(({ message }) =>
          h("p.notice", {}, inPageWords(message, plan.request.districts)),
        ),
        marks.length > 0 &&
          h("p", {}, `The ${counted(countOf(marks), "mark")} on this page will be dropped.`),
      ],
      { close: "Close and replan" },
    );
  if (!sheets.through)
    throw new Error(`Nothing is filled in on the drivers' sheet of ${file.name}.`);
  if (await close(plan, { sheets }, confirm)) await update();
}

/**
 * A day with marks is closed first, so that its visits count.
 * @param {IsoDate} start_date
 */
export const moveStart = (start_date) =>
  attempt(async () => {
    const [work, { plan }] = [currentWork(), state];
    if (!start_date) return;
    const closes = plan && work.marks.length > 0 && isUnderWay(plan, work);
    if (closes && !(await close(plan, accountOf(plan, work.marks, unmarked(plan, work.marks, 0)))))
      return;
    editSettings("change the first day", { start_date });
    if (closes)
      set({
        note: `${shortDate(work.settings.start_date)} was closed. Only the visits marked as done count as made.`,
      });
  });
