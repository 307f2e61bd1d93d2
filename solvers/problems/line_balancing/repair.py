"""Fits an earlier line plan to changed tasks, times, arcs or rules."""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from importlib import import_module
from operator import add

from paretoplan.solvers.plant.precedence import finishing_order, reversed_arcs, tied_sets
from paretoplan.solvers.problems.line_balancing.instance.legs import plan_of
from paretoplan.solvers.problems.line_balancing.scaled import Work, work_of
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem


def repair(problem: LineProblem, plan: LinePlan) -> LinePlan | None:
    if any(problem.replanning_fields()):
        # That repair is a search, and the API process loads this module but never numba.
        repaired: LinePlan | None = import_module(f"{__package__}.auto.replanning.repair").repair(problem, plan)
        return repaired
    work = work_of(problem)
    order = finishing_order(work.predecessors)
    station_of = refit(work, order, plan, problem.max_stations or len(order))
    return plan_of(work, order, station_of) if station_of else None


def first_plan(problem: LineProblem) -> LinePlan | None:
    plan: LinePlan | None = import_module(f"{__package__}.auto.replanning.repair").first_plan(problem)
    return plan


def refit(work: Work, order: list[int], plan: LinePlan, max_stations: int) -> list[int] | None:
    """Takes the tasks in their old order as far as precedence allows, and opens a station where it has to.

    The old stations' boundaries are kept if that stays within the number of stations that the plan had.
    """
    old_station, returning = _old_places(work, order, plan)
    # On the return leg the arcs run against the station numbers, and an arc between the legs binds no station.
    no_later: list[list[int]] = [[] for _ in order]
    for task in order:
        for other in work.predecessors[task]:
            if returning[other]:
                no_later[other].append(task)
            elif not returning[task]:
                no_later[task].append(other)
    blocks = _in_old_order(tied_sets(no_later, work.together), no_later, old_station)
    for earliest, most in ((old_station, min(len(plan["stations"]), max_stations)), ([0] * len(order), max_stations)):
        if most and (station_of := _fill(work, blocks, earliest)) and max(station_of) < most:
            return station_of
    return None


def _old_places(work: Work, order: list[int], plan: LinePlan) -> tuple[list[int], list[bool]]:
    """A new task joins its latest predecessor."""
    count = len(plan["stations"])
    stages = {name: number for number, station in enumerate(plan["stations"]) for name in station["tasks"]}
    for number, station in enumerate(plan["stations"]):
        stages |= dict.fromkeys(station.get("return_tasks", []), 2 * count - 1 - number)
    stage_of = [0] * len(order)
    for task in order:
        stage_of[task] = max([stages.get(work.ids[task], 0), *(stage_of[other] for other in work.predecessors[task])])
    returning = [work.u_shaped and stage >= count > 0 for stage in stage_of]
    return [
        2 * count - 1 - stage if back else stage for stage, back in zip(stage_of, returning, strict=True)
    ], returning


def _in_old_order(blocks: list[list[int]], no_later: list[list[int]], old_station: list[int]) -> list[list[int]]:
    block_of = {task: number for number, block in enumerate(blocks) for task in block}
    before = [list({block_of[o] for task in block for o in no_later[task]} - {n}) for n, block in enumerate(blocks)]
    after, waiting = reversed_arcs(before), list(map(len, before))
    ready = [(old_station[block[0]], number) for number, block in enumerate(blocks) if not waiting[number]]
    heapify(ready)
    ordered = []
    while ready:
        _, number = heappop(ready)
        ordered.append(blocks[number])
        for other in after[number]:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, (old_station[blocks[other][0]], other))
    return ordered


def _fill(work: Work, blocks: list[list[int]], earliest: list[int]) -> list[int] | None:
    groups_of = defaultdict(list)
    for number, group in enumerate(work.apart):
        for task in group:
            groups_of[task].append(number)
    station_of, station = [0] * len(work.ids), -1
    used = [0] * len(work.needs[0])
    present: set[int] = set()
    for block in blocks:
        needs, groups = work.needs_of(block), [number for task in block for number in groups_of[task]]
        if max(needs) > work.capacity or len(set(groups)) < len(groups):
            return None
        used = list(map(add, used, needs))
        if station < earliest[block[0]] or max(used) > work.capacity or present.intersection(groups):
            station, used, present = station + 1, needs, set()
        present.update(groups)
        for task in block:
            station_of[task] = station
    return station_of
