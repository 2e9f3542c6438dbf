// @ts-check
// The small parts that the views share.
import { h } from "../dom.js";
import { capitalised, dayOfMonth, shortDate, weekday, whole } from "../wording/format.js";
import { isDate, WEEKDAYS } from "../work/dates.js";

/** @import { Attributes } from "../dom.js" */
/** @import { Field } from "../wording/labels.js" */

/**
 * @param {Child} label
 * @param {() => unknown} onclick
 * @param {Attributes} [attributes]
 */
export const button = (label, onclick, attributes) =>
  h("button", { type: "button", onclick: () => onclick(), ...attributes }, label);

/** @type {typeof button} */
export const link = (label, onclick, attributes) =>
  button(label, onclick, { class: "link", ...attributes });

/** @type {(number: number, id: string, title: string, ...more: Child[]) => HTMLElement} */
export const stepTitle = (number, id, title, ...more) =>
  h(
    "div.step",
    {},
    h("h2", { id }, h("span.number", { "aria-hidden": true }, number), title),
    more,
  );

/** @param {[id: string, label: string, value: Child, detail: Child][]} figures */
export const headline = (figures) =>
  h(
    "dl.headline",
    {},
    figures.map(([id, label, value, detail]) =>
      h("div", { id }, h("dt", {}, label), h("dd.value", {}, value), h("dd.quiet", {}, detail)),
    ),
  );

/** @type {(text: string, tone?: string) => HTMLElement} */
export const badge = (text, tone = "neutral") => h(`span.badge.${tone}`, {}, text);

/**
 * An input that knows its own limits.
 * @param {Field} field
 * @param {unknown} value
 * @param {Attributes} attributes
 */
export function input({ label, type = "number", min, max, step, blank }, value, attributes) {
  const limits = type === "number" && {
    min,
    max,
    step: step ?? "any",
    inputmode: (min ?? 0) < 0 ? null : "decimal",
  };
  const text = String(value ?? "");
  return h("input", {
    type,
    value: text,
    required: blank === undefined,
    placeholder: blank,
    "data-label": label,
    ...limits,
    ...attributes,
  });
}

/**
 * The same under its label.
 * @param {Field} field
 * @param {unknown} value
 * @param {Attributes} attributes
 */
export const labelled = (field, value, attributes) =>
  h(
    "label.field",
    {},
    h("span", {}, field.label, field.unit && h("small", {}, ` (${field.unit})`)),
    input(field, value, attributes),
  );

/**
 * A list to choose from, under its label.
 * @param {string} label
 * @param {Record<string, string> | string[][]} options Their words, by their values.
 * @param {string} chosen
 * @param {Attributes} attributes
 */
export const picker = (label, options, chosen, attributes) =>
  h(
    "label.field",
    {},
    label,
    h(
      "select",
      attributes,
      (Array.isArray(options) ? options : Object.entries(options)).map(([value, words]) =>
        h("option", { value, selected: value === chosen }, words),
      ),
    ),
  );

/**
 * What is typed in a field; undefined if it is empty.
 * @param {Field} field
 * @param {unknown} text
 */
export function typed({ type = "number" }, text) {
  if (!text) return undefined;
  if (type === "date") return isDate(text) ? text : undefined;
  return type === "number" ? Number(text) : text;
}

/**
 * @param {Child} label
 * @param {Attributes} attributes Of its tick box.
 */
export const chip = (label, attributes) =>
  h("label.chip", {}, h("input", { type: "checkbox", ...attributes }), h("span", {}, label));

/**
 * Dates to tick, a week to a row.
 * @param {string} legend
 * @param {IsoDate[]} dates
 * @param {(date: IsoDate) => Attributes} attributesOf
 */
export const dateChips = (legend, dates, attributesOf) =>
  h(
    "fieldset",
    {},
    h("legend", {}, legend),
    h(
      "div.week",
      {},
      dates.map((date) =>
        chip([h("small", {}, weekday(date)), dayOfMonth(date)], {
          value: date,
          "aria-label": `${legend} ${shortDate(date)}`,
          ...attributesOf(date),
        }),
      ),
    ),
  );

/** @type {(legend: string, attributesOf: (day: string) => Attributes) => HTMLElement} */
export const weekdayChips = (legend, attributesOf) =>
  h(
    "fieldset",
    {},
    h("legend", {}, legend),
    h(
      "div.week",
      {},
      WEEKDAYS.map((day) =>
        chip(capitalised(day.slice(0, 2)), {
          value: day,
          "aria-label": `${legend} ${capitalised(day)}`,
          ...attributesOf(day),
        }),
      ),
    ),
  );

/**
 * A table that scrolls sideways on a narrow screen. Each row's first cell is its heading.
 * @param {string} label
 * @param {Child[]} headings
 * @param {Child[][]} rows
 */
export const grid = (label, headings, rows) =>
  h(
    "div.scroll",
    { tabindex: 0, role: "group", "aria-label": label },
    h(
      "table.figures",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          headings.map((heading) => h("th", { scope: "col" }, heading)),
        ),
      ),
      h(
        "tbody",
        {},
        rows.map(([first, ...cells]) =>
          h(
            "tr",
            {},
            h("th", { scope: "row" }, first),
            cells.map((cell) => h("td", {}, cell)),
          ),
        ),
      ),
    ),
  );

/** @type {(label: string, direction: string | null, sort: () => void) => HTMLElement} */
export const sortHeading = (label, direction, sort) =>
  h("th", { scope: "col", "aria-sort": direction }, button(label, sort, { class: "sort" }));

/** The rows that a long table shows at a time. */
export const PAGE = 25;

/** @type {(id: string, first: number, total: number, turnTo: (first: number) => void) => HTMLElement} */
export const pager = (id, first, total, turnTo) =>
  h(
    "div.bar.spread",
    {},
    h(
      "span.quiet",
      { id },
      `${whole(first + 1)} to ${whole(Math.min(first + PAGE, total))} of ${whole(total)}`,
    ),
    total > PAGE &&
      h(
        "span.bar",
        {},
        button("Previous", () => turnTo(first - PAGE), { disabled: !first }),
        button("Next", () => turnTo(first + PAGE), { disabled: first + PAGE >= total }),
      ),
  );

/**
 * A user's text. Its own direction, such as Arabic's, does not disturb the words around it.
 * @param {string} text
 */
export const own = (text) => h("bdi", {}, text);
