"""Turns an aim on the front into the weights of an annealing run, with the cap as a soft constraint.

A run presses one objective down to a floor, ever harder, while it cools on the others. The floor is the lower bound
for an end of the front, and the aim's cap otherwise.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.problems.scheduling.auto.incumbents import SchedulingIncumbents
from paretoplan.solvers.problems.scheduling.auto.params import AIMS, ANNEALING_ROUNDS
from paretoplan.solvers.problems.scheduling.instance.tables import LATE_ORDERS, MAKESPAN, MEASURES, TARDINESS
from paretoplan.solvers.search.ends_then_gaps import Aim, EndsThenGaps


class Weighting(NamedTuple):
    start: Genes
    pressed: int
    floor: int
    # By measure, per step. The pressed objective's is that at the start of the run.
    weights: Floats
    # How many times heavier the pressed objective has become at the end.
    pressure: float
    # The share of the cooling that is skipped.
    head_start: float = 0.0
    # Whether it stays at one cool temperature.
    slides: bool = False


class Weightings:
    def __init__(self, shared: SchedulingIncumbents, thread: int) -> None:
        self._shared, self._goals, self._sizes = shared, shared.named.goals, shared.move_sizes.of
        self._random = np.random.default_rng([shared.run.seed, thread])

    def runs(self) -> Iterator[tuple[Aim, Weighting]]:
        """A round goes to each end, slides along the front from the first of them, and then goes into gaps."""
        shared, goals = self._shared, self._goals.tolist()
        lengths = dict.fromkeys((TARDINESS, LATE_ORDERS), AIMS.lateness_end_length) | {
            MAKESPAN: AIMS.makespan_end_length
        }
        ends = sorted(((column, lengths.get(goal, 1.0)) for column, goal in enumerate(goals)), key=lambda end: -end[1])
        ends += [(ends[0][0], AIMS.slide_length)] * (len(goals) > 1)
        for aim in EndsThenGaps(shared.incumbents, shared.run, self._random, ANNEALING_ROUNDS, ends, floors={}).aims():
            start = shared.last_resort if aim.start is None else aim.start
            if aim.gap is not None:
                yield aim, self._into_gap(aim, aim.gap, start)
            else:
                yield aim, self._from_end(goals[aim.objective], start, slides=aim.turn == len(goals))

    def _weights(self) -> Floats:
        weights, shares = np.zeros(MEASURES), AIMS.least_weight ** self._random.random(len(self._goals))
        weights[self._goals] = (shares if len(shares) > 2 else 1.0) / self._sizes[self._goals]
        return weights

    def _from_end(self, goal: int, start: Genes, slides: bool) -> Weighting:
        """A slide eases the objective's weight until it hardly counts."""
        first, last = (AIMS.slide_from, AIMS.slide_to) if slides else (AIMS.light, AIMS.heavy)
        weights = self._weights()
        weights[goal] = first / self._sizes[goal]
        return Weighting(start, goal, int(self._shared.bounds[goal]), weights, last / first, slides=slides)

    def _into_gap(self, aim: Aim, gap: int, start: Genes) -> Weighting:
        """The slope of the front around the gap is about the weight at which the floor begins to hold."""
        column, weights = aim.objective, self._weights()
        around = aim.points[max(gap - AIMS.slope_points, 0) : gap + 2 + AIMS.slope_points]
        rise, goal = np.ptp(around, axis=0) * weights[self._goals], int(self._goals[column])
        slope = (rise.sum() - rise[column]) / rise[column] if rise[column] else AIMS.heavy
        weights[goal] *= np.clip(slope, AIMS.slide_to, AIMS.heavy)
        return Weighting(start, goal, int(aim.cap), weights, AIMS.gap_pressure, AIMS.gap_head_start)
