"""Puts one question to the packing search: do so many stations suffice at this cycle?"""

from collections.abc import Generator, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.beam import (
    FIRST_LOSS,
    FOUND,
    LOADS,
    NARROWER,
    NEXT_PARENT,
    RUNNING,
    new_beam,
    states_within,
    stations_to,
)
from paretoplan.solvers.problems.line_balancing.auto.board import Board
from paretoplan.solvers.problems.line_balancing.auto.bounds import Bounds, Measure, bounds_at, tied_needs
from paretoplan.solvers.problems.line_balancing.auto.graph import BACK, BOTH, FRONT, build_graph, closure_of
from paretoplan.solvers.problems.line_balancing.auto.packing import pack
from paretoplan.solvers.problems.line_balancing.auto.pattern_bound import pattern_measure
from paretoplan.solvers.problems.line_balancing.auto.walk import Rules, new_walk
from paretoplan.solvers.search.run import Run

# For all beams of one kind, over all threads.
BEAM_MEMORY = 160 * 2**20
SLICE_STEPS = 500_000
_SIDE_RULES = (NARROWER, BACK, FRONT, NARROWER)
# The linear programme costs about as much as this many attempts have.
_ATTEMPTS_BEFORE_PATTERNS = 12

Steps = Generator[None, None, bool]


class Tactic(NamedTuple):
    side_rule: int
    width: int
    loads_per_state: int
    worth: Floats
    priority: Ints


class Trials:
    def __init__(self, board: Board, run: Run) -> None:
        line = board.line
        self._board, self._run, self._line = board, run, line
        self._closure = closure_of(line)
        self.graph = build_graph(line, line.needs.sum(axis=1), self._closure)
        self._tied_needs = tied_needs(line)[:, np.argmax(line.needs.sum(axis=0))]
        self._patterns: dict[int, Measure | None] = {}
        self._plain_bounds = lru_cache(32)(lambda capacity: bounds_at(line, self.graph, self._closure, capacity))

    def bounds(self, capacity: int) -> Bounds:
        bounds, measure = self._plain_bounds(capacity), self._patterns.get(capacity)
        return bounds.with_measure(measure) if measure else bounds

    def rules(self, stations: int, capacity: int, room: int, undominated: bool, priority: Ints) -> Rules:
        bounds = self.bounds(capacity)
        weights = np.ascontiguousarray(np.array([measure.weights for measure in bounds.measures], np.int64).T)
        limits = np.array([measure.limit for measure in bounds.measures], np.int64)
        return Rules(stations, capacity, max(room, 1), undominated, weights, limits, bounds.spans, priority)

    def attempt(self, stations: int, capacity: int, attempt: int, rng: np.random.Generator) -> Steps:
        """Tells the board what it finds or proves, and returns whether it did either. Later attempts try harder."""
        board, line = self._board, self._line
        if attempt >= _ATTEMPTS_BEFORE_PATTERNS and capacity not in self._patterns:
            self._patterns[capacity] = None
            self._patterns[capacity] = yield from pattern_measure(self._tied_needs, capacity, stations)
        if (fewest := self.bounds(capacity).fewest_stations) > stations:
            board.rule_out(fewest - 1, capacity)
            return True
        tactic, tasks = self._tactic(capacity, attempt, rng), len(line.order)
        rules = self.rules(stations, capacity, capacity * line.needs.shape[1], True, tactic.priority)
        states = max(min(tactic.width * stations, states_within(BEAM_MEMORY // self._run.threads, tasks)), stations) + 1
        walk, beam = new_walk(self.graph, rules), new_beam(tasks, stations, tactic.width, tactic.side_rule, states)
        while True:
            status = pack(self.graph, rules, walk, beam, tactic.worth, tactic.loads_per_state, SLICE_STEPS)
            self._run.count(beam.at[LOADS])
            beam.at[LOADS] = 0
            if status != RUNNING:
                break
            yield
            if not board.least_cycle[stations] <= capacity < board.best_cycle[stations]:
                return True
        if status == FOUND:
            board.add(stations_to(beam, int(beam.at[NEXT_PARENT]), tasks))
        elif not beam.at[FIRST_LOSS]:
            board.rule_out(stations, capacity)
        return status == FOUND or not beam.at[FIRST_LOSS]

    def _tactic(self, capacity: int, attempt: int, rng: np.random.Generator) -> Tactic:
        """No one ranking suits all lines, so each attempt draws its own, and the width doubles every few."""
        bounds, width = self.bounds(capacity), int(2 ** min(attempt / 2 if attempt < 12 else 2 + attempt / 3, 24))
        share = np.tile(self.graph.sizes / max(capacity * self._line.needs.shape[1], 1), 2)
        strongest = max(bounds.measures, key=lambda measure: measure.stations)
        bulk = np.tile(strongest.weights / strongest.limit, 2)
        urgency = bounds.spans / bounds.spans.max()
        for_length, for_bulk, for_urgency = 10 ** rng.uniform([-2.3, -1.5, -2.5], [-0.3, 0.5, -0.7])
        worth = share * (1 + for_length * share + for_urgency * urgency * rng.integers(2))
        worth += for_bulk * bulk * rng.integers(2)
        # A charge per task saves the short ones, which fill gaps, for later. Its noise keeps attempts unlike.
        worth -= rng.choice([1e-5, 3e-3, 1e-2, 2e-2]) * rng.uniform(1, 2, len(share))
        pressing = share * rng.uniform(0.7, 1.3, len(share)) + share.max() * urgency * rng.choice([0, 0, 1, 4])
        loads = int(rng.choice([10, 25, 50]) * (1 + attempt // 20))
        side_rule = BOTH if self._line.u_shaped else _SIDE_RULES[attempt % len(_SIDE_RULES)]
        if self._line.u_shaped and attempt % 4 == 3:
            # Loads from one end come first, as on a straight line, which may be easier to fill.
            pressing[: len(share) // 2] += 10 * rng.choice([-1, 1])
        return Tactic(side_rule, width, loads, worth, np.argsort(-pressing, kind="stable"))


def fewest_stations(board: Board, trials: Trials, attempts: Iterator[int], rng: np.random.Generator) -> Iterator[None]:
    """Asks for one station less than the best plan has, until that is proven too few."""
    for attempt in attempts:
        decided = True
        while decided:
            if (stations := board.fewest_found - 1) < board.fewest_possible:
                return
            decided = yield from trials.attempt(stations, board.line.capacity, attempt, rng)
            yield
