"""Local search on the tie measures, until no single move, swap or merge improves the plan.

A move takes some or all of a run's batches away, and covers what is then short in one other slot: the same recipe on
another resource, or another recipe. When that slot is in use and the run goes whole, it is a merge. A swap exchanges
batches between two resources. Each step lowers the measures lexicographically, so the search ends.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.problems.production.auto.heuristic.state import Index
from paretoplan.solvers.problems.production.auto.ties.state import Plan, add_batches, batches_needed, peak_load
from paretoplan.solvers.problems.production.instance import ProductionInstance

# Every number of batches up to this is tried. Of a longer run, all are tried, then a half, a quarter, and so on.
_EVERY_COUNT_UP_TO = 16
# A few milliseconds.
_TRIES_PER_SLICE = 200_000


class Cursor:
    slot: int
    # The slots that have been looked at since the last improvement.
    settled: int
    tries: int
    peak: int
    # Evener loads count in place of fewer runs. That leads off a plateau where several resources are the busiest.
    levelling: bool


class _Move(NamedTuple):
    """Batches leave one slot and enter another. In a swap, a second pair of slots takes batches the other way."""

    source: int
    taken: int
    target: int
    given: int
    back_source: int
    back_target: int
    back: int


@lean_kernel
def descend(instance: ProductionInstance, index: Index, plan: Plan, cursor: Cursor) -> bool:
    """One slice of the search. True once the plan is a local optimum."""
    cursor.tries, cursor.peak = 0, peak_load(plan)
    while cursor.settled < len(plan.counts):
        if cursor.tries > _TRIES_PER_SLICE:
            return False
        slot = cursor.slot
        used = plan.counts[slot] > 0
        if used and (
            _move_from(instance, index, plan, cursor, slot) or _swap_from(instance, index, plan, cursor, slot)
        ):
            cursor.settled = 0
        else:
            cursor.settled += 1
        cursor.slot = (slot + 1) % len(plan.counts)
    return True


@lean_kernel
def _move_from(instance: ProductionInstance, index: Index, plan: Plan, cursor: Cursor, source: int) -> bool:
    recipe, taken = instance.slot_recipe[source], _count(plan, source)
    while taken:
        # The target has to make whatever falls short, so the makers of one such commodity are all the candidates.
        short = -1
        for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
            if plan.surplus[instance.output_commodity[output]] < taken * instance.output_amount[output]:
                short = instance.output_commodity[output]
        if short < 0:
            return _try(instance, plan, cursor, _Move(source, taken, source, 0, source, source, 0))
        for maker in index.maker_recipe[index.maker_start[short] : index.maker_start[short + 1]]:
            add_batches(instance, plan, source, -taken)
            given = batches_needed(instance, plan, maker)
            add_batches(instance, plan, source, taken)
            cursor.tries += 1
            if given * instance.cost[maker] > taken * instance.cost[recipe]:
                continue
            for target in range(instance.slot_start[maker], instance.slot_start[maker + 1]):
                move = _Move(source, taken, target, given, source, source, 0)
                if target != source and _try(instance, plan, cursor, move):
                    return True
        taken = taken - 1 if taken <= _EVERY_COUNT_UP_TO else max(taken // 2, _EVERY_COUNT_UP_TO)
    return False


@lean_kernel
def _swap_from(instance: ProductionInstance, index: Index, plan: Plan, cursor: Cursor, source: int) -> bool:
    """One batch or the whole run goes. Back comes one batch, a whole run, or as many as make room."""
    recipe, here = instance.slot_recipe[source], instance.slot_resource[source]
    for target in range(instance.slot_start[recipe], instance.slot_start[recipe + 1]):
        there = instance.slot_resource[target]
        for partner in index.resource_slot[index.resource_start[there] : index.resource_start[there + 1]]:
            other = instance.slot_recipe[partner]
            if not plan.counts[partner] or there == here or other == recipe:
                continue
            home = _slot_on(instance, other, here)
            cursor.tries += 1
            for turn in range(6 if home >= 0 else 0):
                taken = _count(plan, source) if turn % 2 else 1
                over = plan.loads[there] + taken * instance.duration[recipe] - cursor.peak
                back = (1, _count(plan, partner), -(-over // max(instance.duration[other], 1)))[turn // 2]
                move = _Move(source, taken, target, taken, partner, home, back)
                if 0 < back <= plan.counts[partner] and _try(instance, plan, cursor, move):
                    return True
    return False


@forced_inline_kernel
def _count(plan: Plan, slot: int) -> int:
    """In 64 bits, like the other fields of a move."""
    return int(np.int64(plan.counts[slot]))


@forced_inline_kernel
def _slot_on(instance: ProductionInstance, recipe: int, resource: int) -> int:
    for slot in range(instance.slot_start[recipe], instance.slot_start[recipe + 1]):
        if instance.slot_resource[slot] == resource:
            return slot
    return -1


@lean_kernel
def _try(instance: ProductionInstance, plan: Plan, cursor: Cursor, move: _Move) -> bool:
    """Most moves overload their target, which takes no change of the plan to see."""
    cursor.tries += 1
    there = instance.slot_resource[move.target]
    load = plan.loads[there] + move.given * instance.duration[instance.slot_recipe[move.target]]
    load -= move.back * instance.duration[instance.slot_recipe[move.back_source]]
    if there == instance.slot_resource[move.source]:
        load -= move.taken * instance.duration[instance.slot_recipe[move.source]]
    return bool(load <= plan.limits.load and _repeat(instance, plan, cursor, move))


@lean_kernel
def _repeat(instance: ProductionInstance, plan: Plan, cursor: Cursor, move: _Move) -> bool:
    """Makes a move if it improves the plan, and then at double the size for as long as that does, for large orders."""
    times = 1
    while times * move.taken <= plan.counts[move.source] and times * move.back <= plan.counts[move.back_source]:
        if not _keep_if_better(instance, plan, cursor, move, times):
            break
        times *= 2
    return times > 1


@lean_kernel
def _keep_if_better(instance: ProductionInstance, plan: Plan, cursor: Cursor, move: _Move, times: int) -> bool:
    recipe, sums = instance.slot_recipe[move.target], plan.sums
    if not move.back and plan.counts[move.target] + times * move.given > instance.most_batches[recipe]:
        return False
    here, there = instance.slot_resource[move.source], instance.slot_resource[move.target]
    cost, excess, runs, was_busiest = sums.cost, sums.excess, sums.runs, max(plan.loads[here], plan.loads[there])
    _apply(instance, plan, move, times)
    peak = busiest = max(plan.loads[here], plan.loads[there])
    fits = not sums.short and busiest <= plan.limits.load and sums.excess <= plan.limits.excess
    for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
        commodity = instance.output_commodity[output]
        fits &= plan.surplus[commodity] <= plan.surplus_limit[commodity]
    if fits and busiest < cursor.peak:
        peak = peak_load(plan) if was_busiest == cursor.peak else cursor.peak
    last = busiest - was_busiest if cursor.levelling else sums.runs - runs
    if fits and (sums.cost - cost, sums.excess - excess, peak - cursor.peak, last) < (0, 0, 0, 0):
        cursor.peak = peak
        return True
    _apply(instance, plan, move, -times)
    return False


@lean_kernel
def _apply(instance: ProductionInstance, plan: Plan, move: _Move, times: int) -> None:
    add_batches(instance, plan, move.source, -times * move.taken)
    add_batches(instance, plan, move.target, times * move.given)
    if move.back:
        add_batches(instance, plan, move.back_source, -times * move.back)
        add_batches(instance, plan, move.back_target, times * move.back)
