// @ts-check
// Means for about weekly visits, worked out from the sites alone, so that a first plan needs no typing.
import { grouped, lowest, sum } from "./collections.js";
import { costOf } from "./costs.js";
import { CURVES } from "./curves.js";
import { addDays, today } from "./dates.js";
import { isPlaced, kmBetween, kmToNearest, suspectIds } from "./geography.js";

const WEEK = 7;
const VEHICLE = { hours: 10, speed: 40, service_minutes: 30, detour: 1.3 };
const PRICES = { base: 50, per_distance: 1, per_beneficiary: 0 };
/** Half-way through a weekly round. */
const DAYS_SINCE_A_VISIT = 3;
/** The API's limits for a plan with tours. */
export const TOUR_LIMITS = { depots: 12, places: 3000, vehicles: 200, vehicleSiteDays: 5e6 };
/** The straight km that a vehicle can go out, and still stop and be back within its day. */
const REACH_KM =
  ((VEHICLE.hours - VEHICLE.service_minutes / 60) * VEHICLE.speed) / 2 / VEHICLE.detour;
/** A depot is sought nearer than that, to leave time for more than one stop. */
const COMFORTABLE_KM = 0.85 * REACH_KM;
/** Tours are suggested only if they can get to nearly all the sites. */
const LEAST_COVER = 0.97;
/** On a tour the next stop is further than the nearest neighbour by about this factor. */
const HOP = 1.5;
const MOST_CANDIDATES = 300;

/**
 * Every setting, for sites that have just been read.
 * @param {Site[]} sites
 * @param {Notice[]} warnings
 * @returns {Pick<Work, "settings" | "suggested">}
 */
export function suggest(sites, warnings) {
  const inNeed = sites.filter((site) => site.beneficiaries > 0);
  const suspect = suspectIds(warnings);
  const placed = inNeed.filter(isPlaced).filter((site) => !suspect.has(site.id));
  const depots = suggestDepots(placed);
  const start = firstDay(sites);
  const horizon = 2 * WEEK;
  const guesses = {
    means: suggestMeans(inNeed, placed, depots, horizon),
    depots,
    ...VEHICLE,
    ...PRICES,
    max_visits_per_day: Math.max(1, Math.ceil(inNeed.length / WEEK)),
    budget: roundedUp(
      sum(inNeed, (site) => costOf(site, { ...VEHICLE, ...PRICES, depots })) / WEEK,
    ),
    last_visit: addDays(start, -DAYS_SINCE_A_VISIT),
    max_interval: 2 * WEEK,
  };
  const plain = {
    start_date: start,
    horizon,
    leave_at: "07:00",
    closed: [],
    closed_weekdays: [],
    lambda: 0.3,
    curve: CURVES.power.start,
    keep_promises: false,
    now_every: WEEK,
  };
  return {
    settings: { ...guesses, ...plain },
    suggested: /** @type {(keyof Settings)[]} */ (Object.keys(guesses)),
  };
}

/**
 * Today, or tomorrow if the table already holds today's visits.
 * @param {Site[]} sites
 */
const firstDay = (sites) =>
  sites.some((site) => site.last_visit === today()) ? addDays(today(), 1) : today();

/**
 * @param {Site[]} inNeed
 * @param {Point[]} placed
 * @param {Depot[]} depots
 * @param {number} horizon
 * @returns {Settings["means"]}
 */
function suggestMeans(inNeed, placed, depots, horizon) {
  const vehicles = sum(depots, (depot) => depot.count);
  const covered = placed.filter((site) => kmToNearest(site, depots) <= REACH_KM).length;
  const toursWork =
    placed.length > inNeed.length / 2 &&
    covered >= LEAST_COVER * placed.length &&
    inNeed.length + depots.length <= TOUR_LIMITS.places &&
    vehicles <= TOUR_LIMITS.vehicles &&
    vehicles * inNeed.length * horizon <= TOUR_LIMITS.vehicleSiteDays;
  if (toursWork) return "vehicles";
  return inNeed.every((site) => site.cost) ? "money" : "visits";
}

/**
 * As few depots as cover the sites, each at one of them, with the vehicles for a weekly round.
 * @param {Point[]} sites
 * @returns {Depot[]}
 */
function suggestDepots(sites) {
  if (!sites.length) return [];
  const fitsTours = sites.length <= TOUR_LIMITS.places;
  const centres = fitsTours ? coveringCentres(sites) : [sites[0]];
  const regions = [
    ...grouped(sites, (site) => lowest(centres, (centre) => kmBetween(site, centre))),
  ];
  return regions
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([centre, region], k) => {
      const { latitude, longitude } = middleOf(region, centre);
      const place = { latitude, longitude };
      const name = regions.length > 1 ? `Truck ${depotLetter(k)}` : "Truck";
      return {
        name,
        ...place,
        count: fitsTours ? vehiclesFor(region, place) : 1,
        is_suggested: true,
      };
    });
}

/** @param {number} index */
export const depotLetter = (index) => String.fromCharCode("A".charCodeAt(0) + index);

/**
 * Each next centre is the site that has the most uncovered ones near it.
 * @param {Point[]} sites
 */
function coveringCentres(sites) {
  /** @type {Point[]} */
  const centres = [];
  let left = sites;
  while (left.length && centres.length < TOUR_LIMITS.depots) {
    const beyond = (/** @type {Point} */ centre) =>
      left.filter((site) => kmBetween(site, centre) > COMFORTABLE_KM);
    centres.push(lowest([left[0], ...sample(sites)], (centre) => beyond(centre).length));
    left = left.filter((site) => kmToNearest(site, centres) > REACH_KM);
  }
  return centres;
}

/**
 * The site with the least travel to the others, among those that lose none from their reach.
 * @param {Point[]} region
 * @param {Point} centre
 */
function middleOf(region, centre) {
  const outOfReach = 1e9;
  return lowest([centre, ...sample(region)], (middle) =>
    sum(region, (site) => {
      const km = kmBetween(site, middle);
      return km > REACH_KM ? outOfReach + km : km;
    }),
  );
}

/** @param {Point[]} sites */
const sample = (sites) =>
  sites.filter((_, k) => k % Math.ceil(sites.length / MOST_CANDIDATES) === 0);

/**
 * A site takes a part of one vehicle's day: its stop and its hop, out of the hours that the way
 * there and back leaves over.
 * @param {Point[]} region
 * @param {Point} depot
 */
function vehiclesFor(region, depot) {
  const hoursFor = (/** @type {number} */ km) => (km * VEHICLE.detour) / VEHICLE.speed;
  const vehicleDays = sum(region, (site) => {
    const hop =
      HOP *
      kmToNearest(
        site,
        region.filter((other) => other !== site),
      );
    const needed = VEHICLE.service_minutes / 60 + hoursFor(hop);
    const spare = VEHICLE.hours - 2 * hoursFor(kmBetween(site, depot));
    return spare > 0 ? Math.min(1, needed / spare) : 0;
  });
  return Math.max(1, Math.ceil(vehicleDays / WEEK));
}

/**
 * To two digits, as a person would say it.
 * @param {number} amount
 */
function roundedUp(amount) {
  const step = 10 ** (Math.floor(Math.log10(amount || 1)) - 1);
  return Number((Math.ceil(amount / step) * step).toPrecision(2));
}

/** @param {Work} work */
export function restsOnSuggestions({ settings, suggested }) {
  if (settings.means === "vehicles") return settings.depots.some((depot) => depot.is_suggested);
  return suggested.includes(settings.means === "money" ? "budget" : "max_visits_per_day");
}
