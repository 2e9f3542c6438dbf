// @ts-check
// Everything about one site, in a dialog: to change it, or to add one.
import { h } from "../dom.js";
import { capitalised, dayAndMonth, days, nameOf, shortDate } from "../wording/format.js";
import { inPageWords, SITE_FIELDS } from "../wording/labels.js";
import { allSites } from "../work/area.js";
import { addDays, datesFrom } from "../work/dates.js";
import { outcomesOf } from "../work/figures.js";
import { unusedFields } from "../work/requests.js";
import { changedToo, currentPlan, currentWork, editSites, editWork, set } from "../work/store.js";
import { chip, dateChips, labelled, own, typed, weekdayChips } from "./controls.js";
import { ask } from "./dialog.js";

/** @typedef {keyof typeof SITE_FIELDS} Key */

/** The others are folded away. @type {Key[]} */
const USUAL = [
  "name",
  "beneficiaries",
  "severity",
  "latitude",
  "longitude",
  "last_visit",
  "stock_days",
  "tank",
  "opens",
  "closes",
];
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
  const work = currentWork();
  const taken = new Set(allSites(work).map((site) => site.id));
  let number = 1;
  while (taken.has(`added-${number}`)) number += 1;
  const id = `added-${number}`;
  editWork("add a site", {
    sites: [...work.sites, { id, beneficiaries: 0, ...changes }],
    changed: changedToo(work, "sites"),
  });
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
  const hasVehicles = settings.means === "vehicles";
  /** @type {string[]} */
  const unused = [...unusedFields(settings), ...(hasVehicles ? [] : ["opens", "closes"])];
  const keys = /** @type {Key[]} */ (Object.keys(SITE_FIELDS)).filter(
    (key) => !unused.includes(key),
  );
  const kinds = hasVehicles
    ? [...new Set([...settings.fleet.map(({ id }) => id), ...(site.vehicles ?? [])])]
    : [];
  const hasAccess = kinds.length > 1 || (hasVehicles && !!site.vehicles);
  const hasNights = !unused.includes("overnight");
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
      h("div.pairs.wide", {}, USUAL.filter((key) => keys.includes(key)).map(field)),
      hasAccess &&
        h(
          "fieldset",
          {},
          h("legend", {}, "These can get there"),
          h(
            "div.bar.kinds",
            {},
            kinds.map((value) =>
              chip(own(value), {
                name: "vehicles",
                value,
                checked: site.vehicles?.includes(value) ?? true,
              }),
            ),
          ),
        ),
      hasNights && tick("overnight", site.overnight ?? true, "A team can sleep here"),
      h("div.halves", {}, dates("closed", "Closed on"), dates("pinned", "Pin a visit on")),
      h(
        "details.aside",
        {},
        h("summary", {}, "More about this site"),
        h("div.pairs.wide", {}, keys.filter((key) => !USUAL.includes(key)).map(field)),
        weekdayChips("Closed every", (day) => ({
          name: "closed_weekdays",
          checked: site.closed_weekdays?.includes(day),
        })),
      ),
      tick("left_out", site.left_out, "Leave this site out of the plan"),
    ],
    { save: action },
  );
  if (!answer) return null;
  const { data } = answer;
  const ticked = (/** @type {string} */ name) =>
    data.has(name) ? data.getAll(name).map(String) : undefined;
  const vehicles = ticked("vehicles") ?? [];
  return {
    ...Object.fromEntries(keys.map((key) => [key, typed(SITE_FIELDS[key], data.get(key))])),
    closed: ticked("closed"),
    pinned: ticked("pinned"),
    closed_weekdays: ticked("closed_weekdays"),
    left_out: data.has("left_out"),
    ...(hasAccess && { vehicles: vehicles.length < kinds.length ? vehicles : undefined }),
    ...(hasNights && { overnight: data.has("overnight") ? site.overnight || undefined : false }),
  };
}

/** @type {(name: string, checked: boolean | undefined, label: string) => HTMLElement} */
const tick = (name, checked, label) =>
  h("label.tick", {}, h("input", { type: "checkbox", name, checked }), label);

/** @param {string} id */
function inThePlan(id) {
  const plan = currentPlan();
  const outcome = plan && outcomesOf(plan).get(id);
  if (!outcome) return null;
  const visits = outcome.dates.length
    ? `Visited on ${outcome.dates.map(dayAndMonth).join(", ")}.`
    : "No visit in this plan.";
  const { dryDays, runsDry, longest, site } = outcome;
  const cause = [...plan.result.unserved, ...plan.result.late].find((own) => own.id === id);
  return h(
    "p.quiet",
    {},
    visits,
    runsDry
      ? ` It runs dry on ${shortDate(runsDry)}${dryDays ? `, and has ${days(dryDays)} without supply` : ", after the plan"}.`
      : ` Its longest wait is ${days(longest)}.`,
    cause && ` ${inPageWords(cause.message, [site])}`,
  );
}
