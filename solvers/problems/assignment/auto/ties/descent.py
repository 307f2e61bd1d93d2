"""First-improvement descent over moves and swaps, which improves a plan's ties and worsens no objective.

A swap improves a measure only if one of its two moves does so alone, so only jobs with such a move look for a partner.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Flags, Genes, Ints
from paretoplan.solvers.problems.assignment.auto.heuristic.chain_state import NO_JOB
from paretoplan.solvers.problems.assignment.auto.programme import NEVER, Model, add_usage, changes_of, row_of


class Cursor:
    job: int
    # How many jobs in a row have had no improving move, and how many moves were made.
    idle: int
    moves: int
    largest_load: int
    # The option that stands for leaving a job out, if there is one.
    left_out: int
    # Which measures are objectives.
    unassigned: bool
    changes: bool
    cost: bool
    max_load: bool


class Descent(NamedTuple):
    cursor: Cursor
    genome: Genes
    # By row.
    used: Ints
    # Scratch space, by option: whether moving the present job there improves a tie.
    promising: Flags


def new_descent(genome: Genes, used: Ints, options: int, left_out: int, objectives: list[str]) -> Descent:
    cursor = new_record(Cursor)
    cursor.largest_load, cursor.left_out = used[:options].max(), left_out
    for name in objectives:
        setattr(cursor, name, True)
    return Descent(cursor, genome.copy(), used, np.zeros(options, np.bool_))


@lean_kernel
def descend(model: Model, descent: Descent, work: int) -> bool:
    """Says whether the plan is now one that no move or swap improves. The model's cost must be the true one."""
    cursor, jobs = descent.cursor, len(descent.genome)
    while work > 0 and cursor.idle < jobs:
        work -= len(descent.promising)
        cursor.idle += 1
        if _find_promising(model, descent, cursor.job):
            work -= jobs
            if _move_or_swap(model, descent, cursor.job):
                cursor.idle, cursor.moves = 0, cursor.moves + 1
        cursor.job = (cursor.job + 1) % jobs
    return cursor.idle >= jobs


@lean_kernel
def _find_promising(model: Model, descent: Descent, job: int) -> bool:
    cursor, source, found = descent.cursor, descent.genome[job], False
    always = not cursor.max_load and descent.used[source] == cursor.largest_load
    always |= not cursor.unassigned and source == cursor.left_out
    for option in range(len(descent.promising)):
        cheaper = not cursor.cost and model.cost[job, option] < model.cost[job, source]
        home = not cursor.changes and changes_of(model, job, option) < changes_of(model, job, source)
        descent.promising[option] = option != source and model.load[job, option] < NEVER and (always or cheaper or home)
        found |= descent.promising[option]
    return found


@lean_kernel
def _move_or_swap(model: Model, descent: Descent, job: int) -> bool:
    genome, source = descent.genome, descent.genome[job]
    for target, promising in enumerate(descent.promising):
        if promising and _improves(model, descent, job, target, NO_JOB):
            _move(model, descent, job, target)
            return True
    for other, target in enumerate(genome):
        if descent.promising[target] and _improves(model, descent, job, target, other):
            _move(model, descent, job, target)
            _move(model, descent, other, source)
            return True
    return False


@forced_inline_kernel
def _improves(model: Model, descent: Descent, job: int, target: int, other: int) -> bool:
    """Whether it is feasible and preferable that the job goes to the target, and `other` takes its place."""
    cursor, used, source = descent.cursor, descent.used, descent.genome[job]
    there, here = used[target] + model.load[job, target], used[source] - model.load[job, source]
    cost = model.cost[job, target] - model.cost[job, source]
    changes = changes_of(model, job, target) - changes_of(model, job, source)
    unassigned = int(target == cursor.left_out) - int(source == cursor.left_out)
    if other != NO_JOB:
        there, here = there - model.load[other, target], here + model.load[other, source]
        cost += model.cost[other, source] - model.cost[other, target]
        changes += changes_of(model, other, source) - changes_of(model, other, target)
        unassigned = 0
    if there > model.limits[target] or here > model.limits[source]:
        return False
    # The largest load falls only with the last of the busiest agents, so relieving any of them counts as a step down.
    busier, load = max(there, here), 0
    if busier > cursor.largest_load:
        load = 1
    elif busier < cursor.largest_load == max(used[source], used[target]):
        load = -1
    verdict = 0
    for change, is_objective in (
        (unassigned, cursor.unassigned),
        (changes, cursor.changes),
        (cost, cursor.cost),
        (load, cursor.max_load),
    ):
        if is_objective and change > 0:
            return False
        if not is_objective and verdict == 0:
            verdict = change
    return verdict < 0 and _keeps_resources(model, used, job, source, other, target)


@lean_kernel
def _keeps_resources(model: Model, used: Ints, job: int, source: int, other: int, target: int) -> bool:
    for resource in range(model.uses.shape[1]):
        shifted = model.uses[job, resource] - (0 if other == NO_JOB else model.uses[other, resource])
        there, here = row_of(model, resource, target), row_of(model, resource, source)
        if used[there] + shifted > model.limits[there] or used[here] - shifted > model.limits[here]:
            return False
    return True


@lean_kernel
def _move(model: Model, descent: Descent, job: int, target: int) -> None:
    add_usage(model, descent.used, job, descent.genome[job], -1)
    add_usage(model, descent.used, job, target, 1)
    descent.genome[job], descent.cursor.largest_load = target, 0
    for load in descent.used[: len(descent.promising)]:
        descent.cursor.largest_load = max(descent.cursor.largest_load, load)
