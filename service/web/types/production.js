// Production: a Gantt chart of runs, and a run list for each machine.
import { fillsFor } from "../drawings/colours.js";
import { gantt, ganttOnPaper } from "../drawings/gantt.js";
import { plainAxis } from "../drawings/time-axis.js";
import { grouped, mapOf, sortedBy } from "../rows.js";
import { column, columnsOf } from "../table.js";
import { brief, counted, quantities } from "../words.js";

export const batchCounts = {
  title: "Batches",
  item: "Machine and recipe",
  absent: 0,
  valuesIn: ({ plan }) =>
    plan.batches.reduce((counts, { resource, recipe, count }) => {
      const name = `${resource}: ${recipe}`;
      return counts.set(name, (counts.get(name) ?? 0) + count);
    }, new Map()),
};
export const comparisons = [
  batchCounts,
  {
    title: "Surplus",
    item: "Commodity",
    absent: 0,
    valuesIn: ({ details }) => mapOf(details.commodities, "commodity", "surplus"),
  },
];

function machines({ details }, problem) {
  const [outputs, runsOn] = [mapOf(problem.recipes, "id", "outputs"), grouped(details.runs, "resource")];
  const withOutput = (run) => ({ ...run, makes: quantities(outputs.get(run.recipe), run.count) });
  return sortedBy(details.resources, "resource").map((machine) => ({
    ...machine,
    runs: runsOn(machine.resource).map(withOutput),
  }));
}

export function drawings(plan, { problem, other, onPaper }) {
  const fills = fillsFor(problem.recipes.map((recipe) => recipe.id));
  const block = ({ recipe, description, count, makes, start, end }) => {
    const label = count > 1 ? `${count} × ${recipe}` : recipe;
    const describe = () =>
      [label, description, `${brief(start)} to ${brief(end)}`, `makes ${makes}`].filter(Boolean).join(" · ");
    return { kind: "batch", start, end, count, label, describe, fill: fills.get(recipe) };
  };
  const lanes = machines(plan, problem).map(({ resource, runs }) => ({
    name: resource,
    blocks: runs.map(block),
    downtime: [],
  }));
  const chart = { lanes, axis: plainAxis, span: Math.max(plan.details.makespan, other?.details.makespan ?? 0) };
  return onPaper ? ganttOnPaper(chart) : gantt(chart, problem);
}

export function lists(plan, problem) {
  const columns = [
    column("recipe"),
    column("description"),
    column("count", "Batches"),
    column("makes"),
    column("start"),
    column("end"),
  ];
  const runLists = machines(plan, problem).map(({ resource, busy, runs }) => ({
    title: resource,
    remark: `${counted(runs.length, "run")} · working time ${brief(busy)}`,
    columns,
    rows: runs,
  }));
  return [
    ...runLists,
    { title: "Quantities", columns: columnsOf(plan.details.commodities), rows: plan.details.commodities },
  ];
}
