// JSON pointers into a request.
import { titled } from "./words.js";

const stepsOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

export const stepTo = (name) => name.replaceAll("~", "~0").replaceAll("/", "~1");

export const valueAt = (document, pointer) => stepsOf(pointer).reduce((part, step) => part?.[step], document);

// A copy, in which an object that is left with nothing goes too.
export function withValue(document, pointer, value) {
  const put = (part, [step, ...rest]) => {
    const changed = { ...part, [step]: rest.length ? put(part?.[step], rest) : value };
    return Object.values(changed).some((each) => each !== undefined) ? changed : undefined;
  };
  return put(document, stepsOf(pointer));
}

// "/problem/tasks/3/time" becomes "Task 'weld', time".
export function placeInWords(document, pointer) {
  const words = [];
  let part = document;
  for (const step of stepsOf(pointer)) {
    const item = part?.[step];
    if (Array.isArray(part)) {
      const name = typeof item === "string" ? item : (item?.id ?? item?.name);
      const kind = (words.pop() ?? "entry").replace(/ies$/, "y").replace(/s$/, "");
      words.push(name === undefined ? `${kind} ${Number(step) + 1}` : `${kind} '${String(name).slice(0, 60)}'`);
    } else if (part !== document || step !== "problem") words.push(step.replaceAll("_", " "));
    part = item;
  }
  return words.length ? titled(words[0].charAt(0)) + words.join(", ").slice(1) : "";
}
