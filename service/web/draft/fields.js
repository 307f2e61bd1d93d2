// The inputs of the forms. An input's name is its pointer in the request.
import { objectiveNamed, stemOf } from "../catalog.js";
import { element } from "../dom.js";

let hints = 0;

function hintFor(input, text) {
  if (!text) return null;
  const id = `hint-${++hints}`;
  input.setAttribute("aria-describedby", id);
  return element("small", { id, className: "quiet" }, text.replaceAll("`", ""));
}

// `choices` holds pairs of a value and its text.
export function field(label, name, value, { choices, hint, kind = "text" } = {}) {
  const input = element(
    choices ? "select" : "input",
    { name, dataset: { kind } },
    choices?.map(([each, text]) => new Option(text, each)),
  );
  input.value = value ?? "";
  return element("div", { className: "field" }, element("label", {}, label, input), hintFor(input, hint));
}

export function objectivesField(type, chosen) {
  const plain = type.objectives.filter((each) => stemOf(each) === null).map(({ name }) => name);
  const choice = (input, title, meaning) => element("div", {}, element("label", {}, title), hintFor(input, meaning));
  const boxes = [...new Set([...chosen, ...plain])].map((name) => {
    const { title, meaning } = objectiveNamed(type, name);
    const box = element("input", { type: "checkbox", value: name, checked: chosen.includes(name) });
    return choice(box, [box, title], meaning);
  });
  const patterns = type.objectives
    .filter((each) => stemOf(each) !== null)
    .map((each) => {
      const input = element("input", {
        placeholder: each.name.slice(stemOf(each).length + 1, -1),
        dataset: { stem: stemOf(each) },
      });
      return choice(input, [each.title, input], each.meaning);
    });
  const legend = element("legend", {}, "Objectives to trade off");
  return element(
    "fieldset",
    { name: "/problem/objectives" },
    legend,
    element("div", { className: "objectives" }, boxes, patterns),
  );
}

export const objectivesIn = (fieldset) =>
  [...fieldset.elements].flatMap(({ checked, value, dataset }) => {
    if (dataset.stem === undefined) return checked ? [value] : [];
    return value.trim() ? [dataset.stem + value.trim()] : [];
  });
