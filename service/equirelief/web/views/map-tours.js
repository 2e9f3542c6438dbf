// @ts-check
// The chosen day on the map.

import { h } from "../dom.js";
import { endOf, shiftsOn } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { state } from "../work/store.js";
import { latLng } from "./map-background.js";
import { coloursOf } from "./shift.js";

/** @import { Leg } from "../work/figures.js" */

/** Of the chosen day, and of the chosen vehicle if there is one. @param {Plan} plan */
const legsShown = (plan) =>
  shiftsOn(plan, state.day)
    .filter(({ vehicle }) => !state.vehicle || vehicle === state.vehicle)
    .flatMap(({ vehicle, legs }) => legs.map((leg) => ({ ...leg, vehicle })));

/** Its stops, between a tour's two ends. @type {(plan: Plan, leg: Leg) => Point[]} */
function pointsOf(plan, { tour, stops }) {
  const at = (/** @type {"start" | "end"} */ end) => {
    const { site, depot } = tour ? endOf(plan, tour, end) : {};
    return site ?? plan.request.cost_model?.depots?.[depot ?? -1];
  };
  const places = [at("start"), ...stops.map(({ site }) => site), at("end")];
  return /** @type {Point[]} */ (places.filter((place) => place?.latitude != null));
}

/** Wherever the day leads. @param {Plan} plan */
export const placesShown = (plan) => legsShown(plan).flatMap((leg) => pointsOf(plan, leg));

/**
 * Lines for tours; without a fleet, a ring round each site that is visited on the day.
 * @param {import("leaflet").LayerGroup} layer
 * @param {Plan | null} plan
 * @param {(site: District) => number} radiusOf
 * @param {Map<Tour, import("leaflet").LatLng[][]>} [ways] Along the roads.
 */
export function drawTours(layer, plan, radiusOf, ways) {
  layer.clearLayers();
  if (!plan) return;
  const colourOf = coloursOf(plan);
  for (const leg of legsShown(plan)) {
    const style = {
      pane: "tours",
      interactive: false,
      color: colourOf(leg.vehicle),
      opacity: 0.85,
    };
    if (!leg.tour) {
      for (const site of leg.stops.map(({ site }) => site).filter(isPlaced))
        L.circleMarker(latLng(site), { ...style, radius: radiusOf(site) + 3, weight: 1.5 }).addTo(
          layer,
        );
      continue;
    }
    const [way, points] = [ways?.get(leg.tour), pointsOf(plan, leg).map(latLng)];
    const dashArray = plan.request.roads && !way ? "2 6" : undefined;
    L.polyline(way ?? points, { ...style, weight: 2.5, dashArray }).addTo(layer);
    if (!leg.tour.end) continue;
    const html = h("span", { "aria-hidden": true, style: `background: ${style.color}` }, "☾");
    const icon = L.divIcon({
      html,
      className: "night-marker",
      iconSize: [18, 18],
      iconAnchor: [9, 26],
    });
    L.marker(points[points.length - 1], { icon, interactive: false, keyboard: false }).addTo(layer);
  }
}
