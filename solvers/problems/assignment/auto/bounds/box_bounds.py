"""What is known for certain about any problem: the least of a measure under caps on the others.

It comes from two sources. Multipliers found for some caps give a bound under all others too, and a box of caps that
branch and bound has searched in vain is empty.
"""

import math
import threading
from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import DualSolver, Multipliers, raised
from paretoplan.solvers.problems.assignment.auto.formulations import LINEAR, NO_CAP, UNCAPPED, Models
from paretoplan.solvers.problems.assignment.instance import Measures

# The bound on a measure under caps that no plan meets.
IMPOSSIBLE = NO_CAP + 1
# Every bound is a product with all the multipliers that are kept, so the oldest make way.
_MAX_KEPT, _MAX_KEPT_PRICES = 400, 200_000
# Prices serve for caps that are within this share of the way down to their floors, near which they change fastest.
_SAME_PRICES = 0.03


class _Store:
    """The multipliers of one aim, as tables with a row for each."""

    def __init__(self, rows: int) -> None:
        self._size, self._added = max(min(_MAX_KEPT, _MAX_KEPT_PRICES // rows), 8), 0
        self.kept: dict[int, Multipliers] = {}
        self.prices = np.zeros((self._size, rows))
        self.caps = np.zeros((self._size, len(UNCAPPED)), np.int64)
        self.priced_cost, self.charge = np.zeros(self._size), np.zeros(self._size)
        # The highest cap on the largest load for which each holds, and whether its own caps leave room for a plan.
        self.reach, self.is_start = np.full(self._size, -1), np.zeros(self._size, bool)

    def add(self, multipliers: Multipliers, reach: int, is_start: bool) -> None:
        slot, self._added = self._added % self._size, self._added + 1
        self.kept[slot], self.prices[slot], self.caps[slot] = multipliers, multipliers.prices, multipliers.caps
        self.priced_cost[slot], self.charge[slot] = multipliers.priced_cost, multipliers.charge
        self.reach[slot], self.is_start[slot] = reach, is_start


class BoxBounds:
    """Safe to use from several threads."""

    def __init__(self, models: Models) -> None:
        self.models = models
        self._lock = threading.RLock()
        self._stores: dict[str, _Store] = {}
        self._empty_boxes: Ints = np.zeros((0, len(UNCAPPED)), np.int64)
        # No plan scores under these.
        self.floors = Measures(0, 0, 0, 0)
        # Prices that show that there is no plan at all.
        self.certificate: Multipliers | None = None
        self.record_empty(UNCAPPED.but("max_load", models.least_max_load() - 1))

    def least(self, aim: str, caps: Measures) -> int:
        """A bound on a linear measure, over the plans that are within the caps on the others."""
        caps = self.models.clipped(caps.but(aim, NO_CAP))
        with self._lock:
            holding = (self._empty_boxes >= caps.but(aim, -1)).all(axis=1)
            searched = self._empty_boxes[holding, Measures._fields.index(aim)].max(initial=-1).item()
            least = IMPOSSIBLE if searched >= self.models.tops.of(aim) else searched + 1
            return max(least, self._priced_bound(aim, caps))

    def is_empty(self, caps: Measures) -> bool:
        caps = self.models.clipped(caps)
        with self._lock:
            if min(caps) < 0 or (self._empty_boxes >= caps).all(axis=1).any():
                return True
            bounds = ((aim, self._priced_bound(aim, caps)) for aim in self._stores)
            return any(bound > (caps.of(aim) if aim in LINEAR else NO_CAP) for aim, bound in bounds)

    def record_empty(self, caps: Measures) -> None:
        with self._lock:
            self._empty_boxes = np.vstack([self._empty_boxes, self.models.clipped(caps)])
            self._raise_floors()

    def add(self, aim: str, multipliers: Multipliers) -> None:
        models, limit = self.models, multipliers.caps.max_load
        # The prices left out the pairs that are too heavy for their limit, and a higher limit may let them in.
        reach = NO_CAP if limit >= min(models.heaviest, models.tops.max_load) else limit
        with self._lock:
            if aim not in self._stores:
                self._stores[aim] = _Store(len(multipliers.prices))
            self._stores[aim].add(multipliers, reach, not multipliers.rules_out(models.room(multipliers.caps)))
            if reach == NO_CAP and multipliers.rules_out(models.room(UNCAPPED)):
                self.certificate = multipliers
            self._raise_floors()

    def nearest(self, aim: str, caps: Measures) -> tuple[Multipliers | None, float]:
        """Multipliers to start from, and how far off their caps are, as a share of the way down to the floors."""
        with self._lock:
            if (store := self._stores.get(aim)) is None or not store.is_start.any():
                return None, math.inf
            wanted = np.array(self.models.clipped(caps))
            distances = (np.abs(store.caps - wanted) / (np.maximum(wanted - self.floors, 0) + 1)).max(axis=1)
            slot = int(np.where(store.is_start, distances, np.inf).argmin())
            return store.kept[slot], float(distances[slot])

    def _priced_bound(self, aim: str, caps: Measures) -> int:
        if (store := self._stores.get(aim)) is None:
            return 0
        worth, holding = store.prices @ raised(self.models.room(caps)), store.reach >= caps.max_load
        if (holding & (store.charge > worth)).any():
            return IMPOSSIBLE
        bound: int = math.ceil((store.priced_cost - worth).max(where=holding, initial=0))
        return min(bound + int(self.models.aiming_at(aim).base), NO_CAP)

    def _raise_floors(self) -> None:
        for name in ("max_load", "changes", "unassigned"):

            def is_open(cap: int, name: str = name) -> bool:
                return not self.is_empty(UNCAPPED.but(name, cap))

            floor, top = self.floors.of(name), self.models.tops.of(name)
            if floor <= top > 0 and not is_open(floor):
                self.floors = self.floors.but(name, bisect_left(range(top + 1), True, floor, key=is_open))


class Pricing:
    """One thread's source of multipliers. What it works out goes into the shared bounds."""

    def __init__(self, bounds: BoxBounds, keep_going: Callable[[], bool]) -> None:
        self.bounds = bounds
        self._solver = cache(lambda aim: DualSolver(bounds.models, aim, keep_going))

    def multipliers(self, aim: str, caps: Measures) -> Multipliers | None:
        """None if the caps are known, or turn out, to leave no plan."""
        if self.bounds.is_empty(caps):
            return None
        others = caps.but("cost", NO_CAP).but(aim if aim in LINEAR else "cost", NO_CAP)
        near, distance = self.bounds.nearest(aim, others)
        if near and distance <= _SAME_PRICES:
            return near
        multipliers = self._solver(aim).solve(others, near)
        self.bounds.add(aim, multipliers)
        return None if self.bounds.is_empty(caps) else multipliers
