"""The registry entry of `tsp`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.tsp.check import TspChecker
from paretoplan.solvers.problems.tsp.formats import TRIANGLE, TSPLIB
from paretoplan.solvers.problems.tsp.repair import repair
from paretoplan.solvers.problems.tsp.schema import TspPlan, TspProblem

PROBLEM_TYPE = ProblemType(
    name="tsp",
    problem=TspProblem,
    plan=TspPlan,
    checker=TspChecker,
    encoding="permutation",
    limits={"cities": 3000, "legs": 10_000_000},
    repair=repair,
    formats=(TSPLIB, TRIANGLE),
)
