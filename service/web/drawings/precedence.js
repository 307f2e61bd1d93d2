// The precedence diagram. A node is {name, caption, fill, hint, moved}, and an arc is a pair of names.
import { element, svg } from "../dom.js";
import { largest } from "../rows.js";
import { layered } from "./layering.js";

// In pixels.
const NODE_HEIGHT = 34;
const [NODE_ROOM, WAYPOINT_ROOM, COLUMN_GAP, MARGIN] = [44, 10, 26, 4];
const [LETTER_WIDTH, MOST_LETTERS] = [6.4, 16];
// A wide diagram shrinks to fit this far, and then scrolls.
const SMALLEST_SCALE = 0.75;

export function precedenceDiagram(nodes, arcs) {
  const { columns, routes } = layered(
    nodes.map((node) => node.name),
    arcs,
  );
  const named = new Map(nodes.map((node) => [node.name, node]));
  const roomOf = (place) => (place.name === undefined ? WAYPOINT_ROOM : NODE_ROOM);
  const heights = columns.map((column) => column.reduce((sum, place) => sum + roomOf(place), 0));
  const height = largest(heights);
  let left = MARGIN;
  columns.forEach((column, position) => {
    const letters = largest(
      column.map(({ name }) => (name === undefined ? 0 : Math.max(name.length, 0.85 * named.get(name).caption.length))),
    );
    const wide = Math.min(letters, MOST_LETTERS) * LETTER_WIDTH + 14;
    let top = (height - heights[position]) / 2;
    for (const place of column) {
      Object.assign(place, { left, right: left + wide, y: top + roomOf(place) / 2 });
      top += roomOf(place);
    }
    left += wide + COLUMN_GAP;
  });
  const width = left - COLUMN_GAP + MARGIN;
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Precedence diagram" },
    svg("path", { class: "arcs", d: routes.map(pathOf).join("") }),
    columns
      .flat()
      .filter((place) => place.name !== undefined)
      .map((place) => nodeAt(place, named.get(place.name))),
  );
  Object.assign(picture.style, { maxWidth: `${width}px`, minWidth: `${SMALLEST_SCALE * width}px` });
  return element("div", { className: "precedence", tabIndex: 0 }, picture);
}

function pathOf([first, ...rest]) {
  const steps = rest.map((place, step) => {
    const from = rest[step - 1] ?? first;
    const middle = (from.right + place.left) / 2;
    const onwards = place.name === undefined ? `H${place.right}` : "m-5 -3l5 3l-5 3";
    return `C${middle} ${from.y} ${middle} ${place.y} ${place.left} ${place.y}${onwards}`;
  });
  return `M${first.right} ${first.y}${steps.join("")}`;
}

function nodeAt({ left, right, y }, { name, caption, fill, hint, moved }) {
  const x = (left + right) / 2;
  return svg(
    "g",
    { class: moved ? "moved" : "" },
    svg("title", {}, hint),
    svg("rect", { x: left, y: y - NODE_HEIGHT / 2, width: right - left, height: NODE_HEIGHT, rx: 6, fill }),
    svg("text", { x, y: y - 2 }, name.length > MOST_LETTERS ? `${name.slice(0, MOST_LETTERS - 1)}…` : name),
    svg("text", { x, y: y + 11, class: "caption" }, caption),
  );
}
