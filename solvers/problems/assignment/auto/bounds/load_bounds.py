"""What is known for certain about a classic problem: the lowest largest load, and the least cost under each limit."""

import math
import threading
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import ROUNDING, Multipliers
from paretoplan.solvers.problems.assignment.auto.formulations import Models

# Beyond this many, every other line is dropped. Neighbouring lines then differ by next to nothing.
_MAX_LINES = 2000


class _Line(NamedTuple):
    """A plan whose largest load is x, for x up to `reach`, costs at least `intercept - slope * x`."""

    limit: int
    intercept: float
    slope: float
    reach: int
    multipliers: Multipliers


class LoadBounds:
    def __init__(self, models: Models) -> None:
        self._capacity, self._heaviest = models.capacity, models.heaviest
        self._lock = threading.Lock()
        self._lines: list[_Line] = []
        # Negated limits, rising, and the proven least cost under each.
        self._solved_limits: list[int] = []
        self._solved_costs: list[int] = []
        # No plan has a largest load above `top` or under `floor`, so none exists once they cross.
        self.top, self.floor = models.tops.max_load, models.least_max_load()
        # The prices that raised the floor last.
        self.certificate: Multipliers | None = None

    def nearest_multipliers(self, limit: int) -> Multipliers | None:
        """Prices that rule out their own limit run away from zero, so they are no place to start from."""
        with self._lock:
            lines = [line for line in self._lines_around(limit) if line.limit >= self.floor]
        return min(lines, key=lambda line: abs(line.limit - limit)).multipliers if lines else None

    def add(self, multipliers: Multipliers) -> None:
        limit, prices = multipliers.caps.max_load, multipliers.prices
        # The prices left out the pairs that are too heavy for their limit, and a higher limit may let them in.
        reach = self.top if limit >= self._heaviest else limit
        capped = self._capacity < limit
        worth = float(prices[capped] @ self._capacity[capped]) * (1 + ROUNDING)
        slope = float(prices[~capped].sum()) * (1 + ROUNDING)
        line = _Line(limit, multipliers.priced_cost - worth, slope, reach, multipliers)

        def possible(limit: int) -> bool:
            return not multipliers.rules_out(np.minimum(self._capacity, limit))

        with self._lock:
            if self.floor <= reach and not possible(self.floor):
                self.floor = bisect_left(range(reach + 1), True, self.floor, key=possible)
                self.certificate = multipliers
            if len(self._lines) >= _MAX_LINES:
                self._lines = [*self._lines[:-1:2], self._lines[-1]]
            self._lines.insert(self._place_of(limit), line)

    def record_optimum(self, limit: int, cost: int) -> None:
        """Limits must come in falling order."""
        with self._lock:
            self._solved_limits.append(-limit)
            self._solved_costs.append(cost)

    def record_impossible(self, limit: int) -> None:
        with self._lock:
            if limit >= self.floor:
                self.floor, self.certificate = limit + 1, None

    def least_cost(self, limit: int) -> int:
        with self._lock:
            solved = bisect_left(self._solved_limits, 1 - limit)
            least = self._solved_costs[solved - 1] if solved else 0
            for line in self._lines_around(limit):
                if limit <= line.reach:
                    least = max(least, math.ceil(line.intercept - line.slope * limit))
            return least

    def _place_of(self, limit: int) -> int:
        return bisect_left(self._lines, limit, key=lambda line: line.limit)

    def _lines_around(self, limit: int) -> list[_Line]:
        place = self._place_of(limit)
        return self._lines[max(place - 1, 0) : place + 2]
