"""Breaks ties by descent: keeps a move only if no objective rises and the ranked measures fall.

Random moves come first, since they find most gains quickly. Then every single move is tried: dropping a batch, moving
it or its run of one family, changing its recipe, swapping two batches, and merging two into one.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.problems.scheduling.auto.evaluation.incremental import commit, read_values, settle, undo
from paretoplan.solvers.problems.scheduling.auto.evaluation.queues import put
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import COMMITTED, MAX_RUN, NOW, SLICE_EFFORT, Schedule
from paretoplan.solvers.problems.scheduling.auto.evaluation.supplies import create, retire, short_commodity
from paretoplan.solvers.problems.scheduling.auto.heuristic.moves import Mix, propose, put_down, take
from paretoplan.solvers.problems.scheduling.instance.tables import (
    CHANGEOVER_TIME,
    COST,
    NONE,
    TOTAL_SURPLUS,
    SchedulingInstance,
)

# One batch may stretch a slice to about 40 ms.
_MAX_BATCH_EFFORT = 4 * SLICE_EFFORT


class Place:
    """Where a descent stands."""

    # Still to try. Without any, every move is tried in turn.
    random_moves: int
    slot: int
    # The slots in a row that have had no better move.
    unchanged: int


class Ranks(NamedTuple):
    # The objectives, then the measures that break ties.
    measures: Ints
    objectives: int
    kept: Ints
    tried: Ints


@forced_inline_kernel
def _worse_without_times(schedule: Schedule, ranks: Ranks) -> bool:
    new, old = schedule.tallies[NOW], schedule.tallies[COMMITTED]
    for position in range(ranks.objectives):
        measure = ranks.measures[position]
        if (
            (measure == CHANGEOVER_TIME and new.changeover_time > old.changeover_time)
            or (measure == COST and new.cost > old.cost)
            or (measure == TOTAL_SURPLUS and new.total_surplus > old.total_surplus)
        ):
            return True
    return False


@lean_kernel
def _keep_if_better(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, made: bool, or_equal: bool) -> bool:
    """Ends a move, of which `made` says whether its edits succeeded."""
    made = made and short_commodity(schedule.supplies, schedule.queues.cursor) == NONE
    if made and not _worse_without_times(schedule, ranks):
        settle(instance, schedule, np.inf)
        read_values(instance, schedule, ranks.measures, ranks.tried)
        verdict = schedule.queues.tally.misfits
        for position in range(len(ranks.measures)):
            change = ranks.tried[position] - ranks.kept[position]
            if verdict == 0 or (change > 0 and position < ranks.objectives):
                verdict = change
        if verdict < 0 or (or_equal and verdict == 0):
            commit(instance, schedule)
            for position in range(len(ranks.measures)):
                ranks.kept[position] = ranks.tried[position]
            return True
    undo(schedule)
    return False


@lean_kernel
def descend(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, mix: Mix, rng: Words, place: Place) -> None:
    """One slice. Both kinds of descent share this entry, so that the evaluation below them is compiled once."""
    cursor = schedule.queues.cursor
    cursor.effort = 0
    if not place.random_moves:
        _sweep(instance, schedule, ranks, place)
    while place.random_moves and cursor.effort < SLICE_EFFORT:
        place.random_moves -= 1
        _keep_if_better(instance, schedule, ranks, propose(instance, schedule, mix, rng)[0], True)


@forced_inline_kernel
def _has_effort(schedule: Schedule) -> bool:
    """A batch of a huge schedule has too many moves for one slice, and then only the first are tried."""
    return schedule.queues.cursor.effort < _MAX_BATCH_EFFORT


@lean_kernel
def _replace(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, slot: int, partner: int) -> bool:
    """Tries every batch of the same commodity, anywhere, in place of this one and its partner, if it has one."""
    queues, supplies, batches = schedule.queues, schedule.supplies, schedule.queues.batches
    commodity = instance.commodities[instance.outputs[instance.recipes[batches[slot].recipe].first_output].commodity]
    for maker in range(commodity.first_maker, commodity.end_maker):
        recipe = instance.makers[maker].recipe
        for mode in range(instance.recipes[recipe].first_mode, instance.recipes[recipe].end_mode):
            place = head = instance.modes[mode].resource
            while _has_effort(schedule):
                if place != slot and place != partner:
                    retire(queues, supplies, slot)
                    if partner != NONE:
                        retire(queues, supplies, partner)
                    new = create(queues, supplies, recipe)
                    if new == NONE or short_commodity(supplies, queues.cursor) != NONE:
                        undo(schedule)
                        break
                    put(queues, new, mode, place)
                    if _keep_if_better(instance, schedule, ranks, True, False):
                        return True
                place = batches[place].after
                if place == head:
                    break
    return False


@lean_kernel
def _remake(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, slot: int) -> bool:
    supplies = schedule.supplies
    output = instance.outputs[instance.recipes[schedule.queues.batches[slot].recipe].first_output]
    supply = supplies.by_commodity[output.commodity]
    # Trials reorder the arrivals, so partners are taken by slot. The batch as its own partner stands for none.
    for partner in range(slot, schedule.queues.tally.slots_in_use):
        recipe = schedule.queues.batches[partner].recipe
        if recipe == NONE:
            continue
        merges = False
        for index in range(instance.recipes[recipe].first_output, instance.recipes[recipe].end_output):
            both = output.amount + instance.outputs[index].amount - supply.surplus
            if instance.outputs[index].commodity == output.commodity:
                merges = both <= instance.commodities[output.commodity].largest_output
        if (merges or partner == slot) and _replace(
            instance, schedule, ranks, slot, NONE if partner == slot else partner
        ):
            return True
    return False


@lean_kernel
def _exchange(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, slot: int) -> bool:
    """Tries swapping the batch with every other, and moving the run of its family that it starts after every other."""
    queues, supplies, batches, lifted = schedule.queues, schedule.supplies, schedule.queues.batches, schedule.lifted
    last, origin = slot, batches[slot].before
    for _ in range(MAX_RUN - 1 if batches[origin].family != batches[slot].family else 0):
        if batches[batches[last].after].family == batches[slot].family:
            last = batches[last].after
    for trial in range(2 * queues.tally.slots_in_use):
        other, swapping = trial >> 1, trial & 1 == 1
        if batches[other].mode == NONE or not _has_effort(schedule):
            continue
        if swapping and other > slot and other != origin and batches[other].recipe != batches[slot].recipe:
            held = take(queues, slot, slot, lifted, 0)
            place = batches[other].before
            both = take(queues, other, other, lifted, held)
            made = put_down(queues, supplies, lifted, 0, held, place)
            made = made and put_down(queues, supplies, lifted, held, both, origin)
        elif not swapping and last != slot:
            held = take(queues, slot, last, lifted, 0)
            made = batches[other].mode != NONE and put_down(queues, supplies, lifted, 0, held, other)
        else:
            continue
        if _keep_if_better(instance, schedule, ranks, made, False):
            return True
    return False


@lean_kernel
def _sweep(instance: SchedulingInstance, schedule: Schedule, ranks: Ranks, place: Place) -> None:
    queues = schedule.queues
    while place.unchanged < queues.tally.slots_in_use and queues.cursor.effort < SLICE_EFFORT:
        slot, gained = place.slot, False
        if queues.batches[slot].recipe != NONE:
            queues.cursor.effort += queues.tally.slots_in_use
            retire(queues, schedule.supplies, slot)
            gained = (
                _keep_if_better(instance, schedule, ranks, True, False)
                or _remake(instance, schedule, ranks, slot)
                or _exchange(instance, schedule, ranks, slot)
            )
        place.unchanged = 0 if gained else place.unchanged + 1
        place.slot = (slot + 1) % queues.tally.slots_in_use
