// @ts-check
// What a replan changed, and what became of the visits that were missed.
import { h } from "../dom.js";
import { counted, nameOf, shortDate, whole } from "../wording/format.js";
import { outcomesOf } from "../work/figures.js";
import { own } from "./controls.js";

const MOST_SHOWN = 300;

/**
 * @param {Work} work
 * @param {Plan} plan
 */
export function changesOf(work, plan) {
  if (!plan.result.changes) return null;
  const { kept, dropped, added, reassigned, districts } = plan.result.changes;
  const names = new Map(work.sites.map((site) => [site.id, nameOf(site)]));
  const { days, visits } = work.history;
  const lost = visits.filter(
    ({ date, status }) => status === "missed" && date === days.at(-1)?.date,
  );
  const missed = [...new Set(lost.map(({ id }) => id))];
  const lines = [
    ...missed.map((id) => [id, madeUp(plan, id)]),
    ...districts.map((site) => [site.id, moved(site)]),
  ];
  return h(
    "details.notice.calm",
    { id: "changes" },
    h(
      "summary",
      {},
      h("strong", {}, "What changed. "),
      `${whole(kept)} of ${counted(kept + dropped, "promised visit")} kept, ${whole(dropped)} dropped and ${whole(added)} added.`,
      !!reassigned && ` ${whole(reassigned)} changed vehicle.`,
    ),
    h(
      "ul",
      { tabindex: 0, "aria-label": "Changes" },
      lines
        .slice(0, MOST_SHOWN)
        .map(([id, text]) => h("li", {}, h("strong", {}, own(names.get(id) ?? id)), ` ${text}`)),
      lines.length > MOST_SHOWN && h("li", {}, "The workbook lists the rest."),
      !lines.length && h("li", {}, "Every site keeps its dates."),
    ),
  );
}

/**
 * @param {Plan} plan
 * @param {string} id
 */
function madeUp(plan, id) {
  const next = outcomesOf(plan).get(id)?.dates[0];
  return next
    ? `was missed, and is next visited on ${shortDate(next)}.`
    : "was missed, and has no visit in this plan.";
}

/** @param {{ dropped: IsoDate[], added: IsoDate[], reassigned?: IsoDate[] }} site */
function moved({ dropped, added, reassigned = [] }) {
  const [from, to, other] = [dropped, added, reassigned].map((dates) =>
    dates.map(shortDate).join(", "),
  );
  const parts = [
    from && to ? `moves from ${from} to ${to}` : (to && `gains ${to}`) || (from && `loses ${from}`),
    other && `has another vehicle on ${other}`,
  ];
  return `${parts.filter(Boolean).join(", and ")}.`;
}
