import { button, byId, element } from "./dom.js";

// From this file's own address, so that the page works under any path prefix.
const API = new URL("../v1/", import.meta.url);
let askingForKey = null;

function askForKey(refused) {
  askingForKey ??= new Promise((resolve) => {
    byId("key-note").textContent = refused ? "That key is not known." : "";
    byId("key-dialog").onclose = () => {
      sessionStorage.setItem("key", byId("key").value.trim());
      byId("key").value = "";
      askingForKey = null;
      resolve();
    };
    byId("key-dialog").showModal();
  });
  return askingForKey;
}

async function send(path, options) {
  for (;;) {
    const key = sessionStorage.getItem("key");
    const bytes = String.fromCharCode(...new TextEncoder().encode(key ?? ""));
    const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${bytes}` }) };
    const response = await fetch(new URL(path, API), { ...options, headers }).catch(() => {
      throw new Error("The service does not answer.");
    });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      const error = new Error(problem.detail ?? `The service answered ${response.status}.`);
      throw Object.assign(error, {
        status: response.status,
        problem,
        faults: problem.errors?.length ? problem.errors : null,
      });
    }
    if (key === sessionStorage.getItem("key")) await askForKey(key);
  }
}

export const get = async (path, parse = JSON.parse) => parse(await (await send(path, {})).text());

export async function post(path, body = {}, parse = JSON.parse) {
  const isFile = body instanceof Blob || body instanceof FormData;
  const headers =
    body instanceof FormData ? {} : { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  const response = await send(path, { method: "POST", headers, body: isFile ? body : JSON.stringify(body) });
  return parse(await response.text());
}

// A button, not a link: a link could not carry the key.
export function downloadButton(text, path, query, onError, properties) {
  const onclick = async ({ currentTarget: pressed }) => {
    if (pressed.ariaBusy) return;
    pressed.ariaBusy = "true";
    await download(`${path}?${new URLSearchParams(query)}`).catch(onError);
    pressed.ariaBusy = null;
  };
  return button(text, onclick, properties);
}

export const tableButtons = (label, path, query, onError, className = "") =>
  Object.entries({ xlsx: "Excel", csv: "CSV" }).map(([format, text]) =>
    downloadButton(text, path, { ...query, format }, onError, { className, ariaLabel: `${label} as ${text}` }),
  );

async function download(path) {
  const response = await send(path, {});
  save(await response.blob(), /"(.*)"/.exec(response.headers.get("Content-Disposition"))[1]);
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
