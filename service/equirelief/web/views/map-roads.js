// @ts-check
// The user's roads on the map, the ways that tours take along them, and where they are closed.
import { call } from "../api.js";
import { h } from "../dom.js";
import { remembered } from "../work/collections.js";
import { set } from "../work/store.js";
import { asCredit, fromPosition, latLng, pointAt } from "./map-background.js";
import { reopen } from "./roads.js";

/** @import { LatLng, LayerGroup, Map as LeafletMap } from "leaflet" */

const MAJOR = /^(motorway|trunk|primary|secondary)/;
const MINOR =
  /^(track|path|footway|bridleway|cycleway|steps|pedestrian|service|residential|living)/;
/** How near a road a click must fall. */
const NEAR_PIXELS = 16;
/** Seen from afar, a click beside a highway is meant for it, and not for a lane next to it. */
const PIXELS_PER_WEIGHT = 3;
const CLOSURE_KM = 0.1;

/** By class. @type {{ weight: number, lines: LatLng[][] }[]} */
let network = [];

/** @param {any} geometry @returns {LatLng[][]} */
const linesIn = (geometry) =>
  (geometry?.type === "LineString" ? [geometry.coordinates] : (geometry?.coordinates ?? [])).map(
    (/** @type {number[][]} */ line) => line.map(fromPosition),
  );

/**
 * @param {LayerGroup} layer
 * @param {Settings["roads"]} roads
 */
export async function drawRoads(layer, roads) {
  /** @type {typeof network} */
  const mine = [];
  network = mine;
  layer.clearLayers();
  if (!roads) return;
  // If the server lacks them, planning says so.
  const { features = [] } = await call(`roads/${roads.id}?format=geojson`).catch(() => ({}));
  if (network !== mine) return;
  for (const { geometry, properties } of features.reverse()) {
    const lines = linesIn(geometry);
    const weight = MAJOR.test(properties.highway)
      ? 2.2
      : MINOR.test(properties.highway)
        ? 0.6
        : 1.3;
    const attribution = asCredit(roads.attribution ?? "");
    layer.addLayer(
      L.polyline(lines, {
        pane: "background",
        interactive: false,
        color: "#b9a88c",
        weight,
        attribution,
      }),
    );
    mine.push({ weight, lines });
  }
}

/** Each tour's way along the roads. It is empty until the server has sent them. */
export const waysOf = remembered((/** @type {Dispatch} */ result) => {
  /** @type {{ lines?: Map<Tour, LatLng[][]>, isAsked?: boolean }} */
  const ways = {};
  return (/** @type {DispatchRequest} */ request) => {
    if (request.roads && !ways.isAsked)
      call("dispatch/export?format=geojson", { request, result }).then(
        ({ features }) => {
          ways.lines = new Map(
            result.tours.map((tour, k) => [tour, linesIn(features[k].geometry)]),
          );
          set();
        },
        () => {}, // The tours stay straight lines.
      );
    ways.isAsked = true;
    return ways.lines;
  };
});

/**
 * A closure on the road nearest to a click, if one is near.
 * @param {LeafletMap} map
 * @param {LatLng} place
 * @returns {Closure | null}
 */
export function closureAt(map, place) {
  // At the furthest zoom, a pixel is far smaller than the closure.
  const zoom = map.getMaxZoom();
  const click = map.project(place, zoom);
  const scale = map.getZoomScale(zoom);
  let best = { point: click, score: Infinity };
  for (const { weight, lines } of network)
    for (const line of lines) {
      const points = line.map((point) => map.project(point, zoom));
      for (let k = 1; k < points.length; k++) {
        const point = L.LineUtil.closestPointOnSegment(click, points[k - 1], points[k]);
        const pixels = point.distanceTo(click) / scale;
        const score = pixels - PIXELS_PER_WEIGHT * weight;
        if (pixels < NEAR_PIXELS && score < best.score) best = { point, score };
      }
    }
  return best.point === click
    ? null
    : { ...pointAt(map.unproject(best.point, zoom)), radius_km: CLOSURE_KM };
}

/** @type {(layer: LayerGroup, closures: Closure[]) => void} */
export function drawClosures(layer, closures) {
  layer.clearLayers();
  closures.forEach((closure, index) => {
    const icon = L.divIcon({
      html: h("span.barrier"),
      className: "closure-marker",
      iconSize: [18, 18],
    });
    // By keyboard a road is reopened among the means.
    L.marker(latLng(closure), { icon, keyboard: false, title: "Closed. Click to reopen it." })
      .on("click", () => reopen(index))
      .addTo(layer);
  });
}
