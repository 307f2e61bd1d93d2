"""The registry entry of `line_balancing`."""

from paretoplan.solvers.model.problem import ObjectiveMeaning, ProblemType
from paretoplan.solvers.problems.line_balancing.check import LineChecker
from paretoplan.solvers.problems.line_balancing.details import LineDetails
from paretoplan.solvers.problems.line_balancing.formats import ALB, IN2
from paretoplan.solvers.problems.line_balancing.repair import first_plan, repair
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

PROBLEM_TYPE = ProblemType(
    name="line_balancing",
    title="Assembly line balancing",
    summary="Which tasks should go to which station of an assembly line?",
    objectives=(
        ObjectiveMeaning("stations", "Stations", "The number of stations that have work."),
        ObjectiveMeaning(
            "relatedness", "Work relatedness", "Lower when the tasks of each station follow on from one another."
        ),
        ObjectiveMeaning(
            "workload_variation",
            "Workload variation",
            "How far the stations' loads fall short of the largest. It is 0 when all are equal.",
        ),
        ObjectiveMeaning("cycle_time", "Cycle time", "The shortest time between two products that the plan allows."),
        ObjectiveMeaning("changes", "Tasks moved", "The number of tasks that leave the station where they are today."),
    ),
    problem=LineProblem,
    plan=LinePlan,
    details=LineDetails,
    checker=LineChecker,
    encoding="permutation",
    limits={
        "tasks": 10_000,
        "together": 10_000,
        "apart": 20_000,
        "arcs": 100_000,
        "task_model_pairs": 100_000,
        "zoning_entries": 50_000,
        "station_numbers": 10_000,
        "allowed_stations": 500_000,
        "task_use_pairs": 100_000,
    },
    repair=repair,
    first_plan=first_plan,
    formats=(ALB, IN2),
)
