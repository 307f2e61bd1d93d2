// "Help me choose": what each objective means, and a weight and a limit for it.
import { byId, element, fill } from "../dom.js";
import { showFaults } from "../faults.js";
import { stepTo } from "../pointers.js";
import { numberIn } from "../words.js";

export function preparePick(objectives, pick) {
  const form = byId("pick");
  fill(form.querySelector("tbody"), objectives.map(row));
  form.onsubmit = (event) => {
    event.preventDefault();
    const choice = { weights: {}, limits: {} };
    for (const { value, dataset } of form.querySelectorAll("input")) {
      if (value.trim()) choice[dataset.part][dataset.objective] = numberIn(value.trim());
    }
    const show = (error) => showFaults(form, byId("pick-notes"), error);
    pick(choice).then(() => show(null), show);
  };
}

function row({ name, title, meaning }) {
  const cell = (part, label) => {
    const properties = {
      name: `/${part}/${stepTo(name)}`,
      inputMode: "decimal",
      ariaLabel: `${label} ${title}`,
      dataset: { part, objective: name },
    };
    return element("td", {}, element("input", properties));
  };
  const heading = element("th", {}, element("strong", {}, title), element("small", { className: "quiet" }, meaning));
  return element("tr", {}, heading, cell("weights", "Weight of"), cell("limits", "Limit on"));
}
