// One plan on the screen: its figures, its drawings, its tables, and what can be done with it.
import { downloadButton, tableButtons } from "../api.js";
import { typeNamed } from "../catalog.js";
import { button, element, folded } from "../dom.js";
import { hasToday, makingToday, pinning } from "../replanning.js";
import { columnsOf, sortableTable } from "../table.js";
import { viewOf } from "../types/index.js";
import { titled } from "../words.js";
import { figures } from "./figures.js";

// `other` is the plan beside this one: differences are taken from it, and drawings share its scale.
export function planCard(plan, context) {
  const { problem, other, isKept, pins } = context;
  const { drawings, standing } = viewOf(problem.type);
  const tables = Object.entries(plan.details).filter(
    ([name, rows]) => Array.isArray(rows) && rows.length && name !== "today",
  );
  const table = ([name, rows], position) =>
    folded(
      titled(name),
      rows.length,
      () => sortableTable(titled(name), columnsOf(rows), rows),
      !drawings && position === 0,
    );
  return element(
    "article",
    { className: `card plan ${isKept ? "kept" : ""}` },
    element(
      "div",
      { className: "bar" },
      element("h2", { className: "grow" }, `Plan ${plan.id}${isKept ? ", kept" : ""}`),
      actions(plan, context),
    ),
    figures(plan, problem.type, isKept ? null : other),
    drawings?.(plan, { problem, other, pins: isKept ? null : pins }),
    standing && !isKept && replanningBar(plan, context),
    tables.map(table),
  );
}

function actions(plan, { problem, path, isKept, keep, report }) {
  const [solution, query] = [`${path}/solutions/${plan.id}`, { revision: plan.revision }];
  const handout = { title: "A workbook to print, with a summary and a sheet for each machine or station" };
  return [
    isKept ? button("Stop comparing", () => keep(null)) : button("Keep to compare", () => keep(plan)),
    !isKept && button("Print", () => print()),
    typeNamed(problem.type).has_handout &&
      downloadButton("Hand-out", solution, { ...query, format: "handout" }, report, handout),
    tableButtons(`Plan ${plan.id}`, solution, query, report),
  ];
}

function replanningBar(plan, { problem, pins, planAgain }) {
  const advice = hasToday(problem)
    ? "Tick what must stay where it is today, and plan again. If you make this today's plan, what is ticked stays where this plan has it."
    : "To plan again with as few moves as possible, make this today's plan. What you tick above is then pinned to its place.";
  return element(
    "div",
    { className: "bar replanning" },
    element("p", { className: "quiet grow" }, advice),
    hasToday(problem) && button("Plan again with these pins", () => planAgain(pinning(problem, plan, pins))),
    button("Make this today's plan", () => planAgain(makingToday(problem, plan, pins))),
  );
}
