// @ts-check
// Work survives a reload in IndexedDB, since 10,000 sites and their plan outgrow localStorage.

const DATABASE = "equirelief";
const STORE = "workbench-1";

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
 * All parts are written together if any has changed, so that two tabs never leave a mixture.
 * @param {Stored} stored
 */
export async function writeStored(stored) {
  const entries = Object.entries(stored);
  if (!database || entries.every(([key, value]) => written[key] === value)) return;
  written = { ...stored };
  const transaction = database.transaction(STORE, "readwrite");
  for (const [key, value] of entries) transaction.objectStore(STORE).put(value, key);
  transaction.commit();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}
