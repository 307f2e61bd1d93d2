"""Chooses the caps to work on next: those with a wide gap between the best plan and the bound, and few attempts.

Caps are drawn and never listed, since with decimal loads there can be 1e15 of them.
"""

import math
import random
from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.problems.assignment.auto.bounds.box_bounds import BoxBounds
from paretoplan.solvers.problems.assignment.auto.bounds.load_bounds import LoadBounds
from paretoplan.solvers.problems.assignment.auto.formulations import LINEAR, NO_CAP, UNCAPPED
from paretoplan.solvers.problems.assignment.auto.incumbents import LoadCostFront, ObjectiveFront
from paretoplan.solvers.problems.assignment.instance import Measures

_GOLDEN = (math.sqrt(5) - 1) / 2
# Of this many drawn caps, the most promising is taken.
_RIVALS = 4
# Shares of the attempts that go to the cheap end of the front, and beyond each other end.
_AT_TOP, _BEYOND_END = 0.03, 0.05
# For this many picks every other one goes beyond an end, and for the first few of them most of the way to the floor.
_OPENING_PICKS, _BOLD_PICKS, _BOLD_SHARE = 12, 4, 0.9
# These picks go to the cheap end, of which a greedy first plan says nothing.
_PICKS_AT_TOP = (0, 2)
# Caps that agree in this many leading bits count as one.
_BITS = 12
# Looser caps than any plan on the front needs can still lead to a cheaper plan, so the range grows by one part in this.
_OVERSHOOT = 20


class _Picker:
    def __init__(self, chance: random.Random) -> None:
        self._chance, self._position = chance, chance.random()
        self._picks = 0
        self._tries: Counter[Hashable] = Counter()

    def _count(self, key: Hashable) -> int:
        self._picks += 1
        self._tries[key] += 1
        return self._tries[key] - 1

    def _evenly(self) -> float:
        """Any run of this sequence covers the range from 0 to 1 evenly."""
        self._position = (self._position + _GOLDEN) % 1
        return self._position

    def _below(self, best: int, floor: int) -> int:
        share = _BOLD_SHARE if self._picks < _BOLD_PICKS else self._chance.random() ** 2
        return best - max(math.ceil((best - floor) * share), 1)


class LimitPicker(_Picker):
    """For the classic problem, whose one cap is a limit on the largest load."""

    def __init__(self, front: LoadCostFront, bounds: LoadBounds, chance: random.Random) -> None:
        super().__init__(chance)
        self._wants_cost, self._wants_load = (name in front.instance.objectives for name in ("cost", "max_load"))
        self._front, self._bounds = front, bounds

    def pick(self, highest_open: int) -> tuple[int, int]:
        """A limit up to `highest_open`, and how often it or one very near was picked before."""
        limit = max(self._choose(highest_open), self._bounds.floor)
        return limit, self._count(_bucket(limit))

    def _choose(self, highest_open: int) -> int:
        lightest, cheapest = self._front.lightest(), self._front.best_within(highest_open)
        if lightest is None or not self._wants_load or (self._wants_cost and self._picks in _PICKS_AT_TOP):
            return highest_open
        draw = self._chance.random()
        opening = self._picks < _OPENING_PICKS and self._picks % 2 == 1
        at_light_end = opening or draw < _BEYOND_END or not cheapest or not self._wants_cost
        if at_light_end and lightest.load > self._bounds.floor:
            return self._below(lightest.load, self._bounds.floor)
        if draw > 1 - _AT_TOP or not cheapest:
            return highest_open
        high = min(highest_open, _beyond(lightest.load, cheapest.load))
        return max((_between(lightest.load, high, self._evenly()) for _ in range(_RIVALS)), key=self._promise)

    def _promise(self, limit: int) -> float:
        best = self._front.best_within(limit)
        gap = best.cost - self._bounds.least_cost(limit) if best else math.inf
        return gap / (1 + self._tries[_bucket(limit)])


class Pick(NamedTuple):
    aim: str
    caps: Measures


