// @ts-check
// Elements are built from nodes and strings, never from markup, so users' text stays text.
import { inPageWords } from "./wording/labels.js";

// The charts and the published methods take these from here.
export { nameOf, percent } from "./wording/format.js";

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

const EVENTS = ["onclick", "oninput", "onchange", "onfocus", "onkeydown", "onsubmit"];

/** @param {string} selector */
export const $ = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/**
 * An element, such as `h("p.quiet", { id: "x" }, "text")`.
 * @param {string} tagAndClasses
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function h(tagAndClasses, attributes = {}, ...children) {
  const [tag, ...classes] = tagAndClasses.split(".");
  const node = filled(document.createElement(tag), attributes, children);
  if (classes.length) node.classList.add(...classes);
  return node;
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * @template {Element} E
 * @param {E} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Reflect.set(node, name, value);
    else if (name.startsWith("aria-") && value != null) node.setAttribute(name, String(value));
    else if (value === true) node.setAttribute(name, "");
    else if (value != null && value !== false) node.setAttribute(name, String(value));
  }
  for (const child of nodesOf(children)) node.append(child);
  return node;
}

/**
 * A child that is left out becomes empty text, so that its siblings keep their places.
 * @param {Child} child
 * @returns {Node[]}
 */
function nodesOf(child) {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child instanceof Node) return [child];
  return [new Text(child == null || child === false ? "" : String(child))];
}

/**
 * Make `place` hold these children. Nodes are changed where they stand, so that the focus, the
 * scroll position and half-typed text all survive.
 * @param {Element} place
 * @param {Child[]} children
 */
export function render(place, ...children) {
  const focused = document.activeElement;
  patchChildren(place, nodesOf(children));
  if (!focused || focused.isConnected) return;
  const heir = document.getElementById(focused.id) ?? place.closest("[tabindex]");
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/**
 * @param {Node} parent
 * @param {Node[]} wanted
 */
function patchChildren(parent, wanted) {
  const present = [...parent.childNodes];
  wanted.forEach((node, k) => {
    if (!present[k]) parent.appendChild(node);
    else if (isSameKind(present[k], node)) patch(present[k], node);
    else present[k].replaceWith(node);
  });
  for (const surplus of present.slice(wanted.length)) surplus.remove();
}

/** @type {(a: Node, b: Node) => boolean} */
const isSameKind = (a, b) =>
  a.nodeName === b.nodeName && Reflect.get(a, "id") === Reflect.get(b, "id");

/**
 * @param {Node} node
 * @param {Node} wanted
 */
function patch(node, wanted) {
  if (!(node instanceof Element && wanted instanceof Element)) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  const chosen = wanted instanceof HTMLSelectElement ? wanted.value : null;
  const shown = node instanceof HTMLInputElement ? node.value : null;
  patchAttributes(node, wanted);
  for (const event of EVENTS) Reflect.set(node, event, Reflect.get(wanted, event));
  patchChildren(node, [...wanted.childNodes]);
  if (node instanceof HTMLSelectElement && chosen !== null) node.value = chosen;
  if (node instanceof HTMLInputElement && wanted instanceof HTMLInputElement) {
    node.checked = wanted.checked;
    const isBeingTyped = node === document.activeElement;
    if (!isBeingTyped && node.value !== wanted.value) node.value = wanted.value;
    // A value that arrives before the first key, as a suggestion does, is there to be typed over.
    if (isBeingTyped && node.value !== shown) node.select();
  }
}

/**
 * @param {Element} node
 * @param {Element} wanted
 */
function patchAttributes(node, wanted) {
  for (const name of new Set([...node.getAttributeNames(), ...wanted.getAttributeNames()])) {
    const value = wanted.getAttribute(name);
    // Whether a section is unfolded is the user's choice.
    if (name === "open" || value === node.getAttribute(name)) continue;
    if (value === null) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
}

/**
 * Unfold whatever hides an element, and move the focus to it.
 * @param {HTMLElement} node
 */
export function reveal(node) {
  for (
    let fold = node.closest("details");
    fold;
    fold = fold.parentElement?.closest("details") ?? null
  ) {
    fold.open = true;
  }
  node.scrollIntoView({ block: "center" });
  node.focus({ preventScroll: true });
}

/**
 * Hand the user a file.
 * @param {Blob} content
 * @param {string} name
 */
export function offerFile(content, name) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Let the user choose a file.
 * @param {string} inputId
 */
export const chooseFile = (inputId) => $(`#${inputId}`).click();

/**
 * The named number fields of a form that are filled in.
 * @param {HTMLFormElement} form
 * @param {string[]} names
 */
export function numbers(form, ...names) {
  const data = new FormData(form);
  const given = names.filter((name) => data.get(name));
  return Object.fromEntries(given.map((name) => [name, Number(data.get(name))]));
}

/** @param {Element} within */
export function clearErrors(within) {
  for (const node of within.querySelectorAll(".error")) node.remove();
}

/**
 * @param {Error} error
 * @param {Element} place
 */
export function showError(error, place) {
  place.append(h("p.error", { role: "alert" }, inPageWords(error.message)));
}
