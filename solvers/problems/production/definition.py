"""The registry entry of `production`."""

from paretoplan.solvers.model.problem import ObjectiveMeaning, ProblemType
from paretoplan.solvers.problems.production.check import ProductionChecker
from paretoplan.solvers.problems.production.details import ProductionDetails
from paretoplan.solvers.problems.production.repair import repair
from paretoplan.solvers.problems.production.schema import ProductionPlan, ProductionProblem

PROBLEM_TYPE = ProblemType(
    name="production",
    title="Production batches",
    summary="Which batches should run on which machines to cover the orders?",
    objectives=(
        ObjectiveMeaning(
            "makespan", "Makespan", "The working time of the busiest machine, which is when the last batch ends."
        ),
        ObjectiveMeaning(
            "max_surplus", "Largest surplus", "The most that is made of any one commodity beyond its orders."
        ),
        ObjectiveMeaning("total_surplus", "Total surplus", "Everything that is made beyond the orders, added up."),
        ObjectiveMeaning("cost", "Cost", "The cost of all batches."),
        ObjectiveMeaning(
            "surplus:<commodity>", "Surplus of one commodity", "What is made of this commodity beyond its orders."
        ),
    ),
    problem=ProductionProblem,
    plan=ProductionPlan,
    details=ProductionDetails,
    checker=ProductionChecker,
    encoding="bits",
    limits={
        "orders": 10_000,
        "recipes": 30_000,
        "resources": 2_000,
        "recipe_resource_pairs": 200_000,
        "outputs": 200_000,
        "batches": 2_000_000_000,
    },
    repair=repair,
    first_plan=lambda problem: repair(problem, {"batches": []}),
)
