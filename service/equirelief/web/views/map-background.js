// @ts-check
// What tells the eye where it is: the ground, lines of latitude and longitude, names and a boundary.
import { h } from "../dom.js";
import { middleLongitude, turnedTo } from "../work/geography.js";
import { addLand, LAND_CREDIT } from "./map-land.js";

/** @import { LayerGroup, Map as LeafletMap } from "leaflet" */

const DEGREE_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30];
const MOST_LINES = 5;
const MOST_NAMES = 24;
const MOST_NAMES_TRIED = 600;
/** Roughly what a name takes on the screen, in pixels. */
const NAME = { gap: 3, perLetter: 6, height: 11, mostLetters: 22 };

/** Every longitude is drawn within half a turn of this one. */
let middle = 0;

/** @param {Point[]} points */
export function centreOn(points) {
  middle = middleLongitude(points);
}

/** @type {(point: Point) => [number, number]} */
export const latLng = ({ latitude, longitude }) => [latitude, turnedTo(longitude, middle)];

/** From a position in GeoJSON. @param {number[]} position */
export const fromPosition = ([longitude, latitude]) => L.latLng(latLng({ latitude, longitude }));

/** @param {import("leaflet").LatLng} place */
export function pointAt(place) {
  const { lat, lng } = place.wrap();
  return { latitude: Number(lat.toFixed(5)), longitude: Number(lng.toFixed(5)) };
}

/** Leaflet takes a credit as markup. @param {string} text */
export const asCredit = (text) => h("span", {}, text).innerHTML;

/**
 * The server's tiles if it has been given any, and otherwise coasts and borders.
 * @param {LeafletMap} map
 */
export async function addGround(map) {
  const { url, credit } = await (await fetch("web/tiles.json")).json();
  if (url) L.tileLayer(url).addTo(map);
  else await addLand(map, L.layerGroup().addTo(map));
  map.attributionControl.addAttribution(url ? asCredit(credit) : LAND_CREDIT);
}

/** @param {import("geojson").GeoJsonObject} boundary */
export function boundaryLayer(boundary) {
  const layer = L.geoJSON(boundary, {
    pane: "background",
    interactive: false,
    coordsToLatLng: fromPosition,
    filter: (feature) => /Polygon|LineString/.test((feature.geometry ?? feature).type),
    style: { color: "#7d8f8c", weight: 1.2, fillColor: "#ffffff", fillOpacity: 0.55 },
  });
  const bounds = layer.getBounds();
  if (bounds.isValid() && Math.max(bounds.getNorth(), -bounds.getSouth()) > 90)
    throw new RangeError("Not in degrees.");
  return layer;
}

/**
 * @param {[number, number]} place
 * @param {string} className
 * @param {string} text
 * @param {string} [style]
 */
const label = (place, className, text, style) =>
  L.marker(place, {
    icon: L.divIcon({
      html: h("bdi", { "aria-hidden": true, style }, text),
      className,
      iconSize: [0, 0],
    }),
    interactive: false,
    keyboard: false,
    zIndexOffset: -1000,
  });

/**
 * @param {LeafletMap} map
 * @param {LayerGroup} layer
 */
export function drawGraticule(map, layer) {
  const view = map.getBounds();
  const [south, north, west, east] = [
    view.getSouth(),
    view.getNorth(),
    view.getWest(),
    view.getEast(),
  ];
  const step =
    DEGREE_STEPS.find((degrees) => Math.max(north - south, east - west) / degrees <= MOST_LINES) ??
    60;
  /** @type {(from: number, to: number) => number[]} */
  const multiples = (from, to) =>
    Array.from({ length: Math.floor(to / step) - Math.ceil(from / step) + 1 }, (_, k) =>
      Number(((Math.ceil(from / step) + k) * step).toFixed(3)),
    );
  const style = { pane: "background", interactive: false, color: "#c5d2d0", weight: 0.7 };
  layer.clearLayers();
  for (const latitude of multiples(south, north)) {
    layer.addLayer(
      L.polyline(
        [
          [latitude, west],
          [latitude, east],
        ],
        style,
      ),
    );
    layer.addLayer(
      label(
        [latitude, east],
        "degrees latitude",
        `${Math.abs(latitude)}°${latitude < 0 ? "S" : "N"}`,
      ),
    );
  }
  for (const longitude of multiples(west, east)) {
    layer.addLayer(
      L.polyline(
        [
          [south, longitude],
          [north, longitude],
        ],
        style,
      ),
    );
    const degrees = Number(turnedTo(longitude, 0).toFixed(3));
    layer.addLayer(
      label([north, longitude], "degrees", `${Math.abs(degrees)}°${degrees < 0 ? "W" : "E"}`),
    );
  }
}

/** @typedef {{ place: [number, number], radius: number, name?: string | null }} Spot */

/**
 * As many names as fit, in the order given, each on whichever side of its spot is free.
 * @param {LeafletMap} map
 * @param {LayerGroup} layer
 * @param {Spot[]} spots
 */
export function drawNames(map, layer, spots) {
  const [view, screen] = [map.getBounds(), L.bounds([0, 0], map.getSize())];
  const inView = spots.filter(({ place }) => view.contains(place)).slice(0, MOST_NAMES_TRIED);
  const centres = inView.map(({ place }) => map.latLngToContainerPoint(place));
  const taken = inView.map(({ radius }, k) =>
    L.bounds(centres[k].subtract([radius, radius]), centres[k].add([radius, radius])),
  );
  layer.clearLayers();
  inView.forEach(({ place, radius, name }, k) => {
    if (!name || layer.getLayers().length === MOST_NAMES) return;
    const text = name.length > NAME.mostLetters ? `${name.slice(0, NAME.mostLetters - 1)}…` : name;
    const [near, far] = [radius + NAME.gap, radius + NAME.gap + NAME.perLetter * text.length];
    const boxOn = (/** @type {number} */ side) =>
      L.bounds(
        centres[k].add([side * near, -NAME.height / 2]),
        centres[k].add([side * far, NAME.height / 2]),
      );
    const side = [1, -1].find(
      (side) =>
        screen.contains(boxOn(side)) && !taken.some((other) => other.intersects(boxOn(side))),
    );
    if (!side) return;
    taken.push(boxOn(side));
    layer.addLayer(label(place, "site-name", text, `${side > 0 ? "left" : "right"}: ${near}px`));
  });
}
