"""The registry entry of `bisection`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.binary.fields import SidePlan
from paretoplan.solvers.problems.bisection.check import BisectionChecker
from paretoplan.solvers.problems.bisection.formats import HMETIS
from paretoplan.solvers.problems.bisection.repair import repair
from paretoplan.solvers.problems.bisection.schema import BisectionProblem

PROBLEM_TYPE = ProblemType(
    name="bisection",
    problem=BisectionProblem,
    plan=SidePlan,
    checker=BisectionChecker,
    encoding="bits",
    limits={"nodes": 100_000, "nets": 200_000, "pins": 600_000},
    repair=repair,
    formats=(HMETIS,),
)
