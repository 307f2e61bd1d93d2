"""One-node moves on a cut, priced from gain tables."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.problems.maxcut.instance import Graph

# A loss of this many temperatures is as good as never accepted.
_HOPELESS = 12


class Cut(NamedTuple):
    side: Genes
    # By objective and node: what the cut gains when the node changes sides.
    gains: Ints
    point: Floats
    probe: Floats


def empty_cut(graph: Graph) -> Cut:
    objectives, nodes = len(graph.weights), len(graph.first) - 1
    running = np.c_[np.zeros(objectives, np.int64), graph.weights.cumsum(axis=1)]
    gains = np.ascontiguousarray(np.diff(running[:, graph.first]))
    return Cut(np.zeros(nodes, np.int32), gains, np.zeros(objectives), np.zeros(objectives))


@forced_inline_kernel
def _flip(graph: Graph, cut: Cut, node: int) -> None:
    cut.side[node] ^= 1
    own = cut.side[node]
    for objective in range(len(cut.point)):
        gains, weights = cut.gains[objective], graph.weights[objective]
        cut.point[objective] -= gains[node]
        gains[node] = -gains[node]
        for arc in range(np.uint64(graph.first[node]), np.uint64(graph.first[node + 1])):
            other = np.uint64(graph.neighbour[arc])
            gains[other] += weights[arc] * (2 - 4 * (cut.side[other] ^ own))


@lean_kernel
def move_to(graph: Graph, cut: Cut, side: Genes) -> None:
    for node in range(len(side)):
        if cut.side[node] != side[node]:
            _flip(graph, cut, node)


@lean_kernel
def anneal(graph: Graph, cut: Cut, weights: Floats, temperatures: Floats, rng: Words) -> None:
    """One Metropolis sweep over the nodes per temperature, on the weighted sum."""
    for temperature in temperatures:
        for node in range(len(cut.side)):
            gain = 0.0
            for objective in range(len(weights)):
                gain += weights[objective] * cut.gains[objective, node]
            if gain > -_HOPELESS * temperature and (
                gain > 0 or random_unit(rng) * (1 + np.exp(-gain / temperature)) < 1
            ):
                _flip(graph, cut, node)


@lean_kernel
def offer_neighbours(cut: Cut, archive: Archive, node: int, work: int) -> int:
    """Offers the flip of each node from `node` on, until the work is spent. Returns the next node."""
    while node < len(cut.side) and work > 0:
        for objective in range(len(cut.point)):
            cut.probe[objective] = cut.point[objective] - cut.gains[objective, node]
        work -= archive.tally.points if len(cut.point) > 2 else 1
        if not is_covered(archive, cut.probe):
            cut.side[node] ^= 1
            offer(archive, cut.probe, cut.side)
            cut.side[node] ^= 1
            work -= len(cut.side) + 8 * archive.tally.points
        node += 1
    return node
