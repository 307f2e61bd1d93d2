"""What is proven about stations, cycle time and changes: by counting at first, and then by the searches."""

import math
import threading
from collections.abc import Mapping

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, CYCLE_TIME, MEASURES, STATIONS

# Beside the first, the counts of tasks at one station that the pigeonhole bound tries.
_MAX_SHARING = 3


def least_peaks(sizes: Ints, most_stations: int) -> Ints:
    """By number of stations m, from 1: a bound on the fullest one. Of the k * m + 1 largest items, k + 1 share one."""
    stations, falling = np.arange(1, most_stations + 1), np.sort(sizes)[::-1]
    sums = np.append(0, np.cumsum(falling))
    peaks: Ints = np.maximum(-(-sums[-1] // stations), falling[0])
    for sharing in range(1, _MAX_SHARING + 1):
        items = sharing * stations[sharing * stations < len(sizes)] + 1
        peaks[: len(items)] = np.maximum(peaks[: len(items)], sums[items] - sums[items - sharing - 1])
    return peaks


class LowerBounds:
    """Caps are by measure, and only those on stations, cycle time and changes are read."""

    def __init__(self, incumbents: ReplanningIncumbents) -> None:
        self._incumbents, standing, line = incumbents, incumbents.standing, incumbents.line
        self._capacity, self._lock = int(line.limits[0]), threading.Lock()
        self._movable = int(np.count_nonzero(line.home != NOWHERE))
        peaks = np.array([least_peaks(column, line.max_open) for column in standing.tied_needs.T])
        # By column: the stations that it needs, or one more than is allowed.
        self.stations_by_column: Ints = 1 + np.count_nonzero(peaks > line.limits[:, None], axis=1)
        # No plan with at most so many stations has a shorter cycle.
        self._least_cycle: Ints = np.append(0, peaks[: line.time_columns].max(axis=0))
        fewest = max(line.min_open, self.stations_by_column.max(), np.diff(line.group_start).max(initial=0))
        self._least_cycle[:fewest] = self._capacity + 1
        # Caps within which there is no plan.
        self._empty: Floats = np.zeros((0, MEASURES))
        # Every plan with at most so many changes is covered by the front.
        self.changes_listed = -1.0

    def raise_cycle(self, stations: int, cycle: int) -> None:
        """Records that no plan with at most so many stations has a shorter cycle."""
        with self._lock:
            self._least_cycle[: stations + 1] = np.maximum(self._least_cycle[: stations + 1], cycle)

    def rule_out(self, caps: Floats) -> None:
        if caps[CHANGES] >= self._movable:
            self.raise_cycle(self._stations(caps), int(min(caps[CYCLE_TIME], self._capacity)) + 1)
        else:
            with self._lock:
                self._empty = np.vstack([self._empty[(self._empty > caps).any(axis=1)], caps])

    def fewest_stations(self, cycle: float = math.inf) -> int:
        return int(np.count_nonzero(self._least_cycle > min(cycle, self._capacity)))

    def allow_no_plan(self) -> bool:
        return bool(self._least_cycle[-1] > self._capacity)

    def shortest_cycle(self, stations: int) -> int:
        return int(self._least_cycle[stations])

    def fewest_changes(self, caps: Floats) -> float:
        """Of the plans within the caps on stations and cycle time. It is infinite if there is none."""
        if self._stations(caps) < self.fewest_stations(caps[CYCLE_TIME]):
            return math.inf
        return float(self._ruled_out(caps, STATIONS, CYCLE_TIME)[:, CHANGES].max(initial=-1)) + 1

    def excludes(self, caps: Floats) -> bool:
        return bool(self.fewest_changes(caps) > caps[CHANGES])

    def of_solution(self, objectives: Mapping[str, float]) -> dict[str, float]:
        """The fewest stations of any plan, and the least cycle and changes of one as good in the other objectives."""
        standing, bounds = self._incumbents.standing, dict[str, float]()
        caps = np.full(MEASURES, np.inf)
        caps[standing.line.objectives] = np.array([*objectives.values()]) / standing.units
        caps[CYCLE_TIME] = np.rint(caps[CYCLE_TIME])
        if standing.seeks(STATIONS):
            bounds[OBJECTIVES[STATIONS]] = self.fewest_stations()
        if standing.seeks(CYCLE_TIME):
            refuted = self._ruled_out(caps, STATIONS, CHANGES)[:, CYCLE_TIME].max(initial=-1)
            cycle = max(self.shortest_cycle(self._stations(caps)), int(refuted) + 1, self._listed(caps, CYCLE_TIME))
            bounds[OBJECTIVES[CYCLE_TIME]] = json_number(cycle * standing.work.need_unit)
        if standing.seeks(CHANGES):
            listed = min(self._listed(caps, CHANGES, always=True), self.changes_listed + 1)
            bounds[OBJECTIVES[CHANGES]] = int(min(max(self.fewest_changes(caps), listed), caps[CHANGES]))
        return bounds

    def _stations(self, caps: Floats) -> int:
        return int(min(caps[STATIONS], len(self._least_cycle) - 1))

    def _ruled_out(self, caps: Floats, first: int, second: int) -> Floats:
        """The empty boxes that reach the caps in two measures."""
        line, empty = self._incumbents.line, self._empty
        reach = np.minimum(caps, [line.max_open, 0, 0, self._capacity, self._movable])
        reaching: Floats = empty[(empty[:, first] >= reach[first]) & (empty[:, second] >= reach[second])]
        return reaching

    def _listed(self, caps: Floats, measure: int, always: bool = False) -> int:
        """The front's least value among points within the other caps, if it holds every plan that could be."""
        if self.changes_listed < (0 if always else min(caps[CHANGES], self._movable)):
            return 0
        points, others = self._incumbents.measured_points(), np.arange(MEASURES) != measure
        # The caps have been through the user's units and back.
        within = (points[:, others] <= caps[others] * (1 + 1e-12)).all(axis=1)
        return int(points[within, measure].min(initial=caps[measure]))
