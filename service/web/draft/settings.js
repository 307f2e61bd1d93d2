// The job that is about to be submitted, and the form that changes it.
import { post } from "../api.js";
import { catalog, typeNamed } from "../catalog.js";
import { byId, fill, notes } from "../dom.js";
import { showFaults } from "../faults.js";
import { valueAt, withValue } from "../pointers.js";
import { todayInWords } from "../replanning.js";
import { numberIn, titled } from "../words.js";
import { carriedOver } from "./carry-over.js";
import { field, objectivesField, objectivesIn } from "./fields.js";

const WARM_START =
  "This starts from the earlier job's plans and keeps its settings. Change anything, or drop the updated file above.";
const form = byId("settings");
let draft = null;
// The request of the job that is being planned again, if one is.
let earlier = null;
// By pointer. Only these are written into the request, so that all else stays exactly as it came.
const typed = new Map();

export function clearDraft() {
  draft = earlier = null;
  typed.clear();
  form.hidden = true;
}

export function editDraft(request) {
  clearDraft();
  if (request.warm_start?.job_id) earlier = request;
  show(request, []);
  byId("solve").focus();
}

export function hideDraft({ forAnotherFile }) {
  form.hidden = true;
  if (forAnotherFile && !earlier) typed.clear();
}

// A file's problem takes the place of the draft's, and what the planner has set stays.
export function editImported(name, { problem, warnings }) {
  if (draft && draft.problem.type !== problem.type) clearDraft();
  const { request, remarks } = earlier ? carriedOver(earlier, problem) : { request: { problem }, remarks: [] };
  show({ ...request, name, import_warnings: warnings }, remarks);
}

function show(request, remarks) {
  draft = request;
  const current = withTyped();
  const { problem, solver = {} } = current;
  const type = typeNamed(problem.type);
  const sizes = Object.entries(problem).filter(
    ([name, value]) => Array.isArray(value) && value.length && name !== "objectives",
  );
  byId("summary").textContent = [
    type.title,
    ...sizes.slice(0, 3).map(([name, value]) => `${value.length} ${name}`),
  ].join(" · ");
  byId("question").textContent = type.summary ?? "";
  const methods = catalog.algorithms
    .filter((each) => each.problem_types.includes(type.name))
    .map(({ name }) => [name, name]);
  const objectives = Array.isArray(problem.objectives) ? problem.objectives.map(String) : type.default_objectives;
  fill(
    byId("fields"),
    field("Name", "/name", current.name),
    field("Seconds to search", "/solver/time_limit", solver.time_limit?.valueOf() ?? 10, { kind: "number" }),
    field("Method", "/solver/algorithm", solver.algorithm ?? "auto", { choices: methods.length ? methods : null }),
    type.settings.map((setting) => settingField(setting, problem)),
    type.default_objectives.length > 0 && objectivesField(type, objectives),
  );
  fill(byId("draft-notes"), notes("notice", [earlier && WARM_START, todayInWords(problem), ...remarks]));
  fill(byId("submit-notes"));
  form.hidden = false;
}

function settingField({ title, pointer, description, kind, choices, default: usual }, problem) {
  const options = [...(usual === null ? [""] : []), ...choices].map((choice) => [choice, titled(choice)]);
  return field(title, `/problem${pointer}`, valueAt(problem, pointer)?.valueOf() ?? usual, {
    kind,
    hint: description,
    choices: choices.length ? options : null,
  });
}

function withTyped() {
  const request = [...typed].reduce((changed, [pointer, value]) => withValue(changed, pointer, value), draft);
  const sameMethod = (request.solver?.algorithm ?? "auto") === (draft.solver?.algorithm ?? "auto");
  return sameMethod ? request : withValue(request, "/solver/options", undefined);
}

form.oninput = ({ target }) => {
  const input = target.closest("[name]");
  if (input.type === "fieldset") return void typed.set(input.name, objectivesIn(input));
  const text = input.value.trim();
  typed.set(input.name, text === "" ? undefined : input.dataset.kind === "number" ? numberIn(text) : text);
};

form.onsubmit = async (event) => {
  event.preventDefault();
  const request = withTyped();
  byId("solve").disabled = true;
  try {
    location.hash = (await post("jobs", request)).id;
    showFaults(form, byId("submit-notes"), null);
  } catch (error) {
    showFaults(form, byId("submit-notes"), error, request);
  }
  byId("solve").disabled = false;
};
