"""Minimises objectives within caps, by asking the lattice search about one limit after another.

The relaxation gives the first limit, and the optimum is seldom more than a batch or two above it. So the number of
limits, like the work for each, does not grow with the size of the orders.
"""

from collections.abc import Callable, Sequence

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.production.auto.bounds.relaxation import LpSolution, Relaxation
from paretoplan.solvers.problems.production.auto.components import Component
from paretoplan.solvers.problems.production.auto.exact.lattice_search import Answer, Effort, find_point
from paretoplan.solvers.problems.production.auto.programme import has_large_orders, leading_objective, programme_of
from paretoplan.solvers.problems.production.instance import ProductionInstance
from paretoplan.solvers.problems.production.kernels import point_of
from paretoplan.solvers.search.region import NO_CAP, Certificate, empty_box
from paretoplan.solvers.search.run import Run

# The simplex table is dense, so its work grows with the square of the slots, and the tree exponentially.
_MAX_ROWS = 250
_MAX_FREE_SLOTS = 250
# With large orders, reduced costs rule out most slots of a wider problem. With small ones they rule out few.
_MAX_SLOTS = 5000
_MAX_SLOTS_FOR_SMALL_ORDERS = 100
# Where many more slots are left than this, a solution is first sought among this many for each row, and these more.
_CORE_PER_ROW, _CORE_EXTRA = 1.5, 20
_RELAXATION_SECONDS = 0.1
# The first limit lies this part of a typical batch above the bound. The gap grows after each limit that is too low.
_FIRST_GAP = 1 / 8
_GAP_GROWTH = 3
# The further objectives only spare later boxes, so they get this part of the work.
_FURTHER_WORK = 0.1
# Receives each better solution and its point.
Keep = Callable[[Floats, Genes], None]


def supports(instance: ProductionInstance) -> bool:
    slots = _MAX_SLOTS if has_large_orders(instance) else _MAX_SLOTS_FOR_SMALL_ORDERS
    return len(instance.slot_recipe) <= slots and len(instance.demand) + instance.resource_count <= _MAX_ROWS


class BranchAndBound:
    def __init__(self, instance: ProductionInstance) -> None:
        self._instance, self._programme = instance, (programme := programme_of(instance))
        self._relaxation = Relaxation(programme)
        matrix = np.zeros((len(programme.row_start) - 1, len(programme.most)), np.int64)
        matrix[programme.row, programme.slot] = programme.coefficient
        # Dividing a row by its common factor lets its bounds be rounded.
        self._factor = np.maximum(np.gcd.reduce(matrix, axis=1), 1)
        self._rows = matrix // self._factor[:, None]
        self._lowest = -(-np.pad(programme.demand, (0, len(matrix) - len(programme.demand))) // self._factor)
        coefficients = map(programme.coefficients_of, range(len(instance.objectives)))
        self._first_gap = [int(np.median(each) * _FIRST_GAP) if len(each) else 0 for each in coefficients]

    def solve_box(self, component: Component, caps: Floats, work: float, run: Run) -> Certificate | None:
        """Adds what it finds to the component. None when the work or the time ran out first."""
        lead, effort = leading_objective(self._instance), Effort(work, run.keep_going)
        found: list[Floats] = []

        def keep(point: Floats, counts: Genes) -> None:
            found.append(point)
            component.incumbents.add(point, counts)

        below, proven = caps.copy(), self.minimise(lead, caps, effort, keep)
        if found:
            below[lead] = found[-1][lead] - 1
            within, effort.work = caps.copy(), work * _FURTHER_WORK
            within[lead] = found[-1][lead]
            self.minimise_in_order([each for each in range(len(caps)) if each != lead], within, found[-1], effort, keep)
        run.count(effort.pivots)
        return empty_box(below) if proven else None

    def minimise_in_order(
        self,
        order: Sequence[int],
        caps: Floats,
        start: Floats,
        effort: Effort,
        keep: Keep,
    ) -> None:
        """Improves on a known point within the caps, lexicographically."""
        caps, best = caps.copy(), start.copy()

        def keep_best(point: Floats, counts: Genes) -> None:
            best[:] = point
            keep(point, counts)

        for objective in order:
            caps[objective] = best[objective] - 1
            self.minimise(objective, caps, effort, keep_best)
            caps[objective] = best[objective]

    def minimise(self, objective: int, caps: Floats, effort: Effort, keep: Keep) -> bool:
        """Hands over ever better solutions. True when it is proven that none within the caps is better."""
        caps, ceiling, gap = caps.copy(), int(caps[objective]), self._first_gap[objective]
        if ceiling < 0 or not effort.lasts():
            return ceiling < 0
        relaxed = self._relaxation.minimise(objective, caps, _RELAXATION_SECONDS)
        floor, proven = relaxed.cut.least(objective, caps), True
        try_ceiling = ceiling - floor <= gap
        while floor <= ceiling:
            caps[objective] = limit = ceiling if try_ceiling else floor + min(gap, (ceiling - floor) // 2)
            answer = self._find(caps, relaxed, effort)
            if answer.point is not None:
                counts = answer.point.astype(np.int32)
                point = point_of(self._instance, counts)
                assert point is not None, "the lattice search checks every order"
                keep(point, counts)
                ceiling, try_ceiling = int(point[objective]) - 1, False
            elif not (answer.complete or effort.lasts()):
                return False
            else:
                proven = answer.complete
                floor, gap = limit + 1, _GAP_GROWTH * gap + 1
                # A near ceiling is probably the last limit to refute; and with none, the box may hold no plan at all.
                try_ceiling = ceiling - floor <= gap or ceiling >= NO_CAP
        return proven

    def _find(self, caps: Floats, relaxed: LpSolution, effort: Effort) -> Answer:
        most = relaxed.most_batches(self._programme.most, caps)
        free = np.flatnonzero(most)
        core = int(_CORE_PER_ROW * len(self._rows)) + _CORE_EXTRA
        if len(free) > min(2 * core, _MAX_FREE_SLOTS):
            by_promise = free[np.lexsort((relaxed.reduced_costs[free].astype(float), relaxed.counts[free] == 0))]
            answer = self._find_among(by_promise[: min(core, _MAX_FREE_SLOTS)], most, caps, effort)
            if answer.point is not None or len(free) > _MAX_FREE_SLOTS:
                return Answer(answer.point, complete=False)
        return self._find_among(free, most, caps, effort)

    def _find_among(self, slots: Ints, most: Ints, caps: Floats, effort: Effort) -> Answer:
        rows, counts = self._rows[:, slots], np.zeros(len(most), np.int64)
        reach = rows @ most[slots]
        highest = np.minimum(self._programme.row_limits(caps) // self._factor, reach)
        if (self._lowest > highest).any():
            return Answer(None, complete=True)
        if not len(slots):
            return Answer(counts, complete=True)
        binding = (self._lowest > 0) | (highest < reach)
        lower, upper = np.append(counts[slots], self._lowest[binding]), np.append(most[slots], highest[binding])
        answer = find_point(rows[binding], lower, upper, effort)
        if answer.point is None:
            return answer
        counts[slots] = answer.point
        return Answer(counts, complete=True)
