// @ts-check
// Recording what happened on the first day, where a tick is not enough.

import { update } from "../actions/plan.js";
import { h } from "../dom.js";
import { figure, goods, nameOf, shortDate } from "../wording/format.js";
import { addDays } from "../work/dates.js";
import { stopsOf, toursOf } from "../work/figures.js";
import { byKey, marksFor, replaced, sharesAt, unmarked, verdictOn } from "../work/marks.js";
import { BREAKDOWN, tidy } from "../work/operation.js";
import { holdPlan } from "../work/planning.js";
import { currentWork, editWork, set, withSettings } from "../work/store.js";
import { labelled, typed } from "./controls.js";
import { ask } from "./dialog.js";
import { setDaysOff } from "./fleet.js";
import { siteFinder } from "./site-finder.js";

/** @import { Shift, Stop } from "../work/figures.js" */
/** @import { Marked, Verdict } from "../work/marks.js" */

const REASON = { label: "Why", type: "text", blank: "for the report" };

/** @type {(stops: Marked[], marks: Mark[]) => void} */
export function setMarks(stops, marks) {
  holdPlan();
  editWork("mark a visit", { marks: replaced(currentWork().marks, stops, marks) });
}

/** Null takes their marks away. @type {(stops: Stop[], verdict: Verdict | null) => void} */
export const markStops = (stops, verdict) =>
  setMarks(
    stops.flatMap(sharesAt),
    verdict ? stops.flatMap((stop) => marksFor(stop, verdict)) : [],
  );

/**
 * What a visit really brought: amounts where supplies are delivered, and otherwise people.
 * @param {Plan} plan
 * @param {Verdict | undefined} mark
 * @param {string} blank
 */
function amountFields({ request: { supplies } }, mark, blank) {
  const fields = supplies?.map(({ id, unit }) => ({
    label: `Handed over: ${id}`,
    unit,
    min: 0,
    blank,
  })) ?? [
    {
      label: `${currentWork().source.unit === "people" ? "People" : "Households"} served`,
      min: 0,
      blank,
    },
  ];
  const values = supplies?.map(({ id }) => mark?.delivered?.[id]) ?? [mark?.people];
  return {
    inputs: fields.map((field, k) => labelled(field, tidy(values[k]), { name: `amount-${k}` })),
    /** Nothing if all are blank. @type {(data: FormData) => Pick<Mark, "delivered" | "people"> | undefined} */
    read(data) {
      const given = fields.map((field, k) => Number(typed(field, data.get(`amount-${k}`)) ?? 0));
      if (!given.some(Boolean)) return undefined;
      if (!supplies) return { people: given[0] };
      return { delivered: Object.fromEntries(supplies.map(({ id }, k) => [id, given[k]])) };
    },
  };
}

/** @type {(plan: Plan, stop: Stop) => Promise<void>} */
export async function explainMiss(plan, stop) {
  const { site, part, people, delivered } = stop;
  const mark = verdictOn(byKey(currentWork().marks), stop);
  const { inputs, read } = amountFields(plan, mark, "none");
  const planned =
    goods(delivered, plan.request.supplies) || `${figure(people)} ${currentWork().source.unit}`;
  const answer = await ask(
    `What happened at ${nameOf(site)}${part ? `, ${part}` : ""}?`,
    [
      h("p.quiet", {}, `The plan was for ${planned}.`),
      h("div.pairs.wide", {}, inputs),
      labelled(REASON, mark?.reason, { name: "reason", maxlength: 500 }),
    ],
    { save: "Record it" },
  );
  if (!answer) return;
  const [made, reason] = [read(answer.data), String(answer.data.get("reason")).trim() || undefined];
  markStops([stop], { status: made ? "partial" : "missed", reason, ...made });
}

/** @param {Plan} plan */
export async function addVisit(plan) {
  holdPlan();
  const { inputs, read } = amountFields(plan, undefined, "all it needed");
  /** @type {District | undefined} */
  let site;
  const finder = siteFinder(
    { label: "Site", type: "text" },
    "extra-site",
    plan.request.districts,
    (found) => {
      site = found;
    },
  );
  const answer = await ask(
    "A visit that was not planned",
    [finder, h("div.pairs.wide", {}, inputs)],
    { save: "Record it" },
  );
  if (!answer || !site) return;
  const { id } = site;
  const isPlanned = unmarked(plan, [], 0).some((stop) => stop.id === id && stop.share == null);
  if (isPlanned) set({ note: `${nameOf(site)} is on today's list. Mark it there.` });
  else setMarks([{ id }], [{ id, status: "extra", ...read(answer.data) }]);
}

/** @type {(shift: Shift) => Promise<void>} */
export async function takeOffTheRoad(shift) {
  holdPlan();
  const [{ vehicle, unit }] = toursOf(shift);
  const field = { label: "For how long", unit: "days", min: 1, max: 92, step: 1 };
  const isToday = !shift.day && stopsOf(shift).length > 0;
  const answer = await ask(
    `${shift.vehicle} is out of service from ${shortDate(shift.date)}`,
    h("div.pairs.wide", {}, labelled(field, 1, { name: "days" })),
    { replan: "Plan without it", ...(isToday && { record: "Too late: mark its stops as missed" }) },
  );
  if (!answer) return;
  const dates = Array.from({ length: Number(answer.data.get("days")) }, (_, k) =>
    addDays(shift.date, k),
  );
  if (answer.choice === "record") {
    markStops(stopsOf(shift), { status: "missed", reason: BREAKDOWN });
    if (dates.length > 1) setDaysOff(vehicle, unit, dates.slice(1), true);
    return;
  }
  setDaysOff(vehicle, unit, dates, true);
  set({ work: withSettings(currentWork(), { keep_promises: true }) });
  await update();
}
