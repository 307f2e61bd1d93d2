"""Simulated annealing with many restarts, each aimed at a place where the front might improve."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing import anneal, new_annealer
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.cooling import Schedules
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.starts import Starts
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.targets import Target, Targets
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.working_plan import new_layout
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE, neighbour_count
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import new_tally
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, CYCLE_TIME, STATIONS
from paretoplan.solvers.search.run import Run

# Some 10 ms. A move takes twice as long when it has to look at so many neighbours.
_SLICE_MOVES, _NEIGHBOURS_PER_MOVE = 50_000, 50
# Lengths of runs, in shortest runs: the longest while there is no plan, and that which has to bring a classic plan
# near to today's.
_MAX_STRETCH, _ADOPTING_STRETCH = 32, 4
# A sweep goes on to ever shorter cycles or fewer stations, which sketches a long front at once. The first runs are
# sweeps, and this share of the later ones.
_FIRST_SWEEPS, _SWEEPS, _FAILURES_OF_A_SWEEP = 3, 0.3, 4
# Shares of runs that leave the front's own plans, for variety. They close one station for another, which pays where
# stations are an objective; go back to today's plan; or cut the line anew, which pays where changes cost nothing.
_EXCHANGES, _EXCHANGES_FOR_STATIONS = 0.05, 0.3
_FROM_TODAY = 0.15
_AFRESH, _AFRESH_FOR_FREE = 0.07, 0.3
# While there is no plan: the share of runs that go on from the nearest miss, and the stations added per stretch.
_FROM_THE_NEAREST_MISS, _GROWTH = 0.4, 0.125


class Restarts:
    """For one thread. Its generators yield the moves that each slice has tried."""

    def __init__(self, incumbents: ReplanningIncumbents, bounds: LowerBounds, seed: int, thread: int = 0) -> None:
        standing, line, rng = incumbents.standing, incumbents.line, np.random.default_rng([seed, thread])
        self._incumbents, self._bounds, self._line, self._seeks = incumbents, bounds, line, standing.seeks
        self._rng, self._targets = rng, Targets(incumbents, bounds, rng)
        self._starts, self._schedules = Starts(standing, rng), Schedules(standing, rng)
        self._annealer, self._tally = new_annealer(line, new_rng(seed, thread)), new_tally(line)
        self._scratch = incumbents.front.new_scratch()
        self._slice_moves = int(_SLICE_MOVES / (1 + neighbour_count(line) / len(line.order) / _NEIGHBOURS_PER_MOVE))
        self._is_standing, self._has_numbers = bool((line.home != NOWHERE).any()), not standing.slots.is_spare.all()
        self._capacity = int(line.limits[0])

    def construct(self, wishes: Ints) -> None:
        """Plans without any search: the wishes as they are, with their overloads spilled, and packed tightly."""
        if (wishes != NOWHERE).all():
            self._incumbents.add(wishes)
        slots = np.arange(self._line.slots)
        for eager, long_first in ((False, True), (True, True), (True, False)):
            self._incumbents.add(self._starts.filled(wishes, slots, self._capacity, eager, long_first))

    def approach(self) -> Iterator[int]:
        """Looks for any plan, and then for better ones near the best."""
        front = self._incumbents.front
        while True:
            stretch = self._stretch(_MAX_STRETCH)
            yield from self.attempt(
                self._near(front.genome(0).astype(np.int64) if len(front) else None, stretch), stretch
            )
            yield 0

    def explore(self, run: Run) -> Iterator[int]:
        yield from takewhile(lambda _: not len(self._incumbents.front), self.approach())
        for runs, aim in enumerate(self._targets.aims(run)):
            assert aim.start is not None
            base, sweeps = aim.start.astype(np.int64), runs < _FIRST_SWEEPS or self._rng.random() < _SWEEPS
            if sweeps and self._seeks(STATIONS) and not self._seeks(CYCLE_TIME):
                yield from self._close_in_turn(base)
            elif target := self._targets.of(aim, base):
                sweeps = self._seeks(CYCLE_TIME) and (sweeps or not self._seeks(CHANGES))
                yield from self.attempt(target, self._stretch(aim.effort), sweeps)
            yield 0

    def _stretch(self, longest: float) -> int:
        """Each doubling of the length is half as likely, so that all lengths get the same time."""
        return int(min(1 / (1 - self._rng.random()), longest))

    def adopt(self, station_of: Ints) -> Iterator[int]:
        """Starts from a plan that was made without the line's numbering, and perhaps without its other rules."""
        stations = max(len(np.unique(station_of)), self._bounds.fewest_stations())
        if stations <= self._line.max_open:
            cycle = self._incumbents.measures_of(station_of)[CYCLE_TIME] if self._seeks(CYCLE_TIME) else self._capacity
            slots = self._starts.choose_slots(self._line.home, stations)
            yield from self._anneal(slots, self._starts.in_order(station_of, slots), int(cycle), _ADOPTING_STRETCH)

    def attempt(self, target: Target, stretch: int, sweeps: bool = False) -> Iterator[int]:
        """One run, from one of the ways to fit the target's plan to its number of stations."""
        rng, starts, base, used = self._rng, self._starts, target.base, len(np.unique(target.base))
        if self._has_numbers:
            exchanges = int(rng.random() < (_EXCHANGES_FOR_STATIONS if self._seeks(STATIONS) else _EXCHANGES))
            slots = starts.choose_slots(base, target.stations, exchanges)
            start = starts.in_order if exchanges and rng.integers(2) else starts.nearest
        elif target.stations >= used:
            slots, start = np.arange(target.stations), starts.in_order
        else:
            slots, start = starts.choose_slots(base, target.stations), starts.nearest
        afresh = _AFRESH if target.stations == used or self._seeks(CHANGES) else _AFRESH_FOR_FREE
        if self._is_standing and rng.random() < _FROM_TODAY:
            base, start = self._line.home, starts.nearest
        elif rng.random() < afresh or (base == NOWHERE).all():
            start = starts.recut
            if rng.integers(2):
                base, start = starts.filled(base, slots, target.cycle, eager=bool(rng.integers(2))), starts.nearest
        yield from self._anneal(slots, start(base, slots), target.cycle, stretch, sweeps)

    def _near(self, base: Ints | None, stretch: int) -> Target:
        if base is None:
            miss = self._incumbents.nearest_miss
            base = miss if miss is not None and self._rng.random() < _FROM_THE_NEAREST_MISS else self._line.home
        used = max(len(np.unique(base)), self._bounds.fewest_stations())
        stations = used + int(self._rng.integers(2 + int(used * stretch * _GROWTH)))
        return Target(base, min(stations, self._line.max_open), self._capacity)

    def _close_in_turn(self, base: Ints) -> Iterator[int]:
        """A sweep over stations: closes one after another, for as long as that soon adds to the front."""
        front, failures, stations = self._incumbents.front, 0, len(np.unique(base))
        while failures < _FAILURES_OF_A_SWEEP and stations > self._bounds.fewest_stations():
            slots, version = self._starts.choose_slots(base, stations - 1), front.version
            yield from self._anneal(slots, self._starts.nearest(base, slots), self._capacity, 1)
            failures += 1
            with front.lock:
                rows = np.flatnonzero(self._incumbents.measured_points()[:, STATIONS] == stations - 1)
                if len(rows) and front.version != version:
                    base, stations, failures = front.genome(int(rows[0])).astype(np.int64), stations - 1, 0

    def _anneal(self, slots: Ints, positions: Ints, cycle: int, stretch: int, sweeps: bool = False) -> Iterator[int]:
        if (layout := new_layout(self._line, slots, positions, cycle)) is None:
            return
        front, schedule = self._incumbents.front, self._annealer.schedule
        self._schedules.draw(schedule, layout, stretch, self._bounds.shortest_cycle(len(slots)) if sweeps else None)
        while schedule.periods_left:
            front.lend(self._scratch)
            schedule.moves = 0
            anneal(self._line, layout, self._annealer, self._tally, self._scratch, self._slice_moves)
            front.absorb(self._scratch)
            if not len(front):
                self._incumbents.add(slots[layout.station])
            yield int(schedule.moves)
