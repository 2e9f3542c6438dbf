// Elements are built from nodes and strings, never from markup, so users' text stays text.
export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const figure = (value) =>
  value == null ? "–" : value.toLocaleString("en", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });

export const percent = (value) => value.toLocaleString("en", { style: "percent", maximumSignificantDigits: 2 });

export const nameOf = (district) => district.name || district.id;

export const isAboutCosts = (notice) => notice.code === "cost_model_assumed";

/** The warning about costs is left out, because it stands beside the cost inputs. */
export const warnings = (notices) =>
  notices.filter((notice) => !isAboutCosts(notice)).map((notice) => element("p", { className: "warning" }, notice.message));

/** The named number fields of a form that are filled in. */
export function numbers(form, ...names) {
  const filled = names.filter((name) => form.elements[name].value !== "");
  return Object.fromEntries(filled.map((name) => [name, Number(form.elements[name].value)]));
}

export function clearErrors(within = document) {
  within.querySelectorAll(".error").forEach((node) => node.remove());
}

/** Show an error in `place`, or else beside the input that its pointer names. */
export function showError(error, place) {
  const fault = error.problem?.errors[0];
  const pointer = fault?.pointer ?? "";
  const owns = (node) => node.dataset.pointer.split(" ").some((own) => own && pointer.startsWith(own));
  const field = pointer.split("/").findLast((part) => /^[a-z]/.test(part));
  const text = error.problem?.code === "invalid_request" && field
    ? `${field.replaceAll("_", " ")}: ${fault.detail}`
    : error.message.replace(/^At lambda = [\d.]+: /, "").replace(/^\/\S*: /, "");
  place ??= [...document.querySelectorAll("[data-pointer]")].find(owns) ?? $("#general");
  place.append(element("p", { className: "error", role: "alert" }, text));
}

const PAGE = 50;

/** A sortable, paged table. A column is [heading, value to sort by, text to show]. */
export function table(place, columns, records) {
  const rows = [...records];
  const body = element("tbody");
  const range = element("span", { className: "quiet" });
  let first = 0;
  const turn = (to) => {
    first = to;
    const cells = (row) => columns.map(([, value, show = figure]) => element("td", {}, show(value(row), row)));
    body.replaceChildren(...rows.slice(first, first + PAGE).map((row) => element("tr", {}, ...cells(row))));
    range.textContent = `${figure(first + 1)} to ${figure(Math.min(first + PAGE, rows.length))} of ${figure(rows.length)}`;
    [previous.disabled, next.disabled] = [first === 0, first + PAGE >= rows.length];
  };
  const previous = element("button", { onclick: () => turn(first - PAGE) }, "Previous");
  const next = element("button", { onclick: () => turn(first + PAGE) }, "Next");
  const heads = columns.map(([heading, value], index) => {
    const sort = () => {
      const sign = heads[index].ariaSort === "ascending" ? -1 : 1;
      heads.forEach((head) => (head.ariaSort = null));
      heads[index].ariaSort = sign > 0 ? "ascending" : "descending";
      const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b) : (a ?? Infinity) - (b ?? Infinity) || 0);
      rows.sort((a, b) => sign * compare(value(a), value(b)));
      turn(0);
    };
    return element("th", { scope: "col" }, element("button", { onclick: sort }, heading));
  });
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  place.replaceChildren(
    element("div", { className: "scroll" }, grid),
    element("div", { className: "bar", hidden: rows.length <= PAGE }, previous, next, range),
  );
  turn(0);
}
