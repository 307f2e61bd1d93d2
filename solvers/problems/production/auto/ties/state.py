"""A plan whose ties are being broken, with its measures kept up to date, and the limits that it must keep to."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.production.instance import (
    COST,
    FIRST_SURPLUS,
    MAKESPAN,
    MAX_SURPLUS,
    TOTAL_SURPLUS,
    ProductionInstance,
    totals,
)

NO_LIMIT = 2**61
# The code of the one measure that is never an objective.
RUNS = -1
TIE_ORDER = (COST, TOTAL_SURPLUS, MAKESPAN, RUNS)


class Sums:
    cost: int
    # The total surplus of the commodities that are covered, and the number of those that are not.
    excess: int
    short: int
    runs: int


class Limits:
    cost: int
    excess: int
    load: int
    runs: int


class Plan(NamedTuple):
    counts: Genes
    loads: Ints
    surplus: Ints
    sums: Sums
    # What keeps the plan at its point of the front.
    limits: Limits
    surplus_limit: Ints


def new_plan(instance: ProductionInstance, counts: Genes, point: Floats) -> Plan:
    loads, surplus, cost = totals(instance, counts)
    sums, limits, surplus_limit = new_record(Sums), new_record(Limits), np.full(len(surplus), NO_LIMIT)
    sums.cost, sums.excess, sums.runs = cost, surplus.sum(), int(np.count_nonzero(counts))
    limits.cost = limits.excess = limits.load = limits.runs = NO_LIMIT
    for code, value in zip(instance.objectives.tolist(), map(int, point), strict=True):
        if code == MAKESPAN:
            limits.load = value
        elif code == MAX_SURPLUS:
            np.minimum(surplus_limit, value, out=surplus_limit)
        elif code == TOTAL_SURPLUS:
            limits.excess = value
        elif code == COST:
            limits.cost = value
        elif code >= FIRST_SURPLUS:
            surplus_limit[code - FIRST_SURPLUS] = min(surplus_limit[code - FIRST_SURPLUS], value)
    return Plan(counts.copy(), loads, surplus, sums, limits, surplus_limit)


@lean_kernel
def add_batches(instance: ProductionInstance, plan: Plan, slot: int, batches: int) -> None:
    recipe, sums = instance.slot_recipe[slot], plan.sums
    sums.runs += int(plan.counts[slot] + batches > 0) - int(plan.counts[slot] > 0)
    plan.counts[slot] += batches
    plan.loads[instance.slot_resource[slot]] += batches * instance.duration[recipe]
    sums.cost += batches * instance.cost[recipe]
    for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
        commodity = instance.output_commodity[output]
        before = plan.surplus[commodity]
        after = plan.surplus[commodity] = before + batches * instance.output_amount[output]
        sums.excess += max(after, 0) - max(before, 0)
        sums.short += int(after < 0) - int(before < 0)


@lean_kernel
def batches_needed(instance: ProductionInstance, plan: Plan, recipe: int) -> int:
    """The fewest batches of a recipe after which nothing that it makes is short."""
    needed = 0
    for output in range(instance.output_start[recipe], instance.output_start[recipe + 1]):
        surplus = plan.surplus[instance.output_commodity[output]]
        if surplus < 0:
            needed = max(needed, -(surplus // instance.output_amount[output]))
    return needed


@lean_kernel
def peak_load(plan: Plan) -> int:
    peak = 0
    for load in plan.loads:
        peak = max(peak, load)
    return peak
