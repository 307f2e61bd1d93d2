"""From each task's station to a plan, which also says on which leg and in which order tasks are done."""

from collections.abc import Sequence

from paretoplan.solvers.problems.line_balancing.scaled import Work
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, Station


def returning_tasks(work: Work, order: Sequence[int], station_of: Sequence[int]) -> list[bool]:
    """A task waits for the way back only if a predecessor does, or sits at a later station."""
    returning = [False] * len(order)
    if work.u_shaped:
        for task in order:
            station = station_of[task]
            returning[task] = any(returning[other] or station_of[other] > station for other in work.predecessors[task])
    return returning


def plan_of(work: Work, order: Sequence[int], station_of: Sequence[int]) -> LinePlan:
    """`order` respects precedence. Station numbers that no task has are skipped."""
    stations: dict[int, Station] = {number: {"tasks": [], "return_tasks": []} for number in sorted(set(station_of))}
    returning = returning_tasks(work, order, station_of)
    for task in order:
        station = stations[station_of[task]]
        (station["return_tasks"] if returning[task] else station["tasks"]).append(work.ids[task])
    return {"stations": list(stations.values())}
