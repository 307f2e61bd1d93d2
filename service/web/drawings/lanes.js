// A bar for each station or agent, made of its tasks or jobs, against a limit.
import { element } from "../dom.js";
import { brief } from "../words.js";
import { plainAxis } from "./time-axis.js";

const MOST_BLOCKS = 3000;
const NARROWEST_LABELLED = 0.03;

// A row is {name, parts, note, limit, className}, and a part is {name, load, fill, moved, description}.
export function lanes(title, rows, fullSpan) {
  const span = fullSpan || 1;
  const percent = (value) => `${(100 * value) / span}%`;
  const tooMany = rows.reduce((count, row) => count + row.parts.length, 0) > MOST_BLOCKS;
  const block = ({ name, load, fill, moved, description }) => {
    const hint = [name, description, brief(load), moved && "moved"].filter(Boolean).join(" · ");
    const properties = {
      className: moved ? "moved" : "",
      title: hint,
      style: { width: percent(load), backgroundColor: fill },
    };
    return element("span", properties, load / span > NARROWEST_LABELLED && name);
  };
  const whole = (parts) => ({ name: "", load: parts.reduce((sum, part) => sum + part.load, 0), fill: parts[0]?.fill });
  const cells = rows.map(({ name, parts, note, limit, className = "" }) => [
    element("div", { className, title: name }, name),
    element(
      "div",
      { className: `lane ${className}` },
      (tooMany ? [whole(parts)] : parts).map(block),
      limit <= span && element("i", { style: { left: percent(limit) }, title: `Limit: ${brief(limit)}` }),
    ),
    element("div", { className }, note),
  ]);
  const ticks = plainAxis
    .ticks(0, 0.96 * span, 7)
    .map(({ at, label }) => element("span", { style: { left: percent(at) } }, label));
  const scale = [element("div"), element("div", { className: "scale" }, ticks), element("div")];
  return [
    element("h3", {}, title),
    element("div", { className: "lanes", tabIndex: 0, role: "group", ariaLabel: title }, cells, scale),
  ];
}
