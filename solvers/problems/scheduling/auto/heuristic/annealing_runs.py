"""Fills the front with rounds of annealing runs, coarse to fine.

Each round is longer than the one before, so an early stop finds the front spanned, and the last round takes all the
time that is left. Temperatures and weights are given here for one move size.
"""

import math
from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.compiled.records import new_records
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.problems.scheduling.auto.evaluation.incremental import set_targets
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import SLICE_EFFORT
from paretoplan.solvers.problems.scheduling.auto.heuristic.aims import Aim, Aims
from paretoplan.solvers.problems.scheduling.auto.heuristic.annealing import (
    BACKLOG,
    BUSY_TIME,
    MISFITS,
    STRESS,
    TERMS,
    Annealing,
    Term,
    anneal,
)
from paretoplan.solvers.problems.scheduling.auto.heuristic.moves import move_mix
from paretoplan.solvers.problems.scheduling.auto.incumbents import SharedState
from paretoplan.solvers.problems.scheduling.instance.tables import (
    LATE_ORDERS,
    MAKESPAN,
    MAX_SURPLUS,
    TARDINESS,
    columns,
)

# Temperatures at the start and the end of a run.
_HOT, _COLD = 0.2, 0.02
# Time saved anywhere tends to end something sooner later on. This weight on it fades as a run cools.
_BUSY_WEIGHT = 0.5
# A count of late orders shows no progress until one is in time; this weight on their tardiness does.
_NEARLY_IN_TIME = 0.1
# Against the heaviest objective, so that a block that fits no shift is mended first.
_MISFIT_WEIGHT = 100.0
# Against that of tardiness, at the start of a run.
_BACKLOG_WEIGHT = 1.0
# Emphasis rises by this factor at each step while at most this share of commodities is late, and else decays.
_FEW_LATE, _EMPHASIS_RISE, _EMPHASIS_DECAY = 0.1, 1.1, 0.98
_MAX_EMPHASIS = 1000.0
# Moves for each batch: in a run of the first round, in the longest run, and the fewest that repay full heat.
_FIRST_MOVES, _MAX_MOVES, _MOVES_FOR_HEAT = 30, 30_000, 2000
_GROWTH = 4
# A run has at least this many temperatures, unless that leaves fewer moves at each than repay a call of the kernel.
_MIN_TEMPERATURES, _MIN_MOVES_AT_ONCE = 40, 200
# Even a tiny problem is given the moves of this many batches.
_MIN_BATCHES = 10
# A plan with no late order is worth most, so a run that is close to one may go on for this many times its length.
_OVERTIME, _OVERTIME_COOLNESS = 1.6, 0.7
# How far a slide along the front has cooled.
_SLIDE_COOLNESS = 0.8
# The shares of moves that start at a late batch, and at an overrunning resource, where those count.
_LATE_MOVES, _OVERRUNNING_MOVES = 0.25, 0.3


def _wants_none_late(aim: Aim) -> bool:
    return aim.pressed in (TARDINESS, LATE_ORDERS) and aim.floor == 0 and not aim.slides


