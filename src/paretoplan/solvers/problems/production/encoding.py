"""Production as a bit string: one bit per possible batch, a run of bits per recipe and resource.

Section 4.1 of Przewozniczek, Dziurzanski, Zhao and Indrusiak's MO-P3 paper.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.arrays import Floats, Genes, Ints
from paretoplan.solvers.compiled.evaluator import make_evaluator, table
from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.encodings import BitEncoding
from paretoplan.solvers.problems.production.factory import Factory, build_factory
from paretoplan.solvers.problems.production.schema import ProductionPlan, ProductionProblem
from paretoplan.solvers.problems.production.values import fill_point


class _Tables(NamedTuple):
    bit_start: Ints
    slot_recipe: Ints
    slot_resource: Ints
    output_start: Ints
    output_commodity: Ints
    output_amount: Ints
    demand: Ints
    duration: Ints
    cost: Ints
    objectives: Ints
    # Scratch space.
    counts: Ints
    surplus: Ints
    loads: Ints


def encode(problem: ProductionProblem) -> BitEncoding:
    named = build_factory(problem)
    factory = named.factory
    bit_start = np.cumsum([0, *factory.most_batches[factory.slot_recipe]], dtype=np.int64)
    scratch = (np.zeros(n, np.int64) for n in (len(factory.slot_recipe), len(factory.demand), factory.resource_count))
    tables = _Tables(bit_start, *(getattr(factory, name) for name in _Tables._fields[1:-3]), *scratch)

    def decode(bits: Genes) -> ProductionPlan:
        return named.plan_of(np.diff(np.cumsum(np.r_[0, bits])[bit_start]))

    return BitEncoding(
        # A factory with nothing to make still has one plan to evaluate.
        length=max(int(bit_start[-1]), 1),
        evaluator=make_evaluator(_evaluate, tables),
        units=named.units,
        decode=decode,
        lowest=np.zeros(len(factory.objectives)),
        highest=_rough_worst(factory),
    )


def _rough_worst(factory: Factory) -> Floats:
    """Without a spare batch, surplus stays under one batch's output, co-products aside."""
    surplus = np.zeros(len(factory.demand), np.int64)
    np.maximum.at(surplus, factory.output_commodity, factory.output_amount)
    loads = np.zeros(factory.resource_count, np.int64)
    np.add.at(loads, factory.slot_resource, (factory.most_batches * factory.duration)[factory.slot_recipe])
    worst = np.zeros(len(factory.objectives))
    fill_point(factory.objectives, loads, surplus, int(factory.most_batches @ factory.cost), worst)
    return np.maximum(worst, 1)


def _evaluate(packed: Ints, bits: Genes, point: Floats) -> float:
    """The paper's repair pass, then a second one, since the first can leave a spare batch behind it."""
    tables = _Tables(
        table(packed, 0), table(packed, 1), table(packed, 2), table(packed, 3), table(packed, 4),
        table(packed, 5), table(packed, 6), table(packed, 7), table(packed, 8), table(packed, 9),
        table(packed, 10), table(packed, 11), table(packed, 12),
    )  # fmt: skip
    _count_batches(tables, bits)
    if _repair_pass(tables, bits):
        _repair_pass(tables, bits)
    tables.loads[:] = 0
    cost = 0
    for slot, count in enumerate(tables.counts):
        recipe = tables.slot_recipe[slot]
        tables.loads[tables.slot_resource[slot]] += count * tables.duration[recipe]
        cost += count * tables.cost[recipe]
    fill_point(tables.objectives, tables.loads, tables.surplus, cost, point)
    return 0.0


@lean_kernel
def _count_batches(tables: _Tables, bits: Genes) -> None:
    for commodity, ordered in enumerate(tables.demand):
        tables.surplus[commodity] = -ordered
    for slot in range(len(tables.counts)):
        count = 0
        for bit in range(np.uint64(tables.bit_start[slot]), np.uint64(tables.bit_start[slot + 1])):
            count += bits[bit]
        tables.counts[slot] = count
        _add_output(tables, tables.slot_recipe[slot], count)


@lean_kernel
def _repair_pass(tables: _Tables, bits: Genes) -> bool:
    """Pseudocode 1, a run at a time: sets bits while an order is short, clears them while a batch is spare."""
    added = False
    for slot in range(len(tables.counts)):
        recipe, bit = tables.slot_recipe[slot], tables.bit_start[slot]
        spare = _spare_batches(tables, recipe)
        if spare:
            count = tables.counts[slot]
            change = min(-spare, tables.bit_start[slot + 1] - bit - count) if spare < 0 else -min(spare, count)
            tables.counts[slot] += change
            _add_output(tables, recipe, change)
            added |= change > 0
            wanted, flips = 1 if change > 0 else 0, abs(change)
            while flips:
                flips -= bits[bit] != wanted
                bits[bit] = wanted
                bit += 1
    return added


@lean_kernel
def _spare_batches(tables: _Tables, recipe: int) -> int:
    """How many of the recipe's batches no order needs; when negative, how many more it would take."""
    spare = 1 << 62
    for output in range(tables.output_start[recipe], tables.output_start[recipe + 1]):
        surplus, amount = tables.surplus[tables.output_commodity[output]], tables.output_amount[output]
        spare = min(spare, 0 if 0 <= surplus < amount else surplus // amount)
    return spare


@lean_kernel
def _add_output(tables: _Tables, recipe: int, batches: int) -> None:
    for output in range(tables.output_start[recipe], tables.output_start[recipe + 1]):
        tables.surplus[tables.output_commodity[output]] += batches * tables.output_amount[output]
