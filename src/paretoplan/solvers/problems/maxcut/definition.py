"""The registry entry of `maxcut`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.binary.fields import SidePlan
from paretoplan.solvers.problems.maxcut.check import MaxcutChecker
from paretoplan.solvers.problems.maxcut.formats import MAXCUT
from paretoplan.solvers.problems.maxcut.repair import repair
from paretoplan.solvers.problems.maxcut.schema import MaxcutProblem

PROBLEM_TYPE = ProblemType(
    name="maxcut",
    problem=MaxcutProblem,
    plan=SidePlan,
    checker=MaxcutChecker,
    encoding="bits",
    limits={"nodes": 20_000, "edges": 200_000, "weights": 1_000_000},
    repair=repair,
    formats=(MAXCUT,),
)