class FrontSearch:
    def __init__(self, shared: SharedState, thread: int) -> None:
        self._shared, self._run, self._goals = shared, shared.run, shared.named.goals
        self._working, self._archive = shared.new_schedule(), shared.incumbents.new_scratch()
        self._aims = Aims(shared, thread)
        self._annealing = Annealing(
            terms=new_records(Term, TERMS),
            mix=move_mix(shared.named.instance),
            rng=new_rng(self._run.seed, thread),
            goals=self._goals,
            values=np.zeros(len(self._goals), np.int64),
            point=np.zeros(len(self._goals)),
            genome=np.zeros(shared.max_batches, np.int32),
        )
        self._batches = max(shared.named.plant.fewest_batches(), _MIN_BATCHES)
        self._tried = 0

    def steps(self) -> Iterator[None]:
        run, moves = self._run, float(_FIRST_MOVES * self._batches)
        runs = self._aims.one_round()
        lengths = [length for _, length in runs]
        while True:
            started, tried = run.fraction, self._tried
            for number, (aim, length) in enumerate(runs):
                share = (self._end_of_search() - run.fraction) * length / sum(lengths[number:])
                yield from self._anneal(aim(), moves * length, share)
            speed = (self._tried - tried) / max(run.fraction - started, 1e-12)
            affordable = speed * (self._end_of_search() - run.fraction) / sum(lengths)
            longest = _MAX_MOVES * self._batches
            moves = min(_GROWTH * moves, longest)
            # A round that would leave too little for a longer one takes everything, and the clock then paces it.
            if moves * (1 + _GROWTH if moves < longest else 2) > affordable:
                moves = max(1.5 * affordable, 1.0)

    def _end_of_search(self) -> float:
        run = self._run
        return 1.0 if run.fraction > run.elapsed / run.time_limit else (run.elapsed + run.remaining) / run.time_limit

    def _anneal(self, aim: Aim, moves: float, share: float) -> Iterator[None]:
        """Ends after `moves`, or after `share` of the job if that comes first."""
        run, working, incumbents = self._run, self._working, self._shared.incumbents
        working.load(aim.start)
        # A short run cannot undo the disorder of a hot start.
        too_short = math.log(max(_MOVES_FOR_HEAT * self._batches / moves, 1.0)) / math.log(_MOVES_FOR_HEAT)
        head_start = 0.0 if aim.slides else min(max(aim.head_start, too_short), 1.0)
        least = working.values()
        started, tried, progress, seen = run.fraction, 0, 0.0, -1
        while progress < 1 or (progress < _OVERTIME and self._is_nearly_in_time(aim)):
            least = np.minimum(least, working.values())
            cooled = head_start + (1 - head_start) * progress if progress < 1 else _OVERTIME_COOLNESS
            self._set_energy(aim, cooled, least)
            if seen != incumbents.version:
                incumbents.lend(self._archive)
            step = min(max(int(moves / _MIN_TEMPERATURES), _MIN_MOVES_AT_ONCE), max(run.evaluations_left, 1))
            step = anneal(working.instance, working.schedule, self._annealing, self._archive, step, SLICE_EFFORT)
            incumbents.absorb(self._archive)
            seen, tried, self._tried = incumbents.version, tried + step, self._tried + step
            run.count(step)
            self._shared.report_in_time()
            yield
            progress = max(tried / moves, (run.fraction - started) / max(share, 1e-12))

    def _is_nearly_in_time(self, aim: Aim) -> bool:
        late, commodities = self._working.cursor.late_commodities, len(self._working.instance.commodities)
        few_late = 0 < late <= _FEW_LATE * commodities
        return (
            few_late
            and _wants_none_late(aim)
            and len(self._shared.incumbents) > 0
            and self._shared.least(aim.pressed) > 0
        )

    def _emphasise(self) -> None:
        """Guided local search: once few commodities are late, those that stay late weigh ever more."""
        supplies = columns(self._working.schedule.supplies.by_commodity)
        late, emphasis = supplies.late_orders > 0, supplies.emphasis
        stubborn = late & (np.count_nonzero(late) <= _FEW_LATE * len(late) + 2)
        emphasis[:] = np.where(
            stubborn, np.minimum((1 + emphasis) * _EMPHASIS_RISE - 1, _MAX_EMPHASIS), emphasis * _EMPHASIS_DECAY
        )

    def _set_energy(self, aim: Aim, progress: float, least: Ints) -> None:
        """`least` holds the least value of each measure in this run."""
        move_sizes, weights, mix = (
            self._shared.move_sizes,
            np.pad(aim.weights, (0, TERMS - len(aim.weights))),
            self._annealing.mix,
        )
        weights[aim.pressed] *= aim.pressure**progress
        progress = _SLIDE_COOLNESS if aim.slides else progress
        temperature = _HOT * (_COLD / _HOT) ** progress
        floors = np.zeros(TERMS, np.int64)
        floors[aim.pressed] = aim.floor
        if weights[LATE_ORDERS] and not weights[TARDINESS]:
            weights[TARDINESS] = (
                _NEARLY_IN_TIME * (1 - progress) * min(weights[LATE_ORDERS], 1) / move_sizes.of[TARDINESS]
            )
        if aim.pressed in (TARDINESS, LATE_ORDERS, MAKESPAN):
            weights[BUSY_TIME] = _BUSY_WEIGHT * (1 - progress) / move_sizes.block_time
        weights[BACKLOG] = _BACKLOG_WEIGHT * (1 - progress) * weights[TARDINESS]
        weights[STRESS] = weights[TARDINESS]
        if _wants_none_late(aim):
            self._emphasise()
        weights[MISFITS] = _MISFIT_WEIGHT * (weights[: len(move_sizes.of)] * move_sizes.of).max() * _HOT / temperature
        terms = columns(self._annealing.terms)
        terms.weight, terms.floor = weights / temperature, floors
        mix.late = _LATE_MOVES if weights[TARDINESS] or weights[LATE_ORDERS] else 0.0
        mix.overrunning = _OVERRUNNING_MOVES if weights[MAKESPAN] else 0.0
        # A maximum is lowered by pressing on all that lie near it, and in the end on those that reach it.
        makespan, surplus = (
            max(int(least[measure] - max(move_sizes.of[measure] * (1 - progress), 1)), int(floors[measure]))
            for measure in (MAKESPAN, MAX_SURPLUS)
        )
        set_targets(self._working.schedule, makespan, surplus)
