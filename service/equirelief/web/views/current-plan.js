// @ts-check
// Score the plan that the team runs now, against the best use of the same effort.

import { attempt } from "../actions/plan.js";
import { call } from "../api.js";
import { $, h, render } from "../dom.js";
import { counted, days, figure, percent } from "../wording/format.js";
import { SETTINGS } from "../wording/labels.js";
import { sum } from "../work/collections.js";
import { whileShowing } from "../work/planning.js";
import { longRunRequest } from "../work/requests.js";
import { importTable } from "../work/sources.js";
import { changedToo, currentPlan, currentWork, editWork, set, state } from "../work/store.js";
import { button, grid } from "./controls.js";
import { against } from "./scenarios.js";
import { setting } from "./setting.js";

/** @type {{ work: Work, evaluation: Evaluation } | undefined} */
let scored;

/** @param {Work} work */
export function drawCurrentPlan(work) {
  if (work.settings.delivery !== "visits") return render($("#current-plan"));
  const plan = currentPlan();
  const { upload } = state;
  const withOwn = work.sites.filter((site) => site.now_every).length;
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    if (plan) attempt(() => score(work, plan));
  };
  render(
    $("#current-plan"),
    h("h3.later", {}, "The plan that you run now"),
    h(
      "p.quiet",
      {},
      "Say how often you visit today. It is set beside the best long-run use of the same ",
      work.settings.means === "money" ? "money. " : "number of visits. ",
      withOwn
        ? `For ${counted(withOwn, "site")} the site's own figure is used.`
        : "A site can have a figure of its own, under Edit.",
    ),
    h(
      "form.bar",
      { onsubmit },
      setting(work, "now_every"),
      upload &&
        h(
          "label.field",
          {},
          "Or take the days from a column",
          h(
            "select",
            {
              id: "now-column",
              onchange: ({ target }) =>
                target.value && attempt(() => readColumn(upload, target.value)),
            },
            h("option", { value: "" }, "Choose…"),
            work.source.headers.map((header) => h("option", { value: header }, header)),
          ),
        ),
      button("Score it", () => {}, { type: "submit", disabled: !plan || !!state.activity }),
      !plan && h("span.quiet", {}, "Update the plan first."),
    ),
    scored?.work === work && verdict(work, scored.evaluation),
  );
}

/**
 * The reader is asked for the column as if it held longest waits, which are days too.
 * @param {File} file
 * @param {string} header
 */
async function readColumn(file, header) {
  const { source } = currentWork();
  const { districts } = await importTable(file, { ...source.options, max_interval: header });
  const intervals = new Map(districts.map((site) => [site.id, site.max_interval]));
  if (![...intervals.values()].some(Boolean))
    throw new Error(`The column “${header}” holds no numbers of days.`);
  if (state.work?.source !== source) return;
  editWork("read the present plan", {
    sites: state.work.sites.map((site) => ({ ...site, now_every: intervals.get(site.id) })),
    changed: changedToo(state.work, "sites"),
  });
}

/**
 * @param {Work} work
 * @param {Plan} plan
 */
const score = (work, plan) =>
  whileShowing("Scoring your plan…", async (signal) => {
    const every = new Map(
      work.sites.map((site) => [site.id, site.now_every ?? work.settings.now_every]),
    );
    const request = longRunRequest(plan, true);
    const frequencies = request.districts.map(({ id, beneficiaries }) => [
      id,
      beneficiaries ? 1 / Number(every.get(id)) : 0,
    ]);
    const evaluation = await call(
      "evaluate",
      { ...request, plan: Object.fromEntries(frequencies) },
      signal,
    );
    scored = { work, evaluation };
    set();
  });

/** @param {LongRunPlan} plan */
function figuresOf({ allocations, mu, gini, budget_used }) {
  const inNeed = allocations.filter((site) => site.beneficiaries > 0);
  const average =
    sum(inNeed, (site) => site.beneficiaries * (site.interval ?? Infinity)) /
    sum(inNeed, (site) => site.beneficiaries);
  return {
    average,
    longest: inNeed.reduce((most, site) => Math.max(most, site.interval ?? Infinity), 0),
    mu,
    gini,
    effort: budget_used,
  };
}

/**
 * @param {Work} work
 * @param {Evaluation} evaluation
 */
function verdict(work, evaluation) {
  const best = evaluation.best_at_same_spend;
  const plans = [evaluation, ...(best ? [best] : [])].map(figuresOf);
  /** @type {(label: string, key: keyof ReturnType<typeof figuresOf>, show: (value: number) => string) => Child[]} */
  const row = (label, key, show) => [
    label,
    ...plans.map((plan) => against(plan[key], plans[0][key], show, -1)),
  ];
  const late = evaluation.violations.filter(({ limit }) => limit === "max_interval").length;
  const gain = best ? 1 - best.mu / evaluation.mu : 0;
  return h(
    "div",
    { id: "verdict" },
    h(
      "p",
      {},
      h(
        "strong",
        {},
        !best
          ? "With this effort no plan keeps the limits on waits."
          : gain > 0.001
            ? `The same effort could cut average deprivation by ${percent(gain)}.`
            : "The same effort would not lower average deprivation at this fairness.",
      ),
      late > 0 && ` Your plan passes “${SETTINGS.max_interval.label}” at ${counted(late, "site")}.`,
    ),
    grid(
      "Your plan and the best",
      [
        h("span.unseen", {}, "Figure"),
        "As you run it",
        ...(best ? ["The best with the same effort"] : []),
      ],
      [
        row(work.settings.means === "money" ? "Money a day" : "Visits a day", "effort", figure),
        row("Average wait", "average", days),
        row("Longest wait", "longest", days),
        row("Average deprivation", "mu", figure),
        row("Inequality (Gini)", "gini", (gini) => gini.toFixed(3)),
      ],
    ),
  );
}
