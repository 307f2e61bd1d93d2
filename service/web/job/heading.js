// A job's name, its state, and all that the service has to say about it.
import { typeNamed } from "../catalog.js";
import { byId, element, fill, notes } from "../dom.js";
import { badgeOf, nameOf } from "../job-list.js";
import { counted } from "../words.js";

const COMPILING =
  "The solver is being prepared (compiled) for this kind of problem. That happens on first use only, and does not count against the time limit.";
const FIRST_PLANS = "The plans below were found so far, and better ones may follow.";
const WITHOUT_A_PLAN = {
  infeasible: "No plan can meet all the rules.",
  no_solution_found: "No plan was found in the time given, though one may exist. Search for longer, or loosen a limit.",
};

export function showHeading(job) {
  const { phase, fraction, elapsed, front_size: plans } = job.progress;
  const facts = [
    typeNamed(job.problem_type).title,
    counted(plans, "plan"),
    `${elapsed.toFixed(1)} s`,
    job.solver.algorithm,
  ];
  byId("job-name").textContent = nameOf(job);
  fill(byId("job-state"), badgeOf(job), ` ${facts.join(" · ")}`);
  byId("stop").hidden = byId("progress").hidden = Boolean(job.finished_at);
  byId("again").hidden = !job.finished_at;
  byId("front-downloads").hidden = !plans;
  if (phase === "searching") byId("progress").value = fraction;
  else byId("progress").removeAttribute("value");
  const verdict = WITHOUT_A_PLAN[job.outcome];
  const messages = [
    ...notes("notice", [phase === "compiling" && (plans ? `${COMPILING} ${FIRST_PLANS}` : COMPILING)]),
    ...notes("error", [job.error, verdict ? [element("strong", {}, verdict), " ", job.reason] : job.reason]),
    ...notes("warning", job.warnings),
  ];
  // A screen reader reads out whatever is replaced here.
  if (messages.map((each) => each.textContent).join("") !== byId("job-notes").textContent)
    fill(byId("job-notes"), messages);
}
