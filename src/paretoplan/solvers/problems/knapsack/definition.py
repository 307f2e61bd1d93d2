"""The registry entry of `knapsack`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.knapsack.check import KnapsackChecker
from paretoplan.solvers.problems.knapsack.formats import KNAPSACK
from paretoplan.solvers.problems.knapsack.repair import repair
from paretoplan.solvers.problems.knapsack.schema import KnapsackPlan, KnapsackProblem

PROBLEM_TYPE = ProblemType(
    name="knapsack",
    problem=KnapsackProblem,
    plan=KnapsackPlan,
    checker=KnapsackChecker,
    encoding="bits",
    limits={"items": 20_000, "capacities": 100, "amounts": 500_000},
    repair=repair,
    formats=(KNAPSACK,),
)
