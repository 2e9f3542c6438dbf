// @ts-check
// The map: sites, depots that can be dragged, and the chosen day's tours. It needs no tiles.

import { $, chooseFile, h, render } from "../dom.js";
import { days, nameOf, shortDate, whole } from "../wording/format.js";
import { allSites } from "../work/area.js";
import { outcomesOf } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { hasDepots } from "../work/guesses.js";
import { depotName } from "../work/requests.js";
import { commit, currentPlan, set, state } from "../work/store.js";
import { link, own } from "./controls.js";
import { editDepot, pin } from "./depots.js";
import {
  addGround,
  boundaryLayer,
  centreOn,
  drawGraticule,
  drawNames,
  latLng,
  pointAt,
} from "./map-background.js";
import { drawClosures, drawRoads, waysOf } from "./map-roads.js";
import { clickWithTool, drawTool } from "./map-tools.js";
import { drawTours, placesShown } from "./map-tours.js";
import { useTool } from "./roads.js";
import { editSite } from "./site-editor.js";
import { colourOfWait, keyTo, suspectsOf } from "./waits.js";

/** @import { Spot } from "./map-background.js" */

const LAYERS = /** @type {const} */ ([
  "graticule",
  "boundary",
  "roads",
  "tours",
  "sites",
  "names",
  "closures",
  "depots",
  "tool",
]);
/** Sites outside the area only show where it lies, so some will do. */
const MOST_BEYOND = 3000;
const DEPOT_PIXELS = 26;
const INK = "#17262b";
const ALARM = "#b3262d";

/** @type {import("leaflet").Map} */
let map;
/** @type {Record<(typeof LAYERS)[number], import("leaflet").LayerGroup>} */
let layers;
/** What each part was last drawn from. @type {Map<string, unknown[]>} */
const drawnFrom = new Map();
/** What names must keep clear of: the depots, and the sites from the largest down. */
const spots = { depots: /** @type {Spot[]} */ ([]), sites: /** @type {Spot[]} */ ([]) };
/** In pixels. A circle's area goes with its count. @type {(site: District) => number} */
let radiusOf;
const redrawNames = () => drawNames(map, layers.names, [...spots.depots, ...spots.sites]);

/**
 * @param {string} part
 * @param {unknown[]} causes
 * @param {() => void} redraw
 */
function ifChanged(part, causes, redraw) {
  if (causes.every((cause, k) => cause === drawnFrom.get(part)?.[k])) return;
  drawnFrom.set(part, causes);
  redraw();
}

/** @param {Work} work */
export function drawMap(work) {
  const placed = work.sites.filter(isPlaced);
  $("#map-box").hidden = !placed.length;
  if (!placed.length) return;
  if (!map) createMap();

  // An outdated plan is not drawn over inputs that it does not belong to.
  const plan = currentPlan();
  render($("#legend"), legend(work, placed, plan));
  $("#tool").hidden = !state.tool;
  map.invalidateSize();
  const { boundary, day, vehicle, zoom, tool } = state;
  const { source, sites, area, settings } = work;
  const depots = hasDepots(work) ? settings.depots : null;
  const roads = settings.means === "vehicles" ? settings.roads : undefined;
  const ways = plan ? waysOf(plan.result)(plan.request) : undefined;
  ifChanged("middle", [source], () => centreOn(placed));
  ifChanged("view", [source, area], () =>
    fit([
      ...soundSites(work, placed),
      ...placedDepots(depots).filter((depot) => !depot.is_suggested),
    ]),
  );
  ifChanged("zoom", [zoom], () => zoom && plan && fit(placesShown(plan)));
  ifChanged(
    "whole",
    [tool],
    () => tool === "area" && fit(soundSites(work, allSites(work).filter(isPlaced))),
  );
  ifChanged("boundary", [source, boundary], () => {
    layers.boundary.clearLayers();
    if (boundary) layers.boundary.addLayer(boundaryLayer(boundary));
  });
  ifChanged("roads", [source, roads], () => drawRoads(layers.roads, roads));
  ifChanged("closures", [roads, settings.closures], () =>
    drawClosures(layers.closures, roads ? settings.closures : []),
  );
  ifChanged("sites", [sites, plan?.result], () => drawSites(work, placed, plan));
  ifChanged("tours", [plan?.result, day, vehicle, ways], () =>
    drawTours(layers.tours, plan, radiusOf, ways),
  );
  ifChanged("depots", [source, depots], () => drawDepots(settings, depots ?? []));
  ifChanged("names", [sites, depots], redrawNames);
  drawTool(map, layers.tool);
}

