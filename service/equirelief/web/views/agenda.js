// @ts-check
// The plan by day. The first day's visits can be marked, and the day closed.

import { closeThrough } from "../actions/plan.js";
import { $, chooseFile, h, render } from "../dom.js";
import {
  counted,
  dayOfMonth,
  goods,
  longDate,
  nameOf,
  shortDate,
  tallyOf,
  weekday,
  whole,
} from "../wording/format.js";
import { outcomesOf, shiftsOn, stopsOf } from "../work/figures.js";
import { byKey, isUnderWay, verdictOn } from "../work/marks.js";
import { set, state } from "../work/store.js";
import { badge, button, link, own } from "./controls.js";
import { addVisit, explainMiss, markStops, setMarks, takeOffTheRoad } from "./marking.js";
import { coloursOf, outlineOf, stopList } from "./shift.js";
import { moveWithArrows } from "./tabs.js";

/** @import { Shift, Stop } from "../work/figures.js" */

/** A longer list without vehicles is shown a part at a time, to keep the page quick. */
const STOPS_AT_A_TIME = 150;
let unfolded = { shift: /** @type {Shift | undefined} */ (undefined), stops: STOPS_AT_A_TIME };

/** @param {Work} work */
export function drawDay(work) {
  const { plan, day } = state;
  render(
    $("#strip"),
    plan &&
      h("div.days.of-plan", { role: "group", "aria-label": "Days of the plan" }, dayButtons(plan)),
  );
  if (!plan) return render($("#agenda"), h("p.empty", {}, "The day's visits will be listed here."));
  const shifts = shiftsOn(plan, day);
  const canMark = day === 0 && isUnderWay(plan, work);
  const extra = extrasFor(work, plan, canMark);
  render(
    $("#agenda"),
    h(
      "div.agenda-head",
      {},
      h("h3", {}, longDate(plan.result.days[day].date)),
      amountsOn(plan, day),
      canMark
        ? closing(work, plan)
        : h(
            "p.quiet",
            {},
            `Visits are marked as done or missed on the first day, ${shortDate(work.settings.start_date)}. `,
            isUnderWay(plan, work) &&
              link("Close all days up to this one", () => closeThrough(plan, day), {
                disabled: !!state.activity,
              }),
          ),
    ),
    h(
      "div.of-plan",
      {},
      shifts.map((shift) => shiftCard(work, plan, shift, extra)),
    ),
    !shifts.length && h("p.empty", {}, "No visits on this day."),
    canMark && otherRecords(work, plan),
  );
}

/** @type {(work: Work, plan: Plan) => Child} */
function otherRecords({ marks }, plan) {
  const disabled = !!state.activity;
  const extra = (/** @type {Mark} */ mark) => {
    const name = nameOf(outcomesOf(plan).get(mark.id)?.site ?? mark);
    const remove = link("Remove", () => setMarks([mark], []), {
      "aria-label": `Remove: ${name}`,
    });
    return h("p.quiet", {}, "Not planned, and visited: ", own(name), ". ", remove);
  };
  return h(
    "div.shift",
    {},
    marks.filter(({ status }) => status === "extra").map(extra),
    h(
      "p.links",
      {},
      link("Add a visit that was not planned", () => addVisit(plan), { disabled }),
      plan.request.fleet &&
        link("Read the filled-in workbook", () => chooseFile("sheets-file"), { disabled }),
    ),
  );
}

/** @type {(plan: Plan, day: number) => Child} */
function amountsOn({ request: { supplies }, result }, day) {
  const { delivered, stock } = result.days[day];
  const left = goods(stock, supplies);
  return (
    supplies &&
    h(
      "p.quiet.of-plan",
      { id: "amounts" },
      `Delivers ${goods(delivered, supplies)}.`,
      left && ` The warehouse then has ${left}.`,
    )
  );
}

