"""Aims annealing runs at one part of a component's front after another, from coarse to fine."""

import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.problems.production.auto.components import Component
from paretoplan.solvers.problems.production.auto.heuristic.annealing import Schedule, anneal
from paretoplan.solvers.problems.production.auto.heuristic.state import UNKNOWN, index_of, new_state
from paretoplan.solvers.problems.production.instance import (
    COST,
    FIRST_SURPLUS,
    MAKESPAN,
    MAX_SURPLUS,
    TOTAL_SURPLUS,
    output_recipes,
    totals,
)
from paretoplan.solvers.search.ends_then_gaps import Aim, EndsThenGaps, RoundParams
from paretoplan.solvers.search.region import NO_CAP
from paretoplan.solvers.search.run import Run

# Some tens of milliseconds.
_MOVES_PER_SLICE = 200_000
# Effort is in sweeps. Runs start short, for a quick first front, and grow until the job holds only some thirty.
_ROUNDS = RoundParams(
    first_effort=40,
    max_effort=np.inf,
    growth=2.5,
    max_round_share=0.25,
    gaps=(5, 5),
    just_below=0.3,
    reach=0.5,
    follows_ends=True,
)
# After this many runs the plans are good, and half of the runs only touch one up.
_RUNS_BEFORE_TOUCH_UPS = 10
# Temperatures and penalties in the price of a typical batch, and softness in its duration. A full run starts warm
# enough to change most recipes, a touch-up only some, and both end frozen with the loads level.
_HOT, _WARM, _FROZEN = 0.2, 0.06, 0.004
_SOFT, _FIRM, _STIFF = 40, 8, 0.5
_FIRST_PENALTY, _LAST_PENALTY = 3, 100
# The penalty doubles at this part of a typical output over the limit, and a move's estimate may be off by this part of
# a batch's load.
_PENALTY_REACH, _LEEWAY = 0.1, 0.05
# Prices follow the loads slowly, or they would chase each move.
_DUAL_STEP = 0.05
# Skewed weights reach the front's corners more often than even ones, and a run to an end goes straight to one.
_WEIGHT_SKEW, _CORNER_WEIGHT = 1.5, 100
# A touch-up is this many times shorter than a full run.
_TOUCH_UP_DIVISOR = 3
# A sweep tries about this many changes of each recipe, and is long enough to outweigh the update of the prices.
_MOVES_PER_RECIPE, _FEWEST_MOVES = 4, 100
_SCRATCH_POINTS = 2000


def anneal_in_turn(
    components: Sequence[Component], lagging: Callable[[random.Random], list[int]], run: Run, thread: int
) -> Iterator[None]:
    """One thread's endless annealing, in slices. Each run goes to a component that holds the front back."""
    choice = random.Random(run.seed * 1000 + thread)
    annealers: dict[int, Annealer] = {}
    while True:
        number = choice.choice(lagging(choice) or range(len(components)))
        if number not in annealers:
            annealers[number] = Annealer(components[number], run, thread * len(components) + number)
        yield from annealers[number].run_once()


