// Light colours, on which dark text can be read.
import { element } from "../dom.js";

const FILLS = [
  "#a9c7f7",
  "#f7c9a0",
  "#a5dcc3",
  "#d6c2f2",
  "#ecdc92",
  "#9fd8e6",
  "#f4b6c2",
  "#c9d3a0",
  "#d9c0ad",
  "#b4b9f0",
];
// Keeps the hues of any number of neighbours far apart.
const GOLDEN_ANGLE = 137.5;
const MOST_IN_A_LEGEND = 24;

export const nthFill = (position) =>
  FILLS[position] ?? `hsl(${(position * GOLDEN_ANGLE) % 360} 55% ${position % 2 ? 72 : 82}%)`;

// By the order in the problem, so that a name has one colour in every plan.
export const fillsFor = (names) =>
  new Map([...new Set(names.map(String))].map((name, position) => [name, nthFill(position)]));

// `fills` pairs names with colours, and `marks` pairs them with the classes of other swatches.
export function legend(fills, marks = []) {
  const entry = (name, swatch) => element("span", {}, element("i", swatch), name);
  return element(
    "p",
    { className: "legend" },
    fills.slice(0, MOST_IN_A_LEGEND).map(([name, backgroundColor]) => entry(name, { style: { backgroundColor } })),
    fills.length > MOST_IN_A_LEGEND && element("span", {}, `and ${fills.length - MOST_IN_A_LEGEND} more`),
    marks.filter(Boolean).map(([name, className]) => entry(name, { className })),
  );
}
