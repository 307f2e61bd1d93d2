"""The registry entry of `production`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.production.check import ProductionChecker
from paretoplan.solvers.problems.production.repair import repair
from paretoplan.solvers.problems.production.schema import ProductionPlan, ProductionProblem

PROBLEM_TYPE = ProblemType(
    name="production",
    problem=ProductionProblem,
    plan=ProductionPlan,
    checker=ProductionChecker,
    encoding="bits",
    limits={
        "orders": 10_000,
        "recipes": 30_000,
        "resources": 2_000,
        "recipe_resource_pairs": 200_000,
        "outputs": 200_000,
        "batches": 5_000_000,
    },
    repair=repair,
)
