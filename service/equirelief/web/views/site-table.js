// @ts-check
// The sites, to search, sort and edit, each beside what the plan gives it.

import { $, h, render, svg } from "../dom.js";
import {
  capitalised,
  compare,
  counted,
  dayAndMonth,
  days,
  folded,
  nameOf,
  shortDate,
} from "../wording/format.js";
import { SITE_FIELDS } from "../wording/labels.js";
import { outcomesOf } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { editSites, set, state } from "../work/store.js";
import { badge, button, input, link, own, PAGE, pager, sortHeading, typed } from "./controls.js";
import { addSite, editSite } from "./site-editor.js";
import { colourOfWait, suspectsOf } from "./waits.js";

/** @import { Outcome } from "../work/figures.js" */
/** @typedef {(site: Site, outcome?: Outcome) => string | number} SortValue */

/** @type {Record<string, SortValue>} */
const SORTS = {
  name: (site) => nameOf(site),
  count: (site) => -site.beneficiaries,
  severity: (site) => -(site.severity ?? 1),
  last: (site) => site.last_visit ?? "",
  stock: (site) => site.stock_days ?? Number.MAX_VALUE,
  dry: (_, outcome) => outcome?.runsDry ?? "never",
  wait: (site, outcome) => (site.beneficiaries && outcome ? -outcome.longest : 0),
};

const UNSORTED = { search: "", sort: "", isReversed: false, first: 0 };
let view = UNSORTED;
/** The order holds while sites are edited, so that a row never jumps from under the cursor. */
let order = { causes: /** @type {unknown[]} */ ([]), rows: /** @type {number[]} */ ([]) };

/** @type {unknown} */
let valueAtFocus;

/** @param {Partial<typeof view>} changes */
function look(changes) {
  view = { ...view, first: 0, ...changes };
  set();
}

/** @param {Work} work */
export function drawSiteTable(work) {
  const outcomes = state.plan ? outcomesOf(state.plan) : new Map();
  const rows = rowsOf(work, outcomes);
  const suspects = suspectsOf(work);
  const shown = rows.slice(view.first, view.first + PAGE).map((k) => work.sites[k]);
  render(
    $("#panel-sites"),
    h(
      "div.bar.spread",
      {},
      h("input.search", {
        id: "site-search",
        type: "search",
        value: view.search,
        placeholder: "Search by name or id",
        "aria-label": "Search the sites",
        oninput: ({ target }) => look({ search: target.value }),
      }),
      state.spotlight &&
        h(
          "span",
          {},
          `Showing ${counted(state.spotlight.length, "site")}. `,
          link("Show all", () => set({ spotlight: null })),
        ),
      button("Add a site", addSite, { id: "add-site" }),
    ),
    h(
      "div.scroll",
      {},
      h(
        "table.sites",
        {},
        h("thead", {}, headings(work)),
        h(
          "tbody",
          {},
          shown.map((site) => row(work, site, outcomes.get(site.id), suspects.has(site.id))),
        ),
      ),
    ),
    rows.length
      ? pager("site-range", view.first, rows.length, (first) => look({ first }))
      : h("p.empty", {}, "No site matches."),
  );
}

/**
 * @param {Work} work
 * @param {Map<string, Outcome>} outcomes
 */
function rowsOf({ sites, source, area }, outcomes) {
  const { spotlight } = state;
  const [oldSource, oldSpotlight] = order.causes;
  if (source !== oldSource || (spotlight && spotlight !== oldSpotlight)) view = UNSORTED;
  const causes = [
    source,
    spotlight,
    sites.length,
    area,
    state.plan?.result,
    view.search,
    view.sort,
    view.isReversed,
  ];
  if (causes.every((cause, k) => cause === order.causes[k])) return order.rows;
  const [search, lit] = [
    folded(view.search.trim()),
    spotlight && new Map(spotlight.map((id, k) => [id, k])),
  ];
  const matches = (/** @type {Site} */ site) =>
    (!lit || lit.has(site.id)) &&
    (!search || folded(`${site.name ?? ""} ${site.id}`).includes(search));
  const rows = [...sites.keys()].filter((k) => matches(sites[k]));
  if (lit) rows.sort((a, b) => Number(lit.get(sites[a].id)) - Number(lit.get(sites[b].id)));
  if (view.sort) {
    const values = sites.map((site) => SORTS[view.sort](site, outcomes.get(site.id)));
    rows.sort((a, b) => (view.isReversed ? -1 : 1) * compare(values[a], values[b]));
  }
  if (view.first >= rows.length) view = { ...view, first: 0 };
  order = { causes, rows };
  return rows;
}

