"""Drives simulated annealing: which station count, from which plan, and with which weights.

Every run draws its own weights, so that the runs together spread over the front.
"""

from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.pareto.archive import Archive
from paretoplan.solvers.problems.line_balancing.auto.heuristic.annealing import Chain, RunningSums, Weights, anneal
from paretoplan.solvers.problems.line_balancing.auto.heuristic.moves import new_working_plan
from paretoplan.solvers.problems.line_balancing.auto.incumbents import LineIncumbents
from paretoplan.solvers.problems.line_balancing.auto.totals import Totals, totals_of
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, RELATEDNESS, WORKLOAD_VARIATION, NamedLine
from paretoplan.solvers.problems.line_balancing.instance.legs import returning_tasks
from paretoplan.solvers.search.run import Run

# The k-th count in doubt is drawn in proportion to k to this power. Few stations matter most, unless cycles do too.
_COUNT_POWER, _COUNT_POWER_WITH_CYCLES = -1.2, -0.3
# Most runs start from the front. The others start from the shortest cycle, which is often smooth too.
_FROM_FRONT_SHARE = 0.9
_STATIONS_TRIED_FOR_A_SPLIT = 20

# Moves per task. Runs start short, for an early front, and grow longer, for a good one.
_FIRST_RUN_MOVES, _MORE_MOVES_PER_RUN, _MAX_RUN_MOVES = 30, 3, 5000
_RUN_LENGTH_FACTORS = (0.3, 2)
_SLICE_MOVES = 20_000
_LEAST_TEMPERATURES = 8
# How many times colder a run ends than it starts.
_COOLING = (3, 12)

# The ranges of a run's weights, in units in which a typical move changes the energy by about 1.
_GROUPS_WEIGHTS = (0.5, 4)
_LOG_VARIATION_WEIGHTS = (-2, 0)
_LOG_OVERLOAD_WEIGHTS = (0, 2)
_PEAK_SHARES = (0.0, 0.2, 1.0)
# How far a run's cap on the cycle lies from its first plan's, as a power of ten of that cycle.
_LOG_CAP_CHANGES = (-3, -0.7)
# Groups change in whole steps and would freeze first, so they cool more slowly.
_GROUPS_COOLING_POWER = 0.6
# Overload grows this much dearer towards the end of a run, which must end within the cap.
_FINAL_OVERLOAD_FACTOR = 30
# Of the runs: those that only ever make the line smoother, which is quickest while it is rough.
_QUENCHED_SHARE, _QUENCHING_FACTOR = 0.15, 1000


