// @ts-check

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;

/**
 * @template {District} S
 * @param {S} site
 * @returns {site is S & Point}
 */
export const isPlaced = (site) => site.latitude != null && site.longitude != null;

/**
 * Along the great circle.
 * @param {Point} a
 * @param {Point} b
 */
export function kmBetween(a, b) {
  const north = Math.sin(((b.latitude - a.latitude) * RADIANS) / 2);
  const east = Math.sin(((b.longitude - a.longitude) * RADIANS) / 2);
  const chord =
    north ** 2 + Math.cos(a.latitude * RADIANS) * Math.cos(b.latitude * RADIANS) * east ** 2;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(chord)));
}

/** @type {(point: Point, others: Point[]) => number} */
export const kmToNearest = (point, others) =>
  others.reduce((least, other) => Math.min(least, kmBetween(point, other)), Infinity);

/** Warnings that a site's coordinates are probably wrong. */
const SUSPECT = ["coordinates_swapped", "location_remote", "point_at_zero"];

/** @param {Notice[]} warnings */
export const suspectIds = (warnings) =>
  new Set(
    warnings.filter(({ code }) => SUSPECT.includes(code)).flatMap(({ districts }) => districts),
  );
