// @ts-check
// What was really delivered on the closed days. The server's `report` gives every figure.
import { downloadAnswer } from "../actions/take-away.js";
import { call } from "../api.js";
import { $, h, render } from "../dom.js";
import {
  BLANK,
  capitalised,
  counted,
  days,
  figure,
  goods,
  nameOf,
  whole,
} from "../wording/format.js";
import { inPageWords } from "../wording/labels.js";
import { grouped } from "../work/collections.js";
import { requestFor, withHistory } from "../work/requests.js";
import { set, state } from "../work/store.js";
import { button, grid, headline, labelled, own, PAGE, pager, picker, typed } from "./controls.js";

const DATES = {
  since: { label: "From", type: "date", blank: "" },
  until: { label: "To", type: "date", blank: "" },
};
const BY_SITE = "";

/** @type {{ since?: unknown, until?: unknown }} */
let period = {};
let view = { by: BY_SITE, first: 0 };
/** @type {{ work?: Work, period?: object, report?: PeriodReport, failure?: string }} */
let shown = {};

/** @param {Work} work */
export function drawDelivered(work) {
  if (work.source !== shown.work?.source) [period, view] = [{}, { by: BY_SITE, first: 0 }];
  const body = { request: withHistory(requestFor(work), work), ...period };
  if (work !== shown.work || period !== shown.period) fetchReport(work, body);
  const { report, failure } = shown;
  const closed = work.history.days;
  const ends = { since: closed[0].date, until: closed[closed.length - 1].date };
  const inputs = Object.entries(DATES).map(([key, field]) =>
    labelled(field, Reflect.get(period, key) ?? Reflect.get(ends, key), {
      id: `report-${key}`,
      min: ends.since,
      max: ends.until,
      oninput: ({ target }) => {
        if (!target.validity.valid) return;
        period = { ...period, [key]: typed(field, target.value) };
        set();
      },
    }),
  );
  const download = () => downloadAnswer("report", body, "-report.xlsx", () => state.work);
  render(
    $("#panel-delivered"),
    h(
      "form.bar",
      {},
      inputs,
      button("The report for Excel", download, { class: "primary", disabled: !report }),
    ),
    failure && h("p.error", { role: "alert" }, failure),
    !report && !failure && h("p.empty", {}, "Adding up the closed days…"),
    report &&
      h("div.stack", {}, figures(work, report), setbacks(work, report), table(work, report)),
  );
}

/** @type {(work: Work, body: object) => Promise<void>} */
async function fetchReport(work, body) {
  const mine = { work, period };
  shown = mine;
  const outcome = await call("report", body).then(
    (report) => ({ report }),
    (error) => ({ failure: inPageWords(error.message, work.sites) }),
  );
  if (shown !== mine) return;
  shown = { ...mine, ...outcome };
  set();
}

/** @type {(work: Work, report: PeriodReport) => Child} */
function figures(work, { summary, gini }) {
  const { supplies } = requestFor(work);
  const [reached, dry] = [`${capitalised(work.source.unit)} reached`, summary.dry_person_days];
  const visits = `${whole(summary.missed)} missed`;
  return headline([
    [
      "report-reached",
      reached,
      whole(summary.people_reached),
      `of ${whole(summary.people)}, at ${whole(summary.districts_reached)} of ${counted(summary.districts, "site")}`,
    ],
    [
      "report-visits",
      "Visits made",
      whole(summary.visits),
      summary.km ? `${visits}; ${whole(summary.km)} km` : visits,
    ],
    dry === null
      ? ["report-wait", "Longest wait", days(summary.longest_wait), "of anyone in need"]
      : ["report-dry", "Without supply", figure(dry), "person-days"],
    supplies?.length === 1
      ? [
          "report-goods",
          "Handed over",
          goods(summary.delivered, supplies) || "nothing",
          own(supplies[0].id),
        ]
      : [
          "report-gini",
          "Inequality (Gini)",
          gini.toFixed(3),
          goods(summary.delivered, supplies) || "0 is all alike",
        ],
  ]);
}

/** @type {(work: Work, report: PeriodReport) => Child} */
const setbacks = (work, { reasons, warnings }) => [
  reasons.length > 0 &&
    h(
      "p.quiet",
      { id: "setbacks" },
      "Missed or made in part: ",
      reasons.map(({ reason, missed, partial }, k) => [
        k > 0 && "; ",
        own(reason ?? "no reason given"),
        ` (${whole(missed + partial)})`,
      ]),
      ".",
    ),
  warnings.map(({ message }) => h("p.notice", {}, inPageWords(message, work.sites))),
];

/** @type {(work: Work, report: PeriodReport) => Child} */
function table(work, { districts, areas }) {
  const { supplies } = requestFor(work);
  const byLabel = grouped(areas, ({ label }) => label);
  /** @type {Achieved[]} */
  const rows = byLabel.get(view.by) ?? districts.map((site) => ({ ...site, name: nameOf(site) }));
  const first = view.first < rows.length ? view.first : 0;
  const look = (/** @type {Partial<typeof view>} */ changes) => {
    view = { ...view, first: 0, ...changes };
    set();
  };
  const ways = [[BY_SITE, "Site"], ...[...byLabel.keys()].map((label) => [label, label])];
  return [
    ways.length > 1 &&
      h(
        "div.pairs.wide",
        {},
        picker("Add up by", ways, view.by, {
          onchange: ({ target }) => look({ by: target.value }),
        }),
      ),
    grid(
      "What was delivered",
      [
        byLabel.has(view.by) ? own(view.by) : "Site",
        "In need",
        "Reached",
        "Visits",
        "Missed",
        ...(supplies ? ["Handed over", "Without supply (person-days)"] : ["Longest wait"]),
      ],
      rows
        .slice(first, first + PAGE)
        .map((row) => [
          own(row.name ?? BLANK),
          ...[row.people, row.people_reached, row.visits, row.missed].map(whole),
          ...(supplies
            ? [goods(row.delivered, supplies) || "–", figure(row.dry_person_days ?? 0)]
            : [days(row.longest_wait)]),
        ]),
    ),
    pager("report-range", first, rows.length, (to) => look({ first: to })),
  ];
}
