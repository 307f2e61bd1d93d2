"""Where an annealing run starts: the slots that it may use, and a position for each task among them."""

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.filling import fill, new_filling
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.working_plan import route
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine

# The spread of the random factors on a slot's claim to stay open and on a task's priority, so that starts differ.
_SLOT_NOISE, _TASK_NOISE = 0.5, 0.3
# The head start, on a draw from 0 to 1, of a closed slot that tasks call home over a spare one.
_HOME_ADVANTAGE = 0.7
# Added to every load, so that tasks without time are spread over the stations too.
_TOKEN_LOAD = 1e-3


class Starts:
    """Each way of starting takes a plan, which may be broken or lack tasks, and returns positions over `slots`."""

    def __init__(self, standing: StandingLine, rng: np.random.Generator) -> None:
        self._line, self._slots, self._rng = standing.line, standing.slots, rng
        self._filling, self._turn = new_filling(self._line), np.argsort(self._line.order)
        self._required: Flags = np.zeros(self._line.slots, np.bool_)
        self._required[self._line.only_allowed[self._line.only_allowed != NOWHERE]] = True
        self._residents = np.bincount(self._line.home[self._line.home != NOWHERE], minlength=self._line.slots)

    def choose_slots(self, slot_of: Ints, count: int, exchanges: int = 0) -> Ints:
        """The plan's slots, with some closed or opened to make `count`, and then some exchanged for others."""
        line, rng = self._line, self._rng
        tasks = np.bincount(slot_of[slot_of != NOWHERE], minlength=line.slots)
        used, unused = np.flatnonzero(tasks), np.flatnonzero(tasks == 0)
        # Slots with few tasks close first. Slots that tasks call home open first, and a run opens from its start.
        keeping = (tasks[used] + self._residents[used]) * rng.lognormal(0, _SLOT_NOISE, len(used))
        runs = self._slots.run_start[unused]
        opening = np.arange(len(unused)) - np.searchsorted(runs, runs) + rng.random(len(unused))
        opening -= _HOME_ADVANTAGE * (self._residents[unused] > 0)
        used, unused = used[np.argsort(-keeping)], unused[np.argsort(opening)]
        kept = max(min(count, len(used)) - exchanges, 0)
        ranked = np.concatenate([used[:kept], unused, used[kept:]])
        slots: Ints = np.sort(ranked[np.argsort(~self._required[ranked], kind="stable")][:count])
        return slots

    def nearest(self, slot_of: Ints, slots: Ints) -> Ints:
        """Tasks keep their slots. Those of a closed slot go to the open one before or after it."""
        old, returning = self._legs(slot_of)
        after = np.searchsorted(slots, old).clip(max=len(slots) - 1)
        backward = (slots[after] != old) & self._rng.integers(2, size=self._line.slots, dtype=np.bool_)[old]
        return _positions((after - backward).clip(0), returning, len(slots))

    def in_order(self, slot_of: Ints, slots: Ints) -> Ints:
        """The plan's stations stay whole and in order, on slots drawn at random if there are more of those."""
        old, returning = self._legs(slot_of)
        used, station = np.unique(old, return_inverse=True)
        if len(used) > len(slots):
            return _positions(station * len(slots) // len(used), returning, len(slots))
        chosen = np.sort(self._rng.choice(len(slots), len(used), replace=False))
        return _positions(chosen[station], returning, len(slots))

    def recut(self, slot_of: Ints, slots: Ints) -> Ints:
        """The plan's sequence of tasks, cut into stretches of equal load."""
        old, returning = self._legs(slot_of)
        sequence = np.lexsort((np.where(returning, -self._turn, self._turn), old))
        loads = self._line.loads[sequence] + _TOKEN_LOAD
        station = np.empty_like(old)
        station[sequence] = (np.cumsum(loads) - loads / 2) / loads.sum() * len(slots)
        return _positions(station.clip(max=len(slots) - 1), returning, len(slots))

    def filled(self, slot_of: Ints, usable: Ints, cycle: int, eager: bool, long_first: bool = True) -> Ints:
        """Returns a plan, not positions: the filling of `usable` with the given plan as its wishes.

        Long tasks first pack best, unless so many are ready that a slot is given up before a short one is tried.
        """
        line, filling = self._line, self._filling
        filling.usable[:] = 0
        filling.usable[usable], filling.capacity[: line.time_columns] = 1, cycle
        filling.wish[:] = np.where(slot_of == NOWHERE, self._legs(slot_of)[0], slot_of)
        priority = self._rng.uniform(1 - _TASK_NOISE, 1 + _TASK_NOISE, len(slot_of)) * (line.loads if long_first else 1)
        filling.preferred[:] = np.lexsort((-priority, line.last_allowed))
        filling.rank[:] = np.argsort(filling.preferred)
        fill(line, filling, eager)
        return filling.slot_of.copy()

    def _legs(self, slot_of: Ints) -> tuple[Ints, Flags]:
        """Slots that keep precedence, and whether each task is on the way back."""
        position = np.zeros_like(slot_of)
        route(self._line, slot_of, position)
        return np.minimum(position, 2 * self._line.slots - 1 - position), position >= self._line.slots


def _positions(station: Ints, returning: Flags, stations: int) -> Ints:
    return np.where(returning, 2 * stations - 1 - station, station)
