// @ts-check
// Step 4, always in sight. It offers the plan only while the plan belongs to the inputs; otherwise
// it says why not, and what to do.
import { applyFix } from "../actions/means.js";
import { update } from "../actions/plan.js";
import { download } from "../actions/take-away.js";
import { $, h, render } from "../dom.js";
import { days, figure, shortDate } from "../wording/format.js";
import { shiftsOn } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { stop } from "../work/planning.js";
import { currentPlan, editSettings, set, state } from "../work/store.js";
import { button, stepTitle } from "./controls.js";
import { print } from "./printout.js";

export function drawDock() {
  const { tone, status, content } = dockContent();
  const dock = $("#dock");
  dock.hidden = !content;
  dock.className = tone;
  render(
    dock,
    state.note &&
      h(
        "p.note",
        {},
        state.note,
        button("×", () => set({ note: null }), { class: "plain", "aria-label": "Dismiss" }),
      ),
    h("div.row", { id: `dock-${tone}` }, content),
  );
  render($("#status"), state.note ?? status);
}

/** @returns {{ tone: string, status?: string, content: Child }} */
function dockContent() {
  const { work, activity, problem } = state;
  const plan = currentPlan();
  if (activity) return { tone: "busy", status: activity.text, content: progress(activity) };
  if (problem) return { tone: "failed", content: refusal(problem) };
  if (plan)
    return {
      tone: "ready",
      status: `The plan is ready${plan.result.summary ? `, with ${inBrief(plan.result.summary)}` : ""}.`,
      content: takeAway(plan),
    };
  return {
    tone: "outdated",
    status: work ? "The plan is out of date." : "",
    content: work && outOfDate(work),
  };
}

/** @param {Activity} activity */
function progress({ text, progress, finish }) {
  const { compiling } = state;
  const bar = compiling ?? progress;
  return [
    h(
      "p",
      {},
      h("strong", {}, text),
      compiling
        ? ` This server is new, and prepares its solvers once: ${compiling.done} of ${compiling.total} parts are ready.`
        : progress && progress.total > 1 && ` ${progress.done} of ${progress.total} searches done`,
      progress?.best && `. Best so far: ${inBrief(progress.best)}`,
    ),
    h("progress", { "aria-label": text, max: bar?.total, value: bar?.done || null }),
    button(finish ? "Stop, and take the best" : "Stop", finish ?? stop, { id: "stop" }),
  ];
}

/** @param {Totals} totals */
const inBrief = ({ dry_person_days, average_wait }) =>
  dry_person_days === null
    ? `an average wait of ${days(average_wait)}`
    : `${figure(dry_person_days)} person-days without supply`;

/** @param {Message} problem */
const refusal = ({ text, fixes }) => [
  h("p", { role: "alert" }, text),
  fixes.map((fix, k) =>
    button(fix.label, () => applyFix(fix), { class: k === fixes.length - 1 && "primary" }),
  ),
  button("Dismiss", () => set({ problem: null }), { class: "plain" }),
];

/** @param {Work} work */
function outOfDate({ settings }) {
  if (!state.plan)
    return [
      h("p", {}, h("strong", {}, "There is no plan yet.")),
      button("Make the plan", update, { class: "primary" }),
    ];
  const keep = h("input", {
    type: "checkbox",
    checked: settings.keep_promises,
    onchange: ({ target }) =>
      editSettings("change what a replan keeps", { keep_promises: target.checked }),
  });
  return [
    h(
      "p",
      {},
      h("strong", {}, "The plan is out of date."),
      h("span.roomy", {}, " It cannot be printed or downloaded until you update it."),
    ),
    h("label.tick", {}, keep, "Keep promised visits where possible"),
    button("Update the plan", update, { class: "primary" }),
  ];
}

/** @param {Plan} plan */
function takeAway(plan) {
  const { request, result } = plan;
  const others = [
    ["csv", "Visits (CSV)"],
    ["ics", "Calendar (iCalendar)"],
    ...(request.districts.some(isPlaced) ? [["geojson", "Map (GeoJSON)"]] : []),
    ...(request.fleet ? [["gpx", "Routes for a GPS (GPX)"]] : []),
  ];
  return [
    stepTitle(4, "dock-title", "Take it away"),
    button(`Print ${shortDate(result.days[state.day].date)}`, () => print(state.day), {
      class: "primary",
      disabled: !shiftsOn(plan, state.day).length,
    }),
    button("Print all days", () => print(null), { class: "roomy" }),
    button("Excel", () => download("xlsx")),
    h(
      "details.menu",
      {},
      h("summary", {}, "More"),
      h(
        "div",
        { onclick: ({ currentTarget }) => currentTarget.parentElement.removeAttribute("open") },
        button("Print all days", () => print(null), { class: "narrow" }),
        others.map(([format, label]) => button(label, () => download(format))),
      ),
    ),
  ];
}
