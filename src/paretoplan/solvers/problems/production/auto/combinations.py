"""Lists every way to cover a group of commodities with no spare batch. Only such ways can be on the front."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.arrays import Genes, Ints
from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.problems.production.auto.halls import linked_recipes, output_recipes
from paretoplan.solvers.problems.production.factory import COST, MAKESPAN, MAX_SURPLUS, TOTAL_SURPLUS, Factory
from paretoplan.solvers.problems.production.factory import FIRST_SURPLUS

_MOST_WAYS = 400_000
_MOST_STEPS = 10_000_000
_MOST_GROUPS = 2000
_MOST_SLOTS_IN_GROUP = 24


@dataclass(frozen=True)
class Combinations:
    """Group g's ways are rows `start[g]` to `start[g + 1]` - 1.

    A row of `usage` adds up over the groups: the load of each resource, if makespan is an objective, and then each
    objective that is a sum. `column_objective` gives each column's position among the objectives.
    """

    start: Ints
    usage: Ints
    worst_surplus: Ints
    column_objective: Ints
    slots: list[Ints]
    counts: list[Genes]


class _Group(NamedTuple):
    # By slot and commodity.
    output: Ints
    # By commodity.
    surplus: Ints
    last_maker: Ints
    # By slot.
    count: Ints
    most: Ints


def list_combinations(factory: Factory) -> Combinations | None:
    """None when there are too many."""
    groups = linked_recipes(factory, through_resources=False)
    if len(groups) > _MOST_GROUPS:
        return None
    buffer, steps_left = np.empty(_MOST_WAYS * _MOST_SLOTS_IN_GROUP, np.int32), np.array([_MOST_STEPS])
    slot_lists, count_lists, usages, worsts = [], [], [], []
    ways_left, recipe_of_output = _MOST_WAYS, output_recipes(factory)
    for recipes in groups:
        slots = np.concatenate([np.arange(*factory.slot_start[recipe : recipe + 2]) for recipe in recipes])
        if len(slots) > _MOST_SLOTS_IN_GROUP:
            return None
        outputs = np.concatenate([np.arange(*factory.output_start[recipe : recipe + 2]) for recipe in recipes])
        commodities, columns = np.unique(factory.output_commodity[outputs], return_inverse=True)
        by_recipe = np.zeros((len(recipes), len(commodities)), np.int64)
        by_recipe[np.searchsorted(recipes, recipe_of_output[outputs]), columns] = factory.output_amount[outputs]
        output = by_recipe[np.searchsorted(recipes, factory.slot_recipe[slots])]
        # With the smallest batches last, their count follows from the others' and few branches are in vain.
        order = np.lexsort((-output.max(axis=1), -(output > 0).sum(axis=1)))
        slots, output = slots[order], output[order]
        last_maker = len(slots) - 1 - (output[::-1] > 0).argmax(axis=0)
        group = _Group(output, -factory.demand[commodities], last_maker, np.zeros_like(slots), np.zeros_like(slots))
        room = buffer[: ways_left * len(slots)].reshape(ways_left, len(slots))
        if (found := _enumerate(group, room, steps_left)) < 0:
            return None
        ways_left -= found
        counts = room[:found].copy()
        surplus = counts @ output - factory.demand[commodities]
        slot_lists.append(slots)
        count_lists.append(counts)
        usages.append(_usage(factory, slots, counts, commodities, surplus))
        worsts.append(surplus.max(axis=1))
    codes = factory.objectives.tolist()
    columns_of = [codes.index(MAKESPAN)] * factory.resource_count if MAKESPAN in codes else []
    columns_of += [position for position, code in enumerate(codes) if code not in (MAKESPAN, MAX_SURPLUS)]
    start = np.cumsum([0, *map(len, usages)])
    usage, worst = np.concatenate(usages), np.concatenate(worsts)
    return Combinations(start, usage, worst, np.array(columns_of, np.int64), slot_lists, count_lists)


def _usage(factory: Factory, slots: Ints, counts: Genes, commodities: Ints, surplus: Ints) -> Ints:
    recipes = factory.slot_recipe[slots]
    time_on = np.zeros((len(slots), factory.resource_count if MAKESPAN in factory.objectives else 0), np.int64)
    if time_on.size:
        time_on[np.arange(len(slots)), factory.slot_resource[slots]] = factory.duration[recipes]
    columns = [counts @ time_on]
    for code in factory.objectives.tolist():
        if code == COST:
            columns.append(counts @ factory.cost[recipes])
        elif code == TOTAL_SURPLUS or code >= FIRST_SURPLUS:
            columns.append(surplus[:, (commodities == code - FIRST_SURPLUS) | (code == TOTAL_SURPLUS)].sum(axis=1))
    return np.column_stack(columns)


@lean_kernel
def _enumerate(group: _Group, ways: Genes, steps_left: Ints) -> int:
    """Depth first over the slots. The number of ways, or -1 when room or steps run out."""
    found, slot, descending = 0, 0, True
    while slot >= 0:
        steps_left[0] -= len(group.surplus)
        if steps_left[0] < 0:
            return -1
        if slot == len(group.count):
            if not _has_spare_batch(group):
                if found == len(ways):
                    return -1
                for each in range(slot):
                    ways[found, each] = group.count[each]
                found += 1
            slot, descending = slot - 1, False
        elif descending:
            _run(group, slot, _open_slot(group, slot))
            slot += 1
        elif group.count[slot] < group.most[slot]:
            _run(group, slot, np.int64(1))  # type: ignore[arg-type]
            slot, descending = slot + 1, True
        else:
            _run(group, slot, -group.count[slot])
            slot -= 1
    return found


@lean_kernel
def _open_slot(group: _Group, slot: int) -> int:
    """Notes the most batches that can be of use here, and returns the fewest that no later slot can make up for."""
    fewest = most = 0
    for commodity in range(len(group.surplus)):
        if group.output[slot, commodity] and group.surplus[commodity] < 0:
            needed = -(group.surplus[commodity] // group.output[slot, commodity])
            most = max(most, needed)
            if group.last_maker[commodity] == slot:
                fewest = max(fewest, needed)
    group.most[slot] = most
    return fewest


@lean_kernel
def _run(group: _Group, slot: int, batches: int) -> None:
    group.count[slot] += batches
    for commodity in range(len(group.surplus)):
        group.surplus[commodity] += batches * group.output[slot, commodity]


@lean_kernel
def _has_spare_batch(group: _Group) -> bool:
    for slot in range(len(group.count)):
        spare = group.count[slot] > 0
        for commodity in range(len(group.surplus)):
            spare &= group.surplus[commodity] >= group.output[slot, commodity]
        if spare:
            return True
    return False
