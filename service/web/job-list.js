import { get, post } from "./api.js";
import { catalogLoaded, typeNamed } from "./catalog.js";
import { byId, element } from "./dom.js";
import { titled } from "./words.js";

const STATES = { optimal: "Proven optimal", feasible: "Best found", no_solution_found: "No plan found" };
const rows = new Map();
let limit = 20;
let timer;

export const nameOf = (job) => job.name || typeNamed(job.problem_type).title;

export function badgeOf(job) {
  const state = job.status === "succeeded" ? job.outcome : job.status;
  const text = job.progress.phase === "compiling" ? "Preparing the solver" : (STATES[state] ?? titled(state));
  return element("span", { className: `badge ${state}` }, text);
}

export async function refreshJobs() {
  let live = false;
  try {
    const page = await get(`jobs?limit=${limit}`);
    await catalogLoaded;
    show(page.jobs);
    byId("older").hidden = !page.next_cursor || limit >= 1000;
    byId("connection").textContent = "";
    live = page.jobs.some((job) => !job.finished_at);
  } catch (error) {
    byId("connection").textContent = `${error.message} Trying again.`;
  }
  clearTimeout(timer);
  timer = setTimeout(refreshJobs, live ? 700 : 4000);
}

// Rows are kept and updated, so that the keyboard's focus stays where it is.
function show(jobs) {
  const list = byId("jobs");
  for (const [id, row] of rows) {
    if (jobs.some((job) => job.id === id)) continue;
    row.remove();
    rows.delete(id);
  }
  jobs.forEach((job, position) => {
    if (!rows.has(job.id)) rows.set(job.id, newRow(job));
    const row = rows.get(job.id);
    const time = new Date(job.created_at).toLocaleString([], {
      month: "short",
      day: "numeric",
      hour: "2-digit",
      minute: "2-digit",
    });
    row.querySelector("a").ariaCurrent = location.hash === `#${job.id}`;
    const remark = job.progress.phase === "compiling" ? " First use only" : "";
    row.querySelector(".quiet").replaceChildren(badgeOf(job), job.finished_at ? ` ${time}` : remark);
    Object.assign(row.querySelector("progress"), { hidden: job.status !== "running", value: job.progress.fraction });
    row.querySelector("button").hidden = Boolean(job.finished_at);
    if (list.children[position] !== row) list.insertBefore(row, list.children[position] ?? null);
  });
  byId("no-jobs").hidden = jobs.length > 0;
}

function newRow(job) {
  const parts = [element("strong", {}, nameOf(job)), element("small", { className: "quiet" }), element("progress")];
  const onclick = () => post(`jobs/${job.id}/stop`).then(refreshJobs, refreshJobs);
  const stop = element("button", { onclick, ariaLabel: `Stop ${nameOf(job)}` }, "Stop");
  return element("li", {}, element("a", { href: `#${job.id}` }, parts), stop);
}

byId("older").onclick = () => {
  limit = Math.min(limit * 3, 1000);
  refreshJobs();
};
