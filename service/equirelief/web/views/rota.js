// @ts-check
// A calendar that repeats, for a team that wants a fixed rota and no daily replan.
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
 * @type {{ result: Dispatch, asked: object, request: object, rota?: Rota, failure?: string } | undefined} */
let made;

/** @param {Plan | null} plan */
export function drawRota(plan) {
  if (!plan) return render($("#rota"));
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    attempt(() => make(plan));
  };
  const inputs = Object.entries(FIELDS).map(([key, field]) =>
    labelled(field, Reflect.get(asked, key), {
      id: `rota-${key}`,
      oninput: ({ target }) => {
        asked = { ...asked, [key]: typed(field, target.value) };
        set();
      },
    }),
  );
  const { rota, request, failure } =
    made?.result === plan.result && made.asked === asked ? made : {};
  render(
    $("#rota"),
    h("h3", {}, "A rota that repeats"),
    h(
      "p.quiet",
      {},
      "The same effort as a fixed calendar, which starts again after its last day. It keeps the limits on waits, but knows nothing of routes, last visits, days off or pinned visits.",
    ),
    h(
      "form.bar",
      { onsubmit },
      inputs,
      button("Make the rota", () => {}, { type: "submit", disabled: !!state.activity }),
    ),
    failure && h("p.error", { role: "alert" }, failure),
    rota && request && calendar(plan, request, rota),
  );
}

/** @param {Plan} plan */
const make = (plan) =>
  whileShowing("Making the rota…", async (signal) => {
    const request = {
      ...longRunRequest(plan, true),
      ...asked,
      start_date: plan.request.start_date,
    };
    const causes = { result: plan.result, asked, request };
    try {
      made = { ...causes, rota: await call("schedule", request, signal) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      made = { ...causes, failure: inLongRunWords(error.message, plan.request) };
    }
  });

/**
 * @param {Plan} plan
 * @param {object} request
 * @param {Rota} rota
 */
function calendar(plan, request, rota) {
  /** @type {string[][]} */
  const names = rota.visits_per_day.map(() => []);
  for (const site of rota.visits) for (const day of site.days) names[day].push(nameOf(site));
  const rows = names.map((visited, day) => [
    shortDate(addDays(plan.request.start_date, day)),
    [
      visited.slice(0, MOST_NAMED).map((name, k) => [k > 0 && ", ", own(name)]),
      visited.length > MOST_NAMED && ` and ${visited.length - MOST_NAMED} more`,
      !visited.length && "–",
    ],
  ]);
  const download = (/** @type {string} */ format) => () =>
    downloadAnswer("schedule", request, `-rota.${format}`);
  return [
    h(
      "p.links",
      {},
      h("span", {}, qualityOf(rota)),
      link("The rota for Excel", download("xlsx")),
      link("The rota as iCalendar", download("ics")),
    ),
    longRunWarnings(rota.warnings, plan.request),
    grid("The rota", ["Day", "Visits"], rows),
  ];
}

/** @param {Rota} rota */
function qualityOf({ status, gap }) {
  if (status === "optimal") return "No rota of this length is better.";
  return gap !== null && `It is within ${percent(gap)} of the best rota of this length.`;
}
