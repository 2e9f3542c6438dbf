// @ts-check
// Everything about one site, in a dialog: to change it, or to add one.
import { h } from "../dom.js";
import { capitalised, dayAndMonth, days, nameOf } from "../wording/format.js";
import { SITE_FIELDS } from "../wording/labels.js";
import { addDays, datesFrom } from "../work/dates.js";
import { outcomesOf } from "../work/figures.js";
import { currentPlan, currentWork, editSites, editWork, set } from "../work/store.js";
import { dateChips, labelled, typed } from "./controls.js";
import { ask } from "./dialog.js";

/** @typedef {keyof typeof SITE_FIELDS} Key */

/** @type {Key[]} */
const USUAL = ["name", "beneficiaries", "severity", "latitude", "longitude", "last_visit"];
const KEYS = /** @type {Key[]} */ (Object.keys(SITE_FIELDS));
/** Closures and promises are often known before the plan reaches them. */
const LEAST_DAYS_OFFERED = 21;

/** @param {string} id */
export async function editSite(id) {
  const site = currentWork().sites.find((other) => other.id === id);
  const changes = site && (await askAbout(site, nameOf(site), "Save the site"));
  if (changes) editSites(`edit ${nameOf(site)}`, [id], () => changes);
}

export async function addSite() {
  const changes = await askAbout({}, "A new site", "Add the site");
  if (!changes) return;
  const { sites } = currentWork();
  const taken = new Set(sites.map((site) => site.id));
  let number = 1;
  while (taken.has(`added-${number}`)) number += 1;
  const id = `added-${number}`;
  editWork("add a site", { sites: [...sites, { id, beneficiaries: 0, ...changes }] });
  set({ spotlight: [id] });
}

/**
 * @param {Partial<Site>} site
 * @param {string} title
 * @param {string} action
 * @returns {Promise<Partial<Site> | null>}
 */
async function askAbout(site, title, action) {
  const { settings, source } = currentWork();
  /** @type {Partial<Record<Key, object>>} */
  const particular = {
    name: { blank: site.id },
    beneficiaries: { label: capitalised(source.unit) },
  };
  const latest = { max: addDays(settings.start_date, -1) };
  const field = (/** @type {Key} */ key) =>
    labelled({ ...SITE_FIELDS[key], ...particular[key] }, site[key], {
      name: key,
      ...(key === "last_visit" && latest),
    });
  const offered = datesFrom(
    settings.start_date,
    Math.max(settings.horizon || 0, LEAST_DAYS_OFFERED),
  );
  /** @type {(name: "closed" | "pinned", legend: string) => HTMLElement} */
  const dates = (name, legend) =>
    dateChips(legend, [...new Set([...offered, ...(site[name] ?? [])])].sort(), (date) => ({
      name,
      checked: site[name]?.includes(date),
    }));
  const answer = await ask(
    title,
    [
      site.id && inThePlan(site.id),
      h("div.pairs.wide", {}, USUAL.map(field)),
      h("div.halves", {}, dates("closed", "Closed on"), dates("pinned", "Pin a visit on")),
      h(
        "details.aside",
        {},
        h("summary", {}, "More about this site"),
        h("div.pairs.wide", {}, KEYS.filter((key) => !USUAL.includes(key)).map(field)),
      ),
      h(
        "label.tick",
        {},
        h("input", { type: "checkbox", name: "left_out", checked: site.left_out }),
        "Leave this site out of the plan",
      ),
    ],
    { save: action },
  );
  return answer && changesIn(answer.data);
}

/** @param {string} id */
function inThePlan(id) {
  const plan = currentPlan();
  const outcome = plan && outcomesOf(plan).get(id);
  if (!outcome) return null;
  const visits = outcome.dates.length
    ? `Visited on ${outcome.dates.map(dayAndMonth).join(", ")}.`
    : "No visit in this plan.";
  return h("p.quiet", {}, `${visits} Its longest wait is ${days(outcome.longest)}.`);
}

/**
 * @param {FormData} data
 * @returns {Partial<Site>}
 */
function changesIn(data) {
  const dates = (/** @type {string} */ name) =>
    data.has(name) ? data.getAll(name).map(String) : undefined;
  const values = KEYS.map((key) => [key, typed(SITE_FIELDS[key], data.get(key))]);
  return {
    ...Object.fromEntries(values),
    closed: dates("closed"),
    pinned: dates("pinned"),
    left_out: data.has("left_out"),
  };
}