/** @param {Work} work */
function headings({ source, settings }) {
  /** @type {(sort: string, label: string, startsHigh: boolean) => HTMLElement} */
  const sortable = (sort, label, startsHigh) => {
    const isSorted = view.sort === sort;
    const direction = startsHigh === view.isReversed ? "ascending" : "descending";
    return sortHeading(label, isSorted ? direction : null, () =>
      look({ sort, isReversed: isSorted && !view.isReversed }),
    );
  };
  return h(
    "tr",
    {},
    h("th", { scope: "col" }, "Plan"),
    sortable("name", "Site", false),
    sortable("count", capitalised(source.unit), true),
    sortable("severity", "Severity", true),
    settings.delivery === "visits"
      ? [sortable("last", "Last visit", false), sortable("wait", "Longest wait", true)]
      : [
          sortable("stock", SITE_FIELDS.stock_days.label, false),
          sortable("dry", "Runs dry", false),
        ],
    h("th", { scope: "col" }, "Visits"),
    h("th", { scope: "col" }, h("span.unseen", {}, "More")),
  );
}

/**
 * @param {Work} work
 * @param {Site} site
 * @param {Outcome | undefined} outcome
 * @param {boolean} isSuspect
 */
function row(work, site, outcome, isSuspect) {
  const name = nameOf(site);
  const include = () =>
    editSites(`${site.left_out ? "take in" : "leave out"} ${name}`, [site.id], () => ({
      left_out: !site.left_out,
    }));
  const isInNeed = outcome && outcome.site.beneficiaries > 0;
  return h(
    site.left_out ? "tr.left-out" : "tr",
    { id: `site-${encodeURIComponent(site.id)}` },
    h(
      "td",
      {},
      h("input", {
        type: "checkbox",
        checked: !site.left_out,
        "aria-label": `Plan for ${name}`,
        onchange: include,
      }),
    ),
    h("th", { scope: "row" }, own(name), flags(work, site, isSuspect)),
    cell(site, "beneficiaries", capitalised(work.source.unit)),
    cell(site, "severity"),
    cell(site, work.settings.delivery === "visits" ? "last_visit" : "stock_days"),
    h(
      "td.of-plan",
      {},
      isInNeed
        ? [h("span.swatch", { style: `background: ${colourOfWait(outcome)}` }), fateOf(outcome)]
        : "–",
    ),
    h("td.of-plan", {}, outcome && timeline(outcome)),
    h(
      "td",
      {},
      link("Edit", () => editSite(site.id), { "aria-label": `Edit ${name}` }),
    ),
  );
}

/** @param {Outcome} outcome */
function fateOf({ days: visited, longest, dryDays, runsDry }) {
  if (!runsDry) return visited.length ? days(longest) : "no visit";
  return dryDays
    ? [
        shortDate(runsDry),
        h("small", {}, dryDays < 0.05 ? " for a few people" : ` ${days(dryDays)}`),
      ]
    : ["after the plan", h("small", {}, ` ${dayAndMonth(runsDry)}`)];
}

/**
 * @param {Work} work
 * @param {Site} site
 * @param {boolean} isSuspect
 */
const flags = (work, site, isSuspect) => [
  isSuspect && badge("check its place", "alarm"),
  work.settings.means === "vehicles" && !isPlaced(site) && badge("no coordinates", "caution"),
  work.settings.means === "vehicles" && [
    site.vehicles && badge(`${site.vehicles.join(", ") || "no vehicle"} only`),
    (site.opens || site.closes) && badge(`${site.opens ?? ""}–${site.closes ?? ""}`),
  ],
  !!site.closed?.length && badge(`closed ${days(site.closed.length)}`),
  !!site.pinned?.length && badge("pinned"),
];

/**
 * A value that cannot be used is never taken: the input says why, and returns to what it held.
 * @param {Site} site
 * @param {"beneficiaries" | "severity" | "last_visit" | "stock_days"} key
 * @param {string} [label]
 */
function cell(site, key, label = SITE_FIELDS[key].label) {
  const field = SITE_FIELDS[key];
  const what = `${label} at ${nameOf(site)}`;
  const take = (/** @type {unknown} */ value) =>
    editSites(`change ${what}`, [site.id], () => ({ [key]: value }));
  return h(
    "td",
    {},
    input(field, site[key], {
      "aria-label": what,
      class: site[key] == null && "blank",
      ...(key === "stock_days" &&
        site.last_visit && { placeholder: `full ${dayAndMonth(site.last_visit)}` }),
      onfocus: () => {
        valueAtFocus = site[key];
      },
      oninput: ({ target }) =>
        take(target.validity.valid ? typed(field, target.value) : valueAtFocus),
      onchange: ({ target }) =>
        target.validity.valid ||
        set({ note: `${what} was not changed. ${target.validationMessage}` }),
    }),
  );
}

/** @param {Outcome} outcome */
function timeline({ days: visited, dates }) {
  const horizon = state.plan?.request.horizon ?? 0;
  const label = dates.length ? dates.map(shortDate).join(", ") : "No visit";
  return svg(
    "svg",
    {
      class: "timeline",
      viewBox: `0 0 ${horizon} 1`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": label,
    },
    svg("title", {}, label),
    Array.from({ length: horizon }, (_, day) =>
      svg("rect", { x: day, width: 0.8, height: 1, class: visited.includes(day) && "visit" }),
    ),
  );
}
