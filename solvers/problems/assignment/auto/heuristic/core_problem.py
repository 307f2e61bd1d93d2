"""The core problem: the few pairs of a job and an agent whose reduced cost is small. The heuristics search only these.

A plan costs the linear bound, plus the reduced costs of its pairs, plus the worth of the room that it leaves unused.
So a good plan has hardly any pair outside the core. Each job's pairs are ranked from 0, by reduced cost.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.rng import random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.problems.assignment.auto.programme import Model, has_side_rows, side_charge

# Per job. Further options are hardly ever in a good plan, and the tables have a column for each.
_MAX_OPTIONS = 8
# In temperatures. Noise spreads jobs over agents that are alike, which would otherwise all be ranked the same.
_NOISE = 3


class CoreProblem(NamedTuple):
    # By job and rank, for the first `length[job]` ranks.
    agent: Genes
    cost: Ints
    load: Ints
    reduced_cost: Floats
    length: Ints
    # By agent.
    room: Ints
    prices: Floats


class FreePairs(NamedTuple):
    """The pairs of the jobs that have a choice, agent by agent from `first[agent]`."""

    first: Ints
    job: Ints
    rank: Ints
    # By agent: the load of the jobs that have no choice.
    settled: Ints


def draw_core(
    model: Model, room: Ints, prices: Floats, temperature: float, alternatives: int, rng: Words
) -> CoreProblem:
    """Each job's best agent, and the `alternatives` other pairs of least reduced cost."""
    jobs, agents = model.cost.shape
    shape = (jobs, min(agents, _MAX_OPTIONS))
    core = CoreProblem(
        agent=np.zeros(shape, np.int32),
        cost=np.zeros(shape, np.int64),
        load=np.zeros(shape, np.int64),
        reduced_cost=np.full(shape, np.inf),
        length=np.zeros(jobs, np.int64),
        room=room[:agents],
        prices=prices[:agents],
    )
    _rank(model, core, prices, _NOISE * temperature, rng)
    core.length[:] = (core.reduced_cost <= reduced_cost_at(core, alternatives)).sum(axis=1)
    return core


def admit(core: CoreProblem, model: Model, genome: Genes) -> None:
    """Adds the pairs of a plan that fit the room, so that a search can start from the plan as it is."""
    everyone = np.arange(len(genome))
    listed = core.agent[everyone, ranks_of(core, genome)] == genome
    jobs = np.flatnonzero(~listed & (model.load[everyone, genome] <= core.room[genome]))
    agents, ranks = genome[jobs], np.minimum(core.length[jobs], core.agent.shape[1] - 1)
    core.agent[jobs, ranks], core.length[jobs] = agents, ranks + 1
    core.cost[jobs, ranks], core.load[jobs, ranks] = model.cost[jobs, agents], model.load[jobs, agents]


def free_pairs_of(core: CoreProblem) -> FreePairs:
    count, settled = core.length, np.zeros_like(core.room)
    np.add.at(settled, core.agent[count == 1, 0], core.load[count == 1, 0])
    job, rank = np.nonzero(np.arange(core.agent.shape[1]) < np.where(count > 1, count, 0)[:, None])
    agent = core.agent[job, rank]
    order = np.argsort(agent, kind="stable")
    return FreePairs(np.searchsorted(agent[order], np.arange(len(settled) + 1)), job[order], rank[order], settled)


def reduced_cost_at(core: CoreProblem, position: int) -> float:
    """The reduced cost of the alternative at that position among all, or of the last."""
    reduced_costs = core.reduced_cost[np.isfinite(core.reduced_cost)]
    position = min(len(core.length) + position, len(reduced_costs) - 1)
    return float(np.partition(reduced_costs, position)[position])


def ranks_of(core: CoreProblem, genome: Genes) -> Ints:
    """A plan as a rank per job. A job whose agent is not listed goes to its best."""
    ranks = (core.agent == genome[:, None]).argmax(axis=1)
    return np.where(ranks < core.length, ranks, 0)


@lean_kernel
def _rank(model: Model, core: CoreProblem, prices: Floats, noise: float, rng: Words) -> None:
    jobs, ranks = core.agent.shape
    reduced_cost = core.reduced_cost
    for job in range(jobs):
        for agent in range(len(core.room)):
            priced = model.cost[job, agent] + core.prices[agent] * model.load[job, agent]
            if has_side_rows(model):
                priced += side_charge(model, prices, job, agent)
            if priced >= reduced_cost[job, ranks - 1] or model.load[job, agent] > core.room[agent]:
                continue
            priced += noise * random_unit(rng)
            rank = ranks
            while rank > 0 and reduced_cost[job, rank - 1] > priced:
                rank -= 1
                if rank + 1 < ranks:
                    reduced_cost[job, rank + 1] = reduced_cost[job, rank]
                    core.agent[job, rank + 1] = core.agent[job, rank]
            if rank < ranks:
                reduced_cost[job, rank], core.agent[job, rank] = priced, agent
        for rank in range(ranks - 1, -1, -1):
            reduced_cost[job, rank] -= reduced_cost[job, 0]
            core.cost[job, rank] = model.cost[job, core.agent[job, rank]]
            core.load[job, rank] = model.load[job, core.agent[job, rank]]
