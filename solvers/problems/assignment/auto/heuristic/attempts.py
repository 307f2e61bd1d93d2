"""One attempt at one subproblem: draw the core problem, build or borrow a plan for it, and improve that."""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.pareto.archive import Archive, new_archive
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import Multipliers
from paretoplan.solvers.problems.assignment.auto.heuristic import ejection_chains, min_conflicts
from paretoplan.solvers.problems.assignment.auto.heuristic.beam_search import beam_ranks
from paretoplan.solvers.problems.assignment.auto.heuristic.belief_propagation import new_beliefs, propagate
from paretoplan.solvers.problems.assignment.auto.heuristic.chain_state import LARGEST_PENALTY, new_chain_search
from paretoplan.solvers.problems.assignment.auto.heuristic.core_problem import (
    CoreProblem,
    FreePairs,
    admit,
    draw_core,
    free_pairs_of,
    ranks_of,
    reduced_cost_at,
)
from paretoplan.solvers.problems.assignment.auto.heuristic.lookahead import look_ahead
from paretoplan.solvers.problems.assignment.auto.programme import Model
from paretoplan.solvers.problems.assignment.instance import Measures
from paretoplan.solvers.search.run import Run

# The first attempts only round the prices, so that the front spans its range at once.
_OPENING_ATTEMPTS = 16
# Caps that have resisted get more effort: it grows with the root of their tries, counted in these, up to a factor.
_TRIES_PER_EFFORT, _MAX_EFFORT = 4, 8
# The size of the core. An optimum of the linear relaxation splits about one job per agent, so few are in real doubt.
_ALTERNATIVES_PER_JOB, _ALTERNATIVES_PER_AGENT = 2.5, 22
# It grows with this power of the effort. With side rows the linear bound is looser, so more pairs are in doubt.
_GROWTH, _GROWTH_WITH_SIDE_ROWS, _GROWTH_WITHOUT_PLAN = 0.25, 1, 2
# While attempts keep ending over the room, the core widens and local search goes on for longer. Each miss beyond the
# first few adds this factor, and one success makes up for that many misses.
_WIDENING, _FORGIVEN_MISSES, _MAX_MISSES = 1.15, 4, 18
# All penalties then rise by this factor a slice. Where prices are near 0, single ones only push the excess around.
_HARDENING = 3
# Min-conflicts search then takes over what is left. On a small shop, this many steps a job show whether it can help.
_RESCUE_STEPS_PER_JOB = 20
# Beliefs are as warm as the reduced cost of this alternative per agent, times 2 to a power drawn from this range.
_TYPICAL_ALTERNATIVE, _WARMTH = 4, (-0.3, 0.9)
# Reinforcement rises over the rounds from this share of its last value, which is drawn from this range.
_FIRST_REINFORCEMENT, _REINFORCEMENT = 0.3, (0.15, 0.35)
# The look-ahead takes up to 9 kB for each free pair.
_MAX_BELIEVED_PAIRS = 12_000
_BELIEF_ROUNDS, _PAIR_ROUNDS_PER_SLICE = 14, 100_000
_BEAM_WIDTH = 300
# A slice of local search has this many probes for every so many agents, and at most that many times over.
_PROBES_PER_SLICE, _AGENTS_PER_SLICE, _MAX_SLICE_FACTOR = 80_000, 20, 25
# Local search goes on past its usual length for as long as each slice leaves at most this share of the excess.
_STILL_FALLING, _MAX_SLICES = 0.95, 400
# A first penalty is this multiple of the row's price, to which a share of the mean price is added so that none is 0.
_FIRST_PENALTY, _MEAN_PRICE_SHARE = 4, 0.1
# How much of its past gain and time a way of starting keeps at each use.
_MEMORY = 0.98
# The least and the largest share of the time for starting from a neighbour. Beliefs know only the loads.
_BORROWING, _BORROWING_WITH_SIDE_ROWS = (0.03, 0.3), (0.2, 0.8)
# In seconds: how far ahead of its share borrowing can save up.
_MAX_CREDIT = 0.1
# Plans that one attempt can hand over. It meets few that are not dominated by its own others.
_MAX_FINDS = 200
# Places on the front, counted from the best plan within the caps, to borrow from.
_NEIGHBOURS = (-1, 0, 1, 1, 2)


