// Today's plan and the pins, as they are written in a problem. A type that has them says where, as its `standing`.
import { typeNamed } from "./catalog.js";
import { mapOf } from "./rows.js";
import { viewOf } from "./types/index.js";
import { someOf } from "./words.js";

const standingOf = (problem) => viewOf(problem.type).standing;

function itemsOf(problem) {
  const items = problem[standingOf(problem)?.list];
  return Array.isArray(items) ? items : [];
}

export const hasToday = (problem) =>
  itemsOf(problem).some((item) => (item?.[standingOf(problem).place] ?? null) !== null);

export const pinsOf = (problem) =>
  new Set(
    itemsOf(problem)
      .filter((item) => item?.pinned)
      .map((item) => String(item.id)),
  );

export const todayInWords = (problem) =>
  hasToday(problem) && `Moves are counted from today's plan. Pinned: ${someOf([...pinsOf(problem)]) || "nothing"}.`;

function withToday(problem, placeOf, pins) {
  const { list, place: field } = standingOf(problem);
  const items = itemsOf(problem).map((item) => {
    const place = placeOf(item) ?? undefined;
    return { ...item, [field]: place, pinned: (place !== undefined && pins.has(String(item.id))) || undefined };
  });
  return { ...problem, [list]: items };
}

function countingChanges(problem) {
  const objectives = problem.objectives ?? typeNamed(problem.type).default_objectives;
  return { ...problem, objectives: [...new Set([...objectives, standingOf(problem).objective])] };
}

export function makingToday(problem, plan, pins) {
  const places = standingOf(problem).placesIn(plan);
  return countingChanges(withToday(problem, (item) => places.get(String(item.id)), pins));
}

// What is new has no place today, so its pin holds it where the plan has put it.
export function pinning(problem, plan, pins) {
  const { place, placesIn } = standingOf(problem);
  const places = placesIn(plan);
  return withToday(
    problem,
    (item) => item[place] ?? (pins.has(String(item.id)) ? places.get(String(item.id)) : null),
    pins,
  );
}

// Gives `problem` itself unless there is something to inherit.
export function inheritingToday(problem, earlier) {
  if (hasToday(problem) || !hasToday(earlier)) return problem;
  const { place, hasPlace } = standingOf(problem);
  const places = mapOf(
    itemsOf(earlier).filter((item) => hasPlace(problem, item[place])),
    "id",
    place,
  );
  return withToday(problem, (item) => places.get(String(item.id)), pinsOf(earlier));
}
