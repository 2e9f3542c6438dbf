// @ts-check
// Step 2: what there is to plan with, on which days, and how fairly.
import { $, h, render } from "../dom.js";
import { capitalised, days, shortDate } from "../wording/format.js";
import { MEANS } from "../wording/labels.js";
import { toggled } from "../work/collections.js";
import { addDays, datesFrom, daysBetween, WEEKDAYS } from "../work/dates.js";
import { isPlaced } from "../work/geography.js";
import { markCount, nextDay } from "../work/next-day.js";
import { sortedOut } from "../work/requests.js";
import { editSettings, editWork, set } from "../work/store.js";
import { chip, dateChips, stepTitle } from "./controls.js";
import { depotList } from "./depots.js";
import { curveSection, fairnessSlider } from "./fairness.js";
import { setting } from "./setting.js";

const MOST_DATES = 92;

/** @param {Work} work */
export function drawMeans(work) {
  const parts = { vehicles, visits, money };
  render(
    $("#means"),
    stepTitle(2, "means-title", "Means"),
    h(
      "div.segments",
      { role: "radiogroup", "aria-label": "Plan by" },
      Object.entries(MEANS).map(([means, label]) => meansChoice(work, means, label)),
    ),
    h(
      "p.hint",
      { id: "about-suggestions" },
      h("span.swatch.suggested"),
      "Shaded values are suggestions, enough for about weekly visits. Put in your own.",
    ),
    h("div.stack", { id: `by-${work.settings.means}` }, parts[work.settings.means](work)),
    h(
      "div.stack.part",
      {},
      h("div.pairs", {}, setting(work, "max_interval"), setting(work, "min_interval")),
      fairnessSlider(work),
    ),
    calendar(work),
    curveSection(work),
    // A form with several inputs takes Enter only if it has such a button.
    h("button", { type: "submit", hidden: true }),
  );
}

/**
 * @param {Work} work
 * @param {string} means
 * @param {string} label
 */
const meansChoice = (work, means, label) =>
  chip(label, {
    type: "radio",
    name: "means",
    id: `means-${means}`,
    checked: work.settings.means === means,
    onchange: () =>
      editSettings("change the means", { means: /** @type {Settings["means"]} */ (means) }),
  });

/** @param {Work} work */
function vehicles(work) {
  if (!work.sites.some(isPlaced))
    return h("p.warning", {}, "Tours need the sites' coordinates, and this table has none.");
  const keys = /** @type {const} */ ([
    "hours",
    "speed",
    "service_minutes",
    "capacity",
    "leave_at",
    "detour",
  ]);
  return [
    depotList(work),
    h(
      "div.pairs",
      {},
      keys.map((key) => setting(work, key)),
    ),
  ];
}

/** @param {Work} work */
const visits = (work) => [
  h("div.pairs", {}, setting(work, "max_visits_per_day")),
  h(
    "p.quiet",
    {},
    "All your teams together, wherever the sites lie. ",
    work.suggested.includes("means") && work.sites.some(isPlaced)
      ? "Vehicles were not suggested, because the sites are too many or too far apart for day tours."
      : "For routes and drivers' sheets, plan by vehicles.",
  ),
];

/** @param {Work} work */
function money(work) {
  const unpriced = sortedOut(work).planned.filter((site) => site.cost == null);
  const needsDepot = unpriced.some((site) => site.distance == null && isPlaced(site));
  const prices = /** @type {const} */ (["base", "per_distance", "per_beneficiary"]);
  return [
    h(
      "div.pairs",
      {},
      setting(work, "budget"),
      setting(work, "reserve"),
      unpriced.length > 0 && prices.map((key) => setting(work, key)),
      unpriced.some((site) => site.slope) && setting(work, "terrain_weight"),
      needsDepot && setting(work, "detour"),
      setting(work, "daily_cap"),
    ),
    needsDepot && depotList(work),
    h(
      "p.quiet",
      {},
      !unpriced.length && "Each visit costs what the table says. ",
      "Keep to one currency. What is not spent is saved for later days, and closing a day adds it to the money in hand.",
    ),
  ];
}

/** @param {Work} work */
function calendar(work) {
  const { start_date, horizon, closed, closed_weekdays } = work.settings;
  const isKnown = start_date && horizon > 0;
  const dates = isKnown ? datesFrom(start_date, Math.min(horizon, MOST_DATES)) : [];
  const weekdays = WEEKDAYS.map((day) =>
    chip(capitalised(day.slice(0, 2)), {
      "aria-label": `No visits on ${capitalised(day)}s`,
      checked: closed_weekdays.includes(day),
      onchange: () =>
        editSettings("change the days off", { closed_weekdays: toggled(closed_weekdays, day) }),
    }),
  );
  return h(
    "details.part",
    { id: "calendar" },
    h(
      "summary",
      {},
      "Dates",
      h("span.quiet", {}, isKnown && `${days(horizon)} from ${shortDate(start_date)}`),
    ),
    h(
      "div.stack",
      {},
      h(
        "div.pairs",
        {},
        setting(work, "start_date", (date) => moveStart(work, date)),
        setting(work, "horizon"),
        setting(work, "last_visit"),
      ),
      h("fieldset", {}, h("legend", {}, "Days off, every week"), h("div.week", {}, weekdays)),
      dateChips("No visits on", dates, (date) => ({
        checked: closed.includes(date),
        onchange: () => editSettings("change the days off", { closed: toggled(closed, date) }),
      })),
    ),
  );
}

/**
 * A day with marks is closed first, so that its visits count. An assumed last visit moves with the
 * first day, until days have really been closed.
 * @param {Work} work
 * @param {IsoDate} start_date
 */
export function moveStart(work, start_date) {
  if (!start_date) return;
  const settled = markCount(work) ? nextDay(work, work.marks) : work;
  const { settings, suggested, history } = settled;
  const follows = suggested.includes("last_visit") && !history.length;
  const last_visit = follows
    ? addDays(settings.last_visit, daysBetween(settings.start_date, start_date))
    : settings.last_visit;
  editWork("change the first day", {
    ...settled,
    settings: { ...settings, start_date, last_visit },
  });
  if (settled !== work)
    set({
      note: `${shortDate(work.settings.start_date)} was closed. Only the visits marked as done count as made.`,
    });
}
