"""Plain graph routines over task numbers. None recurses, since a line can be one long chain."""

from collections.abc import Iterable, Iterator, Sequence

Adjacency = Sequence[Sequence[int]]


def reversed_arcs(neighbours: Adjacency) -> list[list[int]]:
    sources: list[list[int]] = [[] for _ in neighbours]
    for node, targets in enumerate(neighbours):
        for target in targets:
            sources[target].append(node)
    return sources


def finishing_order(neighbours: Adjacency) -> list[int]:
    """Depth-first post-order. Given each task's predecessors, it is an order in which the tasks can be done."""
    finished, seen = [], [False] * len(neighbours)
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(range(len(neighbours))))]
    while path:
        node, onward = path[-1]
        if (following := next((other for other in onward if not seen[other]), None)) is None:
            finished.append(node)
            path.pop()
        else:
            seen[following] = True
            path.append((following, iter(neighbours[following])))
    return finished[:-1]


def strong_components(neighbours: Adjacency) -> list[list[int]]:
    """Kosaraju's method. Given each task's predecessors, a component comes after those that precede it."""
    sources, seen = reversed_arcs(neighbours), [False] * len(neighbours)
    components = []
    for root in reversed(finishing_order(neighbours)):
        if not seen[root]:
            seen[root], members = True, [root]
            for node in members:
                for other in sources[node]:
                    if not seen[other]:
                        seen[other] = True
                        members.append(other)
            components.append(sorted(members))
    return components[::-1]


def cycle_within(component: Sequence[int], neighbours: Adjacency) -> list[int]:
    """One cycle of a strong component that has any, in the direction of the arcs."""
    members, node = set(component), component[0]
    visited: dict[int, int] = {}
    while node not in visited:
        visited[node] = len(visited)
        node = next(other for other in neighbours[node] if other in members)
    return list(visited)[visited[node] :]


def tied_sets(predecessors: Adjacency, groups: Iterable[Sequence[int]]) -> list[list[int]]:
    """The sets of tasks that share a station when each group does and no task's station is before a predecessor's."""
    no_later = [list(before) for before in predecessors]
    for group in groups:
        for position, task in enumerate(group):
            no_later[task].append(group[position - 1])
    return strong_components(no_later)
