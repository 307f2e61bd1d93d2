// The front as a table, with a row for each plan.
import { button, byId, fill, folded } from "../dom.js";
import { column, sortableTable } from "../table.js";
import { brief } from "../words.js";

const order = {};
let marked;

export function showFrontTable({ objectives, solutions, final }, choose) {
  const bounded = objectives.filter(({ name }) => solutions.some((each) => name in each.bounds));
  const columns = [
    column("id", "Plan", (id) =>
      button(`Plan ${id}`, () => choose(id), { className: "link", value: id, ariaCurrent: id === marked }),
    ),
    ...objectives.map(({ name, title }) => ({ title, of: (each) => each.objectives[name], show: brief })),
    ...bounded.map(({ name, title }) => ({ title: `${title}, bound`, of: (each) => each.bounds[name], show: brief })),
  ];
  const build = () => sortableTable("All plans", columns, solutions, { order });
  const isAllThereIsToSee = objectives.length < 2 && !final;
  fill(byId("front-table"), folded("All plans", solutions.length, build, isAllThereIsToSee));
  byId("front-table").hidden = false;
}

export function markRow(number) {
  marked = number;
  for (const link of byId("front-table").querySelectorAll("tbody button"))
    link.ariaCurrent = Number(link.value) === number;
}
