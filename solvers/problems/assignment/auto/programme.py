"""The integer program that the kernels work on: give each job one option, keep every row, and minimise the cost.

A vector by row holds each option's load, then each option's total of the first resource, of the second and so on, and
last the number of changes if that can be capped. The rows after the loads are the side rows; the classic problem has
none, and the loops over them then run no times.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel
from paretoplan.solvers.model.arrays import Floats, Genes, Ints

# As a load it fits no agent, and as a cost it is above that of any plan.
NEVER = 2**60
# As the position of a row or a resource: the model has none of that kind.
ABSENT = -1


class Model(NamedTuple):
    # By job and option. The cost is that of the measure aimed at, less the job's least, so none is negative.
    cost: Ints
    load: Ints
    # By job and resource.
    uses: Ints
    # By job: today's option, or a negative number. Empty unless changes have a row.
    current: Ints
    # By row: what no plan may exceed, and about how much one job adds.
    limits: Ints
    typical: Floats
    # The part of the measure that `cost` leaves out.
    base: int
    # The resource that stands for `min_jobs`. It is the only one with negative uses.
    minimum: int
    unassigned_row: int


@forced_inline_kernel
def has_side_rows(model: Model) -> bool:
    return bool(len(model.limits) > model.load.shape[1])


@forced_inline_kernel
def row_of(model: Model, resource: int, option: int) -> int:
    return int((resource + 1) * model.load.shape[1] + option)


@forced_inline_kernel
def changes_of(model: Model, job: int, option: int) -> int:
    """1 if the pair counts in the row of changes, which is the last."""
    return 1 if len(model.current) and model.current[job] >= 0 and model.current[job] != option else 0


@forced_inline_kernel
def side_charge(model: Model, prices: Floats, job: int, option: int) -> float:
    """What the pair pays for its use of the side rows."""
    charge: float = prices[-1] * changes_of(model, job, option)
    for resource in range(model.uses.shape[1]):
        charge += prices[row_of(model, resource, option)] * model.uses[job, resource]
    return charge


@forced_inline_kernel
def add_side_usage(model: Model, totals: Ints | Floats, job: int, option: int, times: float) -> None:
    totals[-1] += times * changes_of(model, job, option)
    for resource in range(model.uses.shape[1]):
        totals[row_of(model, resource, option)] += times * model.uses[job, resource]


@forced_inline_kernel
def add_usage(model: Model, totals: Ints, job: int, option: int, times: int) -> None:
    totals[option] += times * model.load[job, option]
    add_side_usage(model, totals, job, option, times)


def usage_of(model: Model, jobs: Ints, options: Ints | Genes) -> Ints:
    """By row, of these jobs on these options."""
    used, width = np.zeros_like(model.limits), model.load.shape[1]
    for position, amounts in enumerate([model.load[jobs, options], *model.uses[jobs].T]):
        np.add.at(used[position * width :], options, amounts)
    if len(model.current):
        used[-1] = np.count_nonzero((model.current[jobs] >= 0) & (model.current[jobs] != options))
    return used
