// @ts-check
// The public API. Addresses are relative, so the page works under any path prefix.
import { $ } from "./dom.js";

const POLL_MILLISECONDS = 400;
/** How often a busy server is asked again before the user is told. */
const RETRIES = 3;

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The server's "no", with its problem document. */
export class Refusal extends Error {
  /** @param {ProblemDocument} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @type {Promise<boolean> | undefined} */
let asking;
let isCompiled = false;

function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = /** @type {HTMLDialogElement} */ ($("#key"));
    dialog.returnValue = "";
    dialog.onclose = () => {
      asking = undefined;
      sessionStorage.setItem("key", dialog.querySelector("input")?.value.trim() ?? "");
      resolve(dialog.returnValue === "use");
    };
    dialog.showModal();
  });
  return asking;
}

/**
 * GET, or POST a file or an object.
 * @param {string} path
 * @param {Blob | object} [body]
 * @param {RequestInit} [options]
 * @returns {Promise<Response>}
 */
async function send(path, body, options, retries = RETRIES) {
  const key = sessionStorage.getItem("key");
  const isFile = body instanceof Blob;
  const headers = {
    "Content-Type": isFile ? "application/octet-stream" : "application/json",
    ...(key && { "X-API-Key": key }),
  };
  const posting = body && { method: "POST", body: isFile ? body : JSON.stringify(body) };
  const response = await fetch(`v1/${path}`, { ...posting, ...options, headers }).catch((cause) => {
    options?.signal?.throwIfAborted();
    throw new Error("The server cannot be reached. Check the connection.", { cause });
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return send(path, body, options);
  if (response.status === 503 && retries) {
    await pause(1000 * (Number(response.headers.get("Retry-After")) || 1));
    return send(path, body, options, retries - 1);
  }
  const problem = await response.json().catch(() => undefined);
  throw problem?.errors
    ? new Refusal(problem)
    : new Error(`The server answered ${response.status}.`, { cause: response });
}

/**
 * @param {string} path
 * @param {Blob | object} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function call(path, body, signal) {
  const answer = await (await send(path, body, { signal })).json();
  signal?.throwIfAborted();
  return answer;
}

/**
 * @param {string} path
 * @param {string} format
 * @param {object} body
 */
export const fetchFile = async (path, format, body) =>
  (await send(`${path}?format=${format}`, body)).blob();

/**
 * Run a request as a job and return its result. The job is deleted however this ends. Once it has
 * a plan, `report` is given the means to end it with that one.
 * @param {string} kind
 * @param {object} request
 * @param {AbortSignal} signal
 * @param {(news: Omit<Activity, "text">) => void} [report]
 */
export async function runJob(kind, request, signal, report) {
  // Not aborted: a job whose id never arrived could not be deleted.
  let job = await call("jobs", { kind, request });
  const address = `jobs/${job.id}`;
  // If this fails, the server forgets the job by itself in the end.
  const forget = () =>
    send(address, undefined, { method: "DELETE", keepalive: true }).catch(() => {});
  addEventListener("pagehide", forget);
  try {
    let isEnough = false;
    const finish = () => {
      isEnough = true;
    };
    for (let round = 1; !job.finished_at; round++) {
      signal.throwIfAborted();
      if (isEnough) {
        await call(`${address}/cancel`, {}, signal);
        return await call(`${address}/result?partial=true`, undefined, signal);
      }
      report?.({
        progress: { ...job.progress, best: job.best?.summary },
        finish: job.best && finish,
      });
      await pause(Math.min(POLL_MILLISECONDS, 50 * round));
      job = await call(address, undefined, signal);
    }
    if (job.error) throw new Refusal(job.error);
    if (job.status !== "succeeded") throw new Error("The search was cancelled on the server.");
    return await call(`${address}/result`, undefined, signal);
  } finally {
    removeEventListener("pagehide", forget);
    forget();
  }
}

/**
 * While a server that has just been installed compiles its solvers, say how far it has come.
 * @param {AbortSignal} signal
 * @param {(compiling: State["compiling"]) => void} report
 */
export async function watchFirstStart(signal, report) {
  while (!isCompiled) {
    await pause(2 * POLL_MILLISECONDS);
    if (signal.aborted) return;
    const response = await fetch("readyz").catch(() => undefined);
    const { compiling = null } = (await response?.json().catch(() => undefined)) ?? {};
    isCompiled = !compiling && response?.status !== 503;
    report(compiling);
  }
}
