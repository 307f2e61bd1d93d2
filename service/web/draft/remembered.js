// A planner's corrections, kept in this browser for the next file with the same headings.

const PREFIX = "paretoplan-mapping:";

// Null without headings, since such files cannot be told apart.
export function headingsOf(tables) {
  const headings = tables
    .filter((table) => table.header_row)
    .map((table) => table.columns.map((column) => column.heading));
  return headings.flat().some(Boolean) ? JSON.stringify(headings) : null;
}

export function recall(headings) {
  try {
    return headings && JSON.parse(localStorage.getItem(PREFIX + headings));
  } catch {
    return null;
  }
}

// The plan's start is not kept, since it is another one next week.
export function remember(headings, tables, { start, ...options }) {
  try {
    if (headings) localStorage.setItem(PREFIX + headings, JSON.stringify({ tables, options }));
  } catch {
    // The store is full or switched off. The page says that a mapping is remembered only once it can be recalled.
  }
}

export const forget = (headings) => localStorage.removeItem(PREFIX + headings);