class Subproblem(NamedTuple):
    model: Model
    room: Ints
    multipliers: Multipliers
    # Earlier attempts at these caps, and whether any plan within them is known.
    tries: int
    has_plan: bool
    # A plan that is so many places from the best within the caps.
    neighbour: Callable[[int], Genes | None]
    # Takes over what the local search found, and says how much that gained.
    absorb: Callable[[Archive], float]


class _Returns:
    """What one way of starting has gained of late, and the time that it took."""

    def __init__(self) -> None:
        self._gain, self._seconds = 0.0, 1e-3

    def note(self, gain: float, seconds: float) -> None:
        self._gain, self._seconds = self._gain * _MEMORY + gain, self._seconds * _MEMORY + seconds

    @property
    def rate(self) -> float:
        return self._gain / self._seconds


class Attempts:
    """One thread's heuristic search.

    With `columns`, finds are measured by the model's cost and then by those other than cost. Without, the models must
    be classic, and finds are measured by (largest load, the model's cost).
    """

    def __init__(
        self,
        jobs: int,
        columns: Sequence[str] | None,
        run: Run,
        stream: int,
        keep_going: Callable[[], bool] | None = None,
        opening: int = _OPENING_ATTEMPTS,
    ) -> None:
        self._run, self._keep_going, self._opening = run, keep_going or run.keep_going, opening
        self._kernel_rng = new_rng(run.seed, stream)
        self._chance = random.Random(int(self._kernel_rng[0]))
        self.rng = np.random.default_rng(self._kernel_rng)
        names = ["cost", *(name for name in columns if name != "cost")] if columns else ["max_load", "cost"]
        self._takes_any_model = bool(columns)
        self._columns = np.array([Measures._fields.index(name) for name in names], np.int64)
        self._found = new_archive(len(names), jobs, _MAX_FINDS)
        self._borrowed, self._believed, self._turn = _Returns(), _Returns(), 0.0
        self.count = self._misses = 0
        # Where the last attempt had its least excess, for saying what came closest.
        self.closest: Genes | None = None

    @property
    def opening(self) -> bool:
        return self.count < self._opening

    @property
    def _keeps_missing(self) -> bool:
        return self._misses > _FORGIVEN_MISSES

    def make_one(self, subproblem: Subproblem) -> None:
        model, room, multipliers, tries = subproblem.model, subproblem.room, subproblem.multipliers, subproblem.tries
        started, opening = self._run.elapsed, self.opening
        self.count += 1
        jobs, agents = model.cost.shape
        effort = min(math.sqrt(1 + tries / _TRIES_PER_EFFORT), _MAX_EFFORT) ** self._chance.random()
        alternatives = min(_ALTERNATIVES_PER_JOB * jobs, _ALTERNATIVES_PER_AGENT * agents)
        widening = _WIDENING ** max(self._misses - _FORGIVEN_MISSES, 0)
        growth = _GROWTH_WITH_SIDE_ROWS if self._takes_any_model else _GROWTH
        alternatives *= max(effort ** (growth if subproblem.has_plan else _GROWTH_WITHOUT_PLAN), widening)
        core = draw_core(model, room, multipliers.prices, multipliers.temperature, int(alternatives), self._kernel_rng)
        pairs = free_pairs_of(core)
        from_beliefs = not opening and self._turn <= 0 and 0 < len(pairs.job) <= _MAX_BELIEVED_PAIRS
        plan = None if from_beliefs or opening else subproblem.neighbour(self._chance.choice(_NEIGHBOURS))
        if from_beliefs:
            ranks = self._believed_ranks(core, pairs, multipliers, effort)
        elif plan is None:
            ranks = np.zeros_like(core.length)
        else:
            if self._takes_any_model or self._keeps_missing:
                # A plan is then hard to put together again once it has been taken apart.
                admit(core, model, plan)
                pairs = free_pairs_of(core)
            ranks = ranks_of(core, plan)
        arrived = self._improve(subproblem, core, pairs, ranks, effort * widening)
        if not arrived and self._keeps_missing:
            self._rescue(subproblem, core, widening)
        if not arrived:
            self._misses = min(self._misses + 1, _MAX_MISSES)
        elif plan is None:
            # A borrowed plan may have been within the room from the start, which shows nothing.
            self._misses = max(self._misses - _FORGIVEN_MISSES, 0)
        gain = subproblem.absorb(self._found)
        if not opening:
            self._learn(from_beliefs, gain, self._run.elapsed - started)

    def _believed_ranks(self, core: CoreProblem, pairs: FreePairs, multipliers: Multipliers, effort: float) -> Ints:
        typical = max(reduced_cost_at(core, _TYPICAL_ALTERNATIVE * len(core.room)), multipliers.temperature)
        beliefs, messages = new_beliefs(core, pairs, typical * 2 ** self._chance.uniform(*_WARMTH))
        shares = np.linspace(_FIRST_REINFORCEMENT, 1, _BELIEF_ROUNDS) * self._chance.uniform(*_REINFORCEMENT)
        rounds = _PAIR_ROUNDS_PER_SLICE // len(pairs.job)
        for first in range(0, _BELIEF_ROUNDS, rounds):
            propagate(core, pairs, beliefs, messages, shares[first : first + rounds], self._kernel_rng)
            if not self._keep_going():
                break
        return beam_ranks(core, look_ahead(core, pairs, beliefs, self.rng), int(_BEAM_WIDTH * effort**2))

    def _improve(self, subproblem: Subproblem, core: CoreProblem, pairs: FreePairs, ranks: Ints, effort: float) -> bool:
        """Says whether it met a plan within the room."""
        model, room, multipliers, found = subproblem.model, subproblem.room, subproblem.multipliers, self._found
        penalty, columns = _first_penalties(model, multipliers), self._columns
        search = new_chain_search(
            core, pairs, ranks, room, model.limits, penalty, multipliers.prices, found.points.shape[1]
        )
        ejection_chains.count_side_rows(model, search)
        probes = int(_PROBES_PER_SLICE * min(max(len(core.room) / _AGENTS_PER_SLICE, 1), _MAX_SLICE_FACTOR))
        excess = least = math.inf
        for done in range(1, _MAX_SLICES):
            ejection_chains.advance(model, core, search, columns, found, probes, self._kernel_rng)
            before, excess = excess, float((np.maximum(search.excess, 0) / model.typical).sum())
            if excess < least:
                least, self.closest = excess, search.genome.copy()
            is_over = done >= effort and (search.totals.arrived or excess >= _STILL_FALLING * before)
            if is_over or not self._keep_going():
                break
            if self._keeps_missing and not search.totals.arrived:
                np.minimum(search.penalty * _HARDENING, LARGEST_PENALTY, out=search.penalty)
        self._run.count(search.totals.steps)
        return bool(search.totals.arrived)

    def _rescue(self, subproblem: Subproblem, core: CoreProblem, effort: float) -> None:
        """Leaves the core to bring the closest plan within the room, and then improves that."""
        if self.closest is None:
            return
        conflicts = min_conflicts.new_conflicts(subproblem.model, subproblem.room, self.closest, minds_cost=True)
        probes = min(min_conflicts.PROBES_PER_SLICE, _RESCUE_STEPS_PER_JOB * len(self.closest) ** 2)
        for _ in range(int(effort) if self._keep_going() else 0):
            if min_conflicts.resolve(subproblem.model, conflicts, probes, self._kernel_rng):
                admit(core, subproblem.model, conflicts.genome)
                self._improve(subproblem, core, free_pairs_of(core), ranks_of(core, conflicts.genome), effort)
                return

    def _learn(self, from_beliefs: bool, gain: float, seconds: float) -> None:
        """Shares the time between the two ways of starting by what each has gained per second of late."""
        (self._believed if from_beliefs else self._borrowed).note(gain, seconds)
        least, most = _BORROWING_WITH_SIDE_ROWS if self._takes_any_model else _BORROWING
        share = min(max(self._borrowed.rate / (self._borrowed.rate + self._believed.rate or 1), least), most)
        self._turn = max(self._turn + seconds * (share if from_beliefs else share - 1), -_MAX_CREDIT)


def _first_penalties(model: Model, multipliers: Multipliers) -> Floats:
    per_job = multipliers.prices * model.typical
    floor = _MEAN_PRICE_SHARE * per_job.mean()
    penalties: Floats = (_FIRST_PENALTY * (per_job + floor) + multipliers.temperature) / model.typical
    return penalties
