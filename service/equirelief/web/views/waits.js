// @ts-check
// How the map and the table mark a site: by its longest wait, and by doubt about its place.
import { suspectIds } from "../work/geography.js";
import { state } from "../work/store.js";

export const WAIT_BANDS = [
  { most: 4, label: "up to 4", colour: "#1f8f83" },
  { most: 7, label: "5–7", colour: "#9fd3bf" },
  { most: 10, label: "8–10", colour: "#f6d36f" },
  { most: 14, label: "11–14", colour: "#ee8a44" },
  { most: Infinity, label: "more", colour: "#b3262d" },
];
export const NO_VISIT = "#2b1a24";
export const NOT_PLANNED = "#d3dadb";

/** @param {import("../work/figures.js").Outcome | undefined} outcome */
export function colourOfWait(outcome) {
  if (!outcome?.site.beneficiaries) return NOT_PLANNED;
  return outcome.days.length
    ? (WAIT_BANDS.find(({ most }) => outcome.longest <= most)?.colour ?? NO_VISIT)
    : NO_VISIT;
}

/** @param {Work} work */
export const suspectsOf = (work) => suspectIds(state.plan?.result.warnings ?? work.source.warnings);
