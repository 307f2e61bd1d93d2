"""Objective values of a line, for the kernels."""

import math

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.instance import (
    CHANGES,
    CYCLE_TIME,
    RELATEDNESS,
    STATIONS,
    WORKLOAD_VARIATION,
)


@lean_kernel
def fill_point(
    objectives: Ints, stations: int, groups: int, squares: float, cycle: int, changes: int, point: Floats
) -> None:
    """`groups` sums the stations' connected groups, and `squares` their (largest load - load) ** 2.

    Each ratio takes one division, so that equal ratios give equal floats.
    """
    for position, code in enumerate(objectives):
        if code == STATIONS:
            point[position] = stations
        elif code == RELATEDNESS:
            point[position] = stations * (groups - 1) / groups
        elif code == WORKLOAD_VARIATION:
            point[position] = math.sqrt(squares / stations)
        elif code == CYCLE_TIME:
            point[position] = cycle
        elif code == CHANGES:
            point[position] = changes
        else:
            # The checker refuses this value, so an objective that is missing here cannot go unseen.
            point[position] = math.nan