class Annealer:
    """One thread's annealing in one component."""

    def __init__(self, component: Component, run: Run, stream: int) -> None:
        self._component, self._instance, self._run = component, component.instance, run
        self._index = index_of(component.instance)
        self._state = new_state(component.instance, new_rng(run.seed, stream))
        self._archive = component.incumbents.new_scratch(_SCRATCH_POINTS)
        self._random = np.random.default_rng([run.seed, stream])
        self._codes = component.instance.objectives.tolist()
        self._runs = 0
        # The largest surplus is capped, and the other objectives are weighed.
        floors = {place: lambda: 0.0 for place, code in enumerate(self._codes) if code == MAX_SURPLUS}
        ends = [(place, 1.0) for place in sorted(range(len(self._codes)), key=floors.__contains__)]
        self._aims = EndsThenGaps(component.incumbents, run, self._random, _ROUNDS, ends, floors).aims()

    def run_once(self) -> Iterator[None]:
        incumbents, aim = self._component.incumbents, next(self._aims)
        limit, weights = aim.cap if self._codes[aim.objective] == MAX_SURPLUS else NO_CAP, self._weights(aim)
        with incumbents.lock:
            start = incumbents.genome(self._nearest(incumbents.points(), limit, weights))
        self._load(start, limit, weights)
        schedule = self._schedule(aim.effort)
        stride = max(_MOVES_PER_SLICE // schedule.moves_per_sweep, 1)
        for first in range(0, schedule.sweeps, stride):
            end = min(first + stride, schedule.sweeps)
            anneal(self._instance, self._index, self._state, schedule, self._archive, first, end)
            self._run.count((end - first) * schedule.moves_per_sweep)
            incumbents.absorb(self._archive)
            yield
        self._runs += 1

    def _weights(self, aim: Aim) -> Floats:
        """Random, per unit of each objective's range."""
        weights = self._random.exponential(size=len(self._codes)) ** _WEIGHT_SKEW + 1e-6
        weights[aim.objective] += _CORNER_WEIGHT * (aim.turn < len(self._codes))
        weights[self._instance.objectives == MAX_SURPLUS] = 0
        spread: Floats = weights / np.maximum(np.ptp(aim.points, axis=0), aim.points.max(axis=0) / 100 + 1)
        return spread

    def _nearest(self, points: Floats, limit: float, weights: Floats) -> int:
        over = (
            points[:, self._codes.index(MAX_SURPLUS)] - limit if MAX_SURPLUS in self._codes else np.zeros(len(points))
        )
        return int(np.lexsort((points @ weights, np.maximum(over, 0)))[0])

    def _load(self, counts: Genes, limit: float, weights: Floats) -> None:
        instance, state = self._instance, self._state
        state.counts[:] = counts
        state.batches[:] = np.add.reduceat(counts, instance.slot_start[:-1])
        state.loads[:], state.surplus[:], state.tally.total_cost = totals(instance, counts)
        state.tally.total_excess = state.surplus.sum()
        state.tally.peak_load = state.tally.peak_surplus = UNKNOWN
        weight_of = dict(zip(self._codes, weights.tolist(), strict=True))
        per_surplus = np.full(len(instance.demand), weight_of.get(TOTAL_SURPLUS, 0.0))
        for code, weight in zip(self._codes, weights, strict=True):
            if code >= FIRST_SURPLUS:
                per_surplus[code - FIRST_SURPLUS] += weight
        output_values = per_surplus[instance.output_commodity] * instance.output_amount
        state.value[:] = np.bincount(output_recipes(instance), output_values) + weight_of.get(COST, 0.0) * instance.cost
        state.parameters.load_weight = weight_of.get(MAKESPAN, 0.0) / instance.resource_count
        state.parameters.surplus_limit = limit

    def _schedule(self, sweeps: float) -> Schedule:
        """In units of a typical batch, with some chance in it, since no one schedule suits every factory."""
        instance, state = self._instance, self._state
        used = state.batches + 0.01
        duration = max(float(np.average(instance.duration, weights=used)), 1.0)
        load_price = state.parameters.load_weight * duration
        batch_price = float(load_price + np.average(state.value, weights=used)) or 1.0
        state.parameters.leeway = _LEEWAY * load_price
        movable = len(self._index.movable_slot) if load_price else 0
        # Most of a good plan can stay; such a run is short, and only warm enough to rearrange it.
        touch_up = self._runs > _RUNS_BEFORE_TOUCH_UPS and self._random.random() < 0.5
        return Schedule(
            sweeps=int(sweeps / (_TOUCH_UP_DIVISOR if touch_up else 1)),
            moves_per_sweep=max(_MOVES_PER_RECIPE * len(instance.duration) + movable, _FEWEST_MOVES),
            temperature=(batch_price * self._around(_WARM if touch_up else _HOT), batch_price * self._around(_FROZEN)),
            softness=(duration * self._around(_FIRM if touch_up else _SOFT), duration * self._around(_STIFF)),
            stiffen_from=0.5,
            penalty=(batch_price * self._around(_FIRST_PENALTY), batch_price * _LAST_PENALTY),
            penalty_reach=float(np.median(instance.output_amount)) * _PENALTY_REACH,
            dual_step=_DUAL_STEP,
            relocation_share=min(movable / len(instance.duration), 1.0) * 0.5,
        )

    def _around(self, value: float) -> float:
        return float(value * 2 ** self._random.uniform(-1, 1))
