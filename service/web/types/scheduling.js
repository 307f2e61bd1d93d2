// Scheduling: a Gantt chart coloured by family, the orders, and a run list for each machine.
import { folded, notes } from "../dom.js";
import { fillsFor, legend } from "../drawings/colours.js";
import { gantt, ganttOnPaper } from "../drawings/gantt.js";
import { clockAxis, plainAxis } from "../drawings/time-axis.js";
import { grouped, sortedBy } from "../rows.js";
import { column, sortableTable } from "../table.js";
import { brief, counted } from "../words.js";
import { batchCounts } from "./production.js";

const MILLISECONDS = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000 };

function axisOf({ start_time: start, time_unit: unit, time_zone: zone }) {
  try {
    return start ? clockAxis(Date.parse(start), MILLISECONDS[unit], zone) : plainAxis;
  } catch {
    // A browser may not know a zone that is newer than itself.
    return plainAxis;
  }
}

const lasting = (time, { time_unit: unit }) => (unit ? counted(Number(brief(time)), unit) : brief(time));

// Orders may share an id, so each is told from its namesakes by its turn.
function delays({ details }) {
  const seen = new Map();
  return new Map(
    details.orders.map(({ order, delay }) => {
      const turn = seen.set(order, (seen.get(order) ?? 0) + 1).get(order);
      return [turn > 1 ? `${order} (${turn})` : order, delay];
    }),
  );
}

export const comparisons = [{ title: "Delays", item: "Order", valuesIn: delays }, batchCounts];

export function drawings({ details }, { problem, other, onPaper }) {
  const axis = axisOf(details);
  const fills = fillsFor(problem.recipes.map((recipe) => recipe.family ?? recipe.id));
  const [stepsOn, downtimeOf] = [grouped(details.schedule, "resource"), grouped(details.downtime, "resource")];
  const block = (step) => ({
    kind: step.kind,
    start: step.start,
    end: step.end,
    late: step.late,
    fill: fills.get(step.family),
    label: step.kind === "batch" ? step.recipe : "",
    describe: () =>
      [...stepInWords(step), `${axis.moment(step.start)} to ${axis.moment(step.end)}`].filter(Boolean).join(" · "),
  });
  const lanes = sortedBy(details.resources, "resource").map(({ resource: name }) => ({
    name,
    blocks: stepsOn(name).map(block),
    downtime: downtimeOf(name),
  }));
  const late = details.orders.filter((order) => order.late).sort((a, b) => a.completion - b.completion);
  const delay = ({ order, commodity, due, completion, delay: time }) => ({
    kind: "delay",
    start: Math.max(due, 0),
    end: completion,
    describe: () =>
      `${order} (${commodity}) · due ${axis.deadline(due)} · complete ${axis.moment(completion)} · late by ${lasting(time, details)}`,
  });
  if (late.length) lanes.unshift({ name: "Late orders", blocks: late.map(delay), downtime: [] });
  const chart = { lanes, axis, span: Math.max(details.makespan, other?.details.makespan ?? 0) };
  const families = new Set(details.schedule.map((step) => step.family));
  const marks = [
    details.changeover_time > 0 && ["Changeover", "changeover"],
    details.downtime.length > 0 && ["Downtime", "downtime"],
    late.length > 0 && ["For a late order", "late"],
  ];
  return [
    notes("quiet", [
      details.time_unit &&
        `Lengths of time are in ${details.time_unit}s, and clock times are for ${details.time_zone}.`,
    ]),
    notes("warning", [!details.schedule_complete && "The schedule is too long to show whole. Plan a shorter period."]),
    onPaper ? ganttOnPaper(chart) : gantt(chart, problem),
    legend(
      [...fills].filter(([family]) => families.has(family)),
      marks,
    ),
    !onPaper &&
      late.length > 0 &&
      folded("Late orders", late.length, () => sortableTable("Late orders", orderColumns(axis), late)),
  ];
}

function stepInWords({ kind, from_family: from, family, batch, recipe, description, outputs, orders, late }) {
  if (kind === "changeover") return [`changeover from ${from} to ${family}`];
  return [`batch ${batch}, ${recipe}`, description, `makes ${outputs}`, orders && `for ${orders}`, late && "late"];
}

const orderColumns = (axis) => [
  ...["order", "description", "commodity", "amount"].map((key) => column(key)),
  column("due", "Due", axis.deadline),
  column("completion", "Complete", axis.moment),
  { title: "Delay", of: (order) => order.delay || null, show: brief },
];

export function lists({ details }) {
  const [axis, stepsOn] = [axisOf(details), grouped(details.schedule, "resource")];
  const columns = [
    column("batch", "No."),
    column("start", "Start", axis.moment),
    column("end", "End", axis.moment),
    ...["recipe", "description"].map((key) => column(key)),
    column("outputs", "Makes"),
    column("orders", "For orders", (orders, step) => (step.late ? `${orders} (late)` : orders)),
  ];
  const line = (step) =>
    step.kind === "batch"
      ? step
      : { ...step, batch: null, recipe: "Changeover", description: `${step.from_family} to ${step.family}` };
  const runLists = sortedBy(details.resources, "resource").map(({ resource, description, batches }) => ({
    title: resource,
    remark: [description, `${counted(batches, "batch", "batches")} in this order`].filter(Boolean).join(" · "),
    columns,
    rows: stepsOn(resource).map(line),
    classOf: (step) => (step.late ? "marked" : step.kind === "changeover" && "minor"),
    onItsOwnPage: true,
  }));
  return [
    { title: "Orders", columns: orderColumns(axis), rows: details.orders, classOf: (order) => order.late && "marked" },
    ...runLists,
  ];
}
