// @ts-check
import { h } from "../dom.js";

/**
 * Put a form to the user. The first choice is the one that Enter takes. Null if it is cancelled.
 * @param {string} title
 * @param {Child} content
 * @param {Record<string, string>} choices Labels, by the name that is returned.
 * @returns {Promise<{ choice: string, data: FormData } | null>}
 */
export function ask(title, content, choices) {
  const buttons = Object.entries(choices).map(([value, label], k) =>
    h(k ? "button" : "button.primary", { value }, label),
  );
  const cancel = h("button.plain", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const form = h(
    "form",
    { method: "dialog" },
    h("h2", { id: "dialog-title" }, title),
    content,
    h("div.bar.choices", {}, buttons, cancel),
  );
  const dialog = /** @type {HTMLDialogElement} */ (
    h("dialog", { "aria-labelledby": "dialog-title" }, form)
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const data = new FormData(/** @type {HTMLFormElement} */ (form));
      dialog.remove();
      resolve(dialog.returnValue ? { choice: dialog.returnValue, data } : null);
    };
  });
}
