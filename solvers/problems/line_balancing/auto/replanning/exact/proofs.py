"""Proves a front with the branch and bound, from its few-changes end.

Both provers offer two searches. `deepen` allows 0 changes, then 1, and so on (iterative deepening), so the plans that
move least are exact long before the others. `complete` asks for all that is left at once, which ends small problems.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.pareto.archive import new_archive
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.enumerator import Enumerator
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine
from paretoplan.solvers.problems.line_balancing.instance import (
    CHANGES,
    CYCLE_TIME,
    MEASURES,
    STATIONS,
    WORKLOAD_VARIATION,
)
from paretoplan.solvers.search.box_search import BoxSearch
from paretoplan.solvers.search.region import NO_CAP, Certificate, empty_box
from paretoplan.solvers.search.run import Run

# Below this, different sums of squares give different floats for the workload variation.
_EXACT_SQUARES = 2.0**48


class BoxProver:
    """For objectives that are whole numbers: shows each box of the search region to be empty."""

    def __init__(self, incumbents: ReplanningIncumbents, bounds: LowerBounds, run: Run) -> None:
        self._incumbents, self._bounds, self._run = incumbents, bounds, run
        self._objectives, self._enumerator = incumbents.line.objectives, Enumerator(incumbents.line)
        # Each find lowers the cap on this objective, so one search ends with the best value of it in the box.
        self._improved = next(code for code in (CYCLE_TIME, STATIONS, CHANGES) if incumbents.standing.seeks(code))
        self._boxes = BoxSearch(len(self._objectives), [self], incumbents.front.points, run)
        # Read by other threads, which must not touch the boxes.
        self.finished = False

    @staticmethod
    def supports(standing: StandingLine) -> bool:
        return set(standing.line.objectives.tolist()) <= {STATIONS, CYCLE_TIME, CHANGES}

    def is_exact(self) -> bool:
        return self._incumbents.front.complete

    def deepen(self) -> Iterator[int]:
        while self._catch_up():
            caps = min(map(self._by_measure, self._boxes.region.boxes), key=self._bounds.fewest_changes)
            caps[CHANGES] = self._bounds.fewest_changes(caps)
            yield from self._exhaust(caps)
            yield 0

    def complete(self) -> Iterator[int]:
        while self._catch_up():
            self._boxes.step()
            yield 0

    def reaches(self, caps: Floats) -> bool:
        return self._incumbents.front.covers(caps)

    def can_try(self, level: int) -> bool:
        return True

    def is_quick(self, level: int) -> bool:
        return level == 0

    def solve(self, caps: Floats, level: int) -> Certificate | None:
        by_measure, slices = self._by_measure(caps), 2 ** min(level, 40)
        for done, nodes in enumerate(islice(self._exhaust(by_measure), slices), 1):
            self._run.count(nodes)
            if done == slices or not self._run.keep_going():
                return None
        return empty_box(by_measure[self._objectives])

    def _catch_up(self) -> bool:
        """Closes the boxes that the bounds have emptied, and says whether any is left."""
        if self._boxes.catch_up():
            for box in self._boxes.region.boxes:
                if self._bounds.excludes(self._by_measure(box)):
                    self._boxes.region.close(empty_box(box))
        self.finished = self._boxes.proven
        return not self.finished and not self._boxes.gave_up and self._run.keep_going() and self.is_exact()

    def _by_measure(self, box: Floats) -> Floats:
        caps = np.full(MEASURES, NO_CAP)
        caps[self._objectives] = box
        return caps

    def _exhaust(self, caps: Floats) -> Iterator[int]:
        """Lowers `caps` past every plan that it or another search finds, until none is left within them."""

        def lower_cap() -> None:
            points = self._incumbents.measured_points()
            within = points[(points <= caps).all(axis=1), self._improved]
            caps[self._improved] = (within - 1).min(initial=caps[self._improved])

        def take(slot_of: Ints) -> None:
            self._incumbents.add(slot_of)
            caps[self._improved] = self._incumbents.measures_of(slot_of)[self._improved] - 1

        for nodes in self._enumerator.plans_within(caps, take, self._bounds.fewest_stations(caps[CYCLE_TIME])):
            yield nodes
            lower_cap()
            if self._bounds.excludes(caps):
                return
        self._bounds.rule_out(caps)


class ListingProver:
    """For any objectives: lists every plan that the front does not cover."""

    def __init__(self, incumbents: ReplanningIncumbents, bounds: LowerBounds) -> None:
        self._incumbents, self._bounds, self._enumerator = incumbents, bounds, Enumerator(incumbents.line)
        self.finished = False

    def is_exact(self) -> bool:
        """Whether the front has lost nothing to lack of room or to rounding."""
        widest = self._incumbents.measured_points()[:, WORKLOAD_VARIATION].max(initial=0)
        return self._incumbents.front.complete and bool(widest**2 * self._incumbents.line.max_open <= _EXACT_SQUARES)

    def deepen(self) -> Iterator[int]:
        for changes in range(np.count_nonzero(self._incumbents.line.home != NOWHERE) + 1):
            yield from self._list(changes)
            yield 0
        self.finished = True

    def complete(self) -> Iterator[int]:
        yield from self._list(NO_CAP)
        self.finished = True

    def _list(self, changes: float) -> Iterator[int]:
        front, caps = self._incumbents.front, np.full(MEASURES, NO_CAP)
        known = new_archive(len(self._incumbents.line.objectives), 1, len(front.archive.slots))
        caps[CHANGES] = changes

        def take(slot_of: Ints) -> None:
            self._incumbents.add(slot_of)
            front.lend(known)

        front.lend(known)
        for nodes in self._enumerator.plans_within(caps, take, self._bounds.fewest_stations(), known):
            yield nodes
            front.lend(known)
        if self.is_exact():
            self._bounds.changes_listed = max(self._bounds.changes_listed, changes)
