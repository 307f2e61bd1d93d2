"""The registry entry of `assignment`."""

from paretoplan.solvers.problems.assignment.check import AssignmentChecker
from paretoplan.solvers.problems.assignment.formats import GAP
from paretoplan.solvers.problems.assignment.repair import repair
from paretoplan.solvers.problems.assignment.schema import AssignmentPlan, AssignmentProblem
from paretoplan.solvers.problems.base import ProblemType

PROBLEM_TYPE = ProblemType(
    name="assignment",
    problem=AssignmentProblem,
    plan=AssignmentPlan,
    checker=AssignmentChecker,
    encoding="choices",
    limits={"agents": 1_000, "jobs": 20_000, "job_agent_pairs": 2_000_000},
    repair=repair,
    formats=(GAP,),
)
