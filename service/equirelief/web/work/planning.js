// @ts-check
// Making plans. One piece of work runs at a time, and a newer one ends the older.

import { call, Refusal, runJob, watchFirstStart } from "../api.js";
import { percent } from "../wording/format.js";
import { changedAt, isSame } from "./collections.js";
import { summaryOf, withinReach } from "./figures.js";
import { effortFor, promisesOf, requestFor, withHistory } from "./requests.js";
import { currentPlan, currentWork, set, state } from "./store.js";

/** Beyond this, work behind the scenes is a job, which can be stopped and keeps nobody waiting. */
const MANY_SITES = 500;
/** A plan is not changed under the planner's eyes for less. */
const WORTH_A_CHANGE = 0.005;
const MOST_KINDS_TRIED = 3;

let running = new AbortController();
let weighing = new AbortController();
let improving = new AbortController();

export function stop() {
  running.abort();
  holdPlan();
  set({ activity: null });
}

/** A plan that has been printed, saved or marked must stay as it is. */
export function holdPlan() {
  improving.abort();
  if (state.isImproving) set({ isImproving: false });
}

/**
 * Show `text` while `task` runs. What it throws is passed on, unless it was stopped.
 * @param {string} text
 * @param {(signal: AbortSignal) => Promise<void>} task
 */
export async function whileShowing(text, task) {
  stop();
  const mine = new AbortController();
  running = mine;
  set({ activity: { text }, problem: null, note: null });
  watchFirstStart(mine.signal, (compiling) => compiling !== state.compiling && set({ compiling }));
  try {
    await task(mine.signal);
  } catch (error) {
    if (!mine.signal.aborted) throw error;
  } finally {
    if (!mine.signal.aborted && state.activity) set({ activity: null });
    mine.abort();
  }
}

/**
 * What the page would send now. It keeps the visits of the plan on show, if that is asked for.
 * @returns {DispatchRequest}
 */
export function nextRequest() {
  const work = currentWork();
  const request = requestFor(work);
  return {
    ...withHistory(request, work),
    ...(work.settings.keep_promises && state.plan && promisesOf(state.plan, work.settings)),
    solver: effortFor(request, "quick"),
  };
}

export const makePlan = () =>
  whileShowing("Planning…", async (signal) => {
    const request = nextRequest();
    const result = await solve(request, signal, showProgress);
    const last = state.plan;
    const before = last && hasLikeSites(last.request, request) ? summaryOf(last) : undefined;
    improve(adopt({ request, result, before }));
  });

/**
 * A plan for another area is nothing to compare with.
 * @type {(one: DispatchRequest, other: DispatchRequest) => boolean}
 */
function hasLikeSites({ districts: one }, { districts: other }) {
  const ids = new Set(one.map(({ id }) => id));
  return 2 * other.filter(({ id }) => ids.has(id)).length >= Math.max(one.length, other.length);
}

/**
 * Search on behind the quick plan, and take a better one unless the quick one is in use by then.
 * @param {Plan} quick
 */
async function improve(quick) {
  if (quick.result.status === "optimal" || !quick.result.mu) return;
  improving = new AbortController();
  const { signal } = improving;
  set({ isImproving: true });
  const request = { ...quick.request, solver: effortFor(quick.request, "better") };
  // The quick plan stands if this fails.
  const result = await runJob("dispatch", request, signal).catch(() => null);
  if (signal.aborted) return;
  set({ isImproving: false });
  if (!result || currentPlan()?.result !== quick.result) return;
  if (!isBetter(result, quick.result, WORTH_A_CHANGE)) return;
  adopt({ request, result, before: quick.before });
  set({ note: `The search went on, and found ${aBetterPlan(result, quick.result)}.` });
}

export const searchLonger = () =>
  whileShowing("Searching longer…", async (signal) => {
    const known = currentPlan();
    if (!known) return;
    const request = { ...known.request, solver: effortFor(known.request, "long") };
    const result = await solve(request, signal, showProgress);
    if (!isBetter(result, known.result))
      return set({ note: "The longer search found no better plan, so this one stays." });
    adopt({ request, result, before: summaryOf(known) });
    set({ note: `The longer search found ${aBetterPlan(result, known.result)}.` });
  });

/** @type {(result: Dispatch, known: Dispatch) => string} */
function aBetterPlan(result, known) {
  const gain = 1 - scoreOf(result, known) / scoreOf(known, result);
  return gain > 0
    ? `a plan that scores ${percent(gain)} better`
    : "a plan that leaves fewer people waiting too long";
}

