// @ts-check
// Coasts and borders, from a file that comes with the page. It is TopoJSON: countries are rings of
// shared arcs, and an arc is a run of small steps on a grid.
import { turnedTo } from "../work/geography.js";

/** @import { LayerGroup, Map as LeafletMap } from "leaflet" */
/** @typedef {{ points: [number, number][], bounds: import("leaflet").LatLngBounds, copies: Set<number> }} Ring */

const STYLE = {
  pane: "land",
  interactive: false,
  color: "#9aa9a6",
  weight: 1,
  fillColor: "#f3f4ee",
  fillOpacity: 1,
};
export const LAND_CREDIT = "Borders (not authoritative): Natural Earth";

/**
 * Only what comes into view is handed to the map, since it works through all its shapes at each move.
 * @param {LeafletMap} map
 * @param {LayerGroup} layer
 */
export async function addLand(map, layer) {
  const rings = ringsOf(await (await fetch("web/land.json")).json());
  function draw() {
    const view = map.getBounds().pad(0.5);
    for (const shift of [-360, 0, 360]) {
      const within = L.latLngBounds(
        [view.getSouth(), view.getWest() - shift],
        [view.getNorth(), view.getEast() - shift],
      );
      for (const { points, bounds, copies } of rings) {
        if (copies.has(shift) || !within.intersects(bounds)) continue;
        copies.add(shift);
        layer.addLayer(
          L.polygon(
            points.map(([y, x]) => L.latLng(y, x + shift)),
            STYLE,
          ),
        );
      }
    }
  }
  map.on("moveend", draw);
  draw();
  map.getContainer().classList.add("with-land");
}

/**
 * Each polygon's outer ring. A hole is another country, which is drawn over it.
 * @param {{ arcs: number[][][], transform: { scale: number[], translate: number[] }, objects: any }} topology
 * @returns {Ring[]}
 */
function ringsOf({ arcs, transform: { scale, translate }, objects }) {
  const lines = arcs.map((steps) => {
    let [x, y] = [0, 0];
    return steps.map((step) => {
      x += step[0];
      y += step[1];
      return /** @type {[number, number]} */ ([
        y * scale[1] + translate[1],
        x * scale[0] + translate[0],
      ]);
    });
  });
  /** @type {number[][][]} */
  const polygons = objects.countries.geometries.flatMap((/** @type {any} */ { type, arcs }) =>
    type === "Polygon" ? [arcs] : (arcs ?? []),
  );
  return polygons.flatMap(([outer]) => {
    const points = joined(outer.flatMap((k) => (k < 0 ? [...lines[~k]].reverse() : lines[k])));
    // A ring round the pole does not close on a flat map.
    if (Math.abs(points[0][1] - points[points.length - 1][1]) > 180) return [];
    return { points, bounds: boundsOf(points), copies: new Set() };
  });
}

/**
 * A line that crosses longitude 180° goes on beyond it.
 * @param {[number, number][]} points
 */
function joined(points) {
  for (let k = 1; k < points.length; k++)
    if (Math.abs(points[k][1] - points[k - 1][1]) > 180)
      points[k] = [points[k][0], turnedTo(points[k][1], points[k - 1][1])];
  return points;
}

/** Leaflet's own way makes an object of every point. @param {[number, number][]} points */
function boundsOf(points) {
  let [south, west, north, east] = [90, Infinity, -90, -Infinity];
  for (const [y, x] of points) {
    south = Math.min(south, y);
    north = Math.max(north, y);
    west = Math.min(west, x);
    east = Math.max(east, x);
  }
  return L.latLngBounds([south, west], [north, east]);
}
