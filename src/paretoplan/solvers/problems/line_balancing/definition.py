"""The registry entry of `line_balancing`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.line_balancing.check import LineChecker
from paretoplan.solvers.problems.line_balancing.formats import ALB, IN2
from paretoplan.solvers.problems.line_balancing.repair import repair
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

PROBLEM_TYPE = ProblemType(
    name="line_balancing",
    problem=LineProblem,
    plan=LinePlan,
    checker=LineChecker,
    encoding="permutation",
    limits={
        "tasks": 10_000,
        "together": 10_000,
        "apart": 20_000,
        "arcs": 100_000,
        "task_model_pairs": 100_000,
        "zoning_entries": 50_000,
    },
    repair=repair,
    formats=(ALB, IN2),
)
