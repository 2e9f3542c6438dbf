// @ts-check
// The long run: the same sites and effort with no dates, where the optimum is exact. It shows what
// fairness can buy at most, and holds the published methods.

import { update } from "../actions/plan.js";
import { downloadAnswer } from "../actions/take-away.js";
import { call } from "../api.js";
import * as charts from "../charts.js";
import { $, clearErrors, h, render } from "../dom.js";
import { setUpMethods } from "../methods.js";
import { percent } from "../wording/format.js";
import { inLongRunWords } from "../wording/labels.js";
import { lowest } from "../work/collections.js";
import { cutIn } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { longRunRequest } from "../work/requests.js";
import { currentPlan, set } from "../work/store.js";
import { drawCalendar } from "./calendar.js";
import { link } from "./controls.js";
import { chooseFairness, LAMBDAS } from "./fairness.js";
import { intervalTable, longRunWarnings } from "./intervals.js";

/** @type {{ result?: Dispatch, request?: object, points?: SweepPoint[], chosen?: LongRunPlan, failure?: string }} */
let shown = {};
let keepsLimits = false;
/** @type {Promise<unknown> | undefined} */
let plotly;

setUpMethods(() => ({ request: shown.request, points: shown.points ?? [] }));

/** Plotly is ten times the size of all the rest, so it is fetched only for this view. */
function loadPlotly() {
  plotly ??= new Promise((resolve, reject) => {
    const script = h("script", { src: "web/plotly.js" });
    script.onload = resolve;
    script.onerror = () => {
      plotly = undefined;
      reject(new Error("The charts could not be fetched. Check the connection."));
    };
    document.head.append(script);
  });
  return plotly;
}

/** @param {Work} work */
export function drawTradeOff(work) {
  const plan = currentPlan();
  if (plan && plan.result !== shown.result) explore(plan);
  $("#long-run").hidden = !plan || !shown.points;
  dispatchEvent(new Event("resize")); // Charts cannot follow the window while they are hidden.
  render(
    $("#long-run-words"),
    h("h3", {}, "What fairness costs in the long run"),
    plan ? words(plan) : h("p.empty", {}, "Update the plan to see its trade-off."),
    plan && limitsChoice(plan),
  );
  render($("#intervals"), plan && intervals(work, plan));
  drawCalendar(plan);
}

/** @param {Plan} plan */
function limitsChoice(plan) {
  const onchange = () => {
    keepsLimits = !keepsLimits;
    explore(plan);
    set();
  };
  const box = h("input", { type: "checkbox", id: "keep-limits", checked: keepsLimits, onchange });
  return h("label.tick", {}, box, "Keep the limits on waits");
}

/**
 * @param {Work} work
 * @param {Plan} plan
 */
function intervals(work, plan) {
  const { request, chosen } = shown;
  if (!request || !chosen) return null;
  const formats = {
    xlsx: "Excel",
    csv: "CSV",
    ...(plan.request.districts.some(isPlaced) && { geojson: "GeoJSON" }),
  };
  const downloads = Object.entries(formats).map(([format, label]) =>
    link(label, () => downloadAnswer("solve", request, `-long-run.${format}`), {
      "aria-label": `Long-run intervals: ${label}`,
    }),
  );
  return [
    h(
      "div.bar.spread",
      {},
      h("h3", {}, "How often to visit each site"),
      h("p.links", {}, downloads),
    ),
    longRunWarnings(chosen.warnings, plan.request),
    intervalTable(work, chosen.allocations),
  ];
}

/** @param {Plan} plan */
function words(plan) {
  const { points, failure, request } = shown;
  if (failure)
    return h(
      "p.error",
      { role: "alert" },
      failure,
      " ",
      link("Try again", () => explore(plan)),
    );
  if (!points || !request) return h("p.empty", {}, "Solving for each weight of fairness…");
  const point = points[chosenIn(plan)];
  const cut = cutIn(points[0].gini, point.gini);
  const effort =
    plan.request.budget == null
      ? "as many visits a day as your plan makes"
      : "the same money a day";
  return [
    h(
      "p",
      { id: "long-run-sentence" },
      cut > 1e-6
        ? `In the long run, ${percent(point.price_of_fairness)} more average deprivation cuts inequality by ${percent(cut)}.`
        : "At this fairness the long-run plan has the least average deprivation.",
    ),
    h(
      "p.quiet",
      {},
      `This is not the dated plan. It has ${effort}, but no dates or routes. Deprivation is the suffering that a wait causes. Click a point to plan with its fairness.`,
    ),
  ];
}

/** @param {Plan} plan */
const chosenIn = ({ request }) =>
  LAMBDAS.indexOf(lowest(LAMBDAS, (lambda) => Math.abs(lambda - request.equity.lambda)));

/** @param {Plan} plan */
async function explore(plan) {
  const request = longRunRequest(plan, keepsLimits);
  const mine = { result: plan.result };
  shown = mine;
  clearMethods(plan.request);
  try {
    const [{ points }, chosen, efficient] = await Promise.all([
      call("sweep", { ...request, vary: { lambda: LAMBDAS } }),
      call("solve", request),
      call("solve", { ...request, equity: { lambda: 0 } }),
      loadPlotly(),
    ]);
    if (shown !== mine) return;
    shown = { ...mine, request, points, chosen };
    $("#long-run").hidden = false; // A chart takes its width from its place.
    charts.comparison(chosen, efficient);
    charts.tradeOff(points, chosenIn(plan), (/** @type {number} */ index) => {
      chooseFairness(LAMBDAS[index]);
      update();
    });
  } catch (error) {
    if (shown === mine)
      shown = {
        ...mine,
        failure: inLongRunWords(/** @type {Error} */ (error).message, plan.request),
      };
  }
  set();
}

/**
 * A method's run belongs to the problem that it was started on.
 * @param {DispatchRequest} request
 */
function clearMethods({ deprivation, districts }) {
  const fits =
    !keepsLimits &&
    deprivation.kind === "power" &&
    districts.every(({ severity = 1 }) => severity === 1);
  $("#methods-unfit").hidden = fits;
  $("#methods form").hidden = !fits;
  $("#cancel").click();
  $("#job-status").textContent = "";
  $("#traces").replaceWith(
    h("div", { id: "traces", role: "img", "aria-label": "The methods against the optimum" }),
  );
  clearErrors($("#methods"));
}
