// The iterative methods, run as jobs and drawn against the optimum.
import { call } from "./api.js";
import * as charts from "./charts.js";
import { $, clearErrors, numbers, percent, showError } from "./dom.js";

export function setUpMethods(current) {
  const form = $("#methods form");
  const bar = $("#methods progress");
  let drawn = { series: new Map() };

  async function run(kind) {
    const { request, points } = current();
    const solver = { method: form.elements.method.value, ...numbers(form, "max_iterations", "starts") };
    const lambdas = points.map((point) => point.lambda);
    let job = await call("jobs", { kind, request: { ...request, solver, ...(kind === "sweep" && { vary: { lambda: lambdas } }) } });
    const address = `jobs/${job.id}`;
    $("#cancel").onclick = () => call(`${address}/cancel`, {}).catch((error) => showError(error, $("#methods")));
    $("#cancel").disabled = bar.hidden = false;
    while (!job.finished_at) {
      [bar.max, bar.value] = [job.progress.total, job.progress.done];
      $("#job-status").textContent = job.status;
      await new Promise((resolve) => setTimeout(resolve, 400));
      job = await call(address);
    }
    $("#job-status").textContent = job.status;
    if (job.error) throw new Error(job.error.detail);
    if (job.status !== "succeeded") return;

    const result = await call(`${address}/result`);
    if (drawn.request !== request || drawn.kind !== kind) drawn = { request, kind, series: new Map() };
    const name = `${solver.method} × ${solver.starts}`;
    const steps = result.points ?? result.trace;
    drawn.series.set(name, { name, x: steps.map((step) => step.lambda ?? step.iteration), y: steps.map((step) => step.objective) });
    const series = [...drawn.series.values()];
    const optimum = kind === "sweep"
      ? { x: lambdas, y: points.map((point) => point.objective) }
      : { x: [0, Math.max(...series.map((one) => one.x.at(-1)))], y: [result.lower_bound, result.lower_bound] };
    charts.traces(series, optimum, kind === "sweep" ? "Weight of fairness, λ" : "Iteration", kind === "solve");
    const gap = Math.max(...(result.points ?? [result]).map((plan) => plan.gap));
    $("#job-status").textContent = `${solver.method} ended ${kind === "sweep" ? "up to " : ""}${percent(gap)} above the optimum.`;
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    clearErrors($("#methods"));
    const starters = form.querySelectorAll("button[value]");
    starters.forEach((button) => (button.disabled = true));
    await run(event.submitter.value).catch((error) => showError(error, $("#methods")));
    starters.forEach((button) => (button.disabled = false));
    $("#cancel").disabled = bar.hidden = true;
  };
}
