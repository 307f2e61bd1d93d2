"""Where the front might improve: a plan of it to start from, and the stations and cycle time to aim at."""

import math
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.instance import (
    CHANGES,
    CYCLE_TIME,
    MEASURES,
    RELATEDNESS,
    STATIONS,
    WORKLOAD_VARIATION,
)

# Shares of aims that start at an end of the front, and beside one of its gaps, drawn by its width.
_AT_AN_END, _AT_A_GAP = 0.2, 0.3
# The share that leap into the gap below a plan's number of stations. The others step by about this part of it.
_LEAPS, _STEP_SHARE = 0.3, 0.02
# Where stations cost nothing: the share that take all that are allowed. The others add up to this part.
_ALL_STATIONS, _GROWTH = 0.3, 0.25


class Aim(NamedTuple):
    base: Ints
    stations: int
    cycle: int


class Aims:
    def __init__(self, incumbents: ReplanningIncumbents, bounds: LowerBounds, rng: np.random.Generator) -> None:
        self._incumbents, self._bounds, self._rng = incumbents, bounds, rng
        self._line, self._seeks = incumbents.line, incumbents.standing.seeks

    def draw_base(self) -> Ints:
        """The ends of the front, and the points beside its wide gaps, are drawn more often than the others."""
        rng, front = self._rng, self._incumbents.front
        with front.lock:
            dice, values = rng.random(), front.points()[:, rng.integers(len(self._line.objectives))]
            rows = np.argsort(values)
            gaps = np.diff(values[rows])
            if dice < _AT_AN_END or not gaps.any():
                row = rows[0]
            elif dice < _AT_AN_END + _AT_A_GAP:
                row = rows[rng.choice(len(gaps), p=gaps / gaps.sum()) + rng.integers(2)]
            else:
                row = rng.choice(rows)
            return front.genome(int(row)).astype(np.int64)

    def draw(self) -> Aim | None:
        """None if the bounds show that the aim that was drawn has nothing to give."""
        base, points = self.draw_base(), self._incumbents.measured_points()
        values = self._incumbents.measures_of(base)
        stations = self._draw_stations(points, int(values[STATIONS]))
        cycle = self._draw_cycle(points, int(values[CYCLE_TIME]), stations)
        caps = np.full(MEASURES, np.inf)
        caps[STATIONS], caps[CYCLE_TIME] = stations, min(cycle, self._line.limits[0])
        fewest_possible = self._bounds.fewest_changes(caps)
        fewest_found = points[(points <= caps).all(axis=1), CHANGES].min(initial=math.inf)
        settled = fewest_found <= fewest_possible and not self._seeks(RELATEDNESS, WORKLOAD_VARIATION)
        return None if settled or fewest_possible == math.inf else Aim(base, stations, int(caps[CYCLE_TIME]))

    def _draw_stations(self, points: Floats, used: int) -> int:
        rng, seeks, fewest = self._rng, self._seeks, self._bounds.fewest_stations()
        if seeks(STATIONS) and rng.random() < _LEAPS:
            fewer = int(points[points[:, STATIONS] < used, STATIONS].max(initial=fewest))
            used -= 1 + int(rng.integers(max(used - fewer, 1)))
        elif seeks(STATIONS, RELATEDNESS, WORKLOAD_VARIATION):
            directions = [-1, 0, 0, 1] if seeks(CYCLE_TIME, CHANGES, WORKLOAD_VARIATION) else [-1, -1, 0]
            used += (1 + int(rng.exponential(used * _STEP_SHARE))) * int(rng.choice(directions))
        else:
            used += self._line.max_open if rng.random() < _ALL_STATIONS else int(rng.integers(2 + int(used * _GROWTH)))
        return min(max(used, fewest), self._line.max_open)

    def _draw_cycle(self, points: Floats, own: int, stations: int) -> int:
        """Within the gap of the front below or above the plan's own cycle, and most often at the top of that gap."""
        rng, shortest = self._rng, self._bounds.shortest_cycle(stations)
        if not self._seeks(CYCLE_TIME):
            # A lower peak is a way to less variation.
            presses = self._seeks(WORKLOAD_VARIATION) and rng.integers(2)
            return int(rng.integers(shortest, max(own, shortest) + 1) if presses else self._line.limits[0])
        cycles = points[points[:, STATIONS] <= stations, CYCLE_TIME]
        low, high = int(cycles[cycles < own].max(initial=shortest)), own - 1
        if high < shortest or rng.integers(2):
            farthest = max(2 * own - shortest, shortest + 1)
            low, high = max(own, shortest), int((cycles[cycles > own] - 1).min(initial=farthest))
        return high if low >= high or rng.integers(2) else int(rng.integers(low, high + 1))
