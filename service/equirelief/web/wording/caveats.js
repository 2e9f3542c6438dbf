// @ts-check
// What a reader of the workbook must know, and the request alone cannot say.
import { sum } from "../work/collections.js";
import { restsOnSuggestions } from "../work/guesses.js";
import { sortedOut, unusedFields } from "../work/requests.js";
import { areaInWords, counted, nameOf, whole } from "./format.js";

const MOST_NAMED = 100;
const USED_WITH = {
  "with vehicles": ["vehicles", "opens", "closes"],
  "with nights away": ["overnight"],
  "for water": ["tank"],
  "for water or rations": ["cover_days", "stock_days"],
  "of visits": ["load"],
};

/** @param {string[]} names */
const named = (names) =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? " and more" : "");

/**
 * Empty if the plan keeps to every column that was read.
 * @param {Work} work
 */
export function aboutUnusedColumns(work) {
  const { source, settings } = work;
  /** @type {string[]} */
  const unused = [
    ...unusedFields(settings),
    ...(settings.means === "vehicles" ? [] : ["opens", "closes"]),
  ];
  return Object.entries(USED_WITH)
    .flatMap(([what, fields]) => {
      const headers = fields.flatMap(
        (field) => (unused.includes(field) && source.columns[field]) || [],
      );
      if (!headers.length) return [];
      const quoted = named(headers.map((text) => `“${text}”`));
      return what === "with vehicles" && settings.means === "vehicles"
        ? `This work is from an earlier release, and its plans do not keep to ${quoted}.`
        : `Only a plan ${what} uses ${quoted}.`;
    })
    .join(" ");
}

/**
 * @param {Work} work
 * @returns {Notice[]}
 */
export function caveatsOf(work) {
  const { skipped, unit, name } = work.source;
  const absent = (/** @type {Site[]} */ sites) =>
    sites.length > 0 &&
    `Not in this plan or its totals: ${counted(sites.length, "site")} with ${whole(sum(sites, (site) => site.beneficiaries))} ${unit}. ${named(sites.map(nameOf))}.`;
  const messages = {
    suggested_means:
      restsOnSuggestions(work) && "Some of the means are only suggestions, not ones that you gave.",
    area:
      work.beyond.length > 0 &&
      `Only ${areaInWords(work.area)}. The table has ${counted(work.beyond.length, "other site")}.`,
    counted_in_households:
      unit === "households" && "Wherever this file says people, the count is of households.",
    columns_unused: aboutUnusedColumns(work),
    sites_with_no_place: absent(sortedOut(work).aside),
    sites_left_out: absent(work.sites.filter((site) => site.left_out)),
    rows_skipped:
      skipped.length > 0 &&
      `${counted(skipped.length, "row")} of ${name} skipped: ${named(skipped.map(({ row, reason }) => `${row} (${reason})`))}.`,
  };
  return Object.entries(messages).flatMap(([code, message]) =>
    message ? [{ code, message, districts: [] }] : [],
  );
}
