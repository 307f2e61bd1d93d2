"""At each point of the front, prefers the plan with the least cost, total surplus, makespan and runs, in that order.

Every plan is first brought to a local optimum. Then a tiny problem is enumerated whole. A larger one gets the branch
and bound where that is worth its milliseconds, and a large neighbourhood search.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.pareto.sorting import coarse_to_fine, thinned_rows
from paretoplan.solvers.problems.production.auto.exact import branch_and_bound
from paretoplan.solvers.problems.production.auto.exact.branch_and_bound import BranchAndBound
from paretoplan.solvers.problems.production.auto.exact.lattice_search import Effort
from paretoplan.solvers.problems.production.auto.heuristic.state import index_of
from paretoplan.solvers.problems.production.auto.merged_front import MergedFront
from paretoplan.solvers.problems.production.auto.programme import has_large_orders, has_twin_machines
from paretoplan.solvers.problems.production.auto.ties.descent import Cursor, descend
from paretoplan.solvers.problems.production.auto.ties.enumeration import improve, new_workspace
from paretoplan.solvers.problems.production.auto.ties.neighbourhoods import Neighbourhoods
from paretoplan.solvers.problems.production.auto.ties.state import RUNS, TIE_ORDER, Plan, add_batches, new_plan
from paretoplan.solvers.problems.production.instance import (
    COST,
    MAKESPAN,
    TOTAL_SURPLUS,
    NamedInstance,
    ProductionInstance,
)
from paretoplan.solvers.problems.production.kernels import point_of
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.region import NO_CAP
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.ties import HasTime, Stage, improve_in_stages

# Tiny: this many slots, which could take this many batches in all. Its enumeration is cut off after some 30 ms.
_TINY_SLOTS, _TINY_BATCHES = 16, 200
_TINY_NODES = 1_000_000
# On a small problem the enumeration often ends too, which spares a first job the branch and bound's compilation.
_SMALL_SLOTS = 30
# The neighbourhood search gets a few milliseconds for the whole front and a tenth of the time that the search took,
# or one millisecond where little is at stake.
_BASE_NODES, _FEW_NODES = 200_000, 20_000
_NODES_PER_SEARCH_SECOND = 3_000_000
# Nodes for one neighbourhood, and what drawing it costs in nodes. Each improvement earns the point a further budget.
_NEIGHBOURHOOD_NODES = 4000
_NODES_PER_DRAW = 4000
_EARNED_NODES = 100_000
_MAX_NODES_PER_POINT = 3_000_000
# The branch and bound's work for a point: about 10 ms, and a quarter of the search's time shared among the points.
_BASE_WORK = 4e7
_WORK_PER_SEARCH_SECOND = 1e9
# Little is at stake with small orders, no tie in cost and no twin machines. A search this quick then stays quick.
_QUICK_SECONDS = 0.3


def break_ties(named: NamedInstance, front: MergedFront, run: Run) -> bool:
    """Says whether the front's points stayed as they were."""
    ready = False

    def publish(point: Floats, counts: Genes) -> None:
        if ready:
            run.replace(point, counts, named.plan_of)

    rows = thinned_rows(front.points, run.max_solutions)
    incumbents = Incumbents(front.points.shape[1], len(named.slot_names), publish, capacity=len(rows))
    for row in np.sort(rows[coarse_to_fine(front.points[rows])][: len(incumbents.archive.slots) - 1]).tolist():
        incumbents.add(front.points[row], front.counts(row))
    ready = True
    return improve_in_stages(incumbents, run, *_TieBreaker(named.instance, len(incumbents), run).in_order())


