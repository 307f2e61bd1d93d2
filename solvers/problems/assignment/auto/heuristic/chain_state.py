"""What the search by ejection chains keeps: a plan over the core problem, each row's excess, and its penalty."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.problems.assignment.auto.heuristic.core_problem import CoreProblem, FreePairs

# Of an agent with more movable jobs than this, a move looks at a random run of them.
_MAX_SCANNED = 40
# The share of the steps that start from a row in excess, while there is one.
_FOCUS_ON_EXCESS = 0.6
# A job that has moved stays put for up to this many steps, so that the next step does not undo the move.
_LONGEST_FREEZE = 6
# Shares by which a penalty changes when its agent has no move. It eases slowly while another row is in excess.
_RAISE, _EASE, _EASE_WHILE_BROKEN = 0.3, 0.1, 0.01
# Penalties stay between these, so that they can always move again.
_LEAST_PENALTY, LARGEST_PENALTY = 1e-18, 1e30
# A change in penalised cost under this is float noise.
HARMLESS = 1e-9
# In probes: the cost of a step besides its probes.
WORK_PER_STEP = 30
NO_JOB = -1


class Totals:
    cost: int
    steps: int
    # Whether a plan within the room has been met.
    arrived: bool


class Chain(NamedTuple):
    """A job goes to the agent of some rank. Another job there may be ejected, to an agent of its own."""

    job: int
    rank: int
    ejected: int
    ejected_rank: int


class ChainSearch(NamedTuple):
    totals: Totals
    # By job.
    ranks: Ints
    genome: Genes
    frozen_until: Ints
    # By row: the usage above its room, how much of that its true limit allows, and the cost per unit above.
    excess: Ints
    tolerated: Ints
    penalty: Floats
    least_penalty: Floats
    # The agent's movable jobs are `held[first[agent] :][: held_count[agent]]`.
    first: Ints
    held: Ints
    held_count: Ints
    # Scratch space for what is offered to the archive.
    point: Floats


def new_chain_search(
    core: CoreProblem,
    pairs: FreePairs,
    ranks: Ints,
    room: Ints,
    limits: Ints,
    penalty: Floats,
    prices: Floats,
    columns: int,
) -> ChainSearch:
    """Only the rows of loads count the jobs yet. A penalty under the row's price would pay for breaking it."""
    search = ChainSearch(
        totals=new_record(Totals),
        ranks=ranks,
        genome=np.zeros(len(ranks), np.int32),
        frozen_until=np.zeros_like(ranks),
        excess=-room,
        tolerated=limits - room,
        penalty=penalty,
        least_penalty=np.maximum(prices, _LEAST_PENALTY),
        first=pairs.first,
        held=np.zeros_like(pairs.job),
        held_count=np.zeros_like(core.room),
        point=np.zeros(columns),
    )
    _place_all(core, search)
    return search


@lean_kernel
def next_source(search: ChainSearch, rows: int, rng: Words) -> tuple[int, bool]:
    """The agent to move a job off, and whether any of the first `rows` is in excess."""
    agents, count = len(search.held_count), 0
    search.totals.steps += 1
    for row in range(rows):
        count += search.excess[row] > 0
    if count and random_unit(rng) < _FOCUS_ON_EXCESS:
        skipped = random_below(rng, count)
        for row in range(rows):
            skipped -= search.excess[row] > 0
            if skipped < 0:
                return row % agents, True
    return random_below(rng, agents), count > 0


@inline_kernel
def surcharge(search: ChainSearch, row: int, added: int) -> float:
    change: float = search.penalty[row] * (max(search.excess[row] + added, 0) - max(search.excess[row], 0))
    return change


@inline_kernel
def scanned(search: ChainSearch, agent: int, rng: Words) -> Ints:
    count, start = search.held_count[agent], search.first[agent]
    if count > _MAX_SCANNED:
        start += random_below(rng, count - _MAX_SCANNED + 1)
    return search.held[start : start + min(count, _MAX_SCANNED)]


@inline_kernel
def adapt(search: ChainSearch, row: int, is_broken: bool, pace: float) -> None:
    if search.excess[row] > 0:
        search.penalty[row] = min(search.penalty[row] * (1 + pace * _RAISE), LARGEST_PENALTY)
    else:
        eased = search.penalty[row] * (1 - pace * (_EASE_WHILE_BROKEN if is_broken else _EASE))
        search.penalty[row] = max(eased, search.least_penalty[row])


@lean_kernel
def move(core: CoreProblem, search: ChainSearch, job: int, rank: int, rng: Words) -> None:
    source = search.genome[job]
    position = search.first[source]
    while search.held[position] != job:
        position += 1
    search.held_count[source] -= 1
    search.held[position] = search.held[search.first[source] + search.held_count[source]]
    search.excess[source] -= core.load[job, search.ranks[job]]
    search.totals.cost -= core.cost[job, search.ranks[job]]
    search.ranks[job] = rank
    search.frozen_until[job] = search.totals.steps + random_below(rng, _LONGEST_FREEZE)
    _place(core, search, job)


@lean_kernel
def largest_load_if_feasible(core: CoreProblem, search: ChainSearch) -> int:
    """-1 if the plan breaks a true limit. It may be over its room and still be a plan, for some other caps."""
    largest, is_within = 0, True
    for row, excess in enumerate(search.excess):
        if excess > search.tolerated[row]:
            return -1
        is_within &= excess <= 0
    for agent, room in enumerate(core.room):
        largest = max(largest, room + search.excess[agent])
    search.totals.arrived |= is_within
    return largest


@lean_kernel
def _place_all(core: CoreProblem, search: ChainSearch) -> None:
    for job in range(len(search.ranks)):
        _place(core, search, job)


@lean_kernel
def _place(core: CoreProblem, search: ChainSearch, job: int) -> None:
    rank = search.ranks[job]
    agent = search.genome[job] = core.agent[job, rank]
    search.excess[agent] += core.load[job, rank]
    search.totals.cost += core.cost[job, rank]
    if core.length[job] > 1:
        search.held[search.first[agent] + search.held_count[agent]] = job
        search.held_count[agent] += 1
