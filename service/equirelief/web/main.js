// Ties the page together: sweep over fairness, then solve at the chosen point.
import { call, download } from "./api.js";
import { setUpCalendar } from "./calendar.js";
import * as charts from "./charts.js";
import { $, clearErrors, figure, isAboutCosts, nameOf, percent, showError, table, warnings } from "./dom.js";
import { problem, setUpInputs } from "./inputs.js";
import { setUpMethods } from "./methods.js";

const slider = $("#fairness");
const LAMBDAS = Array.from({ length: 21 }, (_, step) => step / 40);
const COLUMNS = [
  ["District", nameOf, String],
  ["People", (a) => a.beneficiaries],
  ["Visit", (a) => a.interval, (days, a) => (days === null ? "never" : `every ${figure(days)} days${a.binding ? " (at its limit)" : ""}`)],
  ["Spend per day", (a) => a.spend],
  ["Deprivation against average", (a) => a.relative_deprivation, (ratio) => (ratio === null ? "–" : `${ratio.toFixed(2)} ×`)],
];
let swept; // The problem, its points, and its efficiency-only plan.
let request; // The body of the plan on show.
let latest = 0;

/** Run one update. A newer one makes it obsolete, which `isLatest` tells it. */
async function update(work) {
  const turn = ++latest;
  const isLatest = () => turn === latest;
  clearErrors();
  $("#results").ariaBusy = "true";
  try {
    await work(isLatest);
  } catch (error) {
    if (!isLatest()) return;
    $("#results").classList.add("stale");
    showError(error);
  }
  if (isLatest()) $("#results").ariaBusy = "false";
}

async function sweep(isLatest) {
  const body = problem();
  swept = undefined;
  const [{ points }, efficient] = await Promise.all([call("sweep", { ...body, vary: { lambda: LAMBDAS } }), call("solve", body)]);
  if (!isLatest()) return;
  swept = { body, points, efficient };
  await solve(isLatest);
}

async function solve(isLatest) {
  const body = { ...swept.body, equity: { lambda: LAMBDAS[slider.value] } };
  const plan = await call("solve", body);
  if (!isLatest()) return;
  request = body;
  $("#results").classList.remove("stale");
  $("#plan-notes").replaceChildren(...warnings(plan.warnings));
  $("#assumed").hidden = !plan.warnings.some(isAboutCosts);
  $("#days").replaceChildren();
  charts.comparison(plan, swept.efficient);
  charts.sites(plan, body.districts);
  table($("#allocations"), COLUMNS, plan.allocations);
  showChoice();
}

function showChoice() {
  if (!swept) return;
  const point = swept.points[slider.value];
  const cut = 1 - point.gini / swept.efficient.gini;
  $("#sentence").textContent = slider.ariaValueText = cut > 1e-6
    ? `${percent(point.price_of_fairness)} more average deprivation cuts inequality by ${percent(cut)}.`
    : "This plan has the least average deprivation.";
  charts.tradeOff(swept.points, slider.value, (index) => {
    slider.value = index;
    slider.onchange();
  });
}

slider.oninput = showChoice;
slider.onchange = () => update(swept ? solve : sweep);
for (const button of document.querySelectorAll("[data-plan]")) {
  button.onclick = () => download("solve", button.dataset.plan, request).catch((error) => showError(error, $("#plan")));
}
setUpCalendar(() => request);
setUpMethods(() => ({ request, points: swept?.points ?? [] }));
setUpInputs(() => update(sweep)).catch(showError);
