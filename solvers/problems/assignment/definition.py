"""The registry entry of `assignment`."""

from paretoplan.solvers.model.problem import ObjectiveMeaning, ProblemType
from paretoplan.solvers.problems.assignment.check import AssignmentChecker
from paretoplan.solvers.problems.assignment.details import AssignmentDetails
from paretoplan.solvers.problems.assignment.fields import AssignmentPlan
from paretoplan.solvers.problems.assignment.formats import GAP
from paretoplan.solvers.problems.assignment.repair import first_plan, repair
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem

PROBLEM_TYPE = ProblemType(
    name="assignment",
    title="Generalised assignment",
    summary="Which machine or person should do which job, within their capacities?",
    objectives=(
        ObjectiveMeaning("cost", "Cost", "The cost of all jobs on their agents, and of those left out."),
        ObjectiveMeaning("max_load", "Largest load", "The load of the busiest agent."),
        ObjectiveMeaning("changes", "Jobs moved", "The number of jobs that leave the agent who has them today."),
        ObjectiveMeaning("unassigned", "Jobs left out", "The number of jobs that no agent takes."),
    ),
    problem=AssignmentProblem,
    plan=AssignmentPlan,
    details=AssignmentDetails,
    checker=AssignmentChecker,
    encoding="choices",
    limits={"agents": 1_000, "jobs": 20_000, "job_agent_pairs": 2_000_000, "limit_names": 20},
    repair=repair,
    first_plan=first_plan,
    formats=(GAP,),
)
