// What an updated file inherits from the job that is being planned again.
import { typeNamed } from "../catalog.js";
import { valueAt, withValue } from "../pointers.js";
import { inheritingToday } from "../replanning.js";
import { shown } from "../words.js";

export function carriedOver(earlier, imported) {
  const remarks = [];
  let problem = inheritingToday(imported, earlier.problem);
  if (problem !== imported)
    remarks.push("The file does not say what is where today, so today's plan and its pins are the earlier job's.");
  for (const { pointer, title } of typeNamed(problem.type).settings) {
    const [before, now] = [earlier.problem, imported].map((each) => valueAt(each, pointer)?.valueOf());
    if (before === undefined || before === now) continue;
    if (now === undefined) problem = withValue(problem, pointer, before);
    else remarks.push(`${title} is ${shown(now)} in the file, and was ${shown(before)} in the earlier job.`);
  }
  return {
    request: { ...earlier, problem: { ...problem, objectives: earlier.problem.objectives ?? problem.objectives } },
    remarks,
  };
}
