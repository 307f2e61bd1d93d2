"""A line with all its rules as flat integer arrays, for the kernels.

A *slot* is a station that a plan may open, counted from 0 along the line (see `slots.py`). A *position* is a slot as
the product meets it: slot s is position s on the way out and, on a U-line, `2 * slots - 1 - s` on the way back.
Precedence holds when no task has an earlier position than a predecessor. A plan is each task's slot.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel
from paretoplan.solvers.model.arrays import Ints

NOWHERE = -1


class ReplanningInstance(NamedTuple):
    """Task t's predecessors are `predecessors[predecessor_start[t] : predecessor_start[t + 1]]`, and so on."""

    u_shaped: bool
    slots: int
    min_open: int
    max_open: int
    # The first columns of `needs` are times that the cycle bounds, and the others are `uses`.
    time_columns: int
    # By column: the most that a station holds.
    limits: Ints
    # By task and column, flattened.
    needs: Ints
    # Demand-weighted times, which workload variation is measured on.
    loads: Ints
    # An order that respects precedence.
    order: Ints
    predecessor_start: Ints
    predecessors: Ints
    successor_start: Ints
    successors: Ints
    # Tasks that must share a station form a ring. Most rings hold one task.
    next_tied: Ints
    previous_tied: Ints
    # By task: the `apart` groups that it is in. By group: its tasks.
    apart_start: Ints
    apart_groups: Ints
    group_start: Ints
    group_tasks: Ints
    # By task: today's slot, or NOWHERE.
    home: Ints
    # By task: where its set of allowed slots starts in `allowed_bits`, or NOWHERE if every slot is allowed.
    allowed_start: Ints
    allowed_bits: Ints
    # By task: its last allowed slot, and its only allowed slot or NOWHERE.
    last_allowed: Ints
    only_allowed: Ints
    # By slot: 1 if neither it nor the slot before is named by any task, so that it need only open after that one.
    follows_spare: Ints
    objectives: Ints


def neighbour_count(line: ReplanningInstance) -> int:
    """Over all tasks, the others that an arc or an `apart` group makes a search look at."""
    return 2 * len(line.predecessors) + int((np.diff(line.group_start) ** 2).sum())


@forced_inline_kernel
def allows(allowed_start: Ints, allowed_bits: Ints, task: int, slot: int) -> bool:
    start = allowed_start[task]
    return bool(start == NOWHERE or (allowed_bits[start + (slot >> 6)] >> (slot & 63)) & 1 != 0)


@forced_inline_kernel
def slot_at(slots: int, position: int) -> int:
    return position if position < slots else 2 * slots - 1 - position


@forced_inline_kernel
def first_position(u_shaped: bool, slots: int, slot: int, earliest: int) -> int:
    """The slot's first position from `earliest` on, or NOWHERE."""
    if slot >= earliest:
        return slot
    return 2 * slots - 1 - slot if u_shaped and 2 * slots - 1 - slot >= earliest else NOWHERE


@forced_inline_kernel
def greatest(values: Ints, starts: Ints, others: Ints, task: int, default: int) -> int:
    """The greatest of `default` and the values of the task's neighbours."""
    for arc in range(starts[task], starts[task + 1]):
        default = max(default, values[others[arc]])
    return default


@forced_inline_kernel
def least(values: Ints, starts: Ints, others: Ints, task: int, default: int) -> int:
    for arc in range(starts[task], starts[task + 1]):
        default = min(default, values[others[arc]])
    return default
