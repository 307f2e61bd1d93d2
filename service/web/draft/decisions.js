// What is sent back to the service of the tables on show.
//
// "Not used" is sent only where the planner chose it. Else a column of predecessors that could not be recognised before
// the tasks were known would count as dismissed, and the service would never ask about it.

export const UNUSED = "unused";

const tableKey = ({ columns }) => `table ${JSON.stringify(columns.map((column) => column.heading))}`;
const columnKey = ({ heading, column }) => `column ${heading || column}`;
const rowKey = ({ label }) => `row ${label}`;

function* dismissedIn(tables) {
  for (const table of tables) {
    if (table.role === UNUSED) yield tableKey(table);
    yield* table.columns.filter(({ role }) => role === UNUSED).map(columnKey);
    yield* table.special_rows.filter(({ role }) => role === UNUSED).map(rowKey);
  }
}

// A part that has just been given its role is marked `chosen`. `earlier` is what this function gave last time.
export function decisionsIn(tables, earlier) {
  const dismissed = new Set(dismissedIn(earlier));
  const decided = ({ chosen, ...part }, key) =>
    part.role !== UNUSED || chosen || dismissed.has(key) ? part : { ...part, role: null, unit: undefined };
  return tables.map(({ preview, ...table }) => ({
    ...decided(table, tableKey(table)),
    columns: table.columns.map((column) => decided(column, columnKey(column))),
    special_rows: table.special_rows.map((row) => decided(row, rowKey(row))),
  }));
}
