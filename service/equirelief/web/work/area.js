// @ts-check
// The part of a long list that one planner covers.
import { isInside, isPlaced } from "./geography.js";

/** @type {(site: Site, area: Area) => boolean} */
export const isWithin = (site, { labels = {}, outline }) =>
  Object.entries(labels).every(([header, values]) =>
    values.includes(site.labels?.[header] ?? ""),
  ) &&
  (!outline || (isPlaced(site) && isInside(site, outline)));

/**
 * @param {Site[]} all
 * @param {Area} area
 * @returns {Pick<Work, "sites" | "beyond" | "area">}
 */
export const dividedBy = (all, area) => ({
  area,
  sites: all.filter((site) => isWithin(site, area)),
  beyond: all.filter((site) => !isWithin(site, area)),
});

/** @param {Work} work */
export const allSites = ({ sites, beyond }) => [...sites, ...beyond];