class _TieBreaker:
    def __init__(self, instance: ProductionInstance, points: int, run: Run) -> None:
        self._instance, self._points, self._seed, self._searched = instance, points, run.seed, run.elapsed
        self._index, self._space = index_of(instance), new_workspace(instance)
        settled = [*instance.objectives.tolist(), *([] if instance.cost.any() else [COST])]
        self._measures = [code for code in TIE_ORDER if code not in settled]
        at_stake = COST in self._measures or has_large_orders(instance) or has_twin_machines(instance)
        self._worthwhile = at_stake or self._searched > _QUICK_SECONDS
        self._enumeration_ends = len(instance.slot_recipe) <= _SMALL_SLOTS and not has_large_orders(instance)

    def in_order(self) -> list[Stage]:
        instance, steps = self._instance, [self._descend]
        slots, batches = len(instance.slot_recipe), instance.most_batches[instance.slot_recipe].sum()
        if slots <= _TINY_SLOTS and batches <= _TINY_BATCHES:
            steps.append(self._enumerate)
        else:
            if self._worthwhile and self._measures != [RUNS] and branch_and_bound.supports(instance):
                steps.append(self._branch)
            steps.append(self._search_neighbourhoods)
        return [self._stage(step) for step in steps]

    def _stage(self, step: Callable[[Plan, HasTime], None]) -> Stage:
        def stage(point: Floats, counts: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
            plan = new_plan(self._instance, counts, point)
            step(plan, has_time)
            if np.array_equal(plan.counts, counts):
                return None
            if step != self._descend:
                self._descend_by(plan, has_time, levelling=False)
            reached = point_of(self._instance, plan.counts)
            assert reached is not None, "every step keeps the orders covered"
            return reached, plan.counts

        return stage

    def _descend(self, plan: Plan, has_time: HasTime) -> None:
        self._descend_by(plan, has_time, levelling=False)
        if MAKESPAN in self._measures:
            self._descend_by(plan, has_time, levelling=True)
            self._descend_by(plan, has_time, levelling=False)

    def _descend_by(self, plan: Plan, has_time: HasTime, levelling: bool) -> None:
        cursor = new_record(Cursor)
        cursor.levelling = levelling
        while not descend(self._instance, self._index, plan, cursor) and has_time():
            pass

    def _enumerate(self, plan: Plan, has_time: HasTime) -> None:
        for measure in self._measures:
            self._settles(plan, measure, has_time)

    def _settles(self, plan: Plan, measure: int, has_time: HasTime) -> bool:
        """Taking the slots by recipe shows surplus early, and by resource, loads. One order usually ends at once."""
        orders = np.arange(len(plan.counts)), self._index.resource_slot
        return any(self._improve(plan, slots, measure, _TINY_NODES)[1] for slots in orders if has_time())

    def _search_neighbourhoods(self, plan: Plan, has_time: HasTime) -> None:
        nodes = _BASE_NODES + self._searched * _NODES_PER_SEARCH_SECOND if self._worthwhile else _FEW_NODES
        budget, spent = min(nodes / self._points, _MAX_NODES_PER_POINT), 0
        while spent < budget and has_time():
            slots = self._neighbourhoods.draw(plan.counts)
            spent += _NODES_PER_DRAW
            for measure in self._measures:
                if measure != TOTAL_SURPLUS or plan.sums.excess:
                    improved, left = self._improve(plan, slots, measure, _NEIGHBOURHOOD_NODES)
                    spent += _NEIGHBOURHOOD_NODES - left
                    budget = min(budget + improved * _EARNED_NODES / self._points, _MAX_NODES_PER_POINT)

    def _improve(self, plan: Plan, slots: Ints, measure: int, nodes: int) -> tuple[bool, int]:
        return improve(self._instance, plan, self._space, slots, measure, nodes)

    def _branch(self, plan: Plan, has_time: HasTime) -> None:
        self._enumeration_ends = self._enumeration_ends and all(
            self._settles(plan, measure, has_time) for measure in self._measures if measure != RUNS
        )
        if self._enumeration_ends:
            return
        instance, asked = self._measured, len(self._instance.objectives)
        start = point_of(instance, plan.counts)
        assert start is not None, "the plan covers its orders"
        caps = np.where(np.arange(len(start)) < asked, start, NO_CAP)
        effort = Effort(_BASE_WORK + self._searched * _WORK_PER_SEARCH_SECOND / self._points, has_time)

        def keep(_: Floats, counts: Genes) -> None:
            for slot in np.flatnonzero(counts != plan.counts).tolist():
                add_batches(self._instance, plan, slot, int(counts[slot]) - int(plan.counts[slot]))

        self._tree.minimise_in_order(range(asked, len(start)), caps, start, effort, keep)

    @cached_property
    def _measured(self) -> ProductionInstance:
        """With the tie measures as further objectives."""
        further = [code for code in self._measures if code != RUNS]
        return self._instance._replace(objectives=np.append(self._instance.objectives, further))

    @cached_property
    def _tree(self) -> BranchAndBound:
        return BranchAndBound(self._measured)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._instance, self._index, self._seed)
