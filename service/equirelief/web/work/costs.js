// @ts-check
// What a visit costs. The API's answer gives only each day's total, so its cost model is repeated here.
import { isPlaced, kmToNearest } from "./geography.js";

const TERRAIN_EXPONENT = 3;

/**
 * @param {Site} site
 * @param {Pick<Settings, "depots" | "detour" | "base" | "per_distance" | "per_beneficiary" | "terrain_weight">} prices
 */
export function costOf(site, prices) {
  if (site.cost != null) return site.cost;
  const { depots, detour, base, per_distance, per_beneficiary, terrain_weight = 0 } = prices;
  const straight = isPlaced(site) && depots.length ? kmToNearest(site, depots) : 0;
  const steepness = Math.tan(((site.slope ?? 0) * Math.PI) / 180) ** TERRAIN_EXPONENT;
  return (
    base +
    per_distance * (site.distance ?? detour * straight) +
    per_beneficiary * (1 + terrain_weight * steepness) * site.beneficiaries
  );
}
