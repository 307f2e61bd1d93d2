"""Turns an aim on the front into the stations and the cycle time that an annealing run works towards."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Ints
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
from paretoplan.solvers.search.ends_then_gaps import Aim, EndsThenGaps, RoundParams
from paretoplan.solvers.search.run import Run

# Effort is the longest that a run may be drawn, in shortest runs. Most of a run's gain comes early.
_ROUNDS = RoundParams(
    first_effort=8, max_effort=32, growth=4, max_round_share=0.9, gaps=(8, 8), just_below=0.5, reach=0.3
)
# Stations that are not capped step by about this part of their number.
_STEP_SHARE = 0.02
# Where stations cost nothing: the share that take all that are allowed. The others add up to this part.
_ALL_STATIONS, _GROWTH = 0.3, 0.25


class Target(NamedTuple):
    base: Ints
    stations: int
    cycle: int


class Targets:
    def __init__(self, incumbents: ReplanningIncumbents, bounds: LowerBounds, rng: np.random.Generator) -> None:
        self._incumbents, self._bounds, self._rng = incumbents, bounds, rng
        self._line, self._seeks = incumbents.line, incumbents.standing.seeks

    def aims(self, run: Run) -> Iterator[Aim]:
        bounds, codes = self._bounds, self._line.objectives.tolist()
        known: dict[int, Callable[[], float]] = {
            STATIONS: bounds.fewest_stations,
            CYCLE_TIME: lambda: bounds.shortest_cycle(self._line.max_open),
        }
        floors = {column: known[code] for column, code in enumerate(codes) if code in known}
        ends = [(column, 1.0) for column in range(len(codes))]
        return EndsThenGaps(self._incumbents.front, run, self._rng, _ROUNDS, ends, floors).aims()

    def of(self, aim: Aim, base: Ints) -> Target | None:
        """None if the bounds show that it has nothing to give."""
        capped, values = self._line.objectives[aim.objective], self._incumbents.measures_of(base)
        stations = int(aim.cap) if capped == STATIONS else self._draw_stations(int(values[STATIONS]))
        stations = min(max(stations, self._bounds.fewest_stations()), self._line.max_open)
        shortest = self._bounds.shortest_cycle(stations)
        cycle = int(aim.cap) if capped == CYCLE_TIME else self._draw_cycle(int(values[CYCLE_TIME]), shortest)
        caps, points = np.full(MEASURES, np.inf), self._incumbents.measured_points()
        caps[STATIONS], caps[CYCLE_TIME] = stations, min(max(cycle, shortest), self._line.limits[0])
        fewest_possible = self._bounds.fewest_changes(caps)
        fewest_found = points[(points <= caps).all(axis=1), CHANGES].min(initial=math.inf)
        settled = fewest_found <= fewest_possible and not self._seeks(RELATEDNESS, WORKLOAD_VARIATION)
        return None if settled or fewest_possible == math.inf else Target(base, stations, int(caps[CYCLE_TIME]))

    def _draw_stations(self, used: int) -> int:
        rng, seeks = self._rng, self._seeks
        if seeks(STATIONS, RELATEDNESS, WORKLOAD_VARIATION):
            directions = [-1, 0, 0, 1] if seeks(CYCLE_TIME, CHANGES, WORKLOAD_VARIATION) else [-1, -1, 0]
            return used + (1 + int(rng.exponential(used * _STEP_SHARE))) * int(rng.choice(directions))
        return (
            self._line.max_open if rng.random() < _ALL_STATIONS else used + int(rng.integers(2 + int(used * _GROWTH)))
        )

    def _draw_cycle(self, own: int, shortest: int) -> int:
        """One step below the plan's own cycle or anywhere about it, where a short cycle is of any use."""
        rng, seeks = self._rng, self._seeks
        if seeks(CYCLE_TIME):
            return (
                own - 1 if rng.integers(2) else int(rng.integers(shortest, max(2 * own - shortest, shortest + 1) + 1))
            )
        # A lower peak is a way to less variation.
        presses = seeks(WORKLOAD_VARIATION) and rng.integers(2)
        return int(rng.integers(shortest, max(own, shortest) + 1) if presses else self._line.limits[0])
