// @ts-check
// The long-run plan, site by site.
import { h } from "../dom.js";
import { capitalised, compare, figure, nameOf, whole } from "../wording/format.js";
import { inLongRunWords } from "../wording/labels.js";
import { set } from "../work/store.js";
import { own, PAGE, pager, sortHeading } from "./controls.js";

/** @typedef {{ label: string, value: (site: Allocation) => string | number, show: (site: Allocation) => Child }} Column */

/** The dated plan's notices say these. */
const SAID_ELSEWHERE = [
  "no_beneficiaries",
  "coordinates_swapped",
  "location_remote",
  "point_at_zero",
  "depot_swapped",
  "depot_remote",
];

let view = { column: -1, isReversed: false, first: 0 };

/** @param {Partial<typeof view>} changes */
function look(changes) {
  view = { ...view, first: 0, ...changes };
  set();
}

/** @param {Allocation} site */
const visitedEvery = ({ interval, binding }) =>
  interval === null ? "never" : `every ${figure(interval)} days${binding ? ", at its limit" : ""}`;

/** @type {(work: Work) => Column[]} */
function columnsFor({ source, settings }) {
  /** @type {Column} */
  const money = { label: "Money a day", value: (s) => s.spend, show: (s) => figure(s.spend) };
  return [
    { label: "Site", value: nameOf, show: (site) => own(nameOf(site)) },
    {
      label: capitalised(source.unit),
      value: (site) => site.beneficiaries,
      show: (site) => whole(site.beneficiaries),
    },
    { label: "Visit", value: (site) => site.interval ?? Number.MAX_VALUE, show: visitedEvery },
    ...(settings.means === "money" ? [money] : []),
    {
      label: "Deprivation against the average",
      value: (site) => site.relative_deprivation ?? 0,
      show: ({ relative_deprivation: ratio }) => (ratio === null ? "–" : `${ratio.toFixed(2)} ×`),
    },
  ];
}

/** @type {(warnings: Notice[], request: DispatchRequest) => Child} */
export const longRunWarnings = (warnings, request) =>
  warnings
    .filter(({ code }) => !SAID_ELSEWHERE.includes(code))
    .map(({ message }) => h("p.warning", {}, inLongRunWords(message, request)));

/**
 * @param {Work} work
 * @param {Allocation[]} allocations
 */
export function intervalTable(work, allocations) {
  const columns = columnsFor(work);
  const [by, rows] = [columns[view.column], [...allocations]];
  if (by) rows.sort((a, b) => (view.isReversed ? -1 : 1) * compare(by.value(a), by.value(b)));
  const first = view.first < rows.length ? view.first : 0;
  const headings = columns.map(({ label }, column) => {
    const isSorted = column === view.column;
    const direction = view.isReversed ? "descending" : "ascending";
    return sortHeading(label, isSorted ? direction : null, () =>
      look({ column, isReversed: isSorted && !view.isReversed }),
    );
  });
  const row = (/** @type {Allocation} */ site) =>
    h(
      "tr",
      {},
      columns.map(({ show }, k) =>
        k ? h("td", {}, show(site)) : h("th", { scope: "row" }, show(site)),
      ),
    );
  return [
    h(
      "div.scroll",
      {},
      h(
        "table.figures",
        {},
        h("thead", {}, h("tr", {}, headings)),
        h("tbody", {}, rows.slice(first, first + PAGE).map(row)),
      ),
    ),
    pager("interval-range", first, rows.length, (to) => look({ first: to })),
  ];
}
