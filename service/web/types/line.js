// Line balancing: each station's load and each model's, the line itself, and the precedence diagram.
import { element, folded, notes } from "../dom.js";
import { boxes } from "../drawings/boxes.js";
import { legend, nthFill } from "../drawings/colours.js";
import { lanes } from "../drawings/lanes.js";
import { precedenceDiagram } from "../drawings/precedence.js";
import { grouped, largest, mapOf } from "../rows.js";
import { column } from "../table.js";
import { brief, counted, percent, someOf } from "../words.js";

// With more models than this, a station shows only its slowest.
const MOST_MODEL_BARS = 5;
const MOST_TASKS_DRAWN_UNASKED = 150;
const MOST_TASKS_DRAWN_ON_PAPER = 40;
const LEGS = { entry: "out →", return: "← back" };

const placesIn = ({ details }) => mapOf(details.tasks, "task", "station");
export const standing = {
  list: "tasks",
  place: "current_station",
  objective: "changes",
  placesIn,
  hasPlace: () => true,
};
export const comparisons = [{ title: "Tasks at another station", item: "Task", valuesIn: placesIn }];
export const figures = (details) => ({
  planned_cycle_time: details.cycle_time === details.shortest_cycle_time ? null : details.cycle_time,
  cycle_time: details.shortest_cycle_time,
  line_efficiency: percent(details.line_efficiency),
  idle_time: details.idle_time,
  lower_bound_on_stations: details.stations_lower_bound,
});

const modelsOf = (problem) => Object.keys(problem.models ?? {});
const timesAt = (station, problem) => modelsOf(problem).map((model) => ({ model, time: station[`time:${model}`] }));
const fillOf = (station) => nthFill(station - 1);

export function drawings(plan, { problem, other, pins, onPaper }) {
  const { details } = plan;
  const longest = (each) =>
    largest([each.cycle_time, ...each.stations.flatMap((row) => timesAt(row, problem).map(({ time }) => time))]);
  const span = Math.max(longest(details), longest(other?.details ?? details));
  const diagram = () => precedence(details, problem);
  return [
    notes("warning", [overrunWarning(details, problem)]),
    lanes("Load against the cycle time", loadRows(details, problem), span),
    legend([], [["Cycle time", "limit"], details.moves?.length && ["Moved from today's station", "moved"]]),
    onPaper
      ? details.tasks.length <= MOST_TASKS_DRAWN_ON_PAPER && [element("h3", {}, "Precedence"), diagram()]
      : [
          folded("Precedence, coloured by station", null, diagram, details.tasks.length <= MOST_TASKS_DRAWN_UNASKED),
          boxes(problem.layout === "u" ? "The U-line" : "The line", stationBoxes(details, problem), pins),
        ],
  ];
}

function overrunWarning({ stations, cycle_time: cycle }, problem) {
  const overruns = stations.flatMap((row) =>
    timesAt(row, problem)
      .filter(({ time }) => time > cycle)
      .map(({ model, time }) => `${model} takes ${brief(time)} at station ${row.station}`),
  );
  const remedy =
    "Only the mean load fits, so such a model must not come many times in a row. To rule this out, let the cycle time apply to each model.";
  return overruns.length > 0 && `Over the cycle time of ${brief(cycle)}: ${someOf(overruns)}. ${remedy}`;
}

function loadRows({ stations, tasks, cycle_time: limit }, problem) {
  const tasksAt = grouped(tasks, "station");
  return stations.flatMap((row) => {
    const parts = tasksAt(row.station).map((task) => ({ ...task, name: task.task, fill: fillOf(row.station) }));
    const times = parts.length ? timesAt(row, problem) : [];
    const shown = times.length > MOST_MODEL_BARS ? [times.reduce((a, b) => (b.time > a.time ? b : a))] : times;
    const modelRows = shown.map(({ model, time }) => ({
      name: model,
      parts: [{ name: "", load: time, fill: time > limit ? "#e5837c" : "#c3cbdb" }],
      note: time > limit ? `${brief(time)} > ${brief(limit)}` : brief(time),
      limit,
      className: time > limit ? "minor over" : "minor",
    }));
    return [
      { name: `Station ${row.station}`, parts, note: parts.length ? brief(row.load) : "closed", limit },
      ...modelRows,
    ];
  });
}

function stationBoxes({ stations, tasks, moves = [] }, problem) {
  const [tasksAt, origins] = [grouped(tasks, "station"), mapOf(moves, "task", "from")];
  const entry = ({ task, description }) => ({
    name: task,
    description,
    from: origins.has(task) && `station ${origins.get(task)}`,
  });
  const legs = problem.layout === "u" ? Object.entries(LEGS) : [["entry", ""]];
  return stations.map(({ station }) => ({
    name: `Station ${station}${tasksAt(station).length ? "" : " (closed)"}`,
    fill: fillOf(station),
    groups: legs.map(([leg, caption]) => ({
      caption,
      entries: tasksAt(station)
        .filter((task) => task.leg === leg)
        .map(entry),
    })),
  }));
}

function precedence({ tasks }, problem) {
  const nodes = tasks.map(({ task, description, station, load, moved }) => ({
    name: task,
    caption: `station ${station}`,
    fill: fillOf(station),
    hint: [task, description, `time ${brief(load)}`, `station ${station}`, moved && "moved"]
      .filter(Boolean)
      .join(" · "),
    moved,
  }));
  const arcs = problem.tasks.flatMap(({ id, predecessors }) =>
    [...new Set((predecessors ?? []).map(String))].map((before) => [before, String(id)]),
  );
  return precedenceDiagram(nodes, arcs);
}

export function lists({ details: { stations, tasks, moves = [], cycle_time: cycle } }, problem) {
  const [tasksAt, origins] = [grouped(tasks, "station"), mapOf(moves, "task", "from")];
  const models = modelsOf(problem).length > MOST_MODEL_BARS ? [] : modelsOf(problem);
  const columns = [
    column("task"),
    column("description"),
    ...(problem.layout === "u" ? [column("leg", "Pass", (leg) => LEGS[leg])] : []),
    column("load", problem.models ? "Mean time" : "Time"),
    ...models.map((model) => column(`time:${model}`, model)),
    { title: "Moved from", of: ({ task }) => origins.get(task), show: (station) => `station ${station}` },
  ];
  const workLists = stations.map(({ station, load }) => ({
    title: `Station ${station}`,
    remark: `${counted(tasksAt(station).length, "task")} in this order · load ${brief(load)} of ${brief(cycle)}`,
    columns,
    rows: tasksAt(station),
    classOf: (task) => task.moved && "marked",
  }));
  return [
    {
      title: "Moves",
      columns: [column("task"), column("from", "From station"), column("to", "To station")],
      rows: moves,
    },
    ...workLists,
  ];
}
