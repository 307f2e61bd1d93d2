"""The whole factory's front from its components' fronts. Every objective is a maximum or a sum over components."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.sorting import coarse_to_fine, non_dominated_rows
from paretoplan.solvers.problems.production.auto.components import Component
from paretoplan.solvers.problems.production.instance import MAKESPAN, MAX_SURPLUS, NamedInstance
from paretoplan.solvers.problems.production.schema import ProductionPlan
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.time_sharing import Activity

# Pairs of points in one merge of all components: while the search goes on, and for a proven front.
_QUICK_PAIRS = 100_000
_THOROUGH_PAIRS = 3_000_000
# Merging only shows what has been found, so it gets a tenth of the searches' time.
_SHARE = 0.1
# The search leaves time to bring every plan to a local optimum in its ties, and to check it again.
_TIE_SECONDS_PER_POINT = 3e-4
_TIE_SECONDS_PER_SLOT = 4e-6
# A little more is for the deeper search among ties.
_TIE_SHARE, _MAX_TIE_SHARE = 0.01, 0.15
# A component's solution and, behind it, those of the components before it.
Chain = tuple[Genes, Any]


class _Copy:
    """A component's front as it last stood. Each solution is copied once, and shared by all chains that hold it."""

    def __init__(self, incumbents: Incumbents) -> None:
        self._incumbents, self._version = incumbents, -1
        self._by_point: dict[bytes, Genes] = {}
        self.points = incumbents.points()
        self.solutions: list[Genes] = []

    @property
    def is_stale(self) -> bool:
        return self._version != self._incumbents.version

    def update(self) -> None:
        incumbents, known = self._incumbents, self._by_point
        with incumbents.lock:
            self._version, self.points = incumbents.version, incumbents.points()
            keys = [point.tobytes() for point in self.points]
            self.solutions = [known[key] if key in known else incumbents.genome(row) for row, key in enumerate(keys)]
        self._by_point = dict(zip(keys, self.solutions, strict=True))


class MergedFront:
    """Only one thread may call `refresh`."""

    def __init__(self, named: NamedInstance, components: Sequence[Component], run: Run) -> None:
        self._named, self._components, self._run = named, components, run
        self._is_maximum = np.isin(named.instance.objectives, (MAKESPAN, MAX_SURPLUS))
        self._copies = [_Copy(component.incumbents) for component in components]
        self._chains: list[Chain] = []
        self._offered: set[bytes] = set()
        self.points: Floats = np.zeros((0, len(self._is_maximum)))
        # No point of a component, and no pair of them, was left out for want of room or time.
        self.exact = False
        self.maxima_only = bool(self._is_maximum.all())
        self.refresh()

    def activity(self) -> Activity:
        def steps() -> Iterator[Floats]:
            while True:
                yield self.refresh()

        return Activity(steps(), lambda: _SHARE * any(copy.is_stale for copy in self._copies))

    def refresh(self, thorough: bool = False) -> Floats:
        """Offers the run whatever is new, and returns the points."""
        stale = [copy for copy in self._copies if copy.is_stale]
        if not stale and (self.exact or not thorough):
            return self.points
        for copy in stale:
            copy.update()
        self.exact = all(component.incumbents.complete for component in self._components)
        first, *others = self._copies
        points = first.points
        chains: list[Chain] = [(solution, None) for solution in first.solutions]
        for other in others:
            most_pairs = (_THOROUGH_PAIRS if thorough else _QUICK_PAIRS) // len(others)
            left, right = self._pairs(points, other.points, most_pairs)
            sums = points[left] + other.points[right]
            joined = np.where(self._is_maximum, np.maximum(points[left], other.points[right]), sums)
            rows = non_dominated_rows(joined)
            points, chains = joined[rows], [(other.solutions[right[row]], chains[left[row]]) for row in rows]
        keys = [point.tobytes() for point in points]
        for point, key, chain in zip(points, keys, chains, strict=True):
            if key not in self._offered:
                self._run.offer(point, chain, self._plan_of)
        self.points, self._chains, self._offered = points, chains, set(keys)
        limit = self._run.time_limit
        needed = len(points) * (_TIE_SECONDS_PER_POINT + _TIE_SECONDS_PER_SLOT * len(self._named.slot_names))
        self._run.seconds_for_ties = min(needed + _TIE_SHARE * limit, _MAX_TIE_SHARE * limit)
        return points

    def counts(self, row: int) -> Genes:
        """The solution at one of `points`."""
        return self._counts_of(self._chains[row])

    def _pairs(self, first: Floats, second: Floats, most: int) -> tuple[Any, Any]:
        """Rows of the two fronts to join: all that can matter, unless they are more than `most`."""
        if self.maxima_only:
            # Sorted by the first objective, so a point's best partner is the last one that is no worse in that.
            partners = [
                np.maximum(np.searchsorted(b[:, 0], a[:, 0], "right") - 1, 0)
                for a, b in ((first, second), (second, first))
            ]
            return np.append(np.arange(len(first)), partners[1]), np.append(partners[0], np.arange(len(second)))
        self.exact &= len(first) * len(second) <= most
        right = coarse_to_fine(second)[: max(int(most**0.5), most // len(first))]
        left = coarse_to_fine(first)[: most // len(right)]
        return np.repeat(left, len(right)), np.tile(right, len(left))

    def _counts_of(self, chain: Chain) -> Genes:
        counts = np.zeros(len(self._named.slot_names), np.int32)
        for component in reversed(self._components):
            counts[component.slots], chain = chain
        return counts

    def _plan_of(self, chain: Chain) -> ProductionPlan:
        return self._named.plan_of(self._counts_of(chain))
