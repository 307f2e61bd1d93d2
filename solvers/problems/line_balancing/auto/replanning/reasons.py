"""Tells a planner why there is no plan, and which rule to relax."""

from collections.abc import Iterator
from typing import Any

from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.repair import plan_near
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine, build
from paretoplan.solvers.problems.line_balancing.check import LineChecker
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem
from paretoplan.solvers.search.run import Run

_MAX_VIOLATIONS_SHOWN = 3
_MAX_REMEDIES = 3


def nearest_miss(problem: LineProblem, standing: StandingLine, slot_of: Ints) -> str:
    return f"The plan that came closest breaks this: {_violations(problem, standing.plan_of(slot_of))}"


def infeasibility(problem: LineProblem, standing: StandingLine, bounds: LowerBounds, run: Run) -> str:
    """Drops one kind of rule at a time, and says what a plan that keeps all the others then breaks."""
    sentences, rules, remedies = [_counting_argument(problem, standing, bounds)], [], 0
    for rule, update in _relaxations(problem):
        rules.append(rule)
        if remedies < _MAX_REMEDIES and run.keep_going():
            relaxed = build(problem.model_copy(update=update))
            if (found := plan_near(relaxed, relaxed.line.home, run.keep_going)) is not None:
                remedies += 1
                broken = _violations(problem, relaxed.plan_of(found))
                sentences.append(f"Relaxing {rule} would do, as one plan breaks only this: {broken}")
    if not remedies:
        sentences.append(f"Relax one or more of {', '.join(rules)}.")
    return " ".join(sentences)


def _violations(problem: LineProblem, plan: LinePlan) -> str:
    violations = LineChecker(problem).assess(plan).violations
    shown = " ".join(violation.message for violation in violations[:_MAX_VIOLATIONS_SHOWN])
    hidden = len(violations) - _MAX_VIOLATIONS_SHOWN
    return f"{shown} ({hidden:,} more not shown.)" if hidden > 0 else shown


def _counting_argument(problem: LineProblem, standing: StandingLine, bounds: LowerBounds) -> str:
    most, column = standing.line.max_open, int(bounds.stations_by_column.argmax())
    if problem.max_stations == most and bounds.stations_by_column[column] > most:
        use = column - standing.line.time_columns
        limit = "the cycle time" if use < 0 else f"the limit on {quoted(standing.use_names[use])}"
        needed = max(most + 1, -(-int(standing.needs[:, column].sum()) // int(standing.line.limits[column])))
        return f"Under {limit} the line needs at least {needed} stations, but max_stations is {most}."
    return "No plan keeps every rule."


def _relaxations(problem: LineProblem) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each kind of rule in use, and the change to the problem that drops it."""
    for field, dropped in (("pinned", False), ("stations", None)):
        if any(getattr(task, field) for task in problem.tasks):
            yield quoted(field), {"tasks": [task.model_copy(update={field: dropped}) for task in problem.tasks]}
    for field in ("max_stations", "min_stations", "cycle_time", "station_limits", "apart", "together"):
        if given := getattr(problem, field):
            yield quoted(field), {field: type(given)() if isinstance(given, list | dict) else None}
