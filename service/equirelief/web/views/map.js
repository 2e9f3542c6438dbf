// @ts-check
// The map: sites, depots that can be dragged, and the chosen day's tours. It needs no tiles.
import { $, chooseFile, h, render } from "../dom.js";
import { days, nameOf, shortDate, whole } from "../wording/format.js";
import { outcomesOf, shiftsOn, stopsOf } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { requestFor } from "../work/requests.js";
import { commit, currentPlan, state } from "../work/store.js";
import { depotLetter } from "../work/suggestions.js";
import { link, own } from "./controls.js";
import { editDepot } from "./depots.js";
import { addTiles, boundaryLayer, drawGraticule, drawNames } from "./map-background.js";
import { coloursOf, toursOf } from "./shift.js";
import { editSite } from "./site-editor.js";
import { colourOfWait, NO_VISIT, suspectsOf, WAIT_BANDS } from "./waits.js";

/** @import { Spot } from "./map-background.js" */
/** @typedef {"graticule" | "boundary" | "tours" | "sites" | "names" | "depots"} Layer */

const DEPOT_PIXELS = 26;
const INK = "#17262b";
const ALARM = "#b3262d";

/** @type {import("leaflet").Map} */
let map;
/** @type {Record<Layer, import("leaflet").LayerGroup>} */
let layers;
/** What each part was last drawn from. @type {Map<string, unknown[]>} */
const drawnFrom = new Map();
/** What names must keep clear of: the depots, and the sites from the largest down. */
const spots = { depots: /** @type {Spot[]} */ ([]), sites: /** @type {Spot[]} */ ([]) };
/** In pixels. A circle's area goes with its count. @type {(site: District) => number} */
let radiusOf;
const redrawNames = () => drawNames(map, layers.names, [...spots.depots, ...spots.sites]);

/** @type {(point: Point) => [number, number]} */
const latLng = ({ latitude, longitude }) => [latitude, longitude];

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
  map.invalidateSize();
  const { boundary, day, vehicle } = state;
  const depots = requestFor(work).cost_model ? work.settings.depots : null;
  ifChanged("view", [work.source, vehicle], () => fit(tourOf(plan) ?? soundSites(work, placed)));
  ifChanged("boundary", [boundary], () =>
    boundary
      ? layers.boundary.clearLayers().addLayer(boundaryLayer(boundary))
      : layers.boundary.clearLayers(),
  );
  ifChanged("sites", [work.sites, plan?.result], () => drawSites(work, placed, plan));
  ifChanged("tours", [plan?.result, day, vehicle], () => drawTours(plan));
  ifChanged("depots", [depots], () => drawDepots(depots ?? []));
  ifChanged("names", [work.sites, depots], redrawNames);
}

function createMap() {
  map = L.map("map", {
    zoomSnap: 0.25,
    maxZoom: 18,
    scrollWheelZoom: false,
    attributionControl: false,
    zoomAnimation: false,
    preferCanvas: true,
  });
  map.createPane("background").style.zIndex = "250";
  map.createPane("tours").style.zIndex = "350";
  const group = () => L.layerGroup().addTo(map);
  layers = {
    graticule: group(),
    boundary: group(),
    tours: group(),
    sites: group(),
    names: group(),
    depots: group(),
  };
  L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  // The wheel scrolls the page until the map is clicked.
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.on("blur", () => map.scrollWheelZoom.disable());
  map.on("moveend", () => {
    drawGraticule(map, layers.graticule);
    redrawNames();
  });
  addTiles(map);
}

/** @param {Point[]} points */
const fit = (points) =>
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
 * Where the chosen vehicle goes on the chosen day, if one is chosen and goes anywhere.
 * @param {Plan | null} plan
 */
function tourOf(plan) {
  const shift =
    plan &&
    state.vehicle &&
    shiftsOn(plan, state.day).find(({ vehicle }) => vehicle === state.vehicle);
  if (!shift) return null;
  const depots = toursOf(shift).flatMap((tour) => depotOf(plan.request, tour) ?? []);
  return [
    ...depots,
    ...stopsOf(shift)
      .map(({ site }) => site)
      .filter(isPlaced),
  ];
}

