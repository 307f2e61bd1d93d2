// A plan's figures, each with what it can be held against: the kept plan, today's plan and a bound.
import { objectiveNamed, typeNamed } from "../catalog.js";
import { element, notes } from "../dom.js";
import { mapOf } from "../rows.js";
import { viewOf } from "../types/index.js";
import { brief } from "../words.js";

const BOUND = "A bound is proven: no plan beats it while being as good as this one in the other objectives.";
const MOST_VIOLATIONS = 3;

export function figures({ objectives, bounds, details }, typeName, kept) {
  const type = typeNamed(typeName);
  const today = mapOf(details.today ?? [], "measure");
  const todays = (name) => (today.get(name)?.today ?? null) !== null && `today ${brief(today.get(name).today)}`;
  const goals = Object.entries(objectives).map(([name, value]) => {
    const change = kept ? value - kept.objectives[name] : 0;
    const remarks = [
      change !== 0 && `${change > 0 ? "+" : "−"}${brief(Math.abs(change))} on the kept plan`,
      todays(name),
      name in bounds && `bound ${brief(bounds[name])}`,
    ];
    return figure(objectiveNamed(type, name), brief(value), remarks, "value");
  });
  const scalars = Object.fromEntries(Object.entries(details).filter(([, value]) => typeof value === "number"));
  const further = {
    ...Object.fromEntries(mapOf(details.today ?? [], "measure", "plan")),
    ...(viewOf(typeName).figures?.(details) ?? scalars),
  };
  const others = Object.entries(further).filter(([name, value]) => !(name in objectives) && value !== null);
  return [
    element(
      "dl",
      { className: "figures" },
      goals,
      others.map(([name, value]) => figure(objectiveNamed(type, name), brief(value), [todays(name)], "")),
    ),
    notes("quiet", [Object.keys(bounds).length > 0 && BOUND]),
    notes("notice", [details.today_feasible === false && whyNotToday(details.today_violations ?? [])]),
  ];
}

const whyNotToday = (violations) =>
  [
    "Today's plan does not meet the rules of this problem.",
    ...violations.slice(0, MOST_VIOLATIONS).map(({ message }) => message),
  ].join(" ");

const figure = ({ title, meaning }, text, remarks, className) =>
  element(
    "div",
    { title: meaning },
    element("dt", {}, title),
    element("dd", { className }, text),
    remarks.filter(Boolean).map((remark) => element("dd", { className: "quiet" }, remark)),
  );
