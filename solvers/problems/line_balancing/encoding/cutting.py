"""Cuts an order of tasks into stations, by a shortest path over the places to cut."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.union_find import unite
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.line_balancing.encoding.order_repair import Ordering
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, RELATEDNESS, WORKLOAD_VARIATION
from paretoplan.solvers.problems.line_balancing.kernels import fill_point

# Scores are whole numbers: a station that is off its target by the whole target scores this much.
_SCALE = 2.0**24
_PER_STATION_WHEN_FEWEST = 2**42
_UNREACHED = 2**62
# What a connected group may cost, as a share of `_SCALE`: from nothing to more than any evenness is worth.
_GROUP_PRICES = (0.0, 0.003, 0.05, 1.0)
# Keeps a line's score from overflowing.
_MAX_MISFIT = 100.0


class Cuts(NamedTuple):
    capacity: int
    max_stations: int
    objectives: Ints
    loads: Ints
    # By task and column, flattened.
    needs: Ints
    apart_start: Ints
    apart_groups: Ints
    # Scratch space for one station: its needs, each apart group's last start, and each task's leader in its group.
    used: Ints
    apart_seen: Ints
    leader: Ints
    # By place: the best score of the order before it, and where its last station then starts.
    score: Ints
    start: Ints
    station_of: Ints


@lean_kernel
def cut_order(ordering: Ordering, cuts: Cuts, order: Genes, point: Floats) -> float:
    """Half of all orders aim at the fewest stations and the others at more; groups weigh nothing, a little or a lot."""
    hashed, total, wants_more, wants_any, wants_groups = np.uint64(0), 0, False, False, False
    for task in order:
        hashed, total = (
            (hashed + np.uint64(task) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15),
            total + cuts.loads[task],
        )
    for code in cuts.objectives:
        wants_more, wants_any = wants_more or code == WORKLOAD_VARIATION, wants_any or code == CYCLE_TIME
        wants_groups |= code == RELATEDNESS
    draw = int(np.int64((hashed ^ hashed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(33)))
    per_group = int(_SCALE * _GROUP_PRICES[draw % len(_GROUP_PRICES)]) if wants_groups else 0
    # Other bits of the hash decide whether to aim above the fewest stations, and whether by a few or by any number.
    fewest = _greedy_count(cuts, order)
    stations, extra = fewest, (draw >> 8) % max(cuts.max_stations - fewest + 1, 1)
    if wants_any or (wants_more and draw & 4):
        stations += extra if wants_any or not draw & 24 else min(extra, 1 + (draw >> 5) % 3)
    while True:
        _shortest_path(
            ordering, cuts, order, total / stations, _PER_STATION_WHEN_FEWEST * (stations == fewest), per_group
        )
        violation = _measure(ordering, cuts, order, point)
        if not violation or stations == fewest:
            return violation
        stations = fewest


@forced_inline_kernel
def _greedy_count(cuts: Cuts, order: Genes) -> int:
    """By time alone, so zoning may need more."""
    cuts.used[:], count = 0, 1
    for task in order:
        if _add_needs(cuts, task) > cuts.capacity:
            cuts.used[:], count = 0, count + 1
            _add_needs(cuts, task)
    return count


@forced_inline_kernel
def _add_needs(cuts: Cuts, task: int) -> int:
    longest = 0
    for column in range(len(cuts.used)):
        cuts.used[column] += cuts.needs[task * len(cuts.used) + column]
        longest = max(longest, cuts.used[column])
    return longest


@lean_kernel
def _shortest_path(
    ordering: Ordering, cuts: Cuts, order: Genes, target: float, per_station: int, per_group: int
) -> None:
    cuts.score[:], cuts.apart_seen[:] = _UNREACHED, -1
    cuts.score[0], per_load = 0, 1 / max(target, 1.0)
    for start in range(len(order)):
        if cuts.score[start] == _UNREACHED:
            continue
        cuts.used[:] = load = groups = 0
        tied_until, can_end = start, False
        for place in range(start, len(order)):
            task = order[place]
            too_long = can_end and not per_station and load > 2 * target
            if too_long or _add_needs(cuts, task) > cuts.capacity or _breaks_an_apart_rule(cuts, task, start):
                break
            load += cuts.loads[task]
            groups += _join(ordering, cuts, task, start) if per_group else 0
            tied = ordering.tied_set[task]
            for member in range(ordering.tied_start[tied], ordering.tied_start[tied + 1]):
                tied_until = max(tied_until, ordering.place[ordering.tied_tasks[member]])
            if tied_until == place:
                can_end, misfit = True, min((load * per_load - 1) ** 2, _MAX_MISFIT)
                score = cuts.score[start] + per_station + per_group * groups + int(_SCALE * misfit)
                if score < cuts.score[place + 1]:
                    cuts.score[place + 1], cuts.start[place + 1] = score, start


@forced_inline_kernel
def _breaks_an_apart_rule(cuts: Cuts, task: int, start: int) -> bool:
    meets = False
    for entry in range(cuts.apart_start[task], cuts.apart_start[task + 1]):
        meets |= cuts.apart_seen[cuts.apart_groups[entry]] == start
        cuts.apart_seen[cuts.apart_groups[entry]] = start
    return meets


@forced_inline_kernel
def _join(ordering: Ordering, cuts: Cuts, task: int, start: int) -> int:
    """The change in a station's connected groups when the task comes to it."""
    cuts.leader[task] = task
    before = _merge(ordering, cuts, ordering.predecessor_start, ordering.predecessors, task, start)
    after = (
        _merge(ordering, cuts, ordering.successor_start, ordering.successors, task, start) if ordering.u_shaped else 0
    )
    return 1 - before - after


@forced_inline_kernel
def _merge(ordering: Ordering, cuts: Cuts, starts: Ints, others: Ints, task: int, start: int) -> int:
    merged = 0
    for arc in range(starts[task], starts[task + 1]):
        other = others[arc]
        if start <= ordering.place[other] < ordering.place[task]:
            merged += unite(cuts.leader, other, task)
    return merged


@lean_kernel
def _measure(ordering: Ordering, cuts: Cuts, order: Genes, point: Floats) -> float:
    """Fills the point and `station_of`, and returns the violation: the stations too many, or the tasks not reached."""
    end = len(order)
    while cuts.score[end] == _UNREACHED:
        end -= 1
    if end < len(order):
        return float(2 * len(order) - end)
    stations = groups = largest = cycle = 0
    while end:
        start, load = cuts.start[end], 0
        cuts.used[:] = 0
        for task in order[start:end]:
            load, cycle = load + cuts.loads[task], max(cycle, _add_needs(cuts, task))
            groups += _join(ordering, cuts, task, start)
            cuts.station_of[task] = start
        # The scores have served, so they now hold the stations' loads.
        cuts.score[stations] = load
        end, stations, largest = start, stations + 1, max(largest, load)
    squares = 0.0
    for load in cuts.score[:stations]:
        squares += float(largest - load) ** 2
    fill_point(cuts.objectives, stations, groups, squares, cycle, 0, point)
    return float(max(stations - cuts.max_stations, 0))