/**
 * @param {Work} work
 * @param {(Site & Point)[]} placed
 * @param {Plan | null} plan
 */
function drawSites(work, placed, plan) {
  const largestFirst = [...placed].sort((a, b) => b.beneficiaries - a.beneficiaries);
  const most = largestFirst[0].beneficiaries || 1;
  const [least, widest] = placed.length > 500 ? [2, 11] : [3.5, 15];
  radiusOf = (site) => Math.max(least, widest * Math.sqrt(site.beneficiaries / most));
  const suspects = suspectsOf(work);
  layers.sites.clearLayers();
  spots.sites = [];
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
      .on("click", () => editSite(site.id))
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
          ? `Next visit ${shortDate(outcome.dates[0])}; waits up to ${days(outcome.longest)}`
          : "No visit in this plan",
      ),
    isSuspect && h("div", {}, "Its coordinates look wrong."),
  );

/**
 * Lines for tours; without a fleet, a ring round each site that is visited on the day.
 * @param {Plan | null} plan
 */
function drawTours(plan) {
  layers.tours.clearLayers();
  if (!plan) return;
  const colourOf = coloursOf(plan);
  const shifts = shiftsOn(plan, state.day).filter(
    ({ vehicle }) => !state.vehicle || vehicle === state.vehicle,
  );
  for (const { vehicle, trips } of shifts) {
    const style = { pane: "tours", interactive: false, color: colourOf(vehicle), opacity: 0.85 };
    for (const { tour, stops } of trips) {
      const sites = stops.map(({ site }) => site).filter(isPlaced);
      const depot = tour && depotOf(plan.request, tour);
      const ring = (/** @type {District & Point} */ site) =>
        L.circleMarker(latLng(site), { ...style, radius: radiusOf(site) + 3, weight: 1.5 });
      const shapes = depot
        ? [L.polyline([depot, ...sites, depot].map(latLng), { ...style, weight: 2.5 })]
        : sites.map(ring);
      for (const shape of shapes) layers.tours.addLayer(shape);
    }
  }
}

/** @type {(request: DispatchRequest, tour: Tour) => Point | undefined} */
const depotOf = ({ fleet, cost_model }, tour) =>
  cost_model?.depots?.[fleet?.find(({ id }) => id === tour.vehicle)?.depot ?? 0];

/** @param {Depot[]} depots */
function drawDepots(depots) {
  layers.depots.clearLayers();
  spots.depots = [];
  depots.forEach((depot, index) => {
    if (!Number.isFinite(depot.latitude + depot.longitude)) return;
    spots.depots.push({ place: latLng(depot), radius: DEPOT_PIXELS / 2 });
    const letter = depotLetter(index);
    const icon = L.divIcon({
      html: h("span.pin", {}, letter),
      className: "depot-marker",
      iconSize: [DEPOT_PIXELS, DEPOT_PIXELS],
    });
    // By keyboard a depot is moved with its coordinates, among the means.
    const marker = L.marker(latLng(depot), {
      icon,
      draggable: true,
      keyboard: false,
      title: `Depot ${letter}. Drag it to move it.`,
    });
    marker.addTo(layers.depots).on("dragend", () => {
      const { lat, lng } = marker.getLatLng().wrap();
      editDepot(index, { latitude: Number(lat.toFixed(5)), longitude: Number(lng.toFixed(5)) });
    });
  });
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
            h("strong", {}, "Longest wait, days"),
            WAIT_BANDS.map(({ colour, label }) => key(colour, label)),
            key(NO_VISIT, "no visit"),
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
          (plan.request.fleet ? "Lines are straight, not roads." : "Rings mark the day's visits."),
      ),
      link("Show all sites", () => fit(placed)),
      boundary,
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
