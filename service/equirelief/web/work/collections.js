// @ts-check

/**
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} amount
 */
export const sum = (items, amount) => items.reduce((total, item) => total + amount(item), 0);

/**
 * The first item with the lowest score. The list must not be empty.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} score
 */
export function lowest(items, score) {
  const scores = items.map(score);
  return items[scores.indexOf(scores.reduce((a, b) => Math.min(a, b)))];
}

/**
 * @template T, K
 * @param {T[]} items
 * @param {(item: T) => K} keyOf
 */
export function grouped(items, keyOf) {
  /** @type {Map<K, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/**
 * @template T
 * @param {T[]} items
 * @param {T} item
 */
export const toggled = (items, item) =>
  items.includes(item) ? items.filter((other) => other !== item) : [...items, item];

/**
 * Work is replaced and never changed in place, so what follows from an object is worked out once.
 * @template {object} A
 * @template R
 * @param {(argument: A) => R} derive
 * @returns {(argument: A) => R}
 */
export function remembered(derive) {
  const known = new WeakMap();
  return (argument) => {
    if (!known.has(argument)) known.set(argument, derive(argument));
    return known.get(argument);
  };
}

/**
 * Whether two values would be the same in JSON, whatever the order of their keys. An absent value
 * is the same as null.
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
export function isSame(a, b) {
  if (a === b || (a ?? b) == null) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  for (const key in a) if (!isSame(a[key], b[key])) return false;
  for (const key in b) if (!(key in a) && b[key] != null) return false;
  return true;
}

/**
 * @template {object} T
 * @param {T} object
 * @returns {T}
 */
export const withoutBlanks = (object) =>
  /** @type {T} */ (Object.fromEntries(Object.entries(object).filter(([, own]) => own != null)));

/**
 * @template T
 * @param {T[]} items
 * @param {number} index
 * @param {Partial<T>} changes
 */
export const changedAt = (items, index, changes) =>
  items.map((item, k) => (k === index ? { ...item, ...changes } : item));
