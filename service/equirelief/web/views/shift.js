// @ts-check
// One vehicle's day as a list of stops. The views by day and by vehicle, and the printout, share it.
import { h } from "../dom.js";
import { clock, counted, figure, goods, nameOf, tenths, whole } from "../wording/format.js";
import { sum } from "../work/collections.js";
import {
  deliveredAt,
  endOf,
  kindOf,
  stopsOf,
  toursOf,
  tripsOf,
  vehiclesOf,
} from "../work/figures.js";
import { depotName } from "../work/requests.js";
import { badge, own } from "./controls.js";

/** @import { Leg, Shift, Stop } from "../work/figures.js" */
/** @typedef {{ time?: string, stop?: Stop, words?: Child, place?: Partial<Point> }} Step A stop, or what is done between stops. */

/** Blues and purples, which the colours of the waits leave free. */
const COLOURS = [
  "#1d4ed8",
  "#9333ea",
  "#0e7490",
  "#be185d",
  "#334155",
  "#4d7c0f",
  "#6366f1",
  "#92400e",
];

/** @type {(plan: Plan) => (vehicle: string | null) => string} */
export function coloursOf(plan) {
  const order = vehiclesOf(plan.request);
  return (vehicle) => COLOURS[Math.max(0, order.indexOf(vehicle ?? "")) % COLOURS.length];
}

/** @type {(plan: Plan, shift: Shift) => Shift[]} */
export const tripOf = (plan, shift) => tripsOf(plan).get(shift) ?? [shift];

/** @type {(plan: Plan, stops: Stop[]) => string} */
const goodsFor = ({ request }, stops) => goods(deliveredAt(stops), request.supplies);

/** @type {(work: Work, plan: Plan, shift: Shift) => string} */
export function outlineOf(work, plan, shift) {
  const [stops, tours, trip] = [stopsOf(shift), toursOf(shift), tripOf(plan, shift)];
  // A trip that was under way when the plan began has had days already.
  const [first] = toursOf(trip[0]);
  const away = first?.start && kindOf(plan, first).away?.find(({ unit }) => unit === first.unit);
  const before = away ? away.days_out : 0;
  return [
    before + trip.length > 1 &&
      `Day ${before + shift.day - trip[0].day + 1} of ${before + trip[trip.length - 1].day - trip[0].day + 1}`,
    counted(stops.length, tours.length ? "stop" : "visit"),
    tours.length && `${whole(sum(tours, (tour) => tour.km))} km`,
    tours.length && `${tenths(sum(tours, (tour) => tour.hours))} h`,
    stops.length &&
      (goodsFor(plan, stops) || `${whole(sum(stops, (stop) => stop.people))} ${work.source.unit}`),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @type {(work: Work, plan: Plan, shift: Shift) => Step[]} */
export const stepsOf = (work, plan, shift) =>
  shift.legs.flatMap(
    /** @returns {Step[]} */ (leg, k) => {
      const { tour, stops } = leg;
      if (!tour) return stops.map((stop) => ({ stop }));
      const at = (/** @type {number} */ minutes) =>
        clock(kindOf(plan, tour).leaves ?? work.settings.leave_at, minutes);
      const ending = {
        time: at(tour.departure + 60 * tour.hours),
        words: [tour.end ? "Night at " : "Back at ", called(work, plan, tour, "end")],
        place: endOf(plan, tour, "end").site,
      };
      return [
        {
          time: at(tour.departure),
          words: leaving(work, plan, shift, leg, tour),
          place: plan.request.cost_model?.depots?.[tour.start_depot ?? -1],
        },
        ...stops.map((stop) => ({ time: at(stop.arrival ?? 0), stop })),
        ...(k === shift.legs.length - 1 ? [ending] : []),
      ];
    },
  );

/** @type {(work: Work, plan: Plan, tour: Tour, end: "start" | "end") => HTMLElement} */
function called({ settings }, plan, tour, end) {
  const { site, depot } = endOf(plan, tour, end);
  return own(site ? nameOf(site) : (depotName(settings, depot) ?? "the depot"));
}

/** @type {(work: Work, plan: Plan, shift: Shift, leg: Leg, tour: Tour) => Child} */
function leaving(work, plan, shift, leg, tour) {
  const place = called(work, plan, tour, "start");
  if (tour.start && tour.start === tour.end && !leg.stops.length) return ["Stay at ", place];
  if (tour.start || !tour.load) return ["Leave ", place];
  // A load lasts, over any nights, until the vehicle is next at a depot.
  const legs = tripOf(plan, shift).flatMap(({ legs }) => legs);
  const ahead = legs.slice(legs.indexOf(leg));
  const served = ahead.slice(0, ahead.findIndex((own) => !own.tour?.end) + 1);
  const load = goodsFor(
    plan,
    served.flatMap(({ stops }) => stops),
  );
  if (load) return [`Load ${load} at `, place];
  const limit = kindOf(plan, tour).capacity && `, with a load for ${whole(tour.load)}`;
  return [leg === shift.legs[0] ? "Leave " : "Reload at ", place, limit];
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {Shift} shift
 * @param {(stop: Stop) => Child} [extra]
 */
export function stopList(work, plan, shift, extra) {
  const unit = plan.request.supplies?.[0].unit;
  /** @type {(stop: Stop) => Child} */
  const cells = (stop) => [
    h(
      "span.name",
      {},
      own(nameOf(stop.site)),
      stop.site.pinned?.includes(shift.date) && badge("pinned"),
      stop.part && badge(stop.part),
    ),
    h(
      "span.count",
      {},
      unit && stop.delivered ? `${figure(stop.load ?? 0)} ${unit}` : whole(stop.people),
    ),
    extra?.(stop),
  ];
  return h(
    "ol.stops",
    {},
    stepsOf(work, plan, shift).map(({ time, stop, words }) =>
      h(
        stop ? "li.stop" : "li.at-depot",
        {},
        time && h("time", {}, time),
        stop ? cells(stop) : h("span", {}, words),
      ),
    ),
  );
}
