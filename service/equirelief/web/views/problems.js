// @ts-check
// Refusals in the page's own words, with the fix where there is one. They are told apart by their
// code and their pointer, never by their prose.

import { Refusal } from "../api.js";
import { chooseFile } from "../dom.js";
import { listed, nameOf, shortDate } from "../wording/format.js";
import { fieldOf, inPageWords, SETTINGS, SITE_FIELDS } from "../wording/labels.js";
import { addDays } from "../work/dates.js";
import { requestFor, sortedOut } from "../work/requests.js";
import { editSettings, editSites, state, undoable } from "../work/store.js";
import { andReplan, forOneArea, goTo, showThem } from "./fixes.js";
import { editSite } from "./site-editor.js";

const PASSING = ["busy", "unavailable", "process_died", "deadline_exceeded"];

const byVisits = () =>
  andReplan("Plan by visits a day", () => editSettings("change the means", { means: "visits" }));

/**
 * The first input that breaks its own limits, if any does.
 * @returns {Message | null}
 */
export function faultInForm() {
  const input = document.querySelector("#means input:invalid:not([list])");
  if (!(input instanceof HTMLInputElement)) return null;
  const why = input.validity.patternMismatch ? input.title : input.validationMessage;
  return { text: `${input.dataset.label}: ${why}`, fixes: [goTo(input.id)] };
}

/**
 * @param {Error} error
 * @param {() => unknown} retry
 * @param {() => unknown} undo
 * @returns {Message}
 */
export function explain(error, retry, undo) {
  const { work } = state;
  // An error with a cause is the connection's. One without is about a file, and would only recur.
  const isPassing = error instanceof Refusal ? PASSING.includes(error.problem.code) : !!error.cause;
  const again = isPassing ? [{ label: "Try again", run: retry }] : [];
  if (!work) {
    const back = undoable() ? [{ label: "Back to the earlier work", run: undo }] : [];
    return {
      text: `Nothing was opened. ${inPageWords(error.message)}`,
      fixes: [...back, ...again],
    };
  }
  if (isPassing || !(error instanceof Refusal)) return { text: error.message, fixes: again };
  return aboutRequest(work, error.problem);
}

/**
 * @param {Work} work
 * @param {ProblemDocument} problem
 * @returns {Message}
 */
function aboutRequest(work, { code, detail, errors }) {
  // A job's pointers lead into its `request`.
  const paths = errors.map(({ pointer }) =>
    pointer
      .replace(/^\/request/, "")
      .split("/")
      .slice(1),
  );
  const [field, index, part] = paths[0] ?? [];
  const why = inPageWords(errors[0]?.detail ?? detail, work.sites);
  if (code === "too_large" && field) {
    return {
      text: why,
      fixes: [
        ...(field === "horizon" ? [goTo("setting-horizon")] : []),
        ...(field === "districts" ? forOneArea() : []),
        ...(work.settings.means === "vehicles" ? [byVisits()] : []),
      ],
    };
  }
  if (code === "out_of_range")
    return {
      text: "The deprivation grows too large to work with. Choose a gentler curve.",
      fixes: [goTo("setting-curve")],
    };
  if (field === "districts" && index) {
    const { planned } = sortedOut(work);
    const sites = paths
      .filter((path) => path[2] === part)
      .flatMap((path) => planned[Number(path[1])] ?? []);
    if (sites.length) return aboutSites(work, [...new Set(sites)], part, why);
  }
  if (field === "districts") return aboutNoSites(work);
  if (field === "fleet" && !index && !requestFor(work).fleet?.length)
    return { text: "There are no vehicles. Give at least one.", fixes: [goTo("kind-0-count")] };
  if (field === "fleet") {
    const kind = work.settings.fleet.findIndex(
      ({ id }) => id === requestFor(work).fleet?.[Number(index)]?.id,
    );
    return {
      text: kind < 0 ? why : `${work.settings.fleet[kind].id}: ${why}`,
      fixes: [goTo(`kind-${Math.max(0, kind)}-count`)],
    };
  }
  if (field === "supplies")
    return {
      text: part === "id" ? "Two items have the same name." : why,
      fixes: [goTo(`item-${index ?? 0}-per_person`)],
    };
  if (field === "roads" && index === "network")
    return {
      text: `This server does not have the roads of ${work.settings.roads?.name}. Choose that file again.`,
      fixes: [
        andReplan("Use straight lines", () =>
          editSettings("remove the roads", { roads: undefined }),
        ),
        { label: "Choose the road file", run: () => chooseFile("roads-file") },
      ],
    };
  if (field === "deprivation")
    return { text: `Deprivation: ${why}`, fixes: [goTo("setting-curve")] };
  return aboutSetting(work, field, why);
}

/**
 * @param {Work} work
 * @param {string} field
 * @param {string} why
 * @returns {Message}
 */
function aboutSetting({ settings }, field, why) {
  if (!(field in SETTINGS)) return { text: why, fixes: [] };
  const setting = fieldOf(/** @type {keyof typeof SETTINGS} */ (field), settings);
  const text =
    field === "last_visit"
      ? `It must be before “${SETTINGS.start_date.label}”, and within 20 years of it.`
      : why;
  return { text: `${setting.label}: ${text}`, fixes: [goTo(`setting-${field}`)] };
}

/** @type {(work: Work) => Message} */
function aboutNoSites(work) {
  const { planned, aside } = sortedOut(work);
  if (!planned.length && aside.length)
    return { text: "Tours need coordinates, and no site has them.", fixes: [byVisits()] };
  return {
    text: `There is nobody to visit: every site is left out or has no ${work.source.unit}.`,
    fixes: [showThem(work.sites)],
  };
}

/**
 * @param {Work} work
 * @param {Site[]} sites
 * @param {string} field
 * @param {string} why
 * @returns {Message}
 */
function aboutSites(work, sites, field, why) {
  const edit =
    sites.length > 1
      ? showThem(sites)
      : { label: "Edit the site", run: () => editSite(sites[0].id) };
  if (field === "pinned") {
    const unpin = () =>
      editSites(
        "unpin visits",
        sites.map(({ id }) => id),
        () => ({ pinned: undefined }),
      );
    return {
      text: why,
      fixes: [edit, andReplan(sites.length > 1 ? "Unpin them all" : "Unpin it", unpin)],
    };
  }
  const names = listed(sites.map(nameOf));
  const latest = work.sites.reduce(
    (date, { last_visit = "", left_out }) => (!left_out && last_visit > date ? last_visit : date),
    "",
  );
  if (field === "last_visit" && latest >= work.settings.start_date) {
    const start = addDays(latest, 1);
    const text = `“${SITE_FIELDS.last_visit.label}” must be before the first day, ${shortDate(work.settings.start_date)}, and is not at ${names}.`;
    return {
      text,
      fixes: [
        edit,
        andReplan(`Start on ${shortDate(start)}`, () =>
          editSettings("change the first day", { start_date: start }),
        ),
      ],
    };
  }
  return {
    text: `${names}, “${Reflect.get(SITE_FIELDS, field)?.label ?? field}”: ${why}`,
    fixes: [edit],
  };
}
