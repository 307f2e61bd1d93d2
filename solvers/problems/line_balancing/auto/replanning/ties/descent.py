"""First-improvement descent on the measures that break ties, by moves, swaps and merges of stations."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.pareto.archive import no_worse
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    greatest,
    least,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import Tally, measure, new_tally

_MOVE, _SWAP, _MERGE = range(3)


class Descent(NamedTuple):
    slot_of: Ints
    # The objectives, and then the measures that break ties, in their order. The plan's values of these.
    measures: Ints
    values: Floats
    # Of the plan as it stands, and of a candidate.
    tally: Tally
    trial_tally: Tally
    trial_values: Floats
    # The candidate's tasks. By slot: whether the task in hand has been tried there.
    moving: Ints
    tried: Ints


def new_descent(line: ReplanningInstance, slot_of: Ints, ties: list[int]) -> Descent:
    measures = np.append(line.objectives, ties).astype(np.int64)
    values, moving = np.zeros(len(measures)), np.zeros(len(slot_of) + 1, np.int64)
    return Descent(
        slot_of.copy(),
        measures,
        values,
        new_tally(line),
        new_tally(line),
        values.copy(),
        moving,
        np.zeros(line.slots, np.int64),
    )


@lean_kernel
def descend(line: ReplanningInstance, descent: Descent, first: int, end: int) -> bool:
    """Tries the tasks from `first` up to `end` once each, and says whether the plan has changed."""
    changed, stale = False, True
    for task in range(first, end):
        if stale:
            measure(line, descent.tally, descent.slot_of, descent.measures, descent.values)
        stale = _improve_around(line, descent, task)
        changed |= stale
    return changed


@forced_inline_kernel
def _improve_around(line: ReplanningInstance, descent: Descent, task: int) -> bool:
    """Takes the first better plan that moves the task, swaps it, or merges its station into another, if any."""
    slot_of = descent.slot_of
    settled = slot_of[task] == line.home[task] and line.next_tied[task] == task
    descent.tried[:] = 0
    source, leads_station, leads_set = slot_of[task], True, True
    for other in range(task):
        leads_station &= slot_of[other] != source
    mate = line.next_tied[task]
    while mate != task:
        leads_set, mate = leads_set and mate > task, line.next_tied[mate]
    # On a straight line a task that goes without its station and its ring cannot pass a neighbour.
    earliest, latest = 0, line.slots
    if not line.u_shaped and line.next_tied[task] == task:
        earliest = greatest(slot_of, line.predecessor_start, line.predecessors, task, 0)
        latest = least(slot_of, line.successor_start, line.successors, task, line.slots)
    # Each task stands for its slot, and the last turn for the task's home. An empty slot can help no other measure.
    for turn in range(len(slot_of) + 1 if leads_set else 0):
        other = min(turn, len(slot_of) - 1)
        target = slot_of[other] if turn < len(slot_of) else line.home[task]
        if target in (source, NOWHERE):
            continue
        first_there = turn == len(slot_of) or not descent.tried[target]
        descent.tried[target] = 1
        # Most pairs are at home, and swapping those adds two changes.
        if not first_there and settled and target == line.home[other] and line.next_tied[other] == other:
            continue
        for kind in range(_MOVE if earliest <= target <= latest else _MERGE, _MERGE + 1):
            count = 0
            if kind == _MOVE and first_there:
                count = _list_set(line, descent, task, 0)
            elif kind == _SWAP and task < turn < len(slot_of):
                count = _list_set(line, descent, other, _list_set(line, descent, task, 0))
            elif kind == _MERGE and first_there and leads_station:
                for member, slot in enumerate(slot_of):
                    descent.moving[count] = member
                    count += slot == source
            if count and _exchange(line, descent, count, source, target, turn < len(slot_of)):
                return True
    return False


@forced_inline_kernel
def _list_set(line: ReplanningInstance, descent: Descent, task: int, count: int) -> int:
    member = task
    while True:
        descent.moving[count], count, member = member, count + 1, line.next_tied[member]
        if member == task:
            return count


@forced_inline_kernel
def _exchange(line: ReplanningInstance, descent: Descent, count: int, source: int, target: int, is_open: bool) -> bool:
    """Sends each listed task to the other of two slots, and undoes that unless the plan is better."""
    slot_of, tally, moving, columns = descent.slot_of, descent.tally, descent.moving[:count], len(line.limits)
    changes = shifted = emptied = 0
    for task in moving:
        outward = 1 if slot_of[task] == source else -1
        changes += outward * (int(line.home[task] == source) - int(line.home[task] == target))
        shifted, emptied = shifted + outward * line.loads[task], emptied + outward
    if changes > 0:
        return False
    # With the same changes and stations, only evener loads can help, or with several models a shorter cycle.
    only_loads = is_open and not changes and emptied < tally.sizes[source] and line.time_columns == 1
    if only_loads and float(shifted) * (tally.loads[target] + shifted - tally.loads[source]) >= 0:
        return False
    for column in range(columns if is_open else 0):
        need = 0
        for task in moving:
            need += line.needs[task * columns + column] * (1 if slot_of[task] == source else -1)
        if (
            max(tally.sums[target * columns + column] + need, tally.sums[source * columns + column] - need)
            > line.limits[column]
        ):
            return False
    for task in moving:
        slot_of[task] = source + target - slot_of[task]
    sound = True
    for task in moving[: 0 if line.u_shaped else count]:
        sound &= greatest(slot_of, line.predecessor_start, line.predecessors, task, 0) <= slot_of[task]
        sound &= least(slot_of, line.successor_start, line.successors, task, line.slots) >= slot_of[task]
    if sound and not measure(line, descent.trial_tally, slot_of, descent.measures, descent.trial_values):
        objectives = len(line.objectives)
        if no_worse(descent.trial_values[:objectives], descent.values[:objectives]):
            for place, value in enumerate(descent.trial_values):
                if value != descent.values[place]:
                    if value < descent.values[place]:
                        return True
                    break
    for task in moving:
        slot_of[task] = source + target - slot_of[task]
    return False
