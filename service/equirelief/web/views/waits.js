// @ts-check
// How the map and the table mark a site: by its longest wait or its days without supply, and by
// doubt about its place.
import { suspectIds } from "../work/geography.js";
import { state } from "../work/store.js";

const WAIT_BANDS = [
  { most: 4, label: "up to 4", colour: "#1f8f83" },
  { most: 7, label: "5–7", colour: "#9fd3bf" },
  { most: 10, label: "8–10", colour: "#f6d36f" },
  { most: 14, label: "11–14", colour: "#ee8a44" },
  { most: Infinity, label: "more", colour: "#b3262d" },
];
/** A day without water is much, and a week's wait for a month's ration is usual. */
function dryBands() {
  const [few, some] = state.work?.settings.delivery === "rations" ? [7, 14] : [1, 3];
  return [
    { most: 0, label: "none", colour: "#1f8f83" },
    { most: few, label: `up to ${few}`, colour: "#f6d36f" },
    { most: some, label: `up to ${some}`, colour: "#ee8a44" },
    { most: Infinity, label: "more", colour: "#b3262d" },
  ];
}
const NO_VISIT = "#2b1a24";
const NOT_PLANNED = "#d3dadb";

/** @param {import("../work/figures.js").Outcome | undefined} outcome */
export function colourOfWait(outcome) {
  if (!outcome?.site.beneficiaries) return NOT_PLANNED;
  const { dryDays } = outcome;
  if (dryDays != null) return dryBands().find(({ most }) => dryDays <= most)?.colour;
  return outcome.days.length
    ? (WAIT_BANDS.find(({ most }) => outcome.longest <= most)?.colour ?? NO_VISIT)
    : NO_VISIT;
}

/** What the colours stand for. @param {Plan} plan */
export const keyTo = ({ request }) =>
  request.supplies
    ? { title: "Days without supply", bands: dryBands() }
    : {
        title: "Longest wait, days",
        bands: [...WAIT_BANDS, { label: "no visit", colour: NO_VISIT }],
      };

/** @param {Work} work */
export const suspectsOf = (work) => suspectIds(state.plan?.result.warnings ?? work.source.warnings);
