"""Production as a bit string: one bit per possible batch, a run of bits per recipe and resource.

Section 4.1 of Przewozniczek, Dziurzanski, Zhao and Indrusiak's MO-P3 paper. The string falls into parts that share
no commodity, so each is repaired on its own, and the evaluator redoes only those that differ from its last genome.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.evaluator import make_evaluator, table
from paretoplan.solvers.compiled.jit import inline_kernel
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.encodings import BitEncoding
from paretoplan.solvers.problems.production.instance import NamedInstance, ProductionInstance, build_instance
from paretoplan.solvers.problems.production.kernels import fill_point
from paretoplan.solvers.problems.production.schema import ProductionPlan, ProductionProblem

# One word holds a flag for each.
_MAX_PARTS = 62


class _Tables(NamedTuple):
    # By part, then by gene.
    first_slot: Ints
    part_flag: Ints
    # By slot.
    first_bit: Ints
    first_output: Ints
    output_end: Ints
    resource: Ints
    duration: Ints
    cost: Ints
    # By output.
    commodity: Ints
    amount: Ints
    objectives: Ints
    # The last genome, as given and as repaired, and the repaired one's totals.
    given: Ints
    repaired: Ints
    counts: Ints
    surplus: Ints
    loads: Ints
    total_cost: Ints


def encode(problem: ProductionProblem) -> BitEncoding:
    named = build_instance(problem)
    makers = np.repeat(np.diff(named.instance.slot_start), np.diff(named.instance.output_start))
    if (np.bincount(named.instance.output_commodity, makers) <= 1).all():
        return _encode_only_plan(named)
    tables = _tables_of(named.instance)

    def decode(bits: Genes) -> ProductionPlan:
        return named.plan_of(np.diff(np.cumsum(np.r_[0, bits])[tables.first_bit]))

    return BitEncoding(
        length=len(tables.given),
        evaluator=make_evaluator(_evaluate, tables),
        units=named.units,
        decode=decode,
        lowest=np.zeros(len(named.instance.objectives)),
        highest=_rough_worst(named.instance),
    )


def _encode_only_plan(named: NamedInstance) -> BitEncoding:
    """With one way to make each commodity there is nothing to choose, and one idle bit lets a search end at once."""
    instance = named.instance
    counts = instance.most_batches
    made = np.repeat(counts, np.diff(instance.output_start)) * instance.output_amount
    surplus = -instance.demand
    surplus[instance.output_commodity] += made
    point = _point_of_most_batches(instance, surplus)
    return BitEncoding(
        length=1,
        evaluator=make_evaluator(_evaluate_only_plan, [point]),
        units=named.units,
        decode=lambda _: named.plan_of(counts.astype(np.int32)),
        lowest=point,
        highest=point + 1,
    )


def _tables_of(instance: ProductionInstance) -> _Tables:
    recipe = instance.slot_recipe
    first_bit = np.cumsum(np.r_[0, instance.most_batches[recipe]], dtype=np.int64)
    first_slot = instance.slot_start[_first_recipes_of_parts(instance)]
    return _Tables(
        first_slot=first_slot,
        part_flag=np.repeat(1 << np.arange(len(first_slot) - 1), np.diff(first_bit[first_slot])),
        first_bit=first_bit,
        first_output=instance.output_start[recipe],
        output_end=instance.output_start[recipe + 1],
        resource=instance.slot_resource,
        duration=instance.duration[recipe],
        cost=instance.cost[recipe],
        commodity=instance.output_commodity,
        amount=instance.output_amount,
        objectives=instance.objectives,
        given=np.full(first_bit[-1], -1),
        repaired=np.zeros(first_bit[-1], np.int64),
        counts=np.zeros(len(recipe), np.int64),
        surplus=-instance.demand,
        loads=np.zeros(instance.resource_count, np.int64),
        total_cost=np.zeros(1, np.int64),
    )


def _first_recipes_of_parts(instance: ProductionInstance) -> Ints:
    """Cuts that no commodity has recipes on both sides of, from 0 to the number of recipes."""
    recipes = np.arange(len(instance.duration))
    maker = np.repeat(recipes, np.diff(instance.output_start))
    last_maker, reach = np.zeros(len(instance.demand), np.int64), recipes.copy()
    np.maximum.at(last_maker, instance.output_commodity, maker)
    np.maximum.at(reach, maker, last_maker[instance.output_commodity])
    cuts = np.r_[0, np.flatnonzero(np.maximum.accumulate(reach) == recipes) + 1]
    kept: Ints = np.unique(cuts[np.arange(_MAX_PARTS + 1) * (len(cuts) - 1) // _MAX_PARTS])
    return kept


def _rough_worst(instance: ProductionInstance) -> Floats:
    """Without a spare batch, surplus stays under one batch's output, co-products aside."""
    surplus = np.zeros(len(instance.demand), np.int64)
    np.maximum.at(surplus, instance.output_commodity, instance.output_amount)
    return np.maximum(_point_of_most_batches(instance, surplus), 1)


