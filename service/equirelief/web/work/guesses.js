// @ts-check
// Which settings a plan rests on, and which of those are still suggestions.
import { isPlaced } from "./geography.js";
import { sortedOut } from "./requests.js";

/** @typedef {keyof typeof import("../wording/labels.js").SETTINGS} Key */

/** Whether the means start from depots. @param {Work} work */
export const hasDepots = (work) =>
  work.settings.means === "vehicles" ||
  (work.settings.means === "money" &&
    unpriced(work).some((site) => site.distance == null && isPlaced(site)));

/** @param {Work} work */
export const unpriced = (work) => sortedOut(work).planned.filter((site) => site.cost == null);

/**
 * The settings of the chosen means, in the order of the form.
 * @param {Work} work
 * @returns {Key[]}
 */
export function meansKeys(work) {
  const { means, delivery, roads } = work.settings;
  if (means === "visits") return ["max_visits_per_day"];
  const isPriced = means === "money" && !unpriced(work).length;
  const keys =
    means === "vehicles"
      ? {
          capacity: true,
          loading_minutes: delivery !== "visits",
          hours: true,
          service_minutes: true,
          leave_at: true,
          max_days: true,
          speed: !roads,
          detour: !roads,
        }
      : {
          budget: true,
          reserve: true,
          base: !isPriced,
          per_distance: !isPriced,
          per_beneficiary: !isPriced,
          terrain_weight: unpriced(work).some((site) => site.slope),
          detour: hasDepots(work),
          daily_cap: true,
        };
  return /** @type {Key[]} */ (Object.keys(keys).filter((key) => Reflect.get(keys, key)));
}

/**
 * The suggested settings that the plan uses. The last visit is no means, and is told of elsewhere.
 * @param {Work} work
 */
function guessedKeys(work) {
  const own = work.settings.delivery === "visits" ? ["max_interval"] : ["cover_days"];
  const used = [...own, ...meansKeys(work)];
  return work.suggested.filter((key) => used.includes(key) && work.settings[key] != null);
}

/** @param {Work} work */
export function restsOnSuggestions(work) {
  const { means, depots, fleet, supplies } = work.settings;
  const parts = [
    ...supplies,
    ...(hasDepots(work) ? depots : []),
    ...(means === "vehicles" ? fleet : []),
  ];
  return guessedKeys(work).length > 0 || parts.some((part) => part.is_suggested);
}

/**
 * The suggestions in use, as changes that make them the user's own.
 * @param {Work} work
 * @returns {Partial<Settings>}
 */
export function accepted(work) {
  const { means, depots, fleet, supplies } = work.settings;
  /** @type {<T>(parts: T[]) => T[]} */
  const own = (parts) => parts.map((part) => ({ ...part, is_suggested: false }));
  return {
    ...Object.fromEntries(guessedKeys(work).map((key) => [key, work.settings[key]])),
    means,
    supplies: own(supplies),
    ...(hasDepots(work) && { depots: own(depots) }),
    ...(means === "vehicles" && { fleet: own(fleet) }),
  };
}
