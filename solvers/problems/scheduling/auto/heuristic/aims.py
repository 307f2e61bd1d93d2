"""Where annealing runs aim, by the epsilon-constraint method with a soft constraint.

A run presses one objective down to a floor, ever harder, while it cools on the others. The floor is the lower bound
for an end of the front, and the middle of a wide gap otherwise. Weights are given here for one move size.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.sorting import normalised
from paretoplan.solvers.problems.scheduling.auto.incumbents import SharedState
from paretoplan.solvers.problems.scheduling.instance.tables import LATE_ORDERS, MAKESPAN, MEASURES, TARDINESS

# The relative length of a run to an end. Planners look first at the end where nothing is late.
_END_LENGTHS = {TARDINESS: 5.0, LATE_ORDERS: 5.0, MAKESPAN: 2.5}
_OTHER_END_LENGTH = 1.0
# The weight of the pressed objective against the others, at the start and the end of such a run.
_LIGHT, _HEAVY = 0.05, 10.0
# With three or more objectives the others' weights are random, and down to this.
_LEAST_WEIGHT = 0.15
# A slide along the front: its length, and the first and last weight of its objective.
_SLIDE_LENGTH, _SLIDE_FROM, _SLIDE_TO = 2.5, 0.3, 0.001
# Runs into gaps, for each objective after the first. They refine their neighbours, so they start partly cooled.
_GAP_RUNS, _GAP_LENGTH, _GAP_HEAD_START, _GAP_PRESSURE = 6, 0.3, 0.25, 20.0
# The front's slope is taken over this many more points on either side of a gap, since single steps are erratic.
_SLOPE_POINTS = 2


class Aim(NamedTuple):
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


class Aims:
    def __init__(self, shared: SharedState, thread: int) -> None:
        self._shared, self._goals, self._sizes = shared, shared.named.goals, shared.move_sizes.of
        self._random = np.random.default_rng([shared.run.seed, thread])

    def one_round(self) -> list[tuple[Callable[[], Aim], float]]:
        """Each run's aim, to be chosen when its turn comes, and its relative length."""
        lengths = {goal: _END_LENGTHS.get(goal, _OTHER_END_LENGTH) for goal in self._goals.tolist()}
        ends = sorted(lengths, key=lambda goal: -lengths[goal])
        return [
            *((partial(self._to_end, goal), lengths[goal]) for goal in ends),
            *[(partial(self._along_the_front, ends[0]), _SLIDE_LENGTH)] * (len(ends) > 1),
            *[(self._into_gap, _GAP_LENGTH)] * (_GAP_RUNS * (len(ends) - 1)),
        ]

    def _weights(self) -> Floats:
        weights, shares = np.zeros(MEASURES), _LEAST_WEIGHT ** self._random.random(len(self._goals))
        weights[self._goals] = (shares if len(shares) > 2 else 1.0) / self._sizes[self._goals]
        return weights

    def _to_end(self, goal: int) -> Aim:
        shared, weights = self._shared, self._weights()
        weights[goal] = _LIGHT / self._sizes[goal]
        return Aim(shared.best_in(goal), goal, int(shared.bounds[goal]), weights, _HEAVY / _LIGHT)

    def _along_the_front(self, goal: int) -> Aim:
        """From the objective's end, easing its weight until it hardly counts."""
        aim = self._to_end(goal)
        aim.weights[goal] = _SLIDE_FROM / self._sizes[goal]
        return aim._replace(pressure=_SLIDE_TO / _SLIDE_FROM, slides=True)

    def _into_gap(self) -> Aim:
        """Between two incumbents that are neighbours in the pressed objective, more likely where they are far apart."""
        incumbents, random, column = self._shared.incumbents, self._random, self._random.integers(len(self._goals))
        goal = int(self._goals[column])
        with incumbents.lock:
            if len(incumbents) < 2:
                return self._to_end(goal)
            rows = np.argsort(incumbents.points()[:, column], kind="stable")
            points = incumbents.points()[rows]
            # Roots stretch the good end of each objective, where small differences matter.
            widths = (np.diff(np.sqrt(normalised(points)), axis=0) ** 2).sum(axis=1)
            gap = random.choice(len(widths), p=widths / widths.sum())
            start = incumbents.genome(rows[gap + random.integers(2)])
        # The slope of the front around the gap is about the weight at which the floor begins to hold.
        weights, around = self._weights(), points[max(gap - _SLOPE_POINTS, 0) : gap + 2 + _SLOPE_POINTS]
        rise = np.ptp(around, axis=0) * weights[self._goals]
        slope = (rise.sum() - rise[column]) / rise[column] if rise[column] else _HEAVY
        weights[goal] *= np.clip(slope, _SLIDE_TO, _HEAVY)
        low, high = points[gap : gap + 2, column]
        floor = int(low + (high - low) * random.triangular(0, 0.5, 1))
        return Aim(start, goal, floor, weights, _GAP_PRESSURE, _GAP_HEAD_START)
