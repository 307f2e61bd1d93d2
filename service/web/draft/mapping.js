// Shows how a spreadsheet was read: its first rows under each column's role and unit, all of which can be changed.
import { byId, element, fill } from "../dom.js";
import { UNUSED } from "./decisions.js";

const NOT_USED = { role: UNUSED, title: "Not used" };
const UNDECIDED = "";

// The tables are changed in place, and `onChange` is called after each change.
export function showTables(tables, roles, onChange) {
  const focused = document.activeElement?.dataset.place;
  const scrolls = [...byId("tables").querySelectorAll(".scroll")].map((part) => part.scrollLeft);
  fill(
    byId("tables"),
    tables.map((table, position) => tableEditor(table, roles, controls(position, onChange))),
  );
  for (const part of byId("tables").querySelectorAll(".scroll")) part.scrollLeft = scrolls.shift() ?? 0;
  [...byId("tables").querySelectorAll("[data-place]")]
    .find((each) => each.dataset.place === focused)
    ?.focus({ preventScroll: true });
}

function controls(position, onChange) {
  const wired = (label, change) => ({
    ariaLabel: label,
    dataset: { place: `${position} ${label}` },
    onchange: ({ target }) => {
      change(target.value.trim());
      onChange();
    },
  });
  const select = (label, value, choices, change) =>
    Object.assign(element("select", wired(label, change), choices), { value });
  return {
    input: (label, value, properties, change) =>
      element("input", { ...wired(label, change), ...properties, value: value ?? "" }),
    select,
    // A role of null stops the import until the planner decides.
    role(label, part, roles, alsoChanged = {}) {
      const value = part.role;
      const change = (role) => Object.assign(part, role !== UNUSED && alsoChanged, { role, chosen: true });
      const choices = [
        value === null && new Option("Choose…", UNDECIDED),
        roles.map(({ role, title }) => new Option(title, role)),
      ];
      return Object.assign(select(label, value ?? UNDECIDED, choices, change), {
        className: value === null ? "undecided" : "",
      });
    },
  };
}

function tableEditor(table, roles, control) {
  const offered = roles.find(({ role }) => role === table.role);
  const name = `${table.sheet ? `${table.sheet}, rows` : "Rows"} ${table.first_row} to ${table.last_row}`;
  // With no columns given, the service finds them afresh.
  const afresh = { columns: [], special_rows: [] };
  const setHeaderRow = (row) => Object.assign(table, afresh, { header_row: Number(row) });
  const headerRow = { type: "number", min: 0, title: "0 if there are no headings" };
  const heading = element(
    "div",
    { className: "bar" },
    element("h3", { className: "grow" }, name),
    element(
      "label",
      {},
      "Headings in row ",
      control.input("Headings in row", table.header_row, headerRow, setHeaderRow),
    ),
    element("label", {}, "This table holds ", control.role("This table holds", table, [...roles, NOT_USED], afresh)),
  );
  const classOf = (position) => (table.role === UNUSED || table.columns[position]?.role === UNUSED ? "unused" : "");
  const rowOf = (tag, cells) =>
    element(
      "tr",
      {},
      cells.map((cell, position) => element(tag, { className: classOf(position) }, cell)),
    );
  const headings = table.columns.map(({ column, heading: text }) => [
    element("small", { className: "quiet" }, column),
    " ",
    text,
  ]);
  const editors =
    offered &&
    rowOf(
      "td",
      table.columns.map((column) => columnEditor(column, offered.columns, control)),
    );
  const body = element(
    "tbody",
    {},
    (table.preview ?? []).map((cells) => rowOf("td", cells)),
  );
  const rows = element(
    "div",
    { className: "scroll" },
    element("table", {}, element("thead", {}, editors, rowOf("th", headings)), body),
  );
  const specialRows = offered && table.special_rows.map((row) => rowEditor(row, offered.row_roles, control));
  return element("div", { className: "mapped", role: "group", ariaLabel: name }, heading, rows, specialRows);
}

function columnEditor(column, roles, control) {
  const name = `column ${column.column}, ${column.heading}`;
  const { units = [], keyed_by: keyedBy, needs_key: needsKey } = roles.find(({ role }) => role === column.role) ?? {};
  const unitChoices = [new Option("Unit as written", ""), units.map(({ unit, title }) => new Option(title, unit))];
  const keyBox = { placeholder: needsKey ? column.heading : `For any ${keyedBy}` };
  return [
    control.role(`Role of ${name}`, column, [...roles, NOT_USED], { key: null, unit: null }),
    units.length > 0 &&
      control.select(`Unit of ${name}`, column.unit ?? "", unitChoices, (unit) => (column.unit = unit || null)),
    keyedBy && control.input(`The ${keyedBy} of ${name}`, column.key, keyBox, (key) => (column.key = key || null)),
  ];
}

function rowEditor(row, roles, control) {
  const name = `Row ${row.row}, ${row.label}`;
  return element("label", { className: "special" }, `${name}: `, control.role(name, row, roles));
}
