// @ts-check
// Step 1: which sites were read, from which columns, and what was skipped.

import { readAgain } from "../actions/open.js";
import { $, chooseFile, h, render } from "../dom.js";
import { aboutUnusedColumns } from "../wording/caveats.js";
import {
  capitalised,
  counted,
  inAList,
  listed,
  nameOf,
  shortDate,
  tallyOf,
  whole,
} from "../wording/format.js";
import { COLUMNS, HOUSEHOLD_SIZE, inPageWords } from "../wording/labels.js";
import { lossesOf } from "../wording/losses.js";
import { grouped, remembered, sum } from "../work/collections.js";
import { editSettings, set, state } from "../work/store.js";
import { areaLine } from "./area.js";
import { labelled, link, own, picker, stepTitle } from "./controls.js";
import { ask } from "./dialog.js";
import { goTo } from "./fixes.js";
import { ANSWERS } from "./question.js";

/** The page says these in its own way, or they do not hold for it. */
const SAID_ELSEWHERE = [
  "rows_skipped",
  "no_costs",
  "coordinates_swapped",
  "location_remote",
  "point_at_zero",
];

const ABOUT_THE_COUNT = [
  "possible_total",
  "total_differs",
  "sites_repeated",
  "count_sparse",
  "count_constant",
  "header_unclear",
  "unit_unclear",
  "rows_hidden",
];
const LARGEST = 5;
const MOST_ROWS_NAMED = 5;

/** @param {Work} work */
export function drawSource(work) {
  const { source, sites, history } = work;
  const wanted = sites.filter((site) => !site.left_out);
  const leftOut = sites.length - wanted.length;
  const empty = wanted.filter((site) => !site.beneficiaries).length;
  const doubts = source.warnings.filter(
    ({ code }) =>
      !SAID_ELSEWHERE.includes(code) &&
      (code !== "load_assumed" || work.settings.delivery === "visits"),
  );
  const { upload } = state;
  const unused = aboutUnusedColumns(work);
  render(
    $("#source"),
    stepTitle(1, "source-title", "Sites", link("Edit the sites", showTable)),
    h(
      "p.total",
      {},
      h("strong", {}, counted(wanted.length, "site")),
      ` with ${whole(sum(wanted, (site) => site.beneficiaries))} ${source.unit}`,
      empty > 0 && `; ${whole(empty)} with none`,
      leftOut > 0 && `; ${whole(leftOut)} left out`,
    ),
    h(
      "p.quiet",
      {},
      own(source.name),
      source.sheet && [", sheet ", own(source.sheet)],
      ". ",
      source.about,
      source.columns.beneficiaries && ["Counted from “", own(source.columns.beneficiaries), "”. "],
      upload && link("Check the columns", () => chooseColumns(work, upload)),
    ),
    largest(sites),
    areaLine(work),
    unused !== "" && h("p.notice", { id: "unused-columns" }, unused, keepToAccess(work)),
    assumedLastVisit(work),
    history.days.length > 0 && closedDays(history),
    source.skipped.length > 0 && skippedRows(source),
    doubts.length > 0 &&
      h(
        "details.aside",
        { id: "doubts" },
        h("summary", {}, `${counted(doubts.length, "remark")} on the table`),
        h(
          "ul",
          { tabindex: 0, "aria-label": "Remarks on the table" },
          doubts.map((doubt) => h("li", {}, remark(doubt, sites))),
        ),
      ),
    source.headers.length > 0 &&
      h(
        "p",
        {},
        link("Load a new round of the list", () => chooseFile("round-file")),
      ),
  );
}

/** @param {Work} work */
const keepToAccess = ({ settings }) =>
  settings.ignores_access &&
  settings.means === "vehicles" &&
  link("Keep to it", () => editSettings("keep to the vehicles", { ignores_access: undefined }));

const largestOf = remembered((/** @type {Site[]} */ sites) =>
  sites
    .filter((site) => !site.left_out)
    .sort((a, b) => b.beneficiaries - a.beneficiaries)
    .slice(0, LARGEST),
);

/** A total that was taken for a site stands out here. @param {Site[]} sites */
function largest(sites) {
  const top = largestOf(sites);
  if (top.length < 2) return null;
  return h(
    "p.quiet",
    { id: "largest" },
    "Largest: ",
    top.map((site, k) => [k > 0 && ", ", own(nameOf(site)), ` (${whole(site.beneficiaries)})`]),
    ".",
  );
}

/** The reader's doubts that put the count itself in question. @param {Work} work */
export const doubtsOnTheCount = ({ source, sites }) =>
  source.warnings
    .filter(({ code }) => ABOUT_THE_COUNT.includes(code))
    .map((doubt) => remark(doubt, sites));

