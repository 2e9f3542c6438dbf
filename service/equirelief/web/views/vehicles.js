// @ts-check
// The plan by vehicle: everyone's stops at a glance, and one vehicle's days in full.
import { $, h, render } from "../dom.js";
import { dayOfMonth, shortDate, weekday, whole } from "../wording/format.js";
import { grouped, sum } from "../work/collections.js";
import { shiftsOf, stopsOf, toursOf, vehiclesOf } from "../work/figures.js";
import { currentPlan, set, state } from "../work/store.js";
import { button, grid, own } from "./controls.js";
import { print } from "./printout.js";
import { coloursOf, outlineOf, stopList } from "./shift.js";

const night = () =>
  h("small", { role: "img", "aria-label": "and a night away", title: "A night away" }, " ☾");

/** @param {Work} work */
export function drawVehicles(work) {
  const { plan } = state;
  if (!plan?.request.fleet)
    return render(
      $("#panel-vehicles"),
      h("p.empty", {}, "Update the plan to see each vehicle's days."),
    );
  const vehicles = vehiclesOf(plan.request);
  const chosen = state.vehicle ?? vehicles[0];
  const shifts = grouped(shiftsOf(plan), (shift) => shift.vehicle);
  const colourOf = coloursOf(plan);
  const rows = vehicles.map((vehicle) => {
    const ownShifts = shifts.get(vehicle) ?? [];
    const tours = ownShifts.flatMap(toursOf);
    const stops = new Map(
      ownShifts.map((shift) => [
        shift.day,
        [stopsOf(shift).length, toursOf(shift).at(-1)?.end && night()],
      ]),
    );
    return [
      button(own(vehicle), () => set({ vehicle }), {
        class: "vehicle",
        style: `--vehicle: ${colourOf(vehicle)}`,
        "aria-pressed": vehicle === chosen,
      }),
      ...plan.result.days.map(({ day }) => stops.get(day) ?? "–"),
      whole(sum(tours, (tour) => tour.km)),
      whole(sum(tours, (tour) => tour.hours)),
    ];
  });
  const headings = [
    "Stops",
    ...plan.result.days.map(({ date }) => [h("small", {}, weekday(date)), dayOfMonth(date)]),
    "km",
    "Hours",
  ];
  render(
    $("#panel-vehicles"),
    h(
      "div.of-plan.stack",
      {},
      h("div.roster", {}, grid("Stops of each vehicle on each day", headings, rows)),
      h(
        "div.bar.spread",
        {},
        h("h3", {}, own(chosen), ", day by day"),
        button("Print this vehicle's sheets", () => print(null, chosen), {
          disabled: !currentPlan() || !shifts.has(chosen),
        }),
      ),
      h(
        "div.cards",
        {},
        (shifts.get(chosen) ?? []).map((shift) =>
          h(
            "div.shift",
            {},
            h("h4", {}, shortDate(shift.date)),
            h("p.quiet", {}, outlineOf(work, plan, shift)),
            stopList(work, plan, shift),
          ),
        ),
      ),
    ),
  );
}
