"""Of the plans at one point, prefers the one with the fewest changes, then stations, then cycle time and variation."""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.enumerator import Enumerator
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing_runs import Restarts
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.targets import Target
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.ties.descent import descend, new_descent
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES, TIE_ORDER
from paretoplan.solvers.problems.line_balancing.instance import (
    CHANGES,
    CYCLE_TIME,
    MEASURES,
    STATIONS,
    WORKLOAD_VARIATION,
)
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.ties import HasTime, Stage, improve_in_stages

# Effort is bounded by work as well as by time, so that a job that is proven at once also ends at once.
_RESTART_STRETCHES = [1] * 8 + [2] * 8 + [3] * 8
_EXACT_SLICES = 3
_PAIRS_PER_SLICE = 8000
# Up to this many tasks the exact search is likely to end, and is given the slices to do so.
_TINY, _EXACT_SLICES_IF_TINY = 10, 200
# The time that is set aside for ties: a share of the horizon, and for the descent so much per point and task.
_LEAST_SHARE, _GREATEST_SHARE, _SECONDS_PER_POINT_AND_TASK = 0.03, 0.15, 2e-5
# The searches beyond the descent end here, which leaves a moment to check what they have found.
_LAST_SHARE = 0.99

Preferred = tuple[Floats, Genes] | None


def seconds_for_ties(incumbents: ReplanningIncumbents, horizon: float) -> float:
    descent = _SECONDS_PER_POINT_AND_TASK * len(incumbents.front) * len(incumbents.line.order)
    return min(max(descent, _LEAST_SHARE * horizon), _GREATEST_SHARE * horizon)


def break_ties(incumbents: ReplanningIncumbents, run: Run) -> bool:
    """Says whether the points stayed as they were."""
    breaker, is_tiny = _TieBreaker(incumbents, run.seed), len(incumbents.line.order) <= _TINY

    def within_limit(stage: Stage) -> Stage:
        """Only the descent is worth running past the time limit for."""
        return lambda point, genome, has_time: stage(
            point, genome, lambda: has_time() and (is_tiny or run.elapsed < _LAST_SHARE * run.time_limit)
        )

    searches = map(within_limit, (breaker.anneal_changes, breaker.search_exactly))
    return improve_in_stages(incumbents.front, run, breaker.descend, *searches)


class _TieBreaker:
    def __init__(self, incumbents: ReplanningIncumbents, seed: int) -> None:
        self._incumbents, self._line, self._seed = incumbents, incumbents.line, seed
        self._ties = [code for code in map(OBJECTIVES.index, TIE_ORDER) if not incumbents.standing.seeks(code)]
        self._enumerator = Enumerator(self._line)

    def descend(self, point: Floats, genome: Genes | Ints, has_time: HasTime) -> Preferred:
        descent, unimproved = new_descent(self._line, genome.astype(np.int64), self._ties), 0
        tasks, stride = len(genome), max(_PAIRS_PER_SLICE // len(genome), 1)
        for first in cycle(range(0, tasks, stride)):
            if not self._ties or unimproved >= tasks or not has_time():
                break
            end = min(first + stride, tasks)
            unimproved = 0 if descend(self._line, descent, first, end) else unimproved + end - first
        return self._incumbents.measures_of(descent.slot_of)[self._line.objectives], descent.slot_of.astype(np.int32)

    def anneal_changes(self, point: Floats, genome: Genes, has_time: HasTime) -> Preferred:
        """The plan with the fewest changes is seldom a few moves from one that was found without regard to them."""
        values, standing = self._incumbents.measures_of(genome), self._incumbents.standing
        if CHANGES not in self._ties or not values[CHANGES] or not has_time():
            return None
        own, best = ReplanningIncumbents(standing.seeking(*self._line.objectives, CHANGES)), genome.astype(np.int64)
        own.add(best)
        restarts = Restarts(own, LowerBounds(own), self._seed)
        target = int(values[CYCLE_TIME] if standing.seeks(CYCLE_TIME, WORKLOAD_VARIATION) else self._line.limits[0])
        for stretch in _RESTART_STRETCHES:
            if not _spend(restarts.attempt(Target(best, int(values[STATIONS]), target), stretch), has_time):
                break
            points, genomes = own.front.snapshot()
            if len(rows := np.flatnonzero((points[:, :-1] <= point).all(axis=1))):
                best = genomes[rows[np.argmin(points[rows, -1])]].astype(np.int64)
        return self.descend(point, best, has_time)

    def search_exactly(self, point: Floats, genome: Genes, has_time: HasTime) -> Preferred:
        """Minimises one measure after another, each with those before it held."""
        best, caps = genome.astype(np.int64), np.full(MEASURES, np.inf)
        caps[self._line.objectives] = point
        slices = _EXACT_SLICES_IF_TINY if len(genome) <= _TINY else _EXACT_SLICES

        def take(slot_of: Ints) -> None:
            best[:] = slot_of
            value = self._incumbents.measures_of(best)[code]
            caps[code] = np.nextafter(value, -1) if code == WORKLOAD_VARIATION else value - 1

        for code in self._ties:
            take(best)
            if caps[code] >= 0:
                _spend(islice(self._enumerator.plans_within(caps, take), slices), has_time)
            caps[code] = self._incumbents.measures_of(best)[code]
        return None if (best == genome).all() else self.descend(point, best, has_time)


def _spend(steps: Iterator[int], has_time: HasTime) -> bool:
    """Runs the steps while there is time, and says whether there still is."""
    return has_time() and all(has_time() for _ in steps)
