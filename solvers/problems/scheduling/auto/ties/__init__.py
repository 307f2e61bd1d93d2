"""Breaks ties by descent, and then exactly if the dynamic programme has proven the front."""

import numpy as np

from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.scheduling.auto.exact import dynamic_programme
from paretoplan.solvers.problems.scheduling.auto.exact.dynamic_programme import DynamicProgramme
from paretoplan.solvers.problems.scheduling.auto.heuristic.moves import move_mix
from paretoplan.solvers.problems.scheduling.auto.incumbents import TIES_STREAM, SchedulingIncumbents
from paretoplan.solvers.problems.scheduling.auto.params import TIES
from paretoplan.solvers.problems.scheduling.auto.ties.descent import Place, Ranks, descend
from paretoplan.solvers.search.ties import GRACE_SECONDS, HasTime, improve_in_stages, time_for_ties


def break_ties(shared: SchedulingIncumbents) -> None:
    run, incumbents, breaker = shared.run, shared.incumbents, _TieBreaker(shared)
    proven, has_time = shared.is_proven(), time_for_ties(run)
    shared.exhausted &= improve_in_stages(incumbents, run, breaker.by_random_moves, breaker.by_every_move)
    if proven and len(incumbents) and dynamic_programme.supports(shared.named):
        for _ in DynamicProgramme(shared, shared.named.ranking).steps():
            if not has_time():
                break


class _TieBreaker:
    def __init__(self, shared: SchedulingIncumbents) -> None:
        named = shared.named
        self._shared, self._working = shared, shared.new_schedule()
        self._ranks = Ranks(named.ranking, len(named.goals), np.zeros_like(named.ranking), np.zeros_like(named.ranking))
        self._mix, self._rng = move_mix(named.instance), new_rng(shared.run.seed, TIES_STREAM)
        self._mix.late = TIES.late_moves

    def by_random_moves(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        working, before = self._working, self._load(genome)
        run, points = self._shared.run, len(self._shared.incumbents)
        burst, gaining, place = TIES.burst * working.tally.batches, True, new_record(Place)
        if points > TIES.few_points:
            burst = min(burst, int(TIES.share_of_moves * run.evaluations / points))
        while gaining and self._may_go_on(has_time):
            was, place.random_moves = self._ranks.kept.copy(), burst
            while place.random_moves and self._may_go_on(has_time):
                descend(working.instance, working.schedule, self._ranks, self._mix, self._rng, place)
            gaining = points <= TIES.few_points and (was != self._ranks.kept).any()
        return self._result(before)

    def by_every_move(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        working, before = self._working, self._load(genome)
        place = new_record(Place)
        while place.unchanged < working.tally.slots_in_use and self._may_go_on(has_time):
            descend(working.instance, working.schedule, self._ranks, self._mix, self._rng, place)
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
