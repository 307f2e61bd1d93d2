// What differs between the kept plan and the chosen one.
import { element, folded, notes } from "../dom.js";
import { sortedBy } from "../rows.js";
import { column, sortableTable } from "../table.js";
import { viewOf } from "../types/index.js";

export function differences(kept, chosen, problem) {
  const { comparisons } = viewOf(problem.type);
  if (!comparisons || kept.id === chosen.id) return null;
  const parts = comparisons.map(({ title, item, absent, valuesIn }) => {
    const [before, after] = [valuesIn(kept), valuesIn(chosen)];
    const all = [...new Set([...before.keys(), ...after.keys()])].map((name) => ({
      name,
      kept: before.get(name) ?? absent,
      chosen: after.get(name) ?? absent,
    }));
    const rows = sortedBy(
      all.filter((row) => row.kept !== row.chosen),
      "name",
    );
    const columns = [
      column("name", item),
      column("kept", `Plan ${kept.id}, kept`),
      column("chosen", `Plan ${chosen.id}`),
    ];
    return rows.length > 0 && folded(title, rows.length, () => sortableTable(title, columns, rows), true);
  });
  const content = parts.some(Boolean)
    ? element("div", { className: "abreast" }, parts)
    : notes("quiet", ["Only the order of the work differs."]);
  return element("div", { className: "card" }, element("h2", {}, "What differs"), content);
}
