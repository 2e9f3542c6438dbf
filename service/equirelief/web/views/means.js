// @ts-check
// Step 2: what is delivered, what there is to plan with, on which days, and how fairly.
import { changeMeans } from "../actions/means.js";
import { moveStart } from "../actions/plan.js";
import { $, h, render } from "../dom.js";
import { capitalised, days, shortDate } from "../wording/format.js";
import { MEANS } from "../wording/labels.js";
import { toggled } from "../work/collections.js";
import { datesFrom } from "../work/dates.js";
import { isPlaced } from "../work/geography.js";
import { accepted, hasDepots, meansKeys, restsOnSuggestions, unpriced } from "../work/guesses.js";
import { editSettings } from "../work/store.js";
import { chip, dateChips, link, stepTitle, weekdayChips } from "./controls.js";
import { deliverySection } from "./delivery.js";
import { depotList } from "./depots.js";
import { curveSection, fairnessSlider } from "./fairness.js";
import { roadSection } from "./roads.js";
import { setting } from "./setting.js";

const MOST_DATES = 92;

/** @param {Work} work */
export function drawMeans(work) {
  const { means, delivery } = work.settings;
  render(
    $("#means"),
    stepTitle(2, "means-title", "Means"),
    h(
      "p.hint",
      { hidden: !restsOnSuggestions(work) },
      h("span.swatch.suggested"),
      h(
        "span",
        {},
        h("span", { id: "about-suggestions" }, "Shaded values are suggestions. "),
        "Put in your own, or ",
        link("accept them", () => editSettings("accept the suggestions", accepted(work))),
      ),
    ),
    deliverySection(work),
    h(
      "div.stack.part",
      {},
      h(
        "div.segments",
        { role: "radiogroup", "aria-label": "Plan by" },
        Object.entries(MEANS).map(([means, label]) => meansChoice(work, means, label)),
      ),
      h("div.stack", { id: `by-${means}` }, { vehicles, visits, money }[means](work)),
    ),
    h(
      "div.stack.part",
      {},
      delivery === "visits" &&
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
    onchange: () => changeMeans(/** @type {Settings["means"]} */ (means)),
  });

/** @param {Work} work */
const settingsOf = (work) =>
  h(
    "div.pairs",
    {},
    meansKeys(work).map((key) => setting(work, key)),
  );

/** @param {Work} work */
const vehicles = (work) =>
  work.sites.some(isPlaced)
    ? [depotList(work), settingsOf(work), roadSection(work)]
    : h("p.warning", {}, "Tours need the sites' coordinates, and this table has none.");

/** @param {Work} work */
const visits = (work) => [
  settingsOf(work),
  h(
    "p.quiet",
    {},
    "All your teams together, wherever the sites lie. ",
    work.suggested.includes("means") && work.sites.some(isPlaced)
      ? "Vehicles were not suggested, because the sites are too many or too far apart. Plan for one area to get tours."
      : "For routes and drivers' sheets, plan by vehicles.",
  ),
];

/** @param {Work} work */
const money = (work) => [
  settingsOf(work),
  hasDepots(work) && depotList(work),
  h(
    "p.quiet",
    {},
    !unpriced(work).length && "Each visit costs what the table says. ",
    "Keep to one currency. What is not spent is saved for later days, and closing a day adds it to the money in hand.",
  ),
];

/** @param {Work} work */
function calendar(work) {
  const { start_date, horizon, closed, closed_weekdays } = work.settings;
  const isKnown = start_date && horizon > 0;
  const dates = isKnown ? datesFrom(start_date, Math.min(horizon, MOST_DATES)) : [];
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
        setting(work, "start_date", moveStart),
        setting(work, "horizon"),
        setting(work, "last_visit"),
        work.settings.keep_promises && setting(work, "keep_days"),
      ),
      weekdayChips("Days off, every week", (day) => ({
        "aria-label": `No visits on ${capitalised(day)}s`,
        checked: closed_weekdays.includes(day),
        onchange: () =>
          editSettings("change the days off", { closed_weekdays: toggled(closed_weekdays, day) }),
      })),
      dateChips("No visits on", dates, (date) => ({
        checked: closed.includes(date),
        onchange: () => editSettings("change the days off", { closed: toggled(closed, date) }),
      })),
    ),
  );
}
