"""Tabu search by ejection chains (Yagiura, Ibaraki and Glover, 2004).

A move sends a job to another agent, which may pass one of its own jobs on or back. Agents may be overloaded, at a
penalty that rises while they stay so and eases while they do not, so the search keeps crossing the edge of feasibility.
Each side row of the model is one more such penalty.
"""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.pareto.archive import Archive, offer
from paretoplan.solvers.problems.assignment.auto.heuristic.chain_state import (
    HARMLESS,
    NO_JOB,
    WORK_PER_STEP,
    Chain,
    ChainSearch,
    adapt,
    largest_load_if_feasible,
    move,
    next_source,
    scanned,
    surcharge,
)
from paretoplan.solvers.problems.assignment.auto.heuristic.core_problem import CoreProblem
from paretoplan.solvers.problems.assignment.auto.programme import (
    ABSENT,
    Model,
    add_side_usage,
    changes_of,
    has_side_rows,
    row_of,
)

# The row of changes adapts at any agent's step, so it does so at the pace of only this many agents.
_PACE_OF_CHANGES = 2.0


@lean_kernel
def count_side_rows(model: Model, search: ChainSearch) -> None:
    """Completes a new search."""
    for job, agent in enumerate(search.genome):
        add_side_usage(model, search.excess, job, agent, 1)


@lean_kernel
def advance(
    model: Model, core: CoreProblem, search: ChainSearch, columns: Ints, archive: Archive, work: int, rng: Words
) -> None:
    """Offers every plan on its way that keeps the true limits. `columns` picks from the fields of `Measures`."""
    _offer_if_feasible(model, core, search, columns, archive)
    agents, has_changes = len(core.room), len(model.current) > 0
    rows = len(search.excess) - has_changes
    while work > 0:
        agent, is_broken = next_source(search, rows, rng)
        chain, change, probes = _best_chain(model, core, search, agent, rng)
        work -= probes + rows // 4 + WORK_PER_STEP
        if chain.job != NO_JOB:
            _move(model, core, search, chain.job, chain.rank, rng)
            if chain.ejected != NO_JOB:
                _move(model, core, search, chain.ejected, chain.ejected_rank, rng)
            _offer_if_feasible(model, core, search, columns, archive)
        # Counts and equal costs make plateaus, where a harmless move always exists and must not stop the penalties.
        if change > -HARMLESS and (chain.job == NO_JOB or search.excess[agent] > 0 or has_side_rows(model)):
            is_broken |= has_changes and search.excess[-1] > 0
            for row in range(agent, rows, agents):
                adapt(search, row, is_broken, 1.0)
            if has_changes:
                adapt(search, rows, is_broken, min(_PACE_OF_CHANGES / agents, 1.0))


@forced_inline_kernel
def _exchange(model: Model, search: ChainSearch, agent: int, added_load: int, coming: int, going: int) -> float:
    """The change in the agent's penalties if one job comes and another goes. Either may be `NO_JOB`."""
    change = surcharge(search, agent, added_load)
    for resource in range(model.uses.shape[1]):
        added = 0 if coming == NO_JOB else model.uses[coming, resource]
        freed = 0 if going == NO_JOB else model.uses[going, resource]
        change += surcharge(search, row_of(model, resource, agent), added - freed)
    return change


@lean_kernel
def _largest_reward(model: Model, search: ChainSearch) -> float:
    """The most that an agent's penalties can fall when it gains a job, which takes one that is under its minimum."""
    reward = 0.0
    for agent in range(0 if model.minimum == ABSENT else len(search.held_count)):
        reward = max(reward, -surcharge(search, row_of(model, model.minimum, agent), -1))
    return reward


@lean_kernel
def _best_chain(
    model: Model, core: CoreProblem, search: ChainSearch, source: int, rng: Words
) -> tuple[Chain, float, int]:
    """The best move off the source that does no harm, its change in penalised cost, and the work that it took."""
    cost, load, now, last_row = core.cost, core.load, search.totals.steps, len(search.excess) - 1
    best, chain, probes, reward = HARMLESS, Chain(NO_JOB, 0, NO_JOB, 0), 0, _largest_reward(model, search)
    for job in scanned(search, source, rng):
        old = search.ranks[job]
        relief = _exchange(model, search, source, -load[job, old], NO_JOB, job)
        for rank in range(core.length[job] if search.frozen_until[job] < now else 0):
            if rank == old:
                continue
            target, dearer = core.agent[job, rank], cost[job, rank] - cost[job, old]
            moved = changes_of(model, job, target) - changes_of(model, job, source)
            change = dearer + relief + _exchange(model, search, target, load[job, rank], job, NO_JOB)
            change += surcharge(search, last_row, moved)
            if change < best:
                best, chain = change, Chain(job, rank, NO_JOB, 0)
            for ejected in scanned(search, target, rng):
                held = search.ranks[ejected]
                so_far = dearer - cost[ejected, held]
                so_far += _exchange(model, search, target, load[job, rank] - load[ejected, held], job, ejected)
                moved_so_far = moved - changes_of(model, ejected, target)
                probes += core.length[ejected]
                for onward in range(core.length[ejected] if search.frozen_until[ejected] < now else 0):
                    last = core.agent[ejected, onward]
                    change = so_far + cost[ejected, onward]
                    change += surcharge(search, last_row, moved_so_far + changes_of(model, ejected, last))
                    if last == source:
                        change += _exchange(model, search, source, load[ejected, onward] - load[job, old], ejected, job)
                    elif onward != held and change + relief - reward < best:
                        change += relief + _exchange(model, search, last, load[ejected, onward], ejected, NO_JOB)
                    else:
                        continue
                    if change < best:
                        best, chain = change, Chain(job, rank, ejected, onward)
    return chain, best, probes


@lean_kernel
def _move(model: Model, core: CoreProblem, search: ChainSearch, job: int, rank: int, rng: Words) -> None:
    add_side_usage(model, search.excess, job, search.genome[job], -1)
    move(core, search, job, rank, rng)
    add_side_usage(model, search.excess, job, search.genome[job], 1)


@lean_kernel
def _offer_if_feasible(model: Model, core: CoreProblem, search: ChainSearch, columns: Ints, archive: Archive) -> None:
    largest = largest_load_if_feasible(core, search)
    if largest >= 0:
        changes = _usage(model, search, len(search.excess) - 1) if len(model.current) else 0
        unassigned = 0 if model.unassigned_row == ABSENT else _usage(model, search, model.unassigned_row)
        measures = (search.totals.cost, largest, changes, unassigned)
        for position, column in enumerate(columns):
            search.point[position] = measures[column]
        offer(archive, search.point, search.genome)


@forced_inline_kernel
def _usage(model: Model, search: ChainSearch, row: int) -> int:
    return int(search.excess[row] + model.limits[row] - search.tolerated[row])
