"""Depth-first branch and bound on one tie measure, over some of the slots while the others stay as they are.

It tries every count of every free slot that could be of use, and prunes only by bounds. So when it ends within its
budget, no other counts in these slots do better. With all slots free that is exact; with a few, it is one step of a
large neighbourhood search.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records, new_record, new_records
from paretoplan.solvers.model.arrays import Flags, Floats, Ints
from paretoplan.solvers.problems.production.auto.ties.state import (
    RUNS,
    Limits,
    Plan,
    add_batches,
    batches_needed,
    peak_load,
)
from paretoplan.solvers.problems.production.instance import COST, MAKESPAN, TOTAL_SURPLUS, ProductionInstance

# Bounds are floats, and are lowered by this much so that rounding can only keep too much.
_MARGIN = 1 - 1e-9


class _Level:
    """One free slot, and the state before its count is chosen."""

    best: int
    fewest: int
    peak: int
    # The least cost and time that the shortages still take.
    cost_needed: float
    time_needed: float
    # The resources that this slot or a later one can load, and their load in all.
    open_count: int
    open_load: int
    closes_resource: bool


class Workspace(NamedTuple):
    levels: Records[_Level]
    limits: Limits
    # By commodity: the last level that makes it, and the least cost and time of a unit.
    last_level: Ints
    unit_cost: Floats
    unit_time: Floats
    # By resource: whether a free slot can load it.
    is_open: Flags


def new_workspace(instance: ProductionInstance) -> Workspace:
    levels, commodities = new_records(_Level, len(instance.slot_recipe) + 1), len(instance.demand)
    last_level, is_open = np.zeros(commodities, np.int64), np.zeros(instance.resource_count, np.bool_)
    return Workspace(levels, new_record(Limits), last_level, np.zeros(commodities), np.zeros(commodities), is_open)


@lean_kernel
def improve(
    instance: ProductionInstance, plan: Plan, space: Workspace, slots: Ints, measure: int, nodes: int
) -> tuple[bool, int]:
    """Lowers a measure, with none before it rising. Returns whether it did, and the nodes left, 0 unless it ended."""
    levels, improved = space.levels, False
    _set_limits(plan, space.limits, measure)
    for depth, slot in enumerate(slots):
        levels[depth].best = plan.counts[slot]
        add_batches(instance, plan, slot, -levels[depth].best)
    widest = _prepare(instance, plan, space, slots)
    depth, descending = 0, True
    while depth >= 0 and nodes > 0:
        nodes -= 1
        if descending and not _promising(plan, space, depth, widest):
            depth, descending = depth - 1, False
        elif descending and not plan.sums.short:
            for each, slot in enumerate(slots):
                levels[each].best = plan.counts[slot]
            _set_limits(plan, space.limits, measure)
            depth, descending, improved = depth - 1, False, True
        else:
            slot = slots[depth]
            count = _open(instance, plan, space, slot, depth) if descending else plan.counts[slot] - 1
            descending = count >= levels[depth].fewest
            add_batches(instance, plan, slot, (count if descending else 0) - plan.counts[slot])
            if descending:
                _pass_on(instance, plan, space, slot, depth)
            depth += 1 if descending else -1
    for each, slot in enumerate(slots):
        add_batches(instance, plan, slot, levels[each].best - plan.counts[slot])
    return improved, nodes


@lean_kernel
def _set_limits(plan: Plan, limits: Limits, measure: int) -> None:
    """Just below the plan in this measure, level with it in those before, and at its point in those after."""
    limits.cost = plan.sums.cost - (measure == COST)
    limits.excess, limits.load, limits.runs = plan.limits.excess, plan.limits.load, plan.limits.runs
    if measure in (TOTAL_SURPLUS, MAKESPAN, RUNS):
        limits.excess = plan.sums.excess - (measure == TOTAL_SURPLUS)
    if measure in (MAKESPAN, RUNS):
        limits.load = peak_load(plan) - (measure == MAKESPAN)
    if measure == RUNS:
        limits.runs = plan.sums.runs - 1


@lean_kernel
def _prepare(instance: ProductionInstance, plan: Plan, space: Workspace, slots: Ints) -> int:
    """Fills in what the order of the slots decides. Returns the most commodities that one of them makes."""
    root, widest, is_open = space.levels[0], 1, space.is_open
    for resource in range(len(is_open)):
        is_open[resource] = False
    root.peak, root.cost_needed, root.time_needed = peak_load(plan), 0.0, 0.0
    open_count, open_load = 0, 0
    for commodity in range(len(plan.surplus)):
        space.last_level[commodity], space.unit_cost[commodity], space.unit_time[commodity] = -1, np.inf, np.inf
    space.levels[len(slots)].open_count = 0
    for depth in range(len(slots) - 1, -1, -1):
        recipe, resource = instance.slot_recipe[slots[depth]], instance.slot_resource[slots[depth]]
        space.levels[depth].closes_resource = not is_open[resource]
        if not is_open[resource]:
            is_open[resource], open_count, open_load = True, open_count + 1, open_load + plan.loads[resource]
        space.levels[depth].open_count = open_count
        first, end, made = instance.output_start[recipe], instance.output_start[recipe + 1], 0
        for output in range(first, end):
            made += instance.output_amount[output]
        for commodity in instance.output_commodity[first:end]:
            space.last_level[commodity] = max(space.last_level[commodity], depth)
            space.unit_cost[commodity] = min(space.unit_cost[commodity], instance.cost[recipe] / made)
            space.unit_time[commodity] = min(space.unit_time[commodity], instance.duration[recipe] / made)
        widest = max(widest, end - first)
    root.open_load = open_load
    for commodity, surplus in enumerate(plan.surplus):
        if surplus < 0:
            root.cost_needed -= surplus * space.unit_cost[commodity] * _MARGIN
            root.time_needed -= surplus * space.unit_time[commodity] * _MARGIN
    return widest


@forced_inline_kernel
def _promising(plan: Plan, space: Workspace, depth: int, widest: int) -> bool:
    level, limits, sums = space.levels[depth], space.limits, plan.sums
    spare_runs = limits.runs - sums.runs
    return bool(
        sums.cost + max(level.cost_needed, 0.0) <= limits.cost
        and sums.excess <= limits.excess
        and level.peak <= limits.load
        and sums.short <= float(spare_runs) * widest
        and level.time_needed <= float(limits.load) * min(level.open_count, spare_runs)
        and level.time_needed <= float(limits.load) * level.open_count - level.open_load
    )


@forced_inline_kernel
def _open(instance: ProductionInstance, plan: Plan, space: Workspace, slot: int, depth: int) -> int:
    """Notes the fewest batches that no later slot can make up for, and returns the most that fit and are of use."""
    recipe, level = instance.slot_recipe[slot], space.levels[depth]
    most, level.fewest = batches_needed(instance, plan, recipe), 0
    room = space.limits.load - plan.loads[instance.slot_resource[slot]]
    if most * instance.duration[recipe] > room:
        most = room // instance.duration[recipe]
    for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
        commodity, amount = instance.output_commodity[output], instance.output_amount[output]
        if plan.surplus[commodity] + most * amount > plan.surplus_limit[commodity]:
            most = (plan.surplus_limit[commodity] - plan.surplus[commodity]) // amount
        if space.last_level[commodity] == depth:
            level.fewest = max(level.fewest, -(plan.surplus[commodity] // amount))
    return most


@forced_inline_kernel
def _pass_on(instance: ProductionInstance, plan: Plan, space: Workspace, slot: int, depth: int) -> None:
    """The next level's state, once this slot has its count."""
    recipe, count, load = instance.slot_recipe[slot], plan.counts[slot], plan.loads[instance.slot_resource[slot]]
    level, below = space.levels[depth], space.levels[depth + 1]
    below.peak, below.cost_needed, below.time_needed = max(level.peak, load), level.cost_needed, level.time_needed
    below.open_load = level.open_load + count * instance.duration[recipe] - load * level.closes_resource
    for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
        commodity, made = instance.output_commodity[output], count * instance.output_amount[output]
        covered = min(made, max(made - plan.surplus[commodity], 0))
        below.cost_needed -= covered * space.unit_cost[commodity]
        below.time_needed -= covered * space.unit_time[commodity]
