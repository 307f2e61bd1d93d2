"""Judges a whole plan. Every plan that a search keeps has passed here, whatever its own sums said."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.union_find import unite
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    allows,
    first_position,
    greatest,
)
from paretoplan.solvers.problems.line_balancing.instance import (
    RELATEDNESS,
)
from paretoplan.solvers.problems.line_balancing.kernels import fill_point


class Tally(NamedTuple):
    """Scratch space, which describes the plan that was last measured."""

    # By slot and column. Like the next two, it holds only for slots that are open.
    sums: Ints
    loads: Ints
    sizes: Ints
    open_slots: Ints
    # By task: its earliest position, and its leader among connected tasks.
    position: Ints
    leader: Ints
    # By slot: a task of the `apart` group in hand.
    occupant: Ints
    # Two tasks that break precedence or zoning, or NOWHERE.
    culprits: Ints


def new_tally(line: ReplanningInstance) -> Tally:
    slots, tasks = line.slots, len(line.order)
    return Tally(
        *(np.zeros(size, np.int64) for size in (slots * len(line.limits), slots, slots, tasks, tasks, tasks, slots, 2))
    )


@lean_kernel
def measure(line: ReplanningInstance, tally: Tally, slot_of: Ints, measures: Ints, point: Floats) -> float:
    """Fills the point. Returns 0 for a feasible plan, else its broken rules plus its overloads as shares of limits."""
    columns, stations, changes = len(line.limits), 0, 0
    for slot in slot_of:
        tally.sizes[slot] = tally.loads[slot] = 0
    for task, slot in enumerate(slot_of):
        is_first = tally.sizes[slot] == 0
        tally.open_slots[stations] = slot
        stations += is_first
        tally.sizes[slot] += 1
        tally.loads[slot] += line.loads[task]
        changes += line.home[task] != NOWHERE and line.home[task] != slot
        for column in range(columns):
            cell = slot * columns + column
            tally.sums[cell] = line.needs[task * columns + column] + (0 if is_first else tally.sums[cell])
    violation = float(max(line.min_open - stations, stations - line.max_open, 0) + _broken_rules(line, tally, slot_of))
    cycle = peak = 0
    for slot in tally.open_slots[:stations]:
        peak = max(peak, tally.loads[slot])
        for column in range(columns):
            held = tally.sums[slot * columns + column]
            cycle = max(cycle, held if column < line.time_columns else 0)
            violation += max(held - line.limits[column], 0) / max(line.limits[column], 1)
    squares, groups = 0.0, stations
    for slot in tally.open_slots[:stations]:
        squares += float(peak - tally.loads[slot]) ** 2
    for code in measures:
        if code == RELATEDNESS:
            groups = _connected_groups(line, tally.leader, slot_of)
    fill_point(measures, stations, groups, squares, cycle, changes, point)
    return violation


@forced_inline_kernel
def _broken_rules(line: ReplanningInstance, tally: Tally, slot_of: Ints) -> int:
    broken, culprits = 0, tally.culprits
    culprits[0] = culprits[1] = NOWHERE
    for task in line.order:
        slot = slot_of[task]
        earliest = greatest(tally.position, line.predecessor_start, line.predecessors, task, 0)
        tally.position[task] = first_position(line.u_shaped, line.slots, slot, earliest)
        if tally.position[task] == NOWHERE:
            broken, tally.position[task], culprits[0] = broken + 1, slot, task
            for other in line.predecessors[line.predecessor_start[task] : line.predecessor_start[task + 1]]:
                if tally.position[other] == earliest:
                    culprits[1] = other
        if slot_of[line.next_tied[task]] != slot:
            broken, culprits[0], culprits[1] = broken + 1, task, line.next_tied[task]
        broken += not allows(line.allowed_start, line.allowed_bits, task, slot)
    for group in range(len(line.group_start) - 1):
        members = line.group_tasks[line.group_start[group] : line.group_start[group + 1]]
        for task in members:
            tally.occupant[slot_of[task]] = task
        for task in members:
            if tally.occupant[slot_of[task]] != task:
                broken, culprits[0], culprits[1] = broken + 1, task, tally.occupant[slot_of[task]]
    return broken


@forced_inline_kernel
def _connected_groups(line: ReplanningInstance, leader: Ints, slot_of: Ints) -> int:
    groups = len(slot_of)
    for task in range(groups):
        leader[task] = task
    for task, slot in enumerate(slot_of):
        for other in line.successors[line.successor_start[task] : line.successor_start[task + 1]]:
            if slot_of[other] == slot:
                groups -= unite(leader, task, other)
    return groups
