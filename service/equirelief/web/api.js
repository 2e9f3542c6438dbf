// The public API. Addresses are relative, so the page works under any path prefix.
import { $, element } from "./dom.js";

let asking;

function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = $("#key");
    dialog.returnValue = "";
    dialog.onclose = () => {
      asking = undefined;
      sessionStorage.setItem("key", dialog.querySelector("input").value.trim());
      resolve(dialog.returnValue === "use");
    };
    dialog.showModal();
  });
  return asking;
}

/** GET, or POST a file or an object. A refusal is thrown, with its document as `problem`. */
async function send(path, body) {
  const key = sessionStorage.getItem("key");
  const isFile = body instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  if (key) headers["X-API-Key"] = key;
  const request = body ? { method: "POST", body: isFile ? body : JSON.stringify(body) } : {};
  const response = await fetch(`v1/${path}`, { ...request, headers }).catch(() => {
    throw new Error("The server cannot be reached. Check the connection and try again.");
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return send(path, body);
  const problem = await response.json().catch(() => undefined);
  const message = problem?.detail ?? `The server answered ${response.status}.`;
  throw Object.assign(new Error(message), { problem: problem?.errors && problem });
}

export const call = async (path, body) => (await send(path, body)).json();

export async function download(path, format, body) {
  const response = await send(`${path}?format=${format}`, body);
  const href = URL.createObjectURL(await response.blob());
  const name = response.headers.get("Content-Disposition").match(/"(.*)"/)[1];
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