/** Plan again with one more vehicle, of each of the busiest kinds in turn. */
export const tryOneMore = () =>
  whileShowing("Trying one more vehicle…", async (signal) => {
    const plan = currentPlan();
    const fleet = plan?.request.fleet;
    if (!plan || !fleet) return;
    const what_if = [...plan.result.fleet_use]
      .sort((a, b) => b.time_used - a.time_used)
      .slice(0, MOST_KINDS_TRIED)
      .map(({ vehicle }) => {
        const k = fleet.findIndex(({ id }) => id === vehicle);
        return { name: vehicle, fleet: changedAt(fleet, k, { count: fleet[k].count + 1 }) };
      });
    /** @type {Dispatch} */
    const tried = await runJob("dispatch", { ...plan.request, what_if }, signal);
    const oneMore = tried.what_if.sort((a, b) => (b.gain ?? -1) - (a.gain ?? -1));
    if (state.plan?.result === plan.result) set({ plan: { ...state.plan, oneMore } });
  });

/** After a reload, finish what was under way. */
export async function resume() {
  if ([state, ...state.kept].some(({ plan }) => plan && !plan.result.summary))
    await whileShowing("Opening the plan…", summariseOldPlans);
  if (state.plan) weighFairness(state.plan);
  else if (state.work) await makePlan();
}

/**
 * The server works out the figures of plans that an earlier release stored.
 * @param {AbortSignal} signal
 */
async function summariseOldPlans(signal) {
  /** @type {Map<Plan | null, Plan>} */
  const known = new Map();
  for (const { plan } of [state, ...state.kept]) {
    if (!plan || plan.result.summary || known.has(plan)) continue;
    const { request, result, before } = plan;
    known.set(plan, {
      ...plan,
      result: await call("dispatch/export", { request, result }, signal),
      // That release meant something else by it.
      before: before && { ...before, averageWait: null },
    });
  }
  set({
    plan: known.get(state.plan) ?? state.plan,
    kept: state.kept.map((own) => ({ ...own, plan: known.get(own.plan) ?? own.plan })),
  });
}

/**
 * The objective, without those whom nothing can reach if both plans say who they are.
 * @type {(plan: Dispatch, other: Dispatch) => number}
 */
const scoreOf = (plan, other) => ((withinReach(other) && withinReach(plan)) || plan).objective;

/** @param {Omit<Activity, "text">} news */
const showProgress = (news) => set({ activity: { text: state.activity?.text ?? "", ...news } });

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
function isBetter(result, known, margin = 1e-6) {
  const [late, knownLate] = [result, known].map((plan) => plan.summary?.late_people ?? 0);
  if (late !== knownLate) return late < knownLate;
  const keepsAsMany = (result.changes?.kept ?? 0) >= (known.changes?.kept ?? 0);
  return keepsAsMany && scoreOf(result, known) < scoreOf(known, result) * (1 - margin);
}

/** @param {Plan} plan */
function adopt(plan) {
  // The activity ends in the same change, since a large plan is slow to draw twice.
  const day = Math.min(state.day, plan.request.horizon - 1);
  set({ plan, day, vehicle: null, activity: null });
  weighFairness(plan);
  return plan;
}

/**
 * Plan the same days with no weight on fairness, so that what is said of fairness is true of this
 * very plan. Promises are left out, since they were made with fairness. It runs behind the scenes,
 * and the plan can be used meanwhile.
 * @param {Plan} plan
 */
async function weighFairness(plan) {
  weighing.abort();
  if (plan.unweighted || !plan.request.equity.lambda || !plan.result.mu) return;
  weighing = new AbortController();
  const { signal } = weighing;
  const request = {
    ...plan.request,
    equity: { lambda: 0 },
    previous: undefined,
    previous_tours: undefined,
    history: undefined,
  };
  const isQuick = isSame(request.solver, effortFor(request, "quick"));
  const isLong = !isQuick || request.districts.length > MANY_SITES;
  const planning = isLong ? runJob("dispatch", request, signal) : solve(request, signal);
  const unweighted = await planning.then(
    (result) => summaryOf({ request, result }),
    () => null,
  );
  if (state.plan?.result === plan.result && !signal.aborted)
    set({ plan: { ...state.plan, unweighted } });
}
