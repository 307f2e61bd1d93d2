"""The registry entry of `scheduling`."""

from paretoplan.solvers.model.problem import ObjectiveMeaning, ProblemType
from paretoplan.solvers.problems.scheduling.check import SchedulingChecker
from paretoplan.solvers.problems.scheduling.details import SchedulingDetails
from paretoplan.solvers.problems.scheduling.fields import SchedulingPlan
from paretoplan.solvers.problems.scheduling.repair import repair
from paretoplan.solvers.problems.scheduling.schema import SchedulingProblem

PROBLEM_TYPE = ProblemType(
    name="scheduling",
    title="Production schedule",
    summary="Which batches should run where, and when, given due dates, changeovers, shifts and stock?",
    objectives=(
        ObjectiveMeaning("makespan", "Makespan", "The time at which the last batch ends."),
        ObjectiveMeaning("tardiness", "Tardiness", "Each order's delay times its weight, added up."),
        ObjectiveMeaning("late_orders", "Late orders", "The number of orders that are done after they are due."),
        ObjectiveMeaning("changeover_time", "Changeover time", "The time that all changeovers take."),
        ObjectiveMeaning(
            "max_surplus", "Largest surplus", "The most that is made of one commodity beyond its orders less stock."
        ),
        ObjectiveMeaning("total_surplus", "Total surplus", "Everything that is made beyond the orders less stock."),
        ObjectiveMeaning("cost", "Cost", "The cost of all batches, the fixed ones included."),
    ),
    problem=SchedulingProblem,
    plan=SchedulingPlan,
    details=SchedulingDetails,
    checker=SchedulingChecker,
    encoding="permutation",
    limits={
        "orders": 10_000,
        "recipes": 20_000,
        "resources": 500,
        "changeovers": 501,
        "recipe_resource_pairs": 500_000,
        "outputs": 50_000,
        "downtimes": 50_000,
        "changeover_times": 2_000_000,
        "batches": 50_000,
        "possible_batches": 2_000_000,
    },
    repair=repair,
    first_plan=lambda problem: repair(problem, {"batches": []}),
)
