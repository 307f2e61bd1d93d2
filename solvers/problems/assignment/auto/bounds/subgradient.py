"""Raises the Lagrangian bound by the subgradient method, with Polyak's step toward the cost to beat.

A job that no agent took gets a higher price, and one that several took a lower. A side row that the knapsacks exceed
gets a higher price too, measured in typical jobs so that all rows move at a like pace.
"""

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.problems.assignment.auto.bounds.lagrangian import Relaxation, charge_side_rows, lagrangian_bound
from paretoplan.solvers.problems.assignment.auto.programme import Model

# Bounds are floats, and prune only by this share of their terms. That is far above the error of summing some hundreds.
MARGIN = 1e-12
# The step shrinks by this factor whenever one in `_PATIENCE` of the allowed steps have brought no gain.
_SLOWDOWN, _PATIENCE = 0.7, 16


@lean_kernel
def raise_bound(model: Model, relaxation: Relaxation, budget: int, best_prices: Floats, max_steps: int) -> float:
    """Returns how far the best bound is under `budget`. If that is negative, no plan is within the budget."""
    prices, agents = relaxation.prices, model.cost.shape[1]
    least, pace, failures = np.inf, 1.0, 0
    for _ in range(max_steps):
        bound, size = lagrangian_bound(model, relaxation)
        headroom = budget - bound + MARGIN * (size + budget)
        failures += 1
        if headroom < least:
            least, failures = headroom, 0
            for position in range(len(prices)):
                best_prices[position] = prices[position]
        norm = 0.0
        for job, takers in enumerate(relaxation.takers):
            norm += (1 - takers) ** 2 * relaxation.free[job]
        for row in range(agents, len(relaxation.room)):
            norm += _row_slope(model, relaxation, row) ** 2
        if least < 0 or norm == 0:
            break
        if failures > max_steps // _PATIENCE:
            pace, failures = pace * _SLOWDOWN, 0
        step = pace * (least + 1) / norm
        for job, takers in enumerate(relaxation.takers):
            relaxation.job_price[job] += step * (1 - takers) * relaxation.free[job]
        for row in range(agents, len(relaxation.room)):
            rise = step * _row_slope(model, relaxation, row) / model.typical[row]
            relaxation.row_price[row] = max(relaxation.row_price[row] + rise, 0.0)
    for position in range(len(prices)):
        prices[position] = best_prices[position]
    charge_side_rows(model, relaxation)
    return least


@forced_inline_kernel
def _row_slope(model: Model, relaxation: Relaxation, row: int) -> float:
    slope: float = (relaxation.usage[row] - relaxation.room[row]) / model.typical[row]
    return slope if slope > 0 or relaxation.row_price[row] > 0 else 0.0
