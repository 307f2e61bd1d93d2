// The chosen plan on paper. It is built when printing starts, with all rows and nothing to scroll or click.
import { typeNamed } from "../catalog.js";
import { byId, element, fill, notes } from "../dom.js";
import { badgeOf, nameOf } from "../job-list.js";
import { columnsOf, plainTable } from "../table.js";
import { viewOf } from "../types/index.js";
import { titled } from "../words.js";
import { figures } from "./figures.js";

let printable = null;

export function preparePrintout(content) {
  printable = content;
  fill(byId("printout"));
}

const everyTable = ({ details }) =>
  Object.entries(details)
    .filter(([, rows]) => Array.isArray(rows))
    .map(([name, rows]) => ({ title: titled(name), columns: columnsOf(rows), rows }));

const list = ({ title, remark, columns, rows, classOf, onItsOwnPage }, source) =>
  rows.length > 0 &&
  element(
    "section",
    { className: onItsOwnPage ? "own-page" : "" },
    element("h2", {}, title),
    notes("quiet", [onItsOwnPage && source, remark]),
    plainTable(columns, rows, classOf),
  );

addEventListener("beforeprint", () => {
  if (!printable) return;
  const { job, plan, problem } = printable;
  const { drawings, lists = everyTable } = viewOf(problem.type);
  fill(
    byId("printout"),
    element("h1", {}, nameOf(job)),
    notes("quiet", [
      [typeNamed(problem.type).title, `Plan ${plan.id}`, badgeOf(job).textContent, `job ${job.id.slice(0, 8)}`].join(
        " · ",
      ),
    ]),
    notes("warning", job.warnings),
    figures(plan, problem.type),
    drawings?.(plan, { problem, onPaper: true }),
    lists(plan, problem).map((each) => list(each, `${nameOf(job)} · Plan ${plan.id}`)),
  );
});
addEventListener("afterprint", () => fill(byId("printout")));
