"""The dual of the linear relaxation, smoothed so that Newton's method can climb it.

With a price on every row, each job simply takes its cheapest option, and the total less the worth of the room is a
lower bound. Here that minimum is replaced by a log-sum-exp at some temperature, which shares the job among its nearly
cheapest options. There is one unknown per row, so a step costs about one pass over the pairs, however many jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, kernel, lean_kernel
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.assignment.auto.programme import (
    Model,
    add_side_usage,
    changes_of,
    has_side_rows,
    row_of,
    side_charge,
)

# An option that is dearer than the job's best by this many temperatures gets no share of it.
_REACH = 10.0
_MAX_GRADIENT_STEPS = 25
# Conjugate gradients stop at this share of the squared residual. The next Newton step mends the rest.
_RESIDUAL_SHARE = 1e-4


class Derivatives(NamedTuple):
    """Those of the smoothed dual at some prices."""

    # By row: its expected usage less its room, and a bound on its own entry of the Hessian.
    excess: Floats
    curvature: Floats
    # By job, from `first[job]`: the options that share it, their shares and its loads. An unshared job has no entries.
    first: Ints
    option: Genes
    share: Floats
    load: Floats
    # Scratch space, by option.
    priced: Floats


class DualValues(NamedTuple):
    """Sums over the jobs, each on its best option by that measure."""

    smoothed: float
    priced_cost: float
    charge: float


def new_derivatives(model: Model) -> Derivatives:
    jobs, options = model.load.shape
    return Derivatives(
        excess=np.zeros(len(model.limits)),
        curvature=np.zeros(len(model.limits)),
        first=np.zeros(jobs + 1, np.int64),
        option=np.zeros(jobs * options, np.int32),
        share=np.zeros(jobs * options),
        load=np.zeros(jobs * options),
        priced=np.zeros(options),
    )


@lean_kernel
def smoothed_dual(model: Model, room: Ints, prices: Floats, temperature: float, found: Derivatives) -> DualValues:
    """Fills `found` too. Every job must fit the room of some option."""
    jobs, options = model.cost.shape
    for row in range(len(room)):
        found.excess[row], found.curvature[row] = -room[row], 0.0
    priced, smoothed, priced_cost, total_charge = found.priced, 0.0, 0.0, 0.0
    for job in range(jobs):
        least, least_charge = np.inf, np.inf
        for option in range(options):
            charge = prices[option] * model.load[job, option] if model.load[job, option] <= room[option] else np.inf
            if has_side_rows(model):
                charge += side_charge(model, prices, job, option)
            priced[option] = model.cost[job, option] + charge
            least, least_charge = min(least, priced[option]), min(least_charge, charge)
        start = end = found.first[job]
        weights = 0.0
        for option in range(options):
            found.option[end] = option
            end += priced[option] - least <= _REACH * temperature
        for entry in range(start, end):
            found.share[entry] = math.exp((least - priced[found.option[entry]]) / temperature)
            weights += found.share[entry]
        for entry in range(start, end):
            found.share[entry] /= weights
            _add_share(model, found, job, entry, end - start > 1)
        found.first[job + 1] = end if end - start > 1 else start
        smoothed += least - temperature * math.log(weights)
        priced_cost += least
        total_charge += least_charge
    return DualValues(smoothed, priced_cost, total_charge)


@forced_inline_kernel
def _add_share(model: Model, found: Derivatives, job: int, entry: int, is_shared: bool) -> None:
    option, share = found.option[entry], found.share[entry]
    load = found.load[entry] = model.load[job, option]
    found.excess[option] += share * load
    found.curvature[option] += share * load * load * is_shared
    if has_side_rows(model):
        add_side_usage(model, found.excess, job, option, share)
        found.curvature[-1] += share * changes_of(model, job, option) * is_shared
        for resource in range(model.uses.shape[1] * is_shared):
            use = model.uses[job, resource]
            found.curvature[row_of(model, resource, option)] += share * use * use


@kernel
def newton_step(model: Model, found: Derivatives, prices: Floats, temperature: float, damping: Floats) -> Floats:
    """A Levenberg-Marquardt step by conjugate gradients. A price at 0 that wants to fall stays out of it."""
    rows = len(prices)
    step, residual, direction = np.zeros(rows), np.zeros(rows), np.zeros(rows)
    scale, product = np.zeros(rows), np.zeros(rows)
    for row in range(rows):
        if prices[row] > 0 or found.excess[row] > 0:
            scale[row] = 1 / (found.curvature[row] + damping[row])
            residual[row] = found.excess[row] * temperature
    previous, enough = np.inf, 0.0
    for _ in range(_MAX_GRADIENT_STEPS):
        size = 0.0
        for row in range(rows):
            size += residual[row] * residual[row] * scale[row]
        if size <= enough:
            break
        enough = max(enough, _RESIDUAL_SHARE * size)
        for row in range(rows):
            direction[row] = residual[row] * scale[row] + direction[row] * size / previous
            product[row] = damping[row] * direction[row]
        curvature = _add_hessian_product(model, found, direction, product)
        if curvature <= 0:
            break
        for row in range(rows):
            step[row] += direction[row] * size / curvature
            residual[row] -= product[row] * size / curvature
        previous = size
    return step


@lean_kernel
def _add_hessian_product(model: Model, found: Derivatives, direction: Floats, product: Floats) -> float:
    """The Hessian is the covariance of the rows' usage under the shares. Returns the curvature along the direction."""
    for job in range(len(found.first) - 1):
        if has_side_rows(model):
            _add_job_with_side_rows(model, found, job, direction, product)
            continue
        mean = 0.0
        for entry in range(found.first[job], found.first[job + 1]):
            mean += found.share[entry] * found.load[entry] * direction[found.option[entry]]
        for entry in range(found.first[job], found.first[job + 1]):
            option, load = found.option[entry], found.load[entry]
            product[option] += found.share[entry] * load * (load * direction[option] - mean)
    curvature = 0.0
    for row in range(len(direction)):
        curvature += product[row] * direction[row]
    return curvature


@forced_inline_kernel
def _add_job_with_side_rows(model: Model, found: Derivatives, job: int, direction: Floats, product: Floats) -> None:
    slope, mean = found.priced, 0.0
    for entry in range(found.first[job], found.first[job + 1]):
        option = found.option[entry]
        slope[option] = direction[option] * found.load[entry] + side_charge(model, direction, job, option)
        mean += found.share[entry] * slope[option]
    for entry in range(found.first[job], found.first[job + 1]):
        option = found.option[entry]
        weight = found.share[entry] * (slope[option] - mean)
        product[option] += weight * found.load[entry]
        add_side_usage(model, product, job, option, weight)
