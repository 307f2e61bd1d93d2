"""Tabu search by ejection chains, for the classic problem (Yagiura, Ibaraki and Glover, 2004).

A move sends a job to another agent, which may pass one of its own jobs on or back. Agents may be overloaded, at a
penalty that rises while they stay so and eases while they do not, so the search keeps crossing the edge of feasibility.
"""

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Words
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
from paretoplan.solvers.problems.assignment.auto.programme import Model


def supports(model: Model) -> bool:
    """It knows no side rows."""
    return bool(len(model.limits) == model.load.shape[1])


@lean_kernel
def advance(core: CoreProblem, search: ChainSearch, archive: Archive, work: int, rng: Words) -> None:
    """Offers every plan on its way that keeps the true capacities, as (largest load, cost)."""
    _offer_if_feasible(core, search, archive)
    agents = len(search.excess)
    while work > 0:
        agent, is_broken = next_source(search, agents, rng)
        chain, change, probes = _best_chain(core, search, agent, rng)
        work -= probes + agents // 4 + WORK_PER_STEP
        # Where many costs are equal there is always a harmless move, which must not keep a penalty from rising.
        if chain.job == NO_JOB or (change > -HARMLESS and search.excess[agent] > 0):
            adapt(search, agent, is_broken, 1.0)
        if chain.job != NO_JOB:
            move(core, search, chain.job, chain.rank, rng)
            if chain.ejected != NO_JOB:
                move(core, search, chain.ejected, chain.ejected_rank, rng)
            _offer_if_feasible(core, search, archive)


@lean_kernel
def _best_chain(core: CoreProblem, search: ChainSearch, source: int, rng: Words) -> tuple[Chain, float, int]:
    """The best move off the source that does no harm, its change in penalised cost, and the work that it took."""
    cost, load, now = core.cost, core.load, search.totals.steps
    best, chain, probes = HARMLESS, Chain(NO_JOB, 0, NO_JOB, 0), 0
    for job in scanned(search, source, rng):
        old = search.ranks[job]
        relief = surcharge(search, source, -load[job, old])
        for rank in range(core.length[job] if search.frozen_until[job] < now else 0):
            if rank == old:
                continue
            target, dearer = core.agent[job, rank], cost[job, rank] - cost[job, old]
            change = dearer + relief + surcharge(search, target, load[job, rank])
            if change < best:
                best, chain = change, Chain(job, rank, NO_JOB, 0)
            for ejected in scanned(search, target, rng):
                held = search.ranks[ejected]
                so_far = dearer - cost[ejected, held] + surcharge(search, target, load[job, rank] - load[ejected, held])
                probes += core.length[ejected]
                for onward in range(core.length[ejected] if search.frozen_until[ejected] < now else 0):
                    change = so_far + cost[ejected, onward] + relief
                    if change < best and onward != held:
                        last = core.agent[ejected, onward]
                        if last == source:
                            change += surcharge(search, source, load[ejected, onward] - load[job, old]) - relief
                        else:
                            change += surcharge(search, last, load[ejected, onward])
                        if change < best:
                            best, chain = change, Chain(job, rank, ejected, onward)
    return chain, best, probes


@lean_kernel
def _offer_if_feasible(core: CoreProblem, search: ChainSearch, archive: Archive) -> None:
    largest = largest_load_if_feasible(core, search)
    if largest >= 0:
        search.point[0], search.point[1] = largest, search.totals.cost
        offer(archive, search.point, search.genome)
