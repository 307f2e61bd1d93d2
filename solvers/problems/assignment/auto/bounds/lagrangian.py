"""The Lagrangian bound of the generalised assignment problem (Fisher, Jaikumar and Van Wassenhove, 1986).

The rule that each job is done exactly once is dropped, and the job pays its price to every agent that takes it. The
side rows, which are the further limits, the job counts and the caps on objectives, are dropped too, and a pair pays for
what it uses of them. That leaves one knapsack problem per agent: the most profit within its room, which is the capacity
that placed jobs have left. For any prices,

    bound = the jobs' prices - the worth of what is left of the side rows - the agents' best profits

is at most the cost of every plan, since a plan is one way to fill the knapsacks. `subgradient` looks for the prices
that make it highest. Large loads are rounded down to cells, which only lets more fit, so the bound stays true.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Flags, Floats, Ints
from paretoplan.solvers.problems.assignment.auto.programme import Model, add_side_usage, has_side_rows, side_charge

# The longest row of the dynamic programme. Rooms under this are solved exactly.
_CELLS = 512


class Relaxation(NamedTuple):
    """Of the jobs that a partial plan leaves free."""

    # By job: whether it is free. By job and agent: whether it may still go there. By row: the room that is left.
    free: Flags
    open: Flags
    room: Ints
    # All prices, and views of its two parts. The rows of loads stay at 0, since the knapsacks keep those.
    prices: Floats
    job_price: Floats
    row_price: Floats
    # By job and agent: the cost plus the charge for side rows.
    cost: Floats
    # What the knapsacks chose. By job: how many agents took it. By side row: their usage.
    takers: Ints
    usage: Floats
    # By job and agent: how far the bound rises if the agent must take the job, and if it must not.
    rise_with: Floats
    rise_without: Floats
    # Scratch space. `best[k, x]` is the most profit from the first k `wanted` jobs within x cells.
    wanted: Ints
    best: Floats
    later: Floats


def new_relaxation(model: Model, room: Ints, job_price: Floats, row_price: Floats) -> Relaxation:
    jobs, agents = pairs = model.cost.shape
    prices = np.concatenate([job_price, np.zeros(agents), row_price[agents:]])
    return Relaxation(
        free=np.ones(jobs, np.bool_),
        open=np.zeros(pairs, np.bool_),
        room=room,
        prices=prices,
        job_price=prices[:jobs],
        row_price=prices[jobs:],
        cost=model.cost.astype(np.float64),
        takers=np.zeros(jobs, np.int64),
        usage=np.zeros(len(room)),
        rise_with=np.zeros(pairs),
        rise_without=np.zeros(pairs),
        wanted=np.zeros(jobs, np.int64),
        best=np.zeros((jobs + 1, _CELLS)),
        later=np.zeros(_CELLS),
    )


@lean_kernel
def lagrangian_bound(model: Model, relaxation: Relaxation) -> tuple[float, float]:
    """The bound at the present prices, and the size of its terms, which limits its rounding error."""
    jobs, agents = model.cost.shape
    charge_side_rows(model, relaxation)
    profit = _solve_knapsacks(model, relaxation)
    bound, size = -profit, profit
    for job in range(jobs):
        if relaxation.free[job]:
            bound, size = bound + relaxation.job_price[job], size + abs(relaxation.job_price[job])
    for row in range(agents, len(relaxation.room)):
        bound -= relaxation.row_price[row] * relaxation.room[row]
        size += relaxation.row_price[row] * (abs(relaxation.room[row]) + jobs * model.typical[row])
    return bound, size


@lean_kernel
def charge_side_rows(model: Model, relaxation: Relaxation) -> None:
    jobs, agents = model.cost.shape
    for job in range(jobs if has_side_rows(model) else 0):
        for agent in range(agents if relaxation.free[job] else 0):
            if relaxation.open[job, agent]:
                charge = side_charge(model, relaxation.row_price, job, agent)
                relaxation.cost[job, agent] = model.cost[job, agent] + charge


@lean_kernel
def find_rises(model: Model, relaxation: Relaxation, agent: int) -> None:
    """The agent's Lagrangian reduced costs, from a forward and a backward pass (Posta, Ferland and Michelon, 2012)."""
    count, cell, cells = _fill(model, relaxation, agent)
    best, later, most = relaxation.best, relaxation.later, relaxation.best[count, cells]
    price, cost = relaxation.job_price, relaxation.cost
    for job in range(len(price)):
        relaxation.rise_without[job, agent] = 0.0
        if relaxation.open[job, agent]:
            rest = best[count, cells - model.load[job, agent] // cell]
            relaxation.rise_with[job, agent] = most - rest - (price[job] - cost[job, agent])
    later[:] = 0.0
    for item in range(count - 1, -1, -1):
        job = relaxation.wanted[item]
        weight, profit = model.load[job, agent] // cell, price[job] - cost[job, agent]
        with_job, without_job = 0.0, 0.0
        for used in range(cells + 1):
            without_job = max(without_job, best[item, used] + later[cells - used])
            if used + weight <= cells:
                with_job = max(with_job, best[item, used] + later[cells - used - weight])
        relaxation.rise_with[job, agent] = most - with_job - profit
        relaxation.rise_without[job, agent] = most - without_job
        for used in range(cells, weight - 1, -1):
            later[used] = max(later[used], later[used - weight] + profit)


@lean_kernel
def _solve_knapsacks(model: Model, relaxation: Relaxation) -> float:
    """Returns the agents' total profit, and notes what they took."""
    relaxation.takers[:] = 0
    relaxation.usage[:] = 0.0
    total = 0.0
    for agent in range(model.cost.shape[1]):
        count, cell, cells = _fill(model, relaxation, agent)
        total += relaxation.best[count, cells]
        for item in range(count - 1, -1, -1):
            if relaxation.best[item + 1, cells] > relaxation.best[item, cells]:
                job = relaxation.wanted[item]
                relaxation.takers[job] += 1
                cells -= model.load[job, agent] // cell
                if has_side_rows(model):
                    add_side_usage(model, relaxation.usage, job, agent, 1.0)
    return total


@lean_kernel
def _fill(model: Model, relaxation: Relaxation, agent: int) -> tuple[int, int, int]:
    """Fills `best` for one agent. Returns the number of wanted jobs, the size of a cell and the room in cells."""
    cell = relaxation.room[agent] // _CELLS + 1
    cells, count = relaxation.room[agent] // cell, 0
    for job in range(len(relaxation.job_price)):
        profit = relaxation.job_price[job] - relaxation.cost[job, agent]
        if relaxation.open[job, agent] and profit > 0:
            weight = model.load[job, agent] // cell
            before, after = relaxation.best[count], relaxation.best[count + 1]
            for used in range(weight):
                after[used] = before[used]
            without_job, target = before[weight:], after[weight:]
            for used in range(cells + 1 - weight):
                with_job = before[used] + profit
                target[used] = with_job if with_job > without_job[used] else without_job[used]
            relaxation.wanted[count] = job
            count += 1
    return count, cell, cells
