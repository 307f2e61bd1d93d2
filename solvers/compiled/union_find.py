"""Disjoint sets by union-find with path halving. `leader` starts as `np.arange(count)`."""

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Ints


@lean_kernel
def find(leader: Ints, member: int) -> int:
    while leader[member] != member:
        leader[member] = leader[leader[member]]
        member = leader[member]
    return member


@lean_kernel
def unite(leader: Ints, first: int, second: int) -> bool:
    """Merges two members' sets, and says whether they were two."""
    first, second = find(leader, first), find(leader, second)
    leader[first] = second
    return first != second


def component_leaders(count: int, firsts: Ints, seconds: Ints) -> Ints:
    """For each of `count` nodes, one node that stands for its connected component under these edges."""
    _unite_all(leader := np.arange(count), firsts, seconds)
    return leader


@lean_kernel
def _unite_all(leader: Ints, firsts: Ints, seconds: Ints) -> None:
    for edge in range(len(firsts)):
        unite(leader, firsts[edge], seconds[edge])
    for node in range(len(leader)):
        leader[node] = find(leader, node)
