"""Runs the branch and bound in slices."""

from collections.abc import Callable, Generator

import numpy as np

from paretoplan.solvers.compiled.union_find import component_leaders
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.pareto.archive import Archive, new_archive
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.branch_and_bound import EXHAUSTED, FOUND, explore
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.tree import new_tree, sizes_of
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import ReplanningInstance
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import new_tally
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, CYCLE_TIME, MEASURES, STATIONS

# Visits to a task, arc or slot: a few milliseconds.
_SLICE_WORK = 500_000


class Enumerator:
    """For one thread."""

    def __init__(self, line: ReplanningInstance) -> None:
        self._line, self._tally = line, new_tally(line)
        tasks = len(line.order)
        after = np.repeat(np.arange(tasks), np.diff(line.predecessor_start))
        self._sizes = sizes_of(line, len(np.unique(component_leaders(tasks, line.predecessors, after))))
        self._nothing_known = new_archive(len(line.objectives), 1, 1)

    def plans_within(
        self, caps: Floats, take: Callable[[Ints], object], fewest_stations: int = 1, known: Archive | None = None
    ) -> Generator[int, None, None]:
        """Passes each plan within the caps, and not covered by `known`, to `take`. Yields the nodes of each slice.

        `caps` is by measure. The caller may lower it or add to `known` at any time, and `take` must do either.
        """
        line, tree, status, measures = self._line, new_tree(self._line), FOUND, np.arange(MEASURES)
        cursor = tree.cursor
        cursor.min_open = max(line.min_open, fewest_stations)
        while status != EXHAUSTED:
            slice_end = cursor.work + _SLICE_WORK
            while status != EXHAUSTED and cursor.work < slice_end:
                tree.caps[:] = caps
                tree.limits[: line.time_columns] = int(min(caps[CYCLE_TIME], line.limits[0]))
                cursor.budget = int(min(caps[CHANGES], len(line.order)))
                cursor.max_open = int(min(caps[STATIONS], line.max_open))
                status = explore(
                    line,
                    self._sizes,
                    tree,
                    self._tally,
                    known or self._nothing_known,
                    measures,
                    int(slice_end - cursor.work),
                )
                if status == FOUND:
                    take(tree.slot_of)
            nodes, cursor.nodes = int(cursor.nodes), 0
            if status != EXHAUSTED:
                yield nodes
