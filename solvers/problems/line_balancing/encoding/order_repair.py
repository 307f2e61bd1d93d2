"""Mends any order of tasks into one that precedence allows, with tied tasks side by side where they can be."""

from typing import NamedTuple

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Genes, Ints

UNPLACED = -1


class Ordering(NamedTuple):
    u_shaped: bool
    predecessor_start: Ints
    predecessors: Ints
    successor_start: Ints
    successors: Ints
    tied_set: Ints
    tied_start: Ints
    tied_tasks: Ints
    # By task: its place in the mended order. And that order, while it is made.
    place: Ints
    mended: Ints


@lean_kernel
def mend_order(ordering: Ordering, order: Genes) -> None:
    """Takes the earliest task that can be placed, again and again. A mended order stays as it is."""
    ordering.place[:] = UNPLACED
    first = placed = 0
    while placed < len(order):
        while ordering.place[order[first]] != UNPLACED:
            first += 1
        before, fallback = placed, -1
        for task in order[first:]:
            if ordering.place[task] == UNPLACED and _is_ready(ordering, task):
                placed = _place_with_its_set(ordering, task, placed)
                fallback = task if fallback < 0 else fallback
                if placed > before:
                    break
        if placed == before:
            ordering.place[fallback], ordering.mended[placed] = placed, fallback
            placed += 1
    for place in range(len(order)):
        order[place] = ordering.mended[place]


@forced_inline_kernel
def _is_ready(ordering: Ordering, task: int) -> bool:
    if _all_placed(ordering.place, ordering.predecessor_start, ordering.predecessors, task):
        return True
    return ordering.u_shaped and _all_placed(ordering.place, ordering.successor_start, ordering.successors, task)


@forced_inline_kernel
def _all_placed(place: Ints, starts: Ints, others: Ints, task: int) -> bool:
    for arc in range(starts[task], starts[task + 1]):  # noqa: SIM110 (numba has no generator expressions)
        if place[others[arc]] == UNPLACED:
            return False
    return True


@forced_inline_kernel
def _place_with_its_set(ordering: Ordering, task: int, first: int) -> int:
    """Places the task and all that is tied to it, or nothing. Returns how many tasks are then placed."""
    tied = ordering.tied_set[task]
    ordering.place[task], ordering.mended[first] = first, task
    placed, before, left = first + 1, first, 1
    while left and placed > before:
        before, left = placed, 0
        for member in ordering.tied_tasks[ordering.tied_start[tied] : ordering.tied_start[tied + 1]]:
            if ordering.place[member] == UNPLACED and _is_ready(ordering, member):
                ordering.place[member], ordering.mended[placed] = placed, member
                placed += 1
            left += ordering.place[member] == UNPLACED
    for place in range(first, placed if left else first):
        ordering.place[ordering.mended[place]] = UNPLACED
    return first if left else placed
