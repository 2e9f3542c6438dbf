// @ts-check
// Means from the server's `suggest`, so that a first plan needs no typing.
import { call, Refusal } from "../api.js";
import { withoutBlanks } from "./collections.js";
import { addDays } from "./dates.js";
import { DELIVERIES, suppliesOf } from "./deliveries.js";
import { asDistrict, fleetOf, unusedFields } from "./requests.js";

/** @typedef {{ offered: Partial<Settings>, isTooLarge: boolean }} Offer */

/** The settings that the server is asked for. What is delivered brings its own starting values. */
export const ASKED = /** @type {const} */ ([
  "means",
  "depots",
  "fleet",
  "hours",
  "speed",
  "max_days",
  "detour",
  "max_visits_per_day",
  "budget",
  "base",
  "per_distance",
  "per_beneficiary",
]);

/**
 * New values for the settings that are still suggestions. They fit whatever the user has given.
 * @param {Work} work
 * @param {AbortSignal} signal
 * @returns {Promise<Offer>}
 */
export async function suggestionsFor(work, signal) {
  const sketch = sketchOf(work);
  let isTooLarge = false;
  /** @type {{ request: DispatchRequest, means: Settings["means"], warnings: Notice[] }} */
  const { request, means, warnings } = await call("suggest", sketch, signal).catch((error) => {
    // What a vehicle carries asks for tours, which these sites may not allow.
    if (sketch.means || !sketch.fleet || !(error instanceof Refusal)) throw error;
    isTooLarge = error.problem.code === "too_large";
    return call("suggest", { ...sketch, fleet: undefined, means: "visits" }, signal);
  });
  isTooLarge ||= warnings.some(({ code }) => code === "too_large_for_tours");
  return { offered: { ...meansIn(request, true), means }, isTooLarge };
}

/**
 * A fleet goes with its depots, so neither is replaced once the user has touched the other.
 * @type {(work: Work, offer: Offer) => Work}
 */
export function withSuggestions(work, { offered, isTooLarge }) {
  const { settings, suggested } = work;
  const isOpen = (/** @type {keyof Settings} */ key) => suggested.includes(key);
  const taken = ASKED.filter(isOpen).filter((key) => offered[key] != null);
  const hasOwnFleet = !isOpen("fleet") && settings.depots.length > 0;
  const keys = hasOwnFleet ? taken.filter((key) => key !== "depots") : taken;
  const values = Object.fromEntries(keys.map((key) => [key, offered[key]]));
  // What was suggested for the other means no longer fits, and is asked for when it is next wanted.
  const stale = {
    ...(isOpen("fleet") && { fleet: [] }),
    ...(isOpen("budget") && { budget: undefined }),
    ...(isOpen("max_visits_per_day") && { max_visits_per_day: undefined }),
  };
  return {
    ...work,
    settings: /** @type {Settings} */ ({ ...settings, ...stale, ...values }),
    isTooLarge,
  };
}

/** A request with all that the user has given, and no more. @param {Work} work */
function sketchOf({ sites, settings, suggested }) {
  const open = ASKED.filter((key) => suggested.includes(key));
  /** @type {Partial<Settings>} */
  const own = { ...settings, ...Object.fromEntries(open.map((key) => [key, undefined])) };
  const { means, hours, speed, capacity, max_days, loading_minutes, roads } = own;
  const { detour, base, per_distance, per_beneficiary } = own;
  const unused = unusedFields({ ...settings, means: "vehicles", max_days: Infinity });
  const blanks = Object.fromEntries([...unused, "pinned"].map((key) => [key, undefined]));
  const depots = (own.fleet || own.depots) && settings.depots.length ? settings.depots : undefined;
  const pattern = withoutBlanks({ hours, speed, capacity, max_days, loading_minutes });
  const hasFleet = means ? means === "vehicles" : !!own.fleet || Object.keys(pattern).length > 0;
  const wanted = sites.filter((site) => !site.left_out);
  return {
    districts: wanted.map((site) => ({ ...asDistrict(site), ...blanks })),
    means,
    // Pins and last visits that the plan will refuse are no reason to go without means.
    start_date: wanted.reduce(
      (date, { last_visit = "" }) => (last_visit >= date ? addDays(last_visit, 1) : date),
      settings.start_date,
    ),
    horizon: settings.horizon,
    last_visit: settings.last_visit,
    closed: settings.closed,
    closed_weekdays: settings.closed_weekdays,
    service_minutes: settings.service_minutes,
    ...suppliesOf(settings),
    cost_model: {
      depots: depots?.map(({ latitude, longitude }) => ({ latitude, longitude })),
      detour,
      ...(means === "money" && { base, per_distance, per_beneficiary }),
    },
    fleet: hasFleet ? (own.fleet?.length ? fleetOf(settings) : [pattern]) : undefined,
    roads:
      means === "vehicles" && roads
        ? { network: roads.id, closures: settings.closures }
        : undefined,
  };
}

/**
 * A request's means as settings. What its kinds of vehicle share becomes a setting for all.
 * @param {DispatchRequest} request
 * @param {boolean} is_suggested
 * @returns {Partial<Settings>}
 */
export function meansIn({ fleet, cost_model = {}, max_visits_per_day, budget }, is_suggested) {
  const { depots, ...prices } = cost_model;
  const refills = new Set(fleet?.flatMap((kind) => kind.refills_at ?? []));
  const { hours, speed, capacity, loading_minutes } = fleet?.[0] ?? {};
  const max_days = Math.max(...(fleet ?? []).map((kind) => kind.max_days ?? 1));
  const common = fleet && { hours, speed, max_days, capacity, loading_minutes };
  /** @type {(kind: Vehicle) => Kind} */
  const kindOf = ({ refills_at, count = 1, depot = 0, max_days = 1, ...rest }) => {
    const own = Object.entries({ ...rest, max_days }).filter(
      ([key, value]) => value !== Reflect.get(common ?? {}, key),
    );
    return { id: rest.id, ...Object.fromEntries(own), count, depot, is_suggested };
  };
  return withoutBlanks({
    ...prices,
    ...common,
    max_visits_per_day,
    budget,
    depots: depots?.map((depot, k) => ({ ...depot, refills: refills.has(k), is_suggested })),
    fleet: fleet?.map(kindOf),
  });
}

/**
 * The starting values of another delivery, and those of the user's own that they replace.
 * @param {Work} work
 * @param {Settings["delivery"]} delivery
 */
export function switchTo({ settings, suggested }, delivery) {
  const { start } = DELIVERIES[delivery];
  const keys = /** @type {(keyof typeof start)[]} */ (Object.keys(start));
  // These mean the same whatever is delivered.
  const stays = (/** @type {keyof Settings} */ key) =>
    (key === "horizon" || key === "service_minutes") && !suggested.includes(key);
  const replaced = keys.filter((key) => !stays(key));
  const isGiven = (/** @type {unknown} */ value) =>
    Array.isArray(value) ? value.length > 0 : value != null;
  return {
    start: Object.fromEntries(replaced.map((key) => [key, start[key]])),
    replaced,
    lost: replaced.filter((key) => !suggested.includes(key) && isGiven(settings[key])),
  };
}