/** @param {Depot[] | null} depots */
const placedDepots = (depots) =>
  (depots ?? []).filter((depot) => Number.isFinite(depot.latitude + depot.longitude));

function createMap() {
  map = L.map("map", {
    zoomSnap: 0.25,
    maxZoom: 18,
    scrollWheelZoom: false,
    zoomAnimation: false,
    preferCanvas: true,
  });
  map.attributionControl.setPrefix(false);
  for (const [pane, order] of Object.entries({ land: 220, background: 250, tours: 450 }))
    map.createPane(pane).style.zIndex = String(order);
  layers = /** @type {typeof layers} */ (
    Object.fromEntries(LAYERS.map((name) => [name, L.layerGroup().addTo(map)]))
  );
  L.control.scale({ imperial: false, position: "topleft" }).addTo(map);
  map.on("click", ({ latlng }) => clickWithTool(map, latlng));
  map.on("keydown", ({ originalEvent: { key, target } }) => {
    if (key === "Enter" && target === map.getContainer()) clickWithTool(map, map.getCenter());
    if (key === "Escape") set({ tool: null });
  });
  // The wheel scrolls the page until the map is clicked.
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.on("blur", () => map.scrollWheelZoom.disable());
  map.on("moveend", () => {
    drawGraticule(map, layers.graticule);
    redrawNames();
    if (state.tool) set();
  });
  // The map is of use without them.
  addGround(map).catch(() => {});
}

/** @param {Point[]} points */
const fit = (points) =>
  points.length > 0 &&
  map.fitBounds(L.latLngBounds(points.map(latLng)), {
    padding: [30, 30],
    maxZoom: 13,
    animate: false,
  });

/**
 * A stray point would shrink all the others to a dot, so suspects are left out of the first view.
 * @param {Work} work
 * @param {(Site & Point)[]} placed
 */
function soundSites(work, placed) {
  const suspects = suspectsOf(work);
  const sound = placed.filter((site) => !suspects.has(site.id));
  return sound.length ? sound : placed;
}

/**
 * @param {Work} work
 * @param {(Site & Point)[]} placed
 * @param {Plan | null} plan
 */
function drawSites(work, placed, plan) {
  const largestFirst = [...placed].sort((a, b) => b.beneficiaries - a.beneficiaries);
  const most = largestFirst[0].beneficiaries || 1;
  const [least, widest] = placed.length > 100 ? [2, 11] : [3.5, 15];
  radiusOf = (site) => Math.max(least, widest * Math.sqrt(site.beneficiaries / most));
  const suspects = suspectsOf(work);
  layers.sites.clearLayers();
  spots.sites = [];
  const outside = {
    radius: 2,
    stroke: false,
    fillColor: "#87989d",
    fillOpacity: 0.6,
    interactive: false,
  };
  const stride = Math.ceil(work.beyond.length / MOST_BEYOND);
  for (const site of work.beyond.filter((_, k) => k % stride === 0).filter(isPlaced))
    L.circleMarker(latLng(site), outside).addTo(layers.sites);
  for (const site of largestFirst) {
    const outcome = plan ? outcomesOf(plan).get(site.id) : undefined;
    const radius = radiusOf(site);
    const style = {
      radius,
      color: INK,
      weight: 0.8,
      opacity: 0.6,
      fillColor: colourOfWait(outcome),
      fillOpacity: site.left_out ? 0 : 0.92,
    };
    spots.sites.push({ place: latLng(site), radius, name: site.name });
    const tip = () => tooltip(work, site, outcome, suspects.has(site.id));
    L.circleMarker(latLng(site), style)
      .bindTooltip(tip)
      .on("click", () => state.tool || editSite(site.id))
      .addTo(layers.sites);
    if (suspects.has(site.id))
      L.circleMarker(latLng(site), {
        radius: radius + 6,
        color: ALARM,
        weight: 2,
        dashArray: "4 3",
        fill: false,
        interactive: false,
      }).addTo(layers.sites);
  }
}

