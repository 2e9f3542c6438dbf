// @ts-check
// The depots, and the vehicles at each.
import { h } from "../dom.js";
import { nameOf } from "../wording/format.js";
import { SETTINGS, SITE_FIELDS } from "../wording/labels.js";
import { lowest } from "../work/collections.js";
import { isPlaced, kmBetween, kmToNearest } from "../work/geography.js";
import { currentWork, editSettings } from "../work/store.js";
import { depotLetter, TOUR_LIMITS } from "../work/suggestions.js";
import { input, labelled, link, own, typed } from "./controls.js";
import { SUGGESTED } from "./setting.js";

/** @import { Field } from "../wording/labels.js" */

const COUNT = { label: "Vehicles", min: 0, max: TOUR_LIMITS.vehicles, step: 1 };
const PLACE = {
  latitude: { ...SITE_FIELDS.latitude, blank: undefined },
  longitude: { ...SITE_FIELDS.longitude, blank: undefined },
};
const OWN_VEHICLES = {
  name: { label: "Call its vehicles", type: "text" },
  hours: { ...SETTINGS.hours, blank: "as the rest" },
  speed: { ...SETTINGS.speed, blank: "as the rest" },
  capacity: { ...SETTINGS.capacity, blank: "as the rest" },
};
/** Nearer than this, a depot is said to be at a site. */
const AT_KM = 0.5;

/** @param {Work} work */
export function depotList(work) {
  const { depots, means } = work.settings;
  return h(
    "div.depots",
    {},
    h(
      "div.heads",
      { "aria-hidden": true },
      h("span", {}, depots.length > 1 ? "Depots" : "Depot"),
      means === "vehicles" && h("span", {}, "Vehicles"),
    ),
    depots.map((depot, index) => depotRow(work, depot, index)),
    depots.length < TOUR_LIMITS.depots &&
      link("Add a depot", () => addDepot(), { id: "add-depot" }),
  );
}

/**
 * @param {Work} work
 * @param {Depot} depot
 * @param {number} index
 */
function depotRow(work, depot, index) {
  const hasVehicles = work.settings.means === "vehicles";
  const letter = depotLetter(index);
  /** @type {(key: string, field: Field) => import("../dom.js").Attributes} */
  const wiring = (key, field) => ({
    id: `depot-${index}-${key}`,
    "data-label": `Depot ${letter}, ${field.label}`,
    oninput: ({ target }) =>
      editDepot(index, {
        [key]: typed(field, target.value),
        ...(key === "count" && { is_suggested: false }),
      }),
  });
  const fields = Object.entries({ ...PLACE, ...(hasVehicles && OWN_VEHICLES) });
  return h(
    "div.depot",
    {},
    h(
      "details",
      {},
      h(
        "summary",
        {},
        h("span.pin", {}, letter),
        h("span.place", {}, own(placeOf(depot, work.sites))),
      ),
      h(
        "div.pairs",
        {},
        fields.map(([key, field]) => labelled(field, Reflect.get(depot, key), wiring(key, field))),
      ),
      work.settings.depots.length > 1 && link(`Remove depot ${letter}`, () => removeDepot(index)),
    ),
    hasVehicles &&
      input(COUNT, depot.count, {
        ...wiring("count", COUNT),
        ...(depot.is_suggested && SUGGESTED),
        "aria-label": `Vehicles at depot ${letter}`,
      }),
  );
}

/**
 * @param {Point} depot
 * @param {Site[]} sites
 */
export function placeOf(depot, sites) {
  const placed = sites.filter(isPlaced);
  const nearest = placed.length ? lowest(placed, (site) => kmBetween(site, depot)) : undefined;
  if (!nearest) return "Not placed";
  const km = kmBetween(nearest, depot);
  return km < AT_KM ? `At ${nameOf(nearest)}` : `${Math.ceil(km)} km from ${nameOf(nearest)}`;
}

/**
 * @param {number} index
 * @param {Partial<Depot>} changes
 */
export function editDepot(index, changes) {
  const depots = currentWork().settings.depots.map((depot, k) =>
    k === index ? { ...depot, ...changes } : depot,
  );
  editSettings(`change depot ${depotLetter(index)}`, { depots });
}

/** @param {number} index */
const removeDepot = (index) =>
  editSettings("remove a depot", {
    depots: currentWork().settings.depots.filter((_, k) => k !== index),
  });

/**
 * With one vehicle, at whichever of these sites is furthest from the depots there are.
 * @param {Site[]} [among]
 */
export function addDepot(among) {
  const { sites, settings } = currentWork();
  const placed = (among ?? sites.filter((site) => !site.left_out)).filter(isPlaced);
  if (!placed.length) return;
  const { latitude, longitude } = lowest(placed, (site) => -kmToNearest(site, settings.depots));
  const taken = new Set(settings.depots.map((depot) => depot.name));
  let letter = settings.depots.length;
  while (taken.has(`Truck ${depotLetter(letter)}`)) letter += 1;
  editSettings("add a depot", {
    depots: [
      ...settings.depots,
      { name: `Truck ${depotLetter(letter)}`, count: 1, latitude, longitude },
    ],
  });
}