class Annealer:
    def __init__(self, named: NamedLine, incumbents: LineIncumbents, run: Run, rng: np.random.Generator) -> None:
        self._work, self._line, self._incumbents, self._run, self._rng = named.work, named.line, incumbents, run, rng
        self._kernel_rng = new_rng(int(rng.integers(2**62)))

    def improve_front(self) -> Iterator[None]:
        scratch, runs = self._incumbents.new_scratch(), 0
        while True:
            if (start := self._draw_start()) is not None:
                runs += 1
                yield from self._anneal(start, runs, scratch)
            yield

    def _draw_start(self) -> Ints | None:
        incumbents, rng = self._incumbents, self._rng
        with incumbents.lock:
            counts = incumbents.open_counts()
            if not len(counts := counts[counts >= incumbents.fewest_found(self._line.capacity)]):
                return None
            on_front = incumbents.front_counts()
            power = _COUNT_POWER_WITH_CYCLES if incumbents.seeks(CYCLE_TIME) else _COUNT_POWER
            chances = np.arange(1, len(counts) + 1) ** power * np.where(np.isin(counts, on_front), 2, 1)
            count = int(rng.choice(counts, p=chances / chances.sum()))
            rows = np.flatnonzero(on_front == count)
            if len(rows) and (rng.random() < _FROM_FRONT_SHARE or count not in incumbents.tightest):
                return incumbents.front.genome(rng.choice(rows))[:-1].astype(np.int64)
            nearest = max(known for known in incumbents.tightest if known <= count)
            start = incumbents.tightest[nearest].astype(np.int64)
        return start if nearest == count else self._split(start)

    def _split(self, station_of: Ints) -> Ints | None:
        """A plan with one more station: the fullest one that can be cut is, in the order of precedence."""
        line = self._line
        returning = np.array(returning_tasks(self._work, line.order.tolist(), station_of.tolist()))
        for station in np.argsort(-np.bincount(station_of, line.loads))[:_STATIONS_TRIED_FOR_A_SPLIT]:
            tasks = line.order[station_of[line.order] == station]
            tasks = np.concatenate([tasks[~returning[tasks]], tasks[returning[tasks]][::-1]])
            first, second = np.array_split(tasks, 2)
            if len(second) and not np.isin(line.tied_set[first], line.tied_set[second]).any():
                split: Ints = station_of + (station_of > station)
                split[second] += 1
                self._incumbents.add(split)
                return split
        return None

    def _anneal(self, start: Ints, runs: int, scratch: Archive) -> Iterator[None]:
        line, rng, totals = self._line, self._rng, totals_of(self._line, start)
        plan = new_working_plan(line, start, returning_tasks(self._work, line.order.tolist(), start.tolist()))
        hottest, cooling = self._draw_weights(totals), rng.uniform(*_COOLING)
        per_task = min(_FIRST_RUN_MOVES + _MORE_MOVES_PER_RUN * runs, _MAX_RUN_MOVES)
        moves = int(len(start) * per_task * rng.uniform(*_RUN_LENGTH_FACTORS))
        temperatures = max(_LEAST_TEMPERATURES, moves // _SLICE_MOVES)
        sums = new_record(RunningSums)
        sums.mean_load, sums.groups, sums.fullest_station = plan.loads.mean(), totals.groups, int(plan.loads.argmax())
        chain = Chain(sums, np.zeros(len(line.objectives)), np.zeros(len(start) + 1, np.int32))
        for progress in np.linspace(0, 1, temperatures).tolist():
            # Summed afresh, so that rounding errors do not pile up.
            sums.spread = ((plan.loads - sums.mean_load) ** 2).sum()
            sums.overload = (plan.needs - hottest.cap).clip(0).sum()
            cold = cooling**progress
            weights = hottest._replace(
                groups=hottest.groups * cold**_GROUPS_COOLING_POWER,
                variation=hottest.variation * cold,
                overload=hottest.overload * cold * _FINAL_OVERLOAD_FACTOR**progress**2,
            )
            self._incumbents.front.lend(scratch)
            self._run.count(anneal(line, plan, chain, weights, scratch, self._kernel_rng, moves // temperatures + 1))
            self._incumbents.absorb(scratch)
            yield

    def _draw_weights(self, totals: Totals) -> Weights:
        line, seeks, rng = self._line, self._incumbents.seeks, self._rng
        cap = line.capacity
        if seeks(CYCLE_TIME):
            cap = min(int(totals.cycle * (1 + rng.choice([-1, 0, 1]) * 10 ** rng.uniform(*_LOG_CAP_CHANGES))), cap)
        groups = rng.uniform(*_GROUPS_WEIGHTS) * seeks(RELATEDNESS)
        per_variation = totals.stations / max((totals.squares / totals.stations) ** 0.5, 0.5)
        variation = per_variation * 10 ** rng.uniform(*_LOG_VARIATION_WEIGHTS) * seeks(WORKLOAD_VARIATION)
        if rng.random() < _QUENCHED_SHARE:
            variation *= _QUENCHING_FACTOR
        per_need = len(line.order) / max(int(line.needs.sum(axis=0).max()), 1)
        overload = per_need * 10 ** rng.uniform(*_LOG_OVERLOAD_WEIGHTS)
        return Weights(float(groups), float(variation), float(rng.choice(_PEAK_SHARES)), float(overload), cap)
