"""The two stages of descent, as `break_ties` takes them."""

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.scheduling.auto.heuristic.moves import move_mix
from paretoplan.solvers.problems.scheduling.auto.incumbents import TIES_STREAM, SharedState
from paretoplan.solvers.problems.scheduling.auto.ties.descent import Ranks, sweep, wander
from paretoplan.solvers.search.ties import GRACE_SECONDS, HasTime

# Random moves for each batch, in a burst. Bursts go on while they gain something.
_BURST = 100
# Tardiness comes first in ties, so this share of the moves starts at a late batch.
_LATE_MOVES = 0.2
# On a larger front each point gets one burst, and all together this share of the moves that the search made.
_FEW_POINTS, _SHARE_OF_MOVES = 3, 0.02


class Descent:
    def __init__(self, shared: SharedState) -> None:
        named = shared.named
        self._shared, self._working = shared, shared.new_schedule()
        self._ranks = Ranks(named.ranking, len(named.goals), np.zeros_like(named.ranking), np.zeros_like(named.ranking))
        self._mix, self._rng = move_mix(named.instance), new_rng(shared.run.seed, TIES_STREAM)
        self._mix.late = _LATE_MOVES

    def by_random_moves(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        working, before = self._working, self._load(genome)
        run, points = self._shared.run, len(self._shared.incumbents)
        burst, gaining = _BURST * working.tally.batches, True
        if points > _FEW_POINTS:
            burst = min(burst, int(_SHARE_OF_MOVES * run.evaluations / points))
        while gaining and self._may_go_on(has_time):
            was, moves = self._ranks.kept.copy(), burst
            while moves > 0 and self._may_go_on(has_time):
                moves -= wander(working.instance, working.schedule, self._ranks, self._mix, self._rng, moves)
            gaining = points <= _FEW_POINTS and (was != self._ranks.kept).any()
        return self._result(before)

    def by_every_move(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        working, before = self._working, self._load(genome)
        slot, unchanged = 0, 0
        while unchanged < working.tally.slots_in_use and self._may_go_on(has_time):
            slot, unchanged = sweep(working.instance, working.schedule, self._ranks, slot, unchanged)
        return self._result(before)

    def _may_go_on(self, has_time: HasTime) -> bool:
        """Every plan that changes must be checked again, so a heavy front stops early enough for that."""
        run = self._shared.run
        return has_time() and run.elapsed + self._shared.seconds_to_check() < run.time_limit + GRACE_SECONDS

    def _load(self, genome: Genes) -> Ints:
        self._working.load(genome)
        values = self._ranks.kept[:] = self._working.values()[self._ranks.measures]
        return values

    def _result(self, before: Ints) -> tuple[Floats, Genes] | None:
        ranks = self._ranks
        if (before == ranks.kept).all():
            return None
        return ranks.kept[: ranks.objectives].astype(np.float64), self._working.genome()
