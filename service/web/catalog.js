// What the service offers. All that the page knows of a problem type, apart from how to draw it, comes from here.
import { get } from "./api.js";
import { titled } from "./words.js";

const RETRY_MS = 2000;
export const catalog = { types: [], algorithms: [], examples: [] };

export const catalogLoaded = (async () => {
  for (;;) {
    try {
      const [{ problem_types: types }, { algorithms }, { examples }] = await Promise.all(
        ["problem-types", "algorithms", "examples"].map((path) => get(path)),
      );
      return Object.assign(catalog, { types, algorithms, examples });
    } catch {
      // The list of jobs says that the service is away.
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
})();

export const typeNamed = (name) =>
  catalog.types.find((type) => type.name === name) ?? {
    name,
    title: titled(String(name)),
    objectives: [],
    default_objectives: [],
    settings: [],
  };

// What stands before the part in angle brackets, for an objective whose name is a pattern.
export const stemOf = ({ name }) => (name.includes("<") ? name.slice(0, name.indexOf("<")) : null);

export function objectiveNamed(type, name) {
  const exact = type.objectives.find((each) => each.name === name);
  const pattern = type.objectives.find((each) => stemOf(each) !== null && name.startsWith(stemOf(each)));
  return exact ?? { meaning: "", ...pattern, name, title: titled(name) };
}