class CapPicker(_Picker):
    """For any objectives. The front's first column is minimised, except at an end where another is a sum."""

    def __init__(self, front: ObjectiveFront, bounds: BoxBounds, chance: random.Random) -> None:
        super().__init__(chance)
        self._front, self._bounds = front, bounds
        self._aim, self._capped = front.columns[0], [name for name in front.columns if name != "cost"]
        if self._aim in self._capped and self._aim in LINEAR:
            self._capped.remove(self._aim)

    def pick(self) -> tuple[Pick, int]:
        """With how often these caps, or some very near, were picked before."""
        aim, caps = self._choose(self._front.incumbents.points())
        return Pick(aim, caps), self._count(self._key(aim, caps))

    def _choose(self, points: Floats) -> Pick:
        if "changes" in self._capped and self._picks == 0:
            return Pick("changes", UNCAPPED)
        if not len(points) or not self._capped:
            return Pick(self._aim, UNCAPPED)
        lows, highs = self._front.caps_of(points.min(axis=0)), self._front.caps_of(points.max(axis=0))
        open_ends = [name for name in self._capped if lows.of(name) > self._bounds.floors.of(name)]
        draw, opening = self._chance.random(), self._picks < _OPENING_PICKS
        at_end = self._picks % 2 == 1 if opening else draw < 2 * _BEYOND_END * len(open_ends)
        if open_ends and (at_end or self._aim not in LINEAR):
            return self._beyond_end(open_ends[self._picks // 2 % len(open_ends)], lows)
        if draw > 1 - _AT_TOP or self._aim not in LINEAR or self._picks in _PICKS_AT_TOP:
            return Pick(self._aim, UNCAPPED)
        if opening and "changes" in self._capped:
            # The fewest changes first, and then one more for every few picks.
            more = max(self._picks // _BOLD_PICKS - 1, 0)
            return Pick(self._aim, UNCAPPED.but("changes", lows.changes + more))
        rivals = (self._drawn(points, lows, highs) for _ in range(_RIVALS))
        return Pick(self._aim, max(rivals, key=lambda caps: self._promise(caps, highs.of(self._aim))))

    def _beyond_end(self, name: str, lows: Measures) -> Pick:
        if name in LINEAR and (self._picks < _OPENING_PICKS or self._chance.random() < 0.5):
            return Pick(name, UNCAPPED)
        return Pick(self._aim, UNCAPPED.but(name, self._below(lows.of(name), self._bounds.floors.of(name))))

    def _drawn(self, points: Floats, lows: Measures, highs: Measures) -> Measures:
        """With several caps, much of their range holds no plan, so half the draws stay right next to the front."""
        if len(self._capped) > 1 and self._chance.random() < 0.5:
            caps = self._front.caps_of(points[self._chance.randrange(len(points))]).but(self._aim, NO_CAP)
            name = self._chance.choice(self._capped)
            return caps.but(name, max(caps.of(name) - 1, lows.of(name)))
        caps = UNCAPPED
        for name in self._capped:
            share = self._evenly() if name == self._capped[0] else self._chance.random()
            # Planners read the end with few changes first, so it gets more of the draws.
            share **= self._chance.choice((1, 2)) if name == "changes" else 1
            caps = caps.but(name, _between(lows.of(name), _beyond(lows.of(name), highs.of(name)), share))
        return caps

    def _promise(self, caps: Measures, worst: int) -> float:
        best = self._front.best_within(caps)
        if best is None and self._bounds.is_empty(caps):
            return -np.inf
        least = self._bounds.least(self._aim, caps)
        gap = max(worst - least, 0) + 1 if best is None else best - least
        return gap / (1 + self._tries[self._key(self._aim, caps)])

    def _key(self, aim: str, caps: Measures) -> Hashable:
        return aim, *map(_bucket, self._bounds.models.clipped(caps))


def _between(low: int, high: int, share: float) -> int:
    return min(low + int(share * (high - low + 1)), high)


def _beyond(low: int, high: int) -> int:
    return high + (high - low) // _OVERSHOOT + 2


def _bucket(cap: int) -> int:
    dropped = max(cap.bit_length() - _BITS, 0)
    return cap >> dropped << dropped