/**
 * @param {Work} work
 * @param {Site} site
 * @param {import("../work/figures.js").Outcome | undefined} outcome
 * @param {boolean} isSuspect
 */
const tooltip = (work, site, outcome, isSuspect) =>
  h(
    "div",
    {},
    h("strong", {}, own(nameOf(site))),
    h("div", {}, `${whole(site.beneficiaries)} ${work.source.unit}`, site.left_out && ", left out"),
    outcome &&
      h(
        "div",
        {},
        outcome.dates.length
          ? `Next visit ${shortDate(outcome.dates[0])}`
          : "No visit in this plan",
        outcome.runsDry
          ? `; runs dry ${shortDate(outcome.runsDry)}`
          : `; waits up to ${days(outcome.longest)}`,
      ),
    isSuspect && h("div", {}, "Its coordinates look wrong."),
  );

/** @type {(settings: Settings, depots: Depot[]) => void} */
function drawDepots(settings, depots) {
  layers.depots.clearLayers();
  spots.depots = [];
  for (const depot of placedDepots(depots)) {
    const index = depots.indexOf(depot);
    spots.depots.push({ place: latLng(depot), radius: DEPOT_PIXELS / 2, name: depot.name });
    const icon = L.divIcon({
      html: pin(depot, index),
      className: "depot-marker",
      iconSize: [DEPOT_PIXELS, DEPOT_PIXELS],
    });
    // By keyboard a depot is moved with its coordinates, among the means.
    const marker = L.marker(latLng(depot), {
      icon,
      draggable: true,
      keyboard: false,
      title: `${depotName(settings, index) ?? "The depot"}. Drag it to move it.`,
    });
    marker.addTo(layers.depots).on("dragend", () => editDepot(index, pointAt(marker.getLatLng())));
  }
}

/**
 * @param {Work} work
 * @param {(Site & Point)[]} placed
 * @param {Plan | null} plan
 */
function legend(work, placed, plan) {
  /** @type {(colour: string, label: string) => HTMLElement} */
  const key = (colour, label) =>
    h("span", {}, h("span.swatch", { style: `background: ${colour}` }), label);
  const boundary = state.boundary
    ? link("Remove the boundary", () => commit("remove the boundary", { boundary: null }))
    : link("Add a boundary", () => chooseFile("boundary-file"), {
        title: "A GeoJSON file. You can also drop it on the map.",
      });
  return [
    h(
      "p",
      {},
      plan
        ? [
            h("strong", {}, keyTo(plan).title),
            keyTo(plan).bands.map(({ colour, label }) => key(colour, label)),
          ]
        : "Waits and tours are shown once the plan is up to date.",
      suspectsOf(work).size > 0 && h("span", {}, h("span.swatch.suspect"), "check its place"),
    ),
    h(
      "p",
      {},
      h(
        "span",
        {},
        `Circles grow with ${work.source.unit}. `,
        plan &&
          (plan.request.fleet
            ? !plan.request.roads && "Lines are straight, not roads."
            : "Rings mark the day's visits."),
      ),
      link("Show all sites", () => fit(placed)),
      boundary,
      work.settings.means === "vehicles" &&
        work.settings.roads &&
        link("Close a road", () => useTool("closure")),
    ),
  ];
}

/** @param {File} file */
export async function openBoundary(file) {
  let boundary;
  try {
    boundary = JSON.parse(await file.text());
    if (!boundaryLayer(boundary).getBounds().isValid()) throw new RangeError();
  } catch {
    throw new Error(
      `${file.name} is not a boundary. The map takes GeoJSON with polygons or lines, in degrees.`,
    );
  }
  commit("add a boundary", { boundary });
}
