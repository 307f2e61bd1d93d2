"""The sums that a plan's objectives are made of."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.union_find import unite
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.line_balancing.instance import LineInstance
from paretoplan.solvers.problems.line_balancing.kernels import fill_point


class Totals(NamedTuple):
    stations: int
    # The stations' connected groups, summed.
    groups: int
    # The sum of (largest load - load) ** 2.
    squares: float
    cycle: int

    def point(self, measures: Ints) -> Floats:
        point = np.zeros(len(measures))
        fill_point(measures, self.stations, self.groups, self.squares, self.cycle, 0, point)
        return point


def totals_of(line: LineInstance, station_of: Ints) -> Totals:
    loads, needs = station_sums(line, station_of)
    squares = float(((loads.max() - loads).astype(np.float64) ** 2).sum())
    return Totals(len(loads), count_groups(line, station_of), squares, int(needs.max()))


def without_gaps(station_of: Ints | Genes) -> Ints:
    """Numbers the stations that have tasks from 0."""
    numbers: Ints = np.cumsum(np.bincount(station_of) > 0) - 1
    return numbers[station_of]


def station_sums(line: LineInstance, station_of: Ints) -> tuple[Ints, Ints]:
    loads = np.zeros(int(station_of.max()) + 1, np.int64)
    needs = np.zeros((len(loads), line.needs.shape[1]), np.int64)
    np.add.at(loads, station_of, line.loads)
    np.add.at(needs, station_of, line.needs)
    return loads, needs


def tied_needs(line: LineInstance) -> Ints:
    """`needs`, with each tied set's sum given to its first task."""
    needs = np.zeros_like(line.needs)
    needs[line.tied_tasks[line.tied_start[:-1]]] = np.add.reduceat(line.needs[line.tied_tasks], line.tied_start[:-1])
    return needs


def count_groups(line: LineInstance, station_of: Ints) -> int:
    return _count_groups(line.successor_start, line.successors, station_of, np.arange(len(station_of)))


@lean_kernel
def even_squares(peak: int, total: int, stations: int) -> float:
    """The least sum of (peak - load) ** 2 when so many stations share a total in whole units."""
    if stations <= 0:
        return 0.0
    gap, fuller = float(peak - total // stations), total % stations
    return (stations - fuller) * gap * gap + fuller * (gap - 1) * (gap - 1)


@lean_kernel
def _count_groups(successor_start: Ints, successors: Ints, station_of: Ints, leader: Ints) -> int:
    groups = len(station_of)
    for task, station in enumerate(station_of):
        for other in successors[successor_start[task] : successor_start[task + 1]]:
            if station_of[other] == station:
                groups -= unite(leader, task, other)
    return groups