def _point_of_most_batches(instance: ProductionInstance, surplus: Ints) -> Floats:
    loads = np.zeros(instance.resource_count, np.int64)
    np.add.at(loads, instance.slot_resource, (instance.most_batches * instance.duration)[instance.slot_recipe])
    point = np.zeros(len(instance.objectives))
    fill_point(instance.objectives, loads, surplus, int(instance.most_batches @ instance.cost), point)
    return point


def _evaluate_only_plan(packed: Ints, bits: Genes, point: Floats) -> float:
    for objective, value in enumerate(table(packed, 0)):
        point[objective] = value
    return 0.0


def _evaluate(packed: Ints, bits: Genes, point: Floats) -> float:
    tables = _Tables(
        table(packed, 0), table(packed, 1), table(packed, 2), table(packed, 3), table(packed, 4), table(packed, 5),
        table(packed, 6), table(packed, 7), table(packed, 8), table(packed, 9), table(packed, 10), table(packed, 11),
        table(packed, 12), table(packed, 13), table(packed, 14), table(packed, 15), table(packed, 16),
    )  # fmt: skip
    changed_parts = 0
    for bit in range(len(tables.given)):
        changed_parts |= tables.part_flag[bit] * (tables.given[bit] != bits[bit])
        tables.given[bit] = bits[bit]
    for part in range(len(tables.first_slot) - 1):
        if changed_parts >> part & 1:
            _repair_part(tables, tables.first_slot[part], tables.first_slot[part + 1])
    for bit in range(len(tables.repaired)):
        bits[bit] = tables.repaired[bit]
    fill_point(tables.objectives, tables.loads, tables.surplus, tables.total_cost[0], point)
    return 0.0


@inline_kernel
def _repair_part(tables: _Tables, first_slot: int, slot_end: int) -> None:
    """Pseudocode 1, a run at a time, then a second pass, since adding a batch can make an earlier one spare.

    Indices are unsigned here and below, which spares numba's test for a negative one at every access.
    """
    for slot in range(np.uint64(first_slot), np.uint64(slot_end)):
        count = 0
        for bit in range(np.uint64(tables.first_bit[slot]), np.uint64(tables.first_bit[slot + 1])):
            count += tables.given[bit]
            tables.repaired[bit] = tables.given[bit]
        _add_batches(tables, slot, count - tables.counts[slot])
    for _ in range(2):
        added = False
        for slot in range(np.uint64(first_slot), np.uint64(slot_end)):
            count, bits = tables.counts[slot], tables.first_bit[slot + 1] - tables.first_bit[slot]
            change = min(max(-_spare_batches(tables, slot), -count), bits - count)
            if change:
                _add_batches(tables, slot, change)
                _flip_first_bits(tables, slot, change)
                added |= change > 0
        if not added:
            break


@inline_kernel
def _spare_batches(tables: _Tables, slot: int) -> int:
    """How many of the slot's batches no order needs; when negative, how many more it would take."""
    spare = 1 << 62
    for output in range(np.uint64(tables.first_output[slot]), np.uint64(tables.output_end[slot])):
        spare = min(spare, tables.surplus[np.uint64(tables.commodity[output])] // tables.amount[output])
    return spare


@inline_kernel
def _add_batches(tables: _Tables, slot: int, batches: int) -> None:
    tables.counts[slot] += batches
    tables.loads[np.uint64(tables.resource[slot])] += batches * tables.duration[slot]
    tables.total_cost[0] += batches * tables.cost[slot]
    for output in range(np.uint64(tables.first_output[slot]), np.uint64(tables.output_end[slot])):
        tables.surplus[np.uint64(tables.commodity[output])] += batches * tables.amount[output]


@inline_kernel
def _flip_first_bits(tables: _Tables, slot: int, change: int) -> None:
    wanted, flips, bit = int(change > 0), abs(change), tables.first_bit[slot]
    while flips:
        flips -= tables.repaired[np.uint64(bit)] ^ wanted
        tables.repaired[np.uint64(bit)] = wanted
        bit += 1