/** @param {Plan} plan */
function dayButtons(plan) {
  return plan.result.days.map(({ day, date }) => {
    const visits = shiftsOn(plan, day).flatMap(stopsOf).length;
    return button(
      [
        h("small", {}, weekday(date)),
        h("strong", {}, dayOfMonth(date)),
        h("small", {}, visits ? counted(visits, "visit") : "none"),
      ],
      () => set({ day, vehicle: null, zoom: {} }),
      {
        "aria-pressed": day === state.day,
        tabindex: day === state.day ? 0 : -1,
        onkeydown: moveWithArrows,
      },
    );
  });
}

/**
 * @param {Work} work
 * @param {Plan} plan
 */
function closing({ marks }, plan) {
  const tally = marks.length ? tallyOf(marks) : "Mark each visit, then";
  return h(
    "div.bar",
    {},
    h("span.quiet", { id: "tally" }, tally),
    button("Close the day and replan", () => closeThrough(plan, 0), {
      id: "close-day",
      disabled: !!state.activity,
    }),
  );
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {boolean} canMark
 * @returns {(stop: Stop) => Child}
 */
function extrasFor({ marks }, plan, canMark) {
  const { date } = plan.result.days[state.day];
  const added = new Set(
    (plan.result.changes?.districts ?? [])
      .filter((site) => site.added.includes(date))
      .map(({ id }) => id),
  );
  const given = byKey(marks);
  const disabled = !!state.activity;
  return (stop) => {
    const { status, reason } = verdictOn(given, stop);
    const name = `${nameOf(stop.site)}${stop.part ? `, ${stop.part}` : ""}`;
    const isShort = status === "missed" || status === "partial";
    /** @type {(wanted: Mark["status"], label: string, isOn: boolean) => HTMLElement} */
    const toggle = (wanted, label, isOn) =>
      button(label, () => markStops([stop], isOn ? null : { status: wanted }), {
        class: wanted,
        disabled,
        "aria-pressed": isOn,
        "aria-label": `${label}: ${name}`,
      });
    const question = reason ? "Change" : "Say why, or what it got";
    return [
      added.has(stop.site.id) && badge("new", "fresh"),
      canMark &&
        h(
          "span.marks",
          {},
          toggle("done", "Done", status === "done"),
          toggle("missed", status === "partial" ? "In part" : "Missed", isShort),
        ),
      canMark &&
        isShort &&
        h(
          "span.why",
          {},
          reason && [own(reason), ". "],
          link(question, () => explainMiss(plan, stop), {
            disabled,
            "aria-label": `${question}: ${name}`,
          }),
        ),
    ];
  };
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {Shift} shift
 * @param {(stop: Stop) => Child} extra
 */
function shiftCard(work, plan, shift, extra) {
  const { vehicle } = shift;
  if (!vehicle)
    return h(
      "div.shift",
      {},
      h("p.quiet", {}, outlineOf(work, plan, shift)),
      longList(work, plan, shift, extra),
    );
  const isChosen = state.vehicle === vehicle;
  return h(
    "div.shift",
    { style: `--vehicle: ${coloursOf(plan)(vehicle)}` },
    h(
      "div.bar.spread",
      {},
      h(
        "h4",
        {},
        button(own(vehicle), () => set({ vehicle: isChosen ? null : vehicle, zoom: {} }), {
          class: "vehicle",
          "aria-pressed": isChosen,
          title: "Show only this tour on the map",
        }),
      ),
      link("Out of service", () => takeOffTheRoad(shift), {
        "aria-label": `Out of service: ${vehicle}`,
        disabled: !!state.activity || !isUnderWay(plan, work),
      }),
    ),
    h("p.quiet", {}, outlineOf(work, plan, shift)),
    stopList(work, plan, shift, extra),
  );
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {Shift} shift
 * @param {(stop: Stop) => Child} extra
 */
function longList(work, plan, shift, extra) {
  const stops = stopsOf(shift);
  const shown = unfolded.shift === shift ? unfolded.stops : STOPS_AT_A_TIME;
  const showAll = () => {
    unfolded = { shift, stops: stops.length };
    set();
  };
  return [
    stopList(work, plan, { ...shift, legs: [{ stops: stops.slice(0, shown) }] }, extra),
    stops.length > shown && link(`Show all ${whole(stops.length)}`, showAll),
  ];
}
