// A table that sorts by any column, and shows more rows on request, since a plan can have many thousand.
import { button, element, fill } from "./dom.js";
import { brief, naturally, titled } from "./words.js";

const ROWS_AT_FIRST = 200;
// So that an id such as SO-4101 is not broken at its hyphen.
const LONGEST_UNBROKEN = 18;

export const column = (key, title = titled(key), show = brief) => ({ title, of: (row) => row[key], show });

export const columnsOf = (rows) => [...new Set(rows.flatMap(Object.keys))].map((key) => column(key));

const isBlank = (value) => value === null || value === undefined || value === "";
const alignment = (each, rows) => (rows.some((row) => typeof each.of(row) === "number") ? "number" : "");

function bodyRows(columns, rows, classOf) {
  const classes = columns.map((each) => alignment(each, rows));
  const cells = (row) =>
    columns.map(({ of, show }, n) => {
      const content = !isBlank(of(row)) && show(of(row), row);
      return element("td", { className: classes[n] || (content.length <= LONGEST_UNBROKEN ? "short" : "") }, content);
    });
  return rows.map((row) => element("tr", { className: classOf?.(row) || "" }, cells(row)));
}

// For paper: every row, and only the columns that hold something.
export function plainTable(allColumns, rows, classOf) {
  const columns = allColumns.filter(({ of }) => rows.some((row) => !isBlank(of(row))));
  const head = columns.map((each) => element("th", { className: alignment(each, rows) }, each.title));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, head)),
    element("tbody", {}, bodyRows(columns, rows, classOf)),
  );
}

// `order` is changed in place, so that a caller can keep it for the next table.
export function sortableTable(label, columns, rows, { classOf, order = {} } = {}) {
  let limit = ROWS_AT_FIRST;
  const body = element("tbody");
  const more = button("", () => {
    limit *= 5;
    draw();
  });
  const sortBy = (position) => {
    Object.assign(order, { position, sign: order.position === position ? -order.sign : 1 });
    draw();
  };
  const head = columns.map((each, n) =>
    element(
      "th",
      { className: alignment(each, rows) },
      button(each.title, () => sortBy(n)),
    ),
  );

  function draw() {
    const of = columns[order.position]?.of;
    const compare = (a, b) => isBlank(a) - isBlank(b) || order.sign * (typeof a === "string" ? naturally(a, b) : a - b);
    const sorted = of ? [...rows].sort((a, b) => compare(of(a), of(b))) : rows;
    fill(body, bodyRows(columns, sorted.slice(0, limit), classOf));
    const direction = order.sign > 0 ? "ascending" : "descending";
    for (const [n, cell] of head.entries()) cell.ariaSort = n === order.position ? direction : null;
    Object.assign(more, {
      hidden: rows.length <= limit,
      textContent: `Show more than these ${limit} of ${rows.length}`,
    });
  }
  draw();
  const table = element("table", { ariaLabel: label }, element("thead", {}, element("tr", {}, head)), body);
  return element("div", { className: "scroll" }, table, more);
}
