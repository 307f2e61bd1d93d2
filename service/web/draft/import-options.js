// The options with which a file is read. Each is a query parameter of the import.
import { byId, element, fill } from "../dom.js";
import { titled } from "../words.js";
import { field } from "./fields.js";

const form = byId("import-options");

function optionField(title, name, values, hint) {
  const choices = values.length
    ? [["", "As detected"], ...values.map((value) => [value, value.replaceAll("_", " ")])]
    : null;
  return field(title, `/${name}`, "", { choices, hint });
}

// Gives `offer` back, which is the answer of /v1/import/roles.
export function prepareOptions(offer, { types }) {
  const formats = types.flatMap((type) => type.formats);
  const ofFormats = Object.entries(Object.assign({}, ...formats.map((format) => format.options)));
  const others = [
    optionField("Format", "format", ["csv", "json", ...formats.map((format) => format.name)]),
    ...ofFormats.map(([name, meaning]) => optionField(titled(name), name, [], meaning)),
  ];
  for (const other of others) other.classList.add("not-for-spreadsheets");
  const again = element("button", {}, "Read the file again");
  fill(
    form.querySelector(".fields"),
    offer.options.map(({ title, name, choices }) => optionField(title, name, choices)),
    others,
    again,
  );
  return offer;
}

export function showOptions({ forSpreadsheet, needed }) {
  for (const each of form.querySelectorAll(".not-for-spreadsheets"))
    each.hidden = forSpreadsheet && !each.querySelector("[name]").value;
  if (needed) form.querySelector("details").open = true;
}

export const chosenOptions = () =>
  Object.fromEntries(
    [...new FormData(form)].map(([name, value]) => [name.slice(1), value.trim()]).filter(([, value]) => value),
  );

export function setOptions(options) {
  for (const input of form.querySelectorAll("[name]")) input.value = options[input.name.slice(1)] ?? "";
  form.querySelector("details").open = false;
}
