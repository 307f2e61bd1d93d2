"""Lists every way to change a selection whose items' costs stay within a budget."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.problems.knapsack.instance import KnapsackInstance


class Cursor:
    depth: int
    next: int
    # Selections visited in the last slice.
    visited: int


class Enumeration(NamedTuple):
    """A depth-first enumeration that can pause. It has ended when its depth is negative."""

    taken: Genes
    room: Ints
    point: Floats
    # By depth: the place among the candidates of the item changed, and the budget left before that.
    path: Ints
    budget: Floats
    progress: Cursor


def new_enumeration(instance: KnapsackInstance, taken: Genes, budget: float) -> Enumeration:
    return Enumeration(
        taken=taken.copy(),
        room=instance.capacities - taken @ instance.weights,
        point=-(taken @ instance.profits).astype(np.float64),
        path=np.empty(len(taken) + 1, np.int64),
        budget=np.full(len(taken) + 1, budget, np.float64),
        progress=new_record(Cursor),
    )


@forced_inline_kernel
def _toggle(instance: KnapsackInstance, listing: Enumeration, item: int) -> bool:
    """Says whether the selection fits afterwards."""
    sign, fits = 1 - 2 * listing.taken[item], True
    listing.taken[item] ^= 1
    for limit in range(len(listing.room)):
        listing.room[limit] -= sign * instance.weights[item, limit]
        fits &= listing.room[limit] >= 0
    for objective in range(len(listing.point)):
        listing.point[objective] -= sign * instance.profits[item, objective]
    return fits


@lean_kernel
def fill(instance: KnapsackInstance, listing: Enumeration, order: Ints) -> None:
    """Takes each item in turn that still fits."""
    for item in order:
        if not _toggle(instance, listing, item):
            _toggle(instance, listing, item)


@lean_kernel
def advance(
    instance: KnapsackInstance, listing: Enumeration, candidates: Ints, costs: Floats, archive: Archive, work: int
) -> None:
    """Offers each changed selection that fits, until the work is spent. `costs` are the candidates', ascending."""
    depth, place, visited = listing.progress.depth, listing.progress.next, 0
    while work > 0 and depth >= 0:
        if place < len(costs) and costs[place] <= listing.budget[depth]:
            listing.path[depth] = place
            listing.budget[depth + 1] = listing.budget[depth] - costs[place]
            if _toggle(instance, listing, candidates[place]):
                work -= archive.tally.points if len(listing.point) > 2 else 8
                if not is_covered(archive, listing.point):
                    offer(archive, listing.point, listing.taken)
                    work -= len(listing.taken) + 8 * archive.tally.points
            work -= 2 * (len(listing.room) + len(listing.point))
            depth += 1
            visited += 1
        else:
            depth -= 1
            if depth >= 0:
                place = listing.path[depth]
                _toggle(instance, listing, candidates[place])
        place += 1
    listing.progress.depth, listing.progress.next, listing.progress.visited = depth, place, visited
