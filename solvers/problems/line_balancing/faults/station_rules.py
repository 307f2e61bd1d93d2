"""Contradictions among pins, allowed stations, station limits and station counts that are cheap to see."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretoplan.solvers.model.faults import Fault, did_you_mean, listed, pointer, quoted
from paretoplan.solvers.model.numbers import json_number, overflow_faults
from paretoplan.solvers.plant.precedence import finishing_order
from paretoplan.solvers.problems.line_balancing.faults import time_excess
from paretoplan.solvers.problems.line_balancing.fields import LineFields, Task
from paretoplan.solvers.problems.line_balancing.scaled import Use, Work, count_uses

# On a U-line a product passes station k at stage k, and again at this stage less k.
_END_OF_RETURN = 10**13


def idle_rule_warnings(problem: LineFields) -> Iterator[str]:
    """A misspelt name would otherwise drop a limit without a word."""
    used = dict.fromkeys(name for task in problem.tasks for name in task.uses)
    if free := [name for name in used if name not in problem.station_limits]:
        hint = did_you_mean(free[0], problem.station_limits)
        yield f"'station_limits' has no limit on {listed(free)}, so a station may hold any amount.{hint}"
    if unused := [name for name in problem.station_limits if name not in used]:
        yield f"No task has {listed(unused)} in its 'uses', so that entry of 'station_limits' has no effect."
    if "changes" in problem.objectives and not any(task.current_station for task in problem.tasks):
        yield "No task has a 'current_station', so 'changes' is 0 in every plan."


def rule_faults(problem: LineFields, work: Work) -> Iterator[Fault]:
    if not any(problem.replanning_fields()):
        return
    tied = work.tied_sets()
    uses = [use for use in count_uses(problem) if use.limit is not None]
    yield from _count_faults(problem, len(tied))
    yield from _use_faults(work, tied, uses)
    # Each of these checks takes for granted that the one before found nothing.
    yield from (
        list(_pin_faults(problem))
        or list(_together_faults(problem, tied))
        or list(_precedence_faults(problem, work))
        or _crowding_faults(problem, work, tied, uses)
    )


def allowed_stations(tasks: Sequence[Task]) -> set[int] | None:
    """The stations that may take all of these tasks, or None if any may."""
    choices = [
        {task.current_station} if task.pinned and task.current_station else set(task.stations or ()) for task in tasks
    ]
    return set.intersection(*filter(None, choices)) if any(choices) else None


def _rule(task: Task) -> str:
    if task.pinned:
        return f"{quoted(task.id)} is pinned to station {task.current_station}"
    return f"{quoted(task.id)} may only be at station {listed(task.stations or ())}"


def _rule_pointer(problem: LineFields, task: int) -> str:
    return pointer("tasks", task, "pinned" if problem.tasks[task].pinned else "stations")


def _count_faults(problem: LineFields, tied_sets: int) -> Iterator[Fault]:
    fewest, most = problem.min_stations or 1, problem.max_stations
    if most and fewest > most:
        message = f"'min_stations' is {fewest}, but 'max_stations' is {most}. Change one of them."
        yield Fault("/min_stations", "station_count_conflict", message)
    elif fewest > tied_sets:
        cause = " that 'together' lets stand apart" if tied_sets < len(problem.tasks) else ""
        message = f"'min_stations' is {fewest}, but there are only {tied_sets} task(s){cause}. Lower it."
        yield Fault("/min_stations", "station_count_conflict", message)


def _use_excess(use: Use, names: Sequence[str]) -> str:
    """Words for what the tasks use if it is more than the limit; else empty."""
    total = sum(use.by_task.get(name, 0) for name in names) * use.step
    if use.limit is None or total <= use.limit:
        return ""
    return f"{json_number(total)} of {quoted(use.name)}, more than the station limit of {json_number(use.limit)}"


def _use_faults(work: Work, tied: list[list[int]], uses: list[Use]) -> Iterator[Fault]:
    for use in uses:
        where = pointer("station_limits", use.name)
        yield from overflow_faults(sum(use.by_task.values()), where, f"The total of {quoted(use.name)}")
        for tasks in tied:
            if excess := _use_excess(use, names := list(work.names(tasks))):
                if len(tasks) == 1:
                    message = f"The task {quoted(names[0])} uses {excess}. Split the task or raise the limit."
                    yield Fault(pointer("tasks", tasks[0], "uses", use.name), "over_station_limit", message)
                else:
                    message = f"'together' puts {listed(names)} at one station. They use {excess}."
                    yield Fault(where, "over_station_limit", f"{message} Split the group or raise the limit.")


def _pin_faults(problem: LineFields) -> Iterator[Fault]:
    for position, task in enumerate(problem.tasks):
        where = pointer("tasks", position, "pinned")
        if task.pinned and not task.current_station:
            message = f"{quoted(task.id)} is pinned, but has no 'current_station'. Give it one, or unpin it."
            yield Fault(where, "pin_without_station", message)
        elif task.pinned and task.stations and task.current_station not in task.stations:
            message = f"{_rule(task)}, but its 'stations' are {listed(task.stations)}. Unpin it, or allow that station."
            yield Fault(where, "pin_not_allowed", message)


def _together_faults(problem: LineFields, tied: list[list[int]]) -> Iterator[Fault]:
    for tasks in tied:
        if allowed_stations([problem.tasks[task] for task in tasks]) == set():
            ruled = [task for task in tasks if allowed_stations([problem.tasks[task]])]
            rules = " and ".join(_rule(problem.tasks[task]) for task in ruled[:5])
            names = listed([problem.tasks[task].id for task in tasks])
            message = f"'together' puts {names} at one station, but {rules}. Drop one of the rules."
            yield Fault(_rule_pointer(problem, ruled[-1]), "no_common_station", message)


def _precedence_faults(problem: LineFields, work: Work) -> Iterator[Fault]:
    """Sends each task to the first stage that its predecessors and its own rule leave."""
    stage = [0] * len(work.ids)
    # By task: the nearest tasks, up to itself, whose rules hold it back. It takes two to close off a U-line.
    held_by: list[tuple[int, ...]] = [()] * len(work.ids)
    for task in finishing_order(work.predecessors):
        if work.predecessors[task]:
            latest = max(work.predecessors[task], key=stage.__getitem__)
            stage[task], held_by[task] = stage[latest], held_by[latest]
        if stations := allowed_stations([problem.tasks[task]]):
            stages = stations | {_END_OF_RETURN - station for station in stations if work.u_shaped}
            if (first := min((each for each in stages if each >= stage[task]), default=None)) is None:
                rules = ", and ".join(_rule(problem.tasks[each]) for each in (*held_by[task], task))
                order = " before ".join(quoted(work.ids[each]) for each in (*held_by[task], task))
                message = f"Precedence puts {order}, but {rules}. Free one of these tasks."
                yield Fault(_rule_pointer(problem, task), "stations_against_precedence", message)
            elif first > stage[task]:
                stage[task], held_by[task] = first, (*held_by[task][-1:], task) if work.u_shaped else (task,)


def _crowding_faults(problem: LineFields, work: Work, tied: list[list[int]], uses: list[Use]) -> Iterator[Fault]:
    """Looks at the tasks that have one station to go to."""
    held: defaultdict[int, list[int]] = defaultdict(list)
    first_ruled: dict[int, int] = {}
    for tasks in tied:
        if len(stations := allowed_stations([problem.tasks[task] for task in tasks]) or set()) == 1:
            held[station := stations.pop()] += tasks
            first_ruled.setdefault(station, next(task for task in tasks if allowed_stations([problem.tasks[task]])))
    for station, tasks in sorted(held.items()):
        names = list(work.names(tasks))
        excesses = [time_excess(problem, work, tasks), *(_use_excess(use, names) for use in uses)]
        if len(tasks) > 1 and (excess := next(filter(None, excesses), "")):
            message = f"{listed(names)} must be at station {station}, and take {excess}. Free one, or raise the limit."
            yield Fault(_rule_pointer(problem, first_ruled[station]), "station_overfilled", message)
    station_of = {task: station for station, tasks in held.items() for task in tasks}
    for position, group in enumerate(work.apart):
        seen: dict[int, int] = {}
        for task in filter(station_of.__contains__, group):
            if (other := seen.setdefault(station_of[task], task)) != task:
                pair = f"{quoted(work.ids[other])} and {quoted(work.ids[task])}"
                message = f"{pair} must be apart, but both must be at station {station_of[task]}. Free one of them."
                yield Fault(pointer("apart", position), "zoning_conflict", message)
                break
    if problem.max_stations and len(held) > problem.max_stations:
        message = (
            f"Tasks must be at the {len(held)} stations {listed(sorted(held))}, but 'max_stations' is "
            f"{problem.max_stations}. Allow more stations, or free the tasks of some."
        )
        yield Fault("/max_stations", "station_count_conflict", message)
