// @ts-check
// Making plans. One piece of work runs at a time, and a newer one ends the older.
import { call, Refusal, runJob } from "../api.js";
import { percent } from "../wording/format.js";
import { sum } from "./collections.js";
import { summaryOf } from "./figures.js";
import { effortFor, promisesOf, requestFor } from "./requests.js";
import { currentPlan, currentWork, set, state } from "./store.js";

/** How much worse a replan may score, to keep what the sites were promised. */
const STABILITY = 0.05;
/** Beyond this, work behind the scenes is a job, which can be stopped and keeps nobody waiting. */
const MANY_SITES = 500;

let running = new AbortController();
let weighing = new AbortController();

export function stop() {
  running.abort();
  set({ activity: null });
}

/**
 * Show `text` while `task` runs. What it throws is passed on, unless it was stopped.
 * @param {string} text
 * @param {(signal: AbortSignal) => Promise<void>} task
 */
export async function whileShowing(text, task) {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  set({ activity: { text }, problem: null, note: null });
  try {
    await task(signal);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    if (!signal.aborted) set({ activity: null });
  }
}

/**
 * What the page would send now. It keeps the visits of the plan on show, if that is asked for.
 * @returns {DispatchRequest}
 */
export function nextRequest() {
  const work = currentWork();
  const request = requestFor(work);
  const previous =
    work.settings.keep_promises && state.plan
      ? promisesOf(state.plan, request.start_date)
      : undefined;
  return {
    ...request,
    previous,
    stability: previous && STABILITY,
    solver: effortFor(request, "quick"),
  };
}

export const makePlan = () =>
  whileShowing("Planning…", async (signal) => {
    const request = nextRequest();
    adopt(request, await solve(request, signal, showProgress));
  });

export const searchLonger = () =>
  whileShowing("Searching longer…", async (signal) => {
    const known = currentPlan();
    if (!known) return;
    const request = { ...known.request, solver: effortFor(known.request, "long") };
    const result = await solve(request, signal, showProgress);
    if (!isBetter(result, known.result)) {
      set({ note: "The longer search found no better plan, so this one stays." });
      return;
    }
    const gain = 1 - result.objective / known.result.objective;
    adopt(request, result, known.before?.end);
    set({
      note:
        gain > 0
          ? `The longer search found a plan that scores ${percent(gain)} better.`
          : "The longer search found a plan with fewer days late.",
    });
  });

/** After a reload, finish what was under way. */
export async function resume() {
  if (state.plan) weighFairness(state.plan);
  else if (state.work) await makePlan();
}

/** @param {{ done: number, total: number }} progress */
const showProgress = (progress) =>
  set({ activity: { text: state.activity?.text ?? "", progress } });

/**
 * A long search is a job, and so is a quick one that the server's deadline cannot hold.
 * @param {DispatchRequest} request
 * @param {AbortSignal} signal
 * @param {typeof showProgress} [report]
 * @returns {Promise<Dispatch>}
 */
async function solve(request, signal, report) {
  if (request.solver?.starts === 1) {
    try {
      return await call("dispatch", request, signal);
    } catch (error) {
      if (!(error instanceof Refusal && error.problem.code === "deadline_exceeded")) throw error;
    }
  }
  return runJob("dispatch", request, signal, report);
}

/**
 * Lateness comes first, as it does in the search. A better score is no reason to break more promises.
 * @param {Dispatch} result
 * @param {Dispatch} known
 */
function isBetter(result, known) {
  const [late, knownLate] = [result, known].map((plan) => sum(plan.late, (site) => site.days));
  if (late !== knownLate) return late < knownLate;
  const keepsAsMany = (result.changes?.kept ?? 0) >= (known.changes?.kept ?? 0);
  return keepsAsMany && result.objective < known.objective * (1 - 1e-6);
}

/**
 * @param {DispatchRequest} request
 * @param {Dispatch} result
 * @param {IsoDate} [promisedUntil] The last date of the plan whose promises are kept.
 */
function adopt(request, result, promisedUntil) {
  const old = state.plan;
  const before = old
    ? { ...summaryOf(old), end: promisedUntil ?? old.result.days[old.result.days.length - 1].date }
    : undefined;
  const plan = { request, result, before };
  set({ plan, day: Math.min(state.day, request.horizon - 1), vehicle: null });
  weighFairness(plan);
}

/**
 * Plan the same days with no weight on fairness, so that what is said of fairness is true of this
 * very plan. Promises are left out, since they were made with fairness. It runs behind the scenes,
 * and the plan can be used meanwhile.
 * @param {Plan} plan
 */
async function weighFairness(plan) {
  weighing.abort();
  if (plan.unweighted || !plan.request.equity.lambda) return;
  weighing = new AbortController();
  const { signal } = weighing;
  const request = { ...plan.request, equity: { lambda: 0 }, previous: undefined };
  const isLarge = request.districts.length > MANY_SITES;
  const planning = isLarge ? runJob("dispatch", request, signal) : solve(request, signal);
  const unweighted = await planning.then(
    (result) => summaryOf({ request, result }),
    () => null,
  );
  if (state.plan === plan && !signal.aborted) set({ plan: { ...plan, unweighted } });
}
