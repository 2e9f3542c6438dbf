// @ts-check
// An input that finds one site by its name, among however many there are.
import { h, render } from "../dom.js";
import { folded, nameOf } from "../wording/format.js";
import { labelled } from "./controls.js";

const MOST_OFFERED = 12;

/** Names repeat, so each is told apart by its id. @param {District} site */
const fullName = (site) => (nameOf(site) === site.id ? site.id : `${nameOf(site)} (${site.id})`);

/**
 * @template {District} S
 * @param {import("../wording/labels.js").Field} field
 * @param {string} id
 * @param {S[]} sites
 * @param {(site: S) => void} take
 */
export function siteFinder(field, id, sites, take) {
  const matches = (/** @type {string} */ text) => {
    const wanted = folded(text.trim());
    const like = wanted ? sites.filter((site) => folded(fullName(site)).includes(wanted)) : [];
    const exact = like.filter((site) =>
      [nameOf(site), fullName(site)].map(folded).includes(wanted),
    );
    return { like, found: exact.length ? exact : like };
  };
  /** @param {{ target: HTMLInputElement }} event */
  function oninput({ target }) {
    const { like, found } = matches(target.value);
    const fault = found.length
      ? "Several sites match. Choose one from the list."
      : "No site has this name.";
    target.setCustomValidity(found.length === 1 || !target.value ? "" : fault);
    const offered = [...new Set([...found, ...like])].slice(0, MOST_OFFERED);
    if (target.list)
      render(
        target.list,
        offered.map((site) => h("option", { value: fullName(site) })),
      );
  }
  /** @param {{ target: HTMLInputElement }} event */
  function onchange({ target }) {
    const { found } = matches(target.value);
    if (found.length === 1) take(found[0]);
    else if (target.value) target.reportValidity();
  }
  const attributes = { id, list: `${id}s`, autocomplete: "off", oninput, onchange };
  return [labelled(field, "", attributes), h("datalist", { id: `${id}s` })];
}
