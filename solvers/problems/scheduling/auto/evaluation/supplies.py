"""Creating and retiring batches, and what that does to each commodity."""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.evaluation.queues import lift, touch
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import Batch, Cursor, Queues, Supplies, Supply
from paretoplan.solvers.problems.scheduling.instance.tables import NONE, Arrival
from paretoplan.solvers.problems.scheduling.kernels import sort_arrivals


@forced_inline_kernel
def touch_supply(supplies: Supplies, cursor: Cursor, commodity: int) -> None:
    if supplies.by_commodity[commodity].stamp != cursor.stamp:
        supplies.journal[cursor.journaled_supplies] = supplies.by_commodity[commodity]
        cursor.journaled_supplies += 1
        supplies.by_commodity[commodity].stamp = cursor.stamp


@lean_kernel
def _count(queues: Queues, supplies: Supplies, recipe: int, change: int) -> None:
    tally, cursor, given = queues.tally, queues.cursor, supplies.recipes[recipe]
    supplies.counts[recipe] += change
    tally.batches += change
    tally.cost += change * given.cost
    for index in range(given.first_output, given.end_output):
        output = supplies.outputs[index]
        touch_supply(supplies, cursor, output.commodity)
        supply = supplies.by_commodity[output.commodity]
        tally.excess -= max(supply.surplus - cursor.surplus_target, 0)
        supply.surplus += change * output.amount
        supply.reshaped = 1
        tally.excess += max(supply.surplus - cursor.surplus_target, 0)
        tally.total_surplus += change * output.amount


@lean_kernel
def create(queues: Queues, supplies: Supplies, recipe: int) -> int:
    """A new batch that is in no queue yet; NONE if the recipe may not run again, or there is no room."""
    tally, given = queues.tally, supplies.recipes[recipe]
    if supplies.counts[recipe] >= given.most or tally.batches >= queues.cursor.max_batches or not tally.free_slots:
        return NONE
    for index in range(given.first_output, given.end_output):
        supply = supplies.by_commodity[supplies.outputs[index].commodity]
        if supply.end_arrival == supply.arrival_limit:
            return NONE
    tally.free_slots -= 1
    slot = supplies.free_slots[tally.free_slots]
    tally.slots_in_use = max(tally.slots_in_use, slot + 1)
    touch(queues, slot)
    batch = queues.batches[slot]
    batch.recipe, batch.family, batch.release, batch.deadline = recipe, given.family, given.release, FOREVER
    _count(queues, supplies, recipe, 1)
    for index in range(given.first_output, given.end_output):
        supply = supplies.by_commodity[supplies.outputs[index].commodity]
        arrival = supplies.arrivals[supply.end_arrival]
        arrival.time, arrival.amount, arrival.batch = FOREVER, supplies.outputs[index].amount, slot
        supply.end_arrival += 1
    return int(slot)


@lean_kernel
def retire(queues: Queues, supplies: Supplies, slot: int) -> None:
    """Its arrivals stay listed until the move ends."""
    lift(queues, slot, slot)
    _count(queues, supplies, queues.batches[slot].recipe, -1)
    queues.batches[slot].recipe = NONE


@forced_inline_kernel
def is_spare(supplies: Supplies, recipe: int) -> bool:
    """Whether every order stays covered without one batch of the recipe."""
    spare = True
    for index in range(supplies.recipes[recipe].first_output, supplies.recipes[recipe].end_output):
        spare &= supplies.by_commodity[supplies.outputs[index].commodity].surplus >= supplies.outputs[index].amount
    return spare


@forced_inline_kernel
def short_commodity(supplies: Supplies, cursor: Cursor) -> int:
    """A commodity that this move has left uncovered, or NONE."""
    for entry in range(cursor.journaled_supplies):
        if supplies.by_commodity[supplies.journal[entry].commodity].surplus < 0:
            return supplies.journal[entry].commodity
    return NONE


@lean_kernel
def refresh_arrivals(batches: Records[Batch], arrivals: Records[Arrival], supply: Supply) -> None:
    for index in range(supply.first_arrival, supply.end_arrival):
        arrival = arrivals[index]
        if arrival.batch != NONE:
            arrival.time = FOREVER if batches[arrival.batch].recipe == NONE else batches[arrival.batch].end
    sort_arrivals(arrivals, supply.first_arrival, supply.end_arrival)


@lean_kernel
def forget_retired(batches: Records[Batch], arrivals: Records[Arrival], supply: Supply) -> None:
    kept = supply.first_arrival
    for index in range(supply.first_arrival, supply.end_arrival):
        if arrivals[index].batch == NONE or batches[arrivals[index].batch].recipe != NONE:
            if kept != index:
                arrivals[kept] = arrivals[index]
            kept += 1
    supply.end_arrival, supply.reshaped = kept, 0
