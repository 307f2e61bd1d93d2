// Assignment: each agent's load against its capacity, and who does what.
import { notes } from "../dom.js";
import { boxes } from "../drawings/boxes.js";
import { legend, nthFill } from "../drawings/colours.js";
import { lanes } from "../drawings/lanes.js";
import { grouped, largest, mapOf, sortedBy } from "../rows.js";
import { column } from "../table.js";
import { brief, counted, someOf } from "../words.js";

// A capacity that stands for "unlimited" must not flatten the bars.
const LARGEST_CAPACITY_IN_LOADS = 3;

const placesIn = ({ details }) => mapOf(details.assignments, "job", "agent");
const hasPlace = (problem, agent) => problem.agents?.some(({ id }) => String(id) === String(agent));
export const standing = { list: "jobs", place: "current_agent", objective: "changes", placesIn, hasPlace };
export const comparisons = [{ title: "Jobs with another agent", item: "Job", absent: "left out", valuesIn: placesIn }];

function leftOut(plan, problem) {
  const places = placesIn(plan);
  return problem.jobs
    .map(({ id, description }) => ({ job: String(id), description }))
    .filter(({ job }) => !places.has(job));
}

export function drawings(plan, { problem, pins, onPaper }) {
  const { assignments, moves = [] } = plan.details;
  const agents = sortedBy(plan.details.agents, "agent");
  const [jobsOf, origins, left] = [grouped(assignments, "agent"), mapOf(moves, "job", "from"), leftOut(plan, problem)];
  const rows = agents.map(({ agent, load, capacity }, position) => ({
    name: agent,
    parts: jobsOf(agent).map((row) => ({ ...row, name: row.job, fill: nthFill(position) })),
    note: `${brief(load)} of ${brief(capacity)}`,
    limit: capacity,
  }));
  const box = (name, jobs, fill) => {
    const entries = jobs.map(({ job, description }) => ({ name: job, description, from: origins.get(job) }));
    return { name, fill, groups: [{ entries }] };
  };
  const content = agents.map(({ agent }, position) => box(agent, jobsOf(agent), nthFill(position)));
  if (left.length) content.push(box("Left out", left, "#e7ebf2"));
  const highest = (key) => largest(agents.map((agent) => agent[key]));
  return [
    notes("warning", [
      left.length > 0 && `This plan leaves out ${counted(left.length, "job")}: ${someOf(left.map(({ job }) => job))}.`,
    ]),
    lanes("Load against capacity", rows, Math.min(highest("capacity"), LARGEST_CAPACITY_IN_LOADS * highest("load"))),
    legend([], [["Capacity", "limit"], moves.length && ["Moved from today's agent", "moved"]]),
    !onPaper && boxes("Who does what", content, pins),
  ];
}

export function lists(plan, problem) {
  const { agents, assignments, moves = [] } = plan.details;
  const [jobsOf, origins] = [grouped(assignments, "agent"), mapOf(moves, "job", "from")];
  const named = [column("job"), column("description")];
  const columns = [
    ...named,
    column("load"),
    column("cost"),
    { title: "Moved from", of: ({ job }) => origins.get(job), show: brief },
  ];
  const jobLists = sortedBy(agents, "agent").map(({ agent, description, load, capacity }) => ({
    title: agent,
    remark: [description, `load ${brief(load)} of ${brief(capacity)}`].filter(Boolean).join(" · "),
    columns,
    rows: jobsOf(agent),
    classOf: (row) => row.moved && "marked",
  }));
  return [
    {
      title: "Moves",
      columns: [column("job"), column("from"), column("to")],
      rows: moves.map((move) => ({ ...move, to: move.to ?? "left out" })),
    },
    { title: "Left out", columns: named, rows: leftOut(plan, problem) },
    ...jobLists,
  ];
}
