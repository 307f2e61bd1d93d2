"""Station-oriented construction: fills slot after slot with the tasks that are ready, as near to their wishes as fits.

Wishes that form a feasible plan come back unchanged. Otherwise what does not fit spills over to later slots, and tasks
are drawn forward when the remaining slots could not hold them. The result is whole, but may break rules.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE, ReplanningInstance, allows

# A slot is given up after this many tasks have not fitted, so that a line without arcs does not take quadratic time.
_MAX_MISFITS = 64


class Filling(NamedTuple):
    # The input. By slot: 1 if it may open. By column: what it may hold. By task: the slot that it wishes for.
    usable: Ints
    capacity: Ints
    wish: Ints
    # The tasks in order of preference among equal wishes, and each task's place in that order.
    preferred: Ints
    rank: Ints
    # The output.
    slot_of: Ints
    # By task: its predecessors and successors that have no slot yet, and whether it has been ready.
    waiting_before: Ints
    waiting_after: Ints
    queued: Ints
    # Ready tasks by wish and rank, as a binary heap.
    heap: Ints
    misfits: Ints
    trial: Ints
    # By column: what the slot in hand holds, and what has no slot yet.
    held: Ints
    left: Ints
    # By `apart` group: its tasks at the slot in hand.
    present: Ints


def new_filling(line: ReplanningInstance) -> Filling:
    tasks, columns = len(line.order), len(line.limits)
    preferred = np.lexsort((-line.loads, line.last_allowed))
    sizes = {"misfits": _MAX_MISFITS, "held": columns, "left": columns, "present": len(line.group_start)}
    zeros = Filling(*(np.zeros(sizes.get(name, tasks), np.int64) for name in Filling._fields))
    usable = np.ones(line.slots, np.int64)
    return zeros._replace(usable=usable, capacity=line.limits.copy(), preferred=preferred, rank=np.argsort(preferred))


@lean_kernel
def fill(line: ReplanningInstance, filling: Filling, eager: bool) -> None:
    """An eager filling takes every task that fits, and reads wishes only as priorities."""
    tasks, columns, size, usable = len(line.order), len(line.limits), 0, 0
    filling.left[:] = 0
    for task in range(tasks):
        filling.wish[task] = min(filling.wish[task], line.last_allowed[task])
        filling.slot_of[task], filling.queued[task] = NOWHERE, 0
        filling.waiting_before[task] = line.predecessor_start[task + 1] - line.predecessor_start[task]
        filling.waiting_after[task] = line.successor_start[task + 1] - line.successor_start[task]
        for column in range(columns):
            filling.left[column] += line.needs[task * columns + column]
        size = _queue_if_ready(line, filling, task, size)
    for slot in range(line.slots):
        usable += filling.usable[slot]
    last, may_open = 0, line.max_open
    for slot in range(line.slots):
        if size and may_open and filling.usable[slot]:
            usable -= 1
            size, opened = _fill_slot(line, filling, slot, size, may_open, usable, eager)
            last, may_open = slot if opened else last, may_open - opened
    for task in range(tasks):
        if filling.slot_of[task] == NOWHERE:
            filling.slot_of[task] = last


@forced_inline_kernel
def _fill_slot(
    line: ReplanningInstance, filling: Filling, slot: int, size: int, may_open: int, slots_left: int, eager: bool
) -> tuple[int, int]:
    tasks, misfits, opened = len(line.order), 0, 0
    filling.held[:] = filling.present[:] = 0
    while size and misfits < _MAX_MISFITS:
        task = filling.preferred[filling.heap[0] % tasks]
        pressed = eager
        for column in range(len(filling.left)):
            pressed |= filling.left[column] > float(min(may_open - opened, slots_left)) * filling.capacity[column]
        if filling.wish[task] > slot and not pressed:
            break
        size = _pop(filling.heap, size)
        if filling.slot_of[task] != NOWHERE:
            continue
        placed = _place_with_its_set(line, filling, task, slot, eager)
        if not placed:
            filling.misfits[misfits], misfits = task, misfits + 1
        for member in filling.trial[:placed]:
            opened = 1
            for other in line.successors[line.successor_start[member] : line.successor_start[member + 1]]:
                size = _queue_if_ready(line, filling, other, size)
            for other in line.predecessors[line.predecessor_start[member] : line.predecessor_start[member + 1]]:
                size = _queue_if_ready(line, filling, other, size)
    for task in filling.misfits[:misfits]:
        size = _push(filling.heap, size, filling.wish[task] * tasks + filling.rank[task])
    return size, opened


@forced_inline_kernel
def _place_with_its_set(line: ReplanningInstance, filling: Filling, task: int, slot: int, eager: bool) -> int:
    """Places the task and all that is tied to it, or nothing. Returns how many tasks it has listed in `trial`."""
    placed, before, unready, fits, agreed = 0, -1, 1, True, True
    while unready and placed > before:
        before, unready, member = placed, 0, task
        while True:
            agreed &= filling.wish[member] == slot
            if filling.slot_of[member] == NOWHERE:
                if _is_ready(line, filling, member):
                    fits &= _suits(line, filling, member, slot)
                    _book(line, filling, member, slot, 1)
                    filling.trial[placed], placed = member, placed + 1
                else:
                    unready += 1
            member = line.next_tied[member]
            if member == task:
                break
    # On a U-line other tasks of the station may have to come between those of a set.
    whole = not unready or (line.u_shaped and agreed and not eager)
    if whole and (fits or slot >= line.last_allowed[task]):
        return placed
    for member in filling.trial[:placed]:
        _book(line, filling, member, NOWHERE, -1)
    return 0


@forced_inline_kernel
def _suits(line: ReplanningInstance, filling: Filling, task: int, slot: int) -> bool:
    columns = len(filling.held)
    for column in range(columns):
        if filling.held[column] + line.needs[task * columns + column] > filling.capacity[column]:
            return False
    for group in line.apart_groups[line.apart_start[task] : line.apart_start[task + 1]]:
        if filling.present[group]:
            return False
    return allows(line.allowed_start, line.allowed_bits, task, slot)


@forced_inline_kernel
def _book(line: ReplanningInstance, filling: Filling, task: int, slot: int, sign: int) -> None:
    filling.slot_of[task], columns = slot, len(filling.held)
    for column in range(columns):
        filling.held[column] += sign * line.needs[task * columns + column]
        filling.left[column] -= sign * line.needs[task * columns + column]
    for group in line.apart_groups[line.apart_start[task] : line.apart_start[task + 1]]:
        filling.present[group] += sign
    for other in line.successors[line.successor_start[task] : line.successor_start[task + 1]]:
        filling.waiting_before[other] -= sign
    for other in line.predecessors[line.predecessor_start[task] : line.predecessor_start[task + 1]]:
        filling.waiting_after[other] -= sign


@forced_inline_kernel
def _is_ready(line: ReplanningInstance, filling: Filling, task: int) -> bool:
    return bool(filling.waiting_before[task] == 0 or (line.u_shaped and filling.waiting_after[task] == 0))


@forced_inline_kernel
def _queue_if_ready(line: ReplanningInstance, filling: Filling, task: int, size: int) -> int:
    if filling.queued[task] or filling.slot_of[task] != NOWHERE or not _is_ready(line, filling, task):
        return size
    filling.queued[task] = 1
    return _push(filling.heap, size, filling.wish[task] * len(filling.rank) + filling.rank[task])


@lean_kernel
def _push(heap: Ints, size: int, key: int) -> int:
    """`heapq` needs a list, which an evaluator cannot allocate."""
    place = size
    while place and heap[(place - 1) // 2] > key:
        heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    heap[place] = key
    return size + 1


@lean_kernel
def _pop(heap: Ints, size: int) -> int:
    last, place = size - 1, 0
    while 2 * place + 1 < last:
        left = 2 * place + 1
        child = left + 1 if left + 1 < last and heap[left + 1] < heap[left] else left
        if heap[child] >= heap[last]:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[last]
    return last
