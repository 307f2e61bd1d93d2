"""The state of a branch and bound: what has been decided, the sums that follow, and how to undo it."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records, new_record, new_records
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    allows,
    neighbour_count,
)
from paretoplan.solvers.problems.line_balancing.instance import MEASURES

# A task is at a slot for good, or it is one of these. An undecided task is presumed to stay where it is today.
UNDECIDED, UNPLACED = -2, -1
# A slot is undecided, or one of these.
CLOSED, OPEN = 0, 1


class Branching:
    kind: int
    subject: int
    next_choice: int
    # The positions between which an unplaced task may go.
    earliest: int
    latest: int
    trail_length: int


class Cursor:
    depth: int
    backtracking: bool
    trail_length: int
    nodes: int
    work: int
    # The caps on changes and open slots, and a known bound on the latter.
    budget: int
    max_open: int
    min_open: int
    # The tasks that have left home for certain, and those without a slot.
    changes: int
    unplaced: int
    # The rest is set by `bound`. First, the changes that any plan below this node has.
    least_changes: int
    certainly_open: int
    # The slot that is cheapest to close if too many are in use, and a task to move off an overloaded one.
    slot_to_close: int
    task_to_move: int


class Sizes(NamedTuple):
    """What does not change during a search."""

    # By column.
    totals: Ints
    largest: Ints
    total_load: int
    largest_load: int
    # The precedence graph's connected components.
    components: int
    # The work of one round of propagation, were no slot to refuse a task.
    round_work: int
    # By column, the tasks that have a home: slot by slot, the largest first. By slot: where its tasks start.
    residents: Ints
    resident_start: Ints


class Tree(NamedTuple):
    cursor: Cursor
    branchings: Records[Branching]
    # By measure. `limits` are the line's, with the cap on the cycle.
    caps: Floats
    limits: Ints
    # By task and by slot.
    task_state: Ints
    slot_state: Ints
    # Each change of state, as a task (or the complement of a slot) and its state before.
    trail_subject: Ints
    trail_state: Ints
    # By slot (and column): the tasks that are there for good, and the undecided ones that are there today.
    placed: Ints
    placed_count: Ints
    placed_load: Ints
    presumed: Ints
    presumed_count: Ints
    # By task: the ends of its window of positions.
    earliest: Ints
    latest: Ints
    # By slot: how many undecided tasks must leave, and the work that can be no later, or no sooner, than there.
    departures: Ints
    due: Ints
    released: Ints
    # By number of changes: how many slots can be closed for it.
    closing_costs: Ints
    slot_of: Ints
    values: Floats
    point: Floats


def sizes_of(line: ReplanningInstance, components: int) -> Sizes:
    needs, homed = line.needs.reshape(len(line.order), -1), np.flatnonzero(line.home != NOWHERE)
    residents = np.concatenate([homed[np.lexsort((-column[homed], line.home[homed]))] for column in needs.T])
    starts = np.searchsorted(np.sort(line.home[homed]), np.arange(line.slots + 1))
    return Sizes(
        totals=needs.sum(axis=0),
        largest=needs.max(axis=0),
        total_load=int(line.loads.sum()),
        largest_load=int(line.loads.max()),
        components=components,
        round_work=len(line.needs) + line.slots * len(line.limits) + neighbour_count(line) // 2,
        residents=residents,
        resident_start=starts,
    )


def new_tree(line: ReplanningInstance) -> Tree:
    tasks, slots, columns = len(line.order), line.slots, len(line.limits)
    # On the way down a task changes its state twice at most, and a slot once.
    deepest, homed = 2 * tasks + slots + 1, line.home != NOWHERE

    def zeros(size: int) -> Ints:
        return np.zeros(size, np.int64)

    tree = Tree(
        cursor=new_record(Cursor),
        branchings=new_records(Branching, deepest),
        caps=np.full(MEASURES, np.inf),
        limits=line.limits.copy(),
        task_state=np.where(homed, UNDECIDED, UNPLACED),
        slot_state=np.full(slots, UNDECIDED),
        trail_subject=zeros(deepest),
        trail_state=zeros(deepest),
        placed=zeros(slots * columns),
        placed_count=zeros(slots),
        placed_load=zeros(slots),
        presumed=zeros(slots * columns),
        presumed_count=np.bincount(line.home[homed], minlength=slots),
        earliest=zeros(tasks),
        latest=zeros(tasks),
        departures=zeros(slots),
        due=zeros(slots),
        released=zeros(slots),
        closing_costs=zeros(tasks + 1),
        slot_of=zeros(tasks),
        values=np.zeros(MEASURES),
        point=np.zeros(len(line.objectives)),
    )
    np.add.at(tree.presumed.reshape(slots, columns), line.home[homed], line.needs.reshape(tasks, columns)[homed])
    tree.cursor.unplaced = tasks - int(homed.sum())
    return tree


@forced_inline_kernel
def set_task(line: ReplanningInstance, tree: Tree, task: int, state: int) -> None:
    cursor = tree.cursor
    tree.trail_subject[cursor.trail_length], tree.trail_state[cursor.trail_length] = task, tree.task_state[task]
    cursor.trail_length += 1
    _restate(line, tree, task, state)


@forced_inline_kernel
def set_slot(tree: Tree, slot: int, state: int) -> None:
    cursor = tree.cursor
    tree.trail_subject[cursor.trail_length], tree.trail_state[cursor.trail_length] = ~slot, UNDECIDED
    cursor.trail_length += 1
    tree.slot_state[slot] = state


@lean_kernel
def undo(line: ReplanningInstance, tree: Tree, trail_length: int) -> None:
    for entry in range(tree.cursor.trail_length - 1, trail_length - 1, -1):
        subject = tree.trail_subject[entry]
        if subject < 0:
            tree.slot_state[~subject] = tree.trail_state[entry]
        else:
            _restate(line, tree, subject, tree.trail_state[entry])
    tree.cursor.trail_length = trail_length


@forced_inline_kernel
def admits(line: ReplanningInstance, tree: Tree, task: int, slot: int) -> bool:
    """Whether a task that has no slot for good could join those that have this one."""
    if tree.slot_state[slot] == CLOSED or (tree.task_state[task] == UNPLACED and line.home[task] == slot):
        return False
    columns = len(tree.limits)
    for column in range(columns):
        if tree.placed[slot * columns + column] + line.needs[task * columns + column] > tree.limits[column]:
            return False
    for entry in range(line.apart_start[task], line.apart_start[task + 1]):
        group = line.apart_groups[entry]
        for member in range(line.group_start[group], line.group_start[group + 1]):
            if tree.task_state[line.group_tasks[member]] == slot:
                return False
    return allows(line.allowed_start, line.allowed_bits, task, slot)


@forced_inline_kernel
def _restate(line: ReplanningInstance, tree: Tree, task: int, state: int) -> None:
    columns, home, cursor = len(tree.limits), line.home[task], tree.cursor
    for sign in (-1, 1):
        booked = tree.task_state[task]
        if booked == UNDECIDED:
            tree.presumed_count[home] += sign
            for column in range(columns):
                tree.presumed[home * columns + column] += sign * line.needs[task * columns + column]
        elif booked == UNPLACED:
            cursor.unplaced += sign
        else:
            tree.placed_count[booked] += sign
            tree.placed_load[booked] += sign * line.loads[task]
            for column in range(columns):
                tree.placed[booked * columns + column] += sign * line.needs[task * columns + column]
        if home != NOWHERE and booked != UNDECIDED and booked != home:
            cursor.changes += sign
        tree.task_state[task] = state
