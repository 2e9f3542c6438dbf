// @ts-check
import { SETTINGS } from "../wording/labels.js";
import { editSettings } from "../work/store.js";
import { labelled, typed } from "./controls.js";

export const SUGGESTED = { class: "suggested", "aria-describedby": "about-suggestions" };

/**
 * The input of one setting, marked for as long as it holds the page's suggestion.
 * @param {Work} work
 * @param {keyof typeof SETTINGS} key
 * @param {(value: any) => void} [change]
 */
export function setting(work, key, change) {
  const field = SETTINGS[key];
  const apply = change ?? ((value) => editSettings(`change “${field.label}”`, { [key]: value }));
  return labelled(field, work.settings[key], {
    id: `setting-${key}`,
    ...(work.suggested.includes(key) && SUGGESTED),
    oninput: ({ target }) => apply(typed(field, target.value)),
  });
}
