// @ts-check
// The depots and water points, each above its vehicles.
import { h } from "../dom.js";
import { capitalised, nameOf } from "../wording/format.js";
import { SITE_FIELDS } from "../wording/labels.js";
import { allSites } from "../work/area.js";
import { changedAt, lowest, remembered } from "../work/collections.js";
import { isPlaced, kmBetween, kmToNearest } from "../work/geography.js";
import { depotLetter, depotName } from "../work/requests.js";
import { currentWork, editSettings, set } from "../work/store.js";
import { labelled, link, own, typed } from "./controls.js";
import { addKind, kindRow, MOST_KINDS, newKind } from "./fleet.js";
import { siteFinder } from "./site-finder.js";

/** @import { Field } from "../wording/labels.js" */

export const MOST_DEPOTS = 26;
const PLACE = {
  latitude: { ...SITE_FIELDS.latitude, blank: undefined },
  longitude: { ...SITE_FIELDS.longitude, blank: undefined },
};
const NAME = { label: "Its name", type: "text", blank: "" };
const AT_A_SITE = { label: "Put it at a site", type: "text", blank: "its name" };
/** Nearer than this, a depot is said to be at a site. */
const AT_KM = 0.5;

/** @param {Work} work */
export function depotList(work) {
  const { depots, fleet, means, delivery } = work.settings;
  const hasVehicles = means === "vehicles";
  const hasRoom = depots.length < MOST_DEPOTS;
  return h(
    "div.depots",
    {},
    depots.map((depot, index) => [
      depotRow(work, depot, index),
      hasVehicles && fleet.map((kind, k) => kind.depot === index && kindRow(work, kind, k)),
    ]),
    h(
      "p.links.quiet",
      {},
      "Add",
      hasRoom && link("a depot", () => addDepot(), { "aria-label": "Add a depot" }),
      hasVehicles &&
        hasRoom &&
        delivery === "water" &&
        link("a water point", () => addDepot(undefined, true), {
          "aria-label": "Add a water point",
        }),
      hasVehicles &&
        fleet.length < MOST_KINDS &&
        link("other vehicles", () => addKind(), { "aria-label": "Add other vehicles" }),
    ),
  );
}

/**
 * @param {Work} work
 * @param {Depot} depot
 * @param {number} index
 */
function depotRow(work, depot, index) {
  const letter = depotLetter(index);
  const noun = depot.refills ? "water point" : "depot";
  /** @type {(entry: [string, Field]) => HTMLElement} */
  const input = ([key, field]) =>
    labelled(field, Reflect.get(depot, key), {
      id: `depot-${index}-${key}`,
      "data-label": `${capitalised(noun)} ${letter}, ${field.label}`,
      maxlength: 200,
      oninput: ({ target }) => editDepot(index, { [key]: typed(field, target.value) }),
    });
  const others = work.settings.depots.filter((other) => other !== depot && !other.refills);
  const place = placeOf(depot, work);
  return h(
    "details.depot",
    { id: `depot-${index}` },
    h(
      "summary",
      {},
      pin(depot, index),
      h(
        depot.is_suggested ? "span.place.suggested" : "span.place",
        {},
        own(depotName(work.settings, index) ?? "Depot"),
        h("small", {}, " ", own(place)),
      ),
    ),
    h(
      "div.pairs",
      {},
      input(["name", NAME]),
      // Any site of the table will do, since a warehouse often stands outside the area.
      siteFinder(AT_A_SITE, `depot-${index}-site`, placesOf(work), ({ latitude, longitude }) =>
        editDepot(index, { latitude, longitude }),
      ),
      Object.entries(PLACE).map(input),
    ),
    h(
      "p.links",
      {},
      others.length > 0 && link(`Remove ${noun} ${letter}`, () => keepDepots((k) => k !== index)),
      others.length > 0 &&
        !depot.refills &&
        link("Use only this depot", () => keepDepots((k, other) => k === index || other.refills)),
    ),
  );
}

/** @type {(depot: Depot, index: number) => HTMLElement} */
export const pin = (depot, index) =>
  h(depot.refills ? "span.pin.water" : "span.pin", {}, depotLetter(index));

const placesOf = remembered((/** @type {Work} */ work) => allSites(work).filter(isPlaced));

/**
 * @param {Point} depot
 * @param {Work} work
 */
export function placeOf(depot, work) {
  const placed = placesOf(work);
  const nearest = placed.length ? lowest(placed, (site) => kmBetween(site, depot)) : undefined;
  if (!nearest) return "not placed";
  const km = kmBetween(nearest, depot);
  return km < AT_KM ? `at ${nameOf(nearest)}` : `${Math.ceil(km)} km from ${nameOf(nearest)}`;
}

/**
 * @param {number} index
 * @param {Partial<Depot>} changes
 */
export function editDepot(index, changes) {
  const isMoved = "latitude" in changes || "longitude" in changes;
  editSettings(`change depot ${depotLetter(index)}`, {
    depots: changedAt(currentWork().settings.depots, index, {
      ...changes,
      ...(isMoved && { is_suggested: false }),
    }),
  });
}

/**
 * The others go, and their vehicles with them.
 * @param {(index: number, depot: Depot) => unknown} isKept
 */
function keepDepots(isKept) {
  const { settings } = currentWork();
  const changes = withDepots(settings, isKept);
  editSettings("remove a depot", changes);
  const gone = settings.fleet.filter(({ depot }) => !isKept(depot, settings.depots[depot]));
  if (gone.length && settings.means === "vehicles")
    set({
      note: `Removed too: ${gone.map(({ id, count }) => `${count} × ${id}`).join(", ")}. Undo brings them back.`,
    });
}

/** @type {(settings: Settings, isKept: (index: number, depot: Depot) => unknown) => Pick<Settings, "depots" | "fleet">} */
export function withDepots({ depots, fleet }, isKept) {
  const kept = [...depots.keys()].filter((k) => isKept(k, depots[k]));
  return {
    depots: kept.map((k) => depots[k]),
    fleet: fleet
      .filter(({ depot }) => kept.includes(depot))
      .map((kind) => ({ ...kind, depot: kept.indexOf(kind.depot) })),
  };
}

/**
 * At whichever of these sites is furthest from the depots there are. A depot gets one vehicle.
 * @param {Site[]} [among]
 */
export function addDepot(among, refills = false) {
  const { sites, settings } = currentWork();
  const { depots, fleet } = settings;
  const placed = (among ?? sites.filter((site) => !site.left_out)).filter(isPlaced);
  if (!placed.length) return;
  const { latitude, longitude } = lowest(placed, (site) => -kmToNearest(site, depots));
  const hasVehicle = !refills && fleet.length < MOST_KINDS;
  editSettings(refills ? "add a water point" : "add a depot", {
    depots: [...depots, { latitude, longitude, refills, is_suggested: true }],
    ...(hasVehicle && { fleet: [...fleet, newKind(fleet, depots.length)] }),
  });
}
