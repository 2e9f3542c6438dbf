// @ts-check
import { sum } from "./collections.js";

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;

/**
 * @template {Partial<Point>} S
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

/**
 * The same meridian, within half a turn of another. So a map that spans longitude 180° is whole.
 * @type {(longitude: number, near: number) => number}
 */
export const turnedTo = (longitude, near) => longitude + 360 * Math.round((near - longitude) / 360);

/** @param {Point[]} points */
export function middleLongitude(points) {
  const total = (/** @type {(angle: number) => number} */ part) =>
    sum(points, ({ longitude }) => part(longitude * RADIANS));
  return Math.atan2(total(Math.sin), total(Math.cos)) / RADIANS;
}

/**
 * A ray from a point inside crosses the outline an odd number of times.
 * @param {Point} point
 * @param {Point[]} outline
 */
export function isInside({ latitude: y, longitude }, outline) {
  const x = turnedTo(longitude, sum(outline, (corner) => corner.longitude) / outline.length);
  const crossed = outline.filter(({ latitude: y1, longitude: x1 }, k) => {
    const { latitude: y2, longitude: x2 } = outline[(k + 1) % outline.length];
    return y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1);
  });
  return crossed.length % 2 === 1;
}
