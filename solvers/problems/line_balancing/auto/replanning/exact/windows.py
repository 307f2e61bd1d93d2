"""Constraint propagation: each task's window of positions under precedence, and what follows from it.

Nothing is removed from a window unless no plan that keeps the node's decisions could have it.
"""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.tree import (
    CLOSED,
    UNDECIDED,
    UNPLACED,
    Tree,
    admits,
    set_task,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    first_position,
    greatest,
    least,
    slot_at,
)


@lean_kernel
def narrow_windows(line: ReplanningInstance, tree: Tree) -> bool:
    """Says whether every task has a position left."""
    last = line.slots - 1
    while last > 0 and tree.slot_state[last] == CLOSED:
        last -= 1
    # The positions between `last` and `turned` are closed. On a long line they are most of the spare slots.
    turned = 2 * line.slots - 1 - last
    end = 2 * line.slots - 1 if line.u_shaped else last
    for task in line.order:
        position = greatest(tree.earliest, line.predecessor_start, line.predecessors, task, 0)
        if tree.task_state[task] >= 0:
            position = first_position(line.u_shaped, line.slots, tree.task_state[task], position)
        else:
            while position <= end and not admits(line, tree, task, slot_at(line.slots, position)):
                position = turned if position == last else position + 1
                tree.cursor.work += 1
        if position == NOWHERE or position > end:
            return False
        tree.earliest[task] = position
    for task in line.order[::-1]:
        position, slot = least(tree.latest, line.successor_start, line.successors, task, end), tree.task_state[task]
        if slot >= 0:
            position = 2 * line.slots - 1 - slot if 2 * line.slots - 1 - slot <= position else slot
        else:
            while position > tree.earliest[task] and not admits(line, tree, task, slot_at(line.slots, position)):
                position = last if position == turned else position - 1
                tree.cursor.work += 1
        tree.latest[task] = position
    return _work_fits_windows(line, tree, last)


@lean_kernel
def follow_windows(line: ReplanningInstance, tree: Tree) -> bool:
    """Places the tasks that have one slot left, and unsettles those that cannot stay. False on a contradiction."""
    for task in line.order:
        state, tied_to = tree.task_state[task], tree.task_state[line.previous_tied[task]]
        if state >= 0:
            if tied_to >= 0 and tied_to != state:
                return False
            continue
        slot = tied_to if tied_to >= 0 else line.only_allowed[task]
        if slot == NOWHERE and tree.earliest[task] == tree.latest[task]:
            slot = slot_at(line.slots, tree.earliest[task])
        if slot != NOWHERE:
            if not admits(line, tree, task, slot):
                return False
            set_task(line, tree, task, slot)
        elif state == UNDECIDED:
            position = first_position(line.u_shaped, line.slots, line.home[task], tree.earliest[task])
            if position == NOWHERE or position > tree.latest[task] or not admits(line, tree, task, line.home[task]):
                set_task(line, tree, task, UNPLACED)
    return True


@forced_inline_kernel
def slots_within(slots: int, earliest: int, latest: int) -> tuple[int, int]:
    """The first and last slot that a window of positions meets."""
    ends = slot_at(slots, earliest), slot_at(slots, latest)
    return min(ends), slots - 1 if earliest < slots <= latest else max(ends)


@forced_inline_kernel
def _work_fits_windows(line: ReplanningInstance, tree: Tree, last: int) -> bool:
    """The work that must be done by a slot has to fit the slots up to it, and likewise from the other end."""
    columns, total = len(tree.limits), 0
    for slot in range(last + 1):
        tree.due[slot] = tree.released[slot] = 0
    for task in range(len(line.order)):
        low, high = tree.task_state[task], tree.task_state[task]
        if low < 0:
            low, high = slots_within(line.slots, tree.earliest[task], tree.latest[task])
        tree.due[min(high, last)] += line.needs[task * columns]
        tree.released[low] += line.needs[task * columns]
        total += line.needs[task * columns]
    room_before = room_after = 0
    for slot in range(last + 1):
        # Room beyond the total is of no use, and could overflow.
        room_before = min(room_before + tree.limits[0] * (tree.slot_state[slot] != CLOSED), total) - tree.due[slot]
        room_after = min(room_after + tree.limits[0] * (tree.slot_state[last - slot] != CLOSED), total)
        room_after -= tree.released[last - slot]
        if room_before < 0 or room_after < 0:
            return False
    return True
