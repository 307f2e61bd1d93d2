// A box for each station or agent, listing its work. Moves are marked, and each entry can be ticked to pin it.
import { element, folded } from "../dom.js";

const MOST_SHOWN_AT_ONCE = 300;

// A box is {name, fill, groups}, a group is {caption, entries}, and an entry is {name, description, from}.
// `pins` is the set of ticked names, which is changed in place; without it there is nothing to tick.
export function boxes(title, content, pins) {
  const entry = ({ name, description, from }) => {
    const onchange = ({ target }) => (target.checked ? pins.add(name) : pins.delete(name));
    const tick =
      pins && element("input", { type: "checkbox", checked: pins.has(name), onchange, ariaLabel: `Pin ${name}` });
    const remarks = [
      description && element("small", { className: "quiet" }, description),
      from && element("small", {}, `moved from ${from}`),
    ];
    return element("label", { className: from ? "moved" : "" }, tick, element("span", {}, name, remarks));
  };
  const group = ({ caption, entries }) =>
    element("div", {}, caption && element("small", { className: "quiet" }, caption), entries.map(entry));
  const box = ({ name, fill, groups }) =>
    element(
      "div",
      { className: "box" },
      element("strong", { style: { backgroundColor: fill } }, name),
      groups.map(group),
    );
  const count = content.flatMap(({ groups }) => groups).reduce((sum, { entries }) => sum + entries.length, 0);
  return folded(
    title,
    null,
    () => element("div", { className: "boxes" }, content.map(box)),
    count <= MOST_SHOWN_AT_ONCE,
  );
}
