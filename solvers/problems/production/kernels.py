"""Objective values of a production solution, for the kernels."""

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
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


@lean_kernel
def fill_point(objectives: Ints, loads: Ints, surplus: Ints, cost: int, point: Floats) -> None:
    for position, code in enumerate(objectives):
        value = 0
        if code == MAKESPAN:
            for load in loads:
                value = max(value, load)
        elif code == MAX_SURPLUS:
            for excess in surplus:
                value = max(value, excess)
        elif code == TOTAL_SURPLUS:
            for excess in surplus:
                value += excess
        elif code == COST:
            value = cost
        elif code >= FIRST_SURPLUS:
            value = surplus[code - FIRST_SURPLUS]
        point[position] = value


def point_of(instance: ProductionInstance, counts: Genes) -> Floats | None:
    """A solution's objective values, from whole numbers. None when it leaves an order short."""
    loads, surplus, cost = totals(instance, counts)
    if surplus.min() < 0 or counts.min() < 0:
        return None
    point = np.zeros(len(instance.objectives))
    fill_point(instance.objectives, loads, surplus, cost, point)
    return point
