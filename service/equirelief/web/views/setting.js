// @ts-check
import { fieldOf } from "../wording/labels.js";
import { editSettings } from "../work/store.js";
import { labelled, typed } from "./controls.js";

export const SUGGESTED = { class: "suggested", "aria-describedby": "about-suggestions" };

/**
 * The input of one setting, marked for as long as it holds a suggestion.
 * @param {Work} work
 * @param {import("../work/guesses.js").Key} key
 * @param {(value: any) => void} [change]
 */
export function setting({ settings, suggested }, key, change) {
  const field = fieldOf(key, settings);
  const apply = change ?? ((value) => editSettings(`change “${field.label}”`, { [key]: value }));
  return labelled(field, settings[key], {
    id: `setting-${key}`,
    ...(suggested.includes(key) && settings[key] != null && SUGGESTED),
    oninput: ({ target }) => apply(typed(field, target.value)),
  });
}
