"""Next fit: a quick plan for any station count, from one fixed order of the tasks and a bisection on the cycle."""

from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.plant.precedence import tied_sets
from paretoplan.solvers.problems.line_balancing.auto.incumbents import LineIncumbents
from paretoplan.solvers.problems.line_balancing.instance import NamedLine, packed


def next_fit_plans(named: NamedLine, incumbents: LineIncumbents) -> Iterator[None]:
    """Covers the range of station counts, coarse to fine. When the cycle is all that counts, the most will do."""
    cutter, counts = _Cutter(named), np.arange(1, len(incumbents.best_cycle))
    if len(named.line.objectives) == 1:
        counts = counts[-1:]
    for stations in counts[np.argsort(-(counts & -counts), kind="stable")].tolist():
        station_of = cutter.cut(stations, int(incumbents.least_cycle[stations]), int(incumbents.best_cycle[stations]))
        if station_of is not None:
            incumbents.add(station_of)
        yield


class _Cutter:
    def __init__(self, named: NamedLine) -> None:
        self._line = line = named.line
        self._blocks = line.tied_start, line.tied_tasks
        if line.u_shaped:
            self._blocks = packed(tied_sets(named.work.predecessors, named.work.together))

    def cut(self, stations: int, low: int, high: int) -> Ints | None:
        """Each task's station, for the shortest cycle from `low` up to, but not including, `high`."""
        line, best = self._line, None
        while low < high:
            capacity, station_of = (low + high) // 2, np.zeros(len(line.order), np.int64)
            used, last_seen = np.zeros(line.needs.shape[1], np.int64), np.full(line.apart_count, -1)
            rules = line.needs, line.apart_start, line.apart_groups
            if _next_fit(*self._blocks, *rules, capacity, used, last_seen, station_of) <= stations:
                best, high = station_of, capacity
            else:
                low = capacity + 1
        return best


@lean_kernel
def _next_fit(
    block_start: Ints,
    block_tasks: Ints,
    needs: Ints,
    apart_start: Ints,
    apart_groups: Ints,
    capacity: int,
    used: Ints,
    last_seen: Ints,
    station_of: Ints,
) -> int:
    """Returns the stations used, or more than there are tasks if a block fits in none."""
    station, block, first_block = 0, 0, 0
    while block < len(block_start) - 1:
        fits = True
        for task in block_tasks[block_start[block] : block_start[block + 1]]:
            station_of[task] = station
            for column in range(len(used)):
                used[column] += needs[task, column]
                fits &= used[column] <= capacity
            for place in range(apart_start[task], apart_start[task + 1]):
                fits &= last_seen[apart_groups[place]] != station
                last_seen[apart_groups[place]] = station
        if fits:
            block += 1
        elif block == first_block:
            return len(station_of) + 1
        else:
            station, first_block = station + 1, block
            used[:] = 0
    return station + 1
