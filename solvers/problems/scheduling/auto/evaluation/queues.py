"""Edits to the resources' queues, and finding places in them. Edits keep changeovers current, but not times."""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.compiled.rng import random_below
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import INDEX_SPANS, Batch, Queues
from paretoplan.solvers.problems.scheduling.auto.params import MOVES
from paretoplan.solvers.problems.scheduling.instance.tables import NONE, Mode, Recipe


@forced_inline_kernel
def touch(queues: Queues, slot: int) -> None:
    cursor = queues.cursor
    if queues.batches[slot].stamp != cursor.stamp:
        queues.journal[cursor.journaled_batches] = queues.batches[slot]
        cursor.journaled_batches += 1
        queues.batches[slot].stamp = cursor.stamp


@lean_kernel
def _link(queues: Queues, first: int, second: int) -> None:
    touch(queues, first)
    touch(queues, second)
    before, after = queues.batches[first], queues.batches[second]
    before.after, after.before = second, first
    if second != after.resource:
        changeover = queues.changeovers[before.row + after.column]
        queues.tally.changeover_time += changeover - after.changeover
        after.changeover = changeover
    if before.period != NONE:
        queues.marks[queues.cursor.marks] = second
        queues.cursor.marks += 1


@lean_kernel
def lift(queues: Queues, first: int, last: int) -> None:
    """Takes a stretch out of its queue. Each of its batches must then be `put` somewhere, or retired."""
    batches, tally = queues.batches, queues.tally
    before, after, slot = batches[first].before, batches[last].after, first
    while slot != after:
        touch(queues, slot)
        batch = batches[slot]
        tally.changeover_time -= batch.changeover
        tally.working_time -= batch.duration
        tally.misfits -= batch.misfit
        batch.changeover = batch.misfit = 0
        batch.mode = NONE
        slot = batch.after
    _link(queues, before, after)


@lean_kernel
def put(queues: Queues, slot: int, mode: int, place: int) -> None:
    """Puts a lifted or new batch after the one at `place`, which is on the mode's resource."""
    batch, given = queues.batches[slot], queues.modes[mode]
    batch.mode, batch.resource, batch.duration = mode, given.resource, given.duration
    batch.row, batch.column = given.row, given.column
    batch.end, batch.period = queues.batches[place].end, NONE
    queues.tally.working_time += given.duration
    following = queues.batches[place].after
    _link(queues, place, slot)
    _link(queues, slot, following)


@forced_inline_kernel
def mode_on(modes: Records[Mode], recipe: Recipe, resource: int) -> int:
    """NONE if the resource cannot run the recipe."""
    low, high = recipe.first_mode, recipe.end_mode - 1
    while low < high:
        middle = (low + high) >> 1
        if modes[middle].resource < resource:
            low = middle + 1
        else:
            high = middle
    return low if modes[low].resource == resource else NONE


@forced_inline_kernel
def index_entry(resource: int, time: int, span: int) -> int:
    return resource * INDEX_SPANS + min(max(time, 0) // span, INDEX_SPANS - 1)


@lean_kernel
def locate(batches: Records[Batch], time_index: Ints, span: int, resource: int, time: int) -> int:
    """About the last batch on the resource that ends by `time`, or else its head."""
    slot = time_index[index_entry(resource, time, span)]
    if batches[slot].mode == NONE or batches[slot].resource != resource:
        slot = batches[resource].before
        if 2 * time < batches[resource].end + batches[slot].end:
            slot = resource
    for _ in range(MOVES.max_walk):
        following = batches[slot].after
        if slot != resource and batches[slot].end > time:
            slot = batches[slot].before
        elif following != resource and batches[following].end <= time:
            slot = following
        else:
            break
    return int(slot)


@lean_kernel
def cheapest_place(queues: Queues, around: int, reach: int, column: int, row: int, shunned: int, rng: Words) -> int:
    """The place within `reach` steps where a stretch, entered by `column` and left by `row`, adds least changeover."""
    batches, changeovers = queues.batches, queues.changeovers
    head, place = batches[around].resource, around
    for _ in range(reach):
        if place != head:
            place = batches[place].before
    best, least, equals = NONE, FOREVER, 0
    for _ in range(2 * reach + 1):
        following = batches[place].after
        added = changeovers[batches[place].row + column]
        if following != head:
            added += changeovers[row + batches[following].column] - batches[following].changeover
        if added <= least and place != shunned:
            equals = equals + 1 if added == least else 1
            if random_below(rng, equals) == 0:
                best, least = place, added
        if following == head:
            break
        place = following
    queues.cursor.effort += reach
    return best
