// @ts-check
// What a new round of the list would change, shown before it is taken.
import { $, h } from "../dom.js";
import { counted, nameOf, whole } from "../wording/format.js";
import { COLUMNS, inPageWords } from "../wording/labels.js";
import { sum } from "../work/collections.js";
import { link, own } from "./controls.js";
import { ask } from "./dialog.js";

const MOST_SHOWN = 100;

/**
 * The user's answers on doubtful matches, where they differ from the server's. Null if the round
 * is not to be taken.
 * @param {Source} source
 * @param {Advance} merged
 * @param {Work} work
 * @returns {Promise<Record<string, string | null> | null>}
 */
export async function askAboutRound(source, { request, changes, warnings }, work) {
  const { unit } = source;
  const size = (/** @type {District[]} */ sites) =>
    `${counted(sites.length, "site")} with ${whole(sum(sites, (site) => site.beneficiaries))}`;
  const people = (/** @type {Listed} */ site) => `${whole(site.people)} ${unit}`;
  /** @type {<T extends Listed>(title: string, sites: T[], detail: (site: T) => string) => Child} */
  const list = (title, sites, detail) =>
    sites.length > 0 &&
    h(
      "details.aside",
      { open: sites.length <= 3 },
      h("summary", {}, `${counted(sites.length, "site")} ${title}`),
      h(
        "ul",
        { tabindex: 0, "aria-label": title },
        sites
          .slice(0, MOST_SHOWN)
          .map((site) => h("li", {}, own(nameOf(site)), `: ${detail(site)}`)),
        sites.length > MOST_SHOWN && h("li", {}, `and ${whole(sites.length - MOST_SHOWN)} more`),
      ),
    );
  const known = [...work.sites, ...request.districts];
  const answer = await ask(
    "Take this new round?",
    [
      h(
        "p",
        {},
        h("strong", {}, `${size(request.districts)} ${unit}`),
        `, in place of ${size(work.sites)} ${work.source.unit}. Counted from “`,
        own(source.columns.beneficiaries),
        "”. Your means, the last visits and the record stay.",
      ),
      unit !== work.source.unit &&
        h(
          "p.notice",
          {},
          `This round counts ${unit}, and the last counted ${work.source.unit}. Every load and amount would change with that.`,
        ),
      warnings
        .filter(({ code }) => code !== "matches_doubtful")
        .map(({ message }) => h("p.notice", {}, inPageWords(message, known))),
      list("new", changes.new, people),
      list("gone, and no longer visited", changes.gone, people),
      list("changed", changes.changed, ({ differences }) => differences.map(inWords).join("; ")),
      changes.doubtful.length > 0 &&
        h(
          "fieldset.answers",
          {},
          h(
            "legend",
            {},
            "Tick those that are one and the same site. ",
            changes.doubtful.length > 1 && link("Tick all", tickAll),
          ),
          changes.doubtful.map(({ matched, message }, k) =>
            h(
              "label.answer",
              {},
              h("input", { type: "checkbox", name: k, checked: matched }),
              inPageWords(message, known),
            ),
          ),
        ),
    ],
    { take: "Take it and replan" },
  );
  if (!answer) return null;
  const overruled = changes.doubtful.filter(
    ({ matched }, k) => matched !== answer.data.has(String(k)),
  );
  return Object.fromEntries(
    overruled.map(({ id, old_id, matched }) => [id, matched ? null : old_id]),
  );
}

/** @param {{ field: string, was: unknown, now: unknown }} difference */
function inWords({ field, was, now }) {
  const label = String(Reflect.get(COLUMNS, field) ?? field.replaceAll("_", " ")).toLowerCase();
  const isPlain = [was, now].every((value) => value !== null && typeof value !== "object");
  return isPlain ? `${label} from ${was} to ${now}` : label;
}

function tickAll() {
  for (const box of $("dialog[open] .answers").querySelectorAll("input")) box.checked = true;
}
