// @ts-check
// Work survives a reload in IndexedDB, since 10,000 sites and their plan outgrow localStorage.

const DATABASE = "equirelief";
const STORE = "workbench-1";
const LAST_WRITER = "equirelief-last-writer";
const THIS_TAB = String(Math.random());

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @type {IDBDatabase | undefined} */
let database;
/** @type {Record<string, unknown>} */
let written = {};

/** @returns {Promise<Partial<Stored>>} */
export async function readStored() {
  const opening = indexedDB.open(DATABASE);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  database = await settled(opening);
  const store = database.transaction(STORE).objectStore(STORE);
  const [keys, values] = await Promise.all([settled(store.getAllKeys()), settled(store.getAll())]);
  written = Object.fromEntries(keys.map((key, k) => [key, values[k]]));
  return { ...written };
}

/**
 * Only what has changed is written, unless another tab wrote last: that would leave a mixture.
 * @param {Stored} stored
 */
export async function writeStored(stored) {
  const changed = Object.entries(stored).filter(([key, value]) => written[key] !== value);
  if (!database || !changed.length) return;
  written = { ...stored };
  const entries = localStorage.getItem(LAST_WRITER) === THIS_TAB ? changed : Object.entries(stored);
  localStorage.setItem(LAST_WRITER, THIS_TAB);
  const transaction = database.transaction(STORE, "readwrite");
  for (const [key, value] of entries) transaction.objectStore(STORE).put(value, key);
  transaction.commit();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}
