// One job: its state, its front as it grows, and the plans chosen from it.
import { get, post, tableButtons } from "../api.js";
import { catalogLoaded, objectiveNamed, typeNamed } from "../catalog.js";
import { byId, fill, notes } from "../dom.js";
import { startFrom } from "../draft/start.js";
import { parseExactly } from "../exact-json.js";
import { refreshJobs } from "../job-list.js";
import { pinsOf } from "../replanning.js";
import { differences } from "./differences.js";
import { resetChart, showFront, showMarks } from "./front-chart.js";
import { markRow, showFrontTable } from "./front-table.js";
import { showHeading } from "./heading.js";
import { preparePick } from "./pick.js";
import { planCard } from "./plan-card.js";
import { preparePrintout } from "./printout.js";

const STEPS = {
  ArrowRight: 1,
  ArrowDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  PageDown: 50,
  PageUp: -50,
  Home: -1e9,
  End: 1e9,
};
const POLL_SECONDS = 0.6;
const RETRY_MS = 2000;
// What an answer that arrives late is checked against.
let open = null;

const report = (error) => byId("job-notes").append(...notes("error", [error.message]));

export function closeJob() {
  open = null;
  preparePrintout(null);
}

export async function openJob(id) {
  const view = {
    path: `jobs/${id}`,
    job: null,
    request: null,
    front: null,
    chosen: null,
    kept: null,
    position: -1,
    asked: 0,
  };
  open = view;
  for (const part of ["job-name", "job-state", "job-notes", "pick-notes", "front-table", "differences", "plans"])
    fill(byId(part));
  byId("front").hidden = byId("front-table").hidden = true;
  fill(byId("front-downloads"), "All plans:", tableButtons("All trade-offs", `${view.path}/front`, {}, report));
  await catalogLoaded;
  for (let wait = 0; open === view; wait = POLL_SECONDS) {
    try {
      view.job = await get(`${view.path}?wait=${wait}`);
      const front = await get(`${view.path}/front?plans=false`);
      if (open !== view) return;
      showHeading(view.job);
      takeFront(view, front);
      if (view.job.finished_at) return await finish(view);
    } catch (error) {
      if (open !== view) return;
      fill(byId("job-notes"), notes("error", [error.message]));
      if (error.status === 404) return;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

// Only a bound that leaves room for a better plan tells the planner anything.
function withOpenBounds(solution, { outcome }) {
  const gaps = Object.entries(solution.bounds).filter(
    ([name, bound]) => outcome !== "optimal" && bound !== solution.objectives[name],
  );
  return { ...solution, bounds: Object.fromEntries(gaps) };
}

function takeFront(view, front) {
  if (!front.total || (front.revision === view.front?.revision && front.outcome === view.front.outcome)) return;
  front.solutions = front.solutions.map((solution) => withOpenBounds(solution, front));
  const type = typeNamed(view.job.problem_type);
  front.objectives = front.objectives.map((objective) => ({ ...objectiveNamed(type, objective.name), ...objective }));
  // One objective has no trade-off to draw.
  byId("front").hidden = front.objectives.length < 2;
  if (!view.front) {
    resetChart(front.objectives, choose);
    preparePick(front.objectives, (choice) => pick(view, choice));
  }
  view.front = front;
  showFront(front);
  showFrontTable(front, choose);
}

async function finish(view) {
  refreshJobs();
  if (!view.front) return;
  // A plan chosen while the job ran may since have been beaten, or have another number.
  for (const role of ["chosen", "kept"]) {
    const same = view.front.solutions.find(
      (each) => JSON.stringify(each.objectives) === JSON.stringify(view[role]?.objectives),
    );
    view[role] = same ? await fetchPlan(view, same.id) : null;
  }
  if (view.chosen) showPlans(view);
  else await pick(view, {});
}

async function loadRequest(view) {
  view.request ??= await get(`${view.path}/request`, parseExactly);
  view.pins ??= pinsOf(view.request.problem);
}

async function withRequest(view, fetching) {
  const { revision } = view.front;
  const [plan] = await Promise.all([fetching, loadRequest(view)]);
  return { ...withOpenBounds(plan, view.front), revision };
}

const fetchPlan = (view, number) =>
  withRequest(view, get(`${view.path}/solutions/${number}?revision=${view.front.revision}`));

async function choose(number, tries = 3) {
  const view = open;
  const [asked, wanted] = [++view.asked, view.front.solutions[number]];
  view.position = number;
  showMarks(wanted, view.kept, view.chosen?.details);
  try {
    const plan = await fetchPlan(view, number);
    if (asked === view.asked) showPlans(Object.assign(view, { chosen: plan }));
  } catch (error) {
    if (error.status !== 409 || !tries) return report(error);
    const front = await get(`${view.path}/front?plans=false`);
    if (open !== view || asked !== view.asked) return;
    takeFront(view, front);
    choose(nearest(front.solutions, wanted), tries - 1);
  }
}

function nearest(solutions, wanted) {
  const distance = (solution) =>
    Object.entries(wanted.objectives).reduce(
      (sum, [name, value]) => sum + Math.abs(solution.objectives[name] - value) / (Math.abs(value) || 1),
      0,
    );
  return solutions.reduce((best, each) => (distance(each) < distance(best) ? each : best)).id;
}

async function pick(view, choice) {
  const asked = ++view.asked;
  const plan = await withRequest(view, post(`${view.path}/pick`, choice));
  if (asked === view.asked) showPlans(Object.assign(view, { chosen: plan, position: plan.id }));
}

function showPlans(view) {
  if (open !== view) return;
  const { chosen, kept, path, pins, request } = view;
  const keep = (plan) => {
    showPlans(Object.assign(view, { kept: plan }));
    byId("chart").focus();
  };
  const shared = {
    problem: request.problem,
    path,
    pins,
    keep,
    report,
    planAgain: (problem) => planAgain(view, problem),
  };
  fill(
    byId("plans"),
    kept && planCard(kept, { ...shared, other: chosen, isKept: true }),
    chosen && planCard(chosen, { ...shared, other: kept }),
  );
  fill(byId("differences"), kept && chosen && differences(kept, chosen, request.problem));
  showMarks(chosen, kept, chosen?.details);
  markRow(chosen?.id);
  preparePrintout(chosen && { job: view.job, plan: chosen, problem: request.problem });
}

function planAgain({ request, job }, problem = request.problem) {
  startFrom({ ...request, problem, solver: { ...request.solver, seed: undefined }, warm_start: { job_id: job.id } });
}

byId("chart").onkeydown = (event) => {
  if (!STEPS[event.key]) return;
  event.preventDefault();
  choose(Math.min(Math.max(open.position + STEPS[event.key], 0), open.front.total - 1));
};
byId("stop").onclick = () => post(`${open.path}/stop`).catch(report);
byId("again").onclick = () => {
  const view = open;
  loadRequest(view).then(() => planAgain(view), report);
};
