// @ts-check
// A calendar that repeats, for a team that wants fixed days and no daily replan.
import { attempt } from "../actions/plan.js";
import { downloadAnswer } from "../actions/take-away.js";
import { call, Refusal } from "../api.js";
import { $, h, render } from "../dom.js";
import { nameOf, percent, shortDate } from "../wording/format.js";
import { inLongRunWords, SETTINGS } from "../wording/labels.js";
import { addDays } from "../work/dates.js";
import { whileShowing } from "../work/planning.js";
import { longRunRequest } from "../work/requests.js";
import { set, state } from "../work/store.js";
import { button, grid, labelled, link, own, typed } from "./controls.js";
import { longRunWarnings } from "./intervals.js";

const FIELDS = {
  horizon: { label: "Repeat after", unit: "days", min: 1, max: 366, step: 1 },
  max_visits_per_day: SETTINGS.daily_cap,
};
const MOST_NAMED = 12;

/** @type {{ horizon?: unknown, max_visits_per_day?: unknown }} */
let asked = { horizon: 28 };
/** It is shown only beside what it was made from.
 * @type {{ result: Dispatch, asked: object, request: object, calendar?: Calendar, failure?: string } | undefined} */
let made;

/** @param {Plan | null} plan */
export function drawCalendar(plan) {
  if (!plan) return render($("#repeating"));
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    attempt(() => make(plan));
  };
  const inputs = Object.entries(FIELDS).map(([key, field]) =>
    labelled(field, Reflect.get(asked, key), {
      id: `repeating-${key}`,
      oninput: ({ target }) => {
        asked = { ...asked, [key]: typed(field, target.value) };
        set();
      },
    }),
  );
  const { calendar, request, failure } =
    made?.result === plan.result && made.asked === asked ? made : {};
  render(
    $("#repeating"),
    h("h3", {}, "A calendar that repeats"),
    h(
      "p.quiet",
      {},
      "The same effort on fixed days, which start again after the last one. It keeps the limits on waits, but knows nothing of routes, last visits, days off or pinned visits.",
    ),
    h(
      "form.bar",
      { onsubmit },
      inputs,
      button("Make the calendar", () => {}, { type: "submit", disabled: !!state.activity }),
    ),
    failure && h("p.error", { role: "alert" }, failure),
    calendar && request && byDay(plan, request, calendar),
  );
}

/** @param {Plan} plan */
const make = (plan) =>
  whileShowing("Making the calendar…", async (signal) => {
    const request = {
      ...longRunRequest(plan, true),
      ...asked,
      start_date: plan.request.start_date,
    };
    const causes = { result: plan.result, asked, request };
    try {
      made = { ...causes, calendar: await call("schedule", request, signal) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      made = { ...causes, failure: inLongRunWords(error.message, plan.request) };
    }
  });

/**
 * @param {Plan} plan
 * @param {object} request
 * @param {Calendar} calendar
 */
function byDay(plan, request, calendar) {
  /** @type {string[][]} */
  const names = calendar.visits_per_day.map(() => []);
  for (const site of calendar.visits) for (const day of site.days) names[day].push(nameOf(site));
  const rows = names.map((visited, day) => [
    shortDate(addDays(plan.request.start_date, day)),
    [
      visited.slice(0, MOST_NAMED).map((name, k) => [k > 0 && ", ", own(name)]),
      visited.length > MOST_NAMED && ` and ${visited.length - MOST_NAMED} more`,
      !visited.length && "–",
    ],
  ]);
  const download = (/** @type {string} */ format) => () =>
    downloadAnswer("schedule", request, `-calendar.${format}`);
  return [
    h(
      "p.links",
      {},
      h("span", {}, qualityOf(calendar)),
      link("The calendar for Excel", download("xlsx")),
      link("The calendar as iCalendar", download("ics")),
    ),
    longRunWarnings(calendar.warnings, plan.request),
    grid("The calendar", ["Day", "Visits"], rows),
  ];
}

/** @param {Calendar} calendar */
function qualityOf({ status, gap }) {
  if (status === "optimal") return "No calendar of this length is better.";
  return gap !== null && `It is within ${percent(gap)} of the best calendar of this length.`;
}