/** @type {(doubt: Notice, sites: Site[]) => string} */
function remark({ code, message, districts }, sites) {
  const ids = new Set(districts);
  const concerned = sites.filter((site) => ids.has(site.id));
  if (code !== "sites_repeated") return inPageWords(message, concerned);
  const names = listed([...new Set(concerned.map(nameOf))]);
  return `On several rows, so people may be counted twice: ${names}. Under “Check the columns” you can make one site of each.`;
}

/** @param {Work} work */
function assumedLastVisit({ sites, settings, suggested }) {
  const hasStock = settings.delivery !== "visits";
  const unknown = sites.filter(
    (site) => !site.left_out && !site.last_visit && !(hasStock && site.stock_days != null),
  ).length;
  if (!unknown || !suggested.includes("last_visit")) return null;
  const { run } = goTo("setting-last_visit");
  return h(
    "p.quiet",
    {},
    `For ${counted(unknown, "site")} the last ${hasStock ? "delivery" : "visit"} is unknown, and taken as ${shortDate(settings.last_visit)}. `,
    link("Set the date", run),
  );
}

/** @param {Work["history"]} history */
function closedDays({ days, visits }) {
  const byDate = grouped(visits, ({ date }) => date);
  return h(
    "details.aside",
    { id: "history" },
    h("summary", {}, `${counted(days.length, "day")} closed`),
    h(
      "ul",
      { tabindex: 0, "aria-label": "Closed days" },
      days.map(({ date }) =>
        h("li", {}, `${shortDate(date)}: ${tallyOf(byDate.get(date) ?? []) || "no visits"}`),
      ),
    ),
  );
}

async function showTable() {
  set({ tab: "sites", spotlight: null });
  await null;
  $("#site-search").focus();
}

/** @param {Source} source */
function skippedRows({ skipped, unit }) {
  const people = sum(skipped, (row) => row.beneficiaries ?? 0);
  // Reasons that differ only in a figure or a quoted cell are one.
  const byReason = [
    ...grouped(skipped, ({ reason }) => reason.replace(/'.*'|[\d,.]+/g, "")).values(),
  ].map((rows) =>
    h(
      "li",
      {},
      h("strong", {}, capitalised(inPageWords(rows[0].reason))),
      rows.some(({ reason }) => reason !== rows[0].reason) && ", and the like",
      `: ${rows.length > 1 ? "rows" : "row"} `,
      rows
        .slice(0, MOST_ROWS_NAMED)
        .map(({ row }) => row)
        .join(", "),
      rows.length > MOST_ROWS_NAMED && ` and ${whole(rows.length - MOST_ROWS_NAMED)} more`,
    ),
  );
  return h(
    "details.aside",
    { id: "skipped" },
    h(
      "summary",
      {},
      `${counted(skipped.length, "row")} skipped`,
      people > 0 && `, with ${whole(people)} ${unit}`,
    ),
    h("ul", { tabindex: 0, "aria-label": "Skipped rows" }, byReason),
  );
}

/**
 * @param {Work} work
 * @param {File} file
 */
async function chooseColumns({ source, changed: edited, marks }, file) {
  const { columns, headers, options, warnings } = source;
  const pickers = Object.entries(COLUMNS).map(([name, label]) => {
    const chosen = columns[name] ?? "";
    // A count that adds several columns is none of the headers.
    const offered = [...new Set(["", ...headers, chosen])].map((header) => [
      header,
      header || "none",
    ]);
    return picker(label, offered, chosen, { name });
  });
  const losses = lossesOf({ marks, changed: edited.filter((part) => part === "sites") }, []);
  const content = [
    losses.length > 0 && h("p.notice", {}, `Reading the table again loses ${inAList(losses)}.`),
    h("div.pairs.wide", {}, pickers),
    labelled(HOUSEHOLD_SIZE, options.household_size, { name: "household_size" }),
    (options.repeats || warnings.some(({ code }) => code === "sites_repeated")) &&
      repeatsPicker(options.repeats),
  ];
  const answer = await ask("Which column holds what?", content, { read: "Read the table again" });
  if (!answer) return;
  const changed = [...answer.data].filter(
    ([name, value]) => value !== (columns[name] ?? options[name] ?? ""),
  );
  const next = {
    ...options,
    ...Object.fromEntries(changed.map(([name, value]) => [name, String(value)])),
  };
  if (!next.household_size) delete next.household_size;
  await readAgain(file, next);
}

/** @param {string} [chosen] */
function repeatsPicker(chosen = "") {
  const offered = { [chosen]: chosen || "As the table is read now", ...ANSWERS.repeats };
  return picker("Where a site stands on several rows, take", offered, chosen, { name: "repeats" });
}
