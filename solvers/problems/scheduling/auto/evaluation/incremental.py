"""Incremental evaluation of a move.

Times are redone from each edit until a batch ends as it did before, which downtime and releases soon bring about. A
commodity's orders are redone only if its batches changed, it has a late order, or a batch slipped past a due date.
"""

import math

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.model.arrays import Genes, Ints
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.evaluation.queues import index_entry, put, touch
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import (
    COMMITTED,
    INDEX_SPANS,
    NOW,
    Batch,
    Cursor,
    Queues,
    Schedule,
    Supply,
)
from paretoplan.solvers.problems.scheduling.auto.evaluation.supplies import (
    create,
    forget_retired,
    refresh_arrivals,
    touch_supply,
)
from paretoplan.solvers.problems.scheduling.auto.params import MOVES
from paretoplan.solvers.problems.scheduling.instance.tables import (
    CHANGEOVER_TIME,
    COST,
    LATE_ORDERS,
    MAKESPAN,
    MAX_SURPLUS,
    NONE,
    TARDINESS,
    TOTAL_SURPLUS,
    Arrival,
    SchedulingInstance,
)
from paretoplan.solvers.problems.scheduling.kernels import block_end, is_misfit, lateness


@forced_inline_kernel
def _finish(instance: SchedulingInstance, queues: Queues, resource: int) -> int:
    last = queues.batches[resource].before
    return instance.resources[resource].fixed_end if last == resource else queues.batches[last].end


@forced_inline_kernel
def _overrun(cursor: Cursor, finish: int) -> float:
    """Convex, so that evening out two resources pays even while both are over the target."""
    over = float(max(finish - cursor.makespan_target, 0))
    return over + over * over / (2 * cursor.block_time)


@lean_kernel
def _retime_from(instance: SchedulingInstance, queues: Queues, slot: int, acceptance_threshold: float) -> float:
    """Returns what is left of the threshold on added tardiness. It gives up once that is negative."""
    batches = queues.batches
    head, before = batches[slot].resource, batches[batches[slot].before]
    resource, clock, period = instance.resources[head], before.end, before.period
    while slot != head:
        batch = batches[slot]
        work = batch.changeover + batch.duration
        clock, period = block_end(instance.periods, resource, period, max(clock, batch.release), work)
        misfit = int(is_misfit(resource, work, clock))
        if clock == batch.end and period == batch.period and misfit == batch.misfit:
            return acceptance_threshold
        # A batch that the move itself has put here may be taking over from another of its commodity.
        if clock > batch.deadline and batch.period != NONE:
            acceptance_threshold -= float(batch.deadline_weight) * (clock - batch.deadline)
            if acceptance_threshold < 0:
                return acceptance_threshold
        touch(queues, slot)
        queues.tally.misfits += misfit - batch.misfit
        batch.end, batch.period, batch.misfit = clock, period, misfit
        slot = batch.after
    touch(queues, head)
    return acceptance_threshold


@lean_kernel
def _retime(instance: SchedulingInstance, queues: Queues, acceptance_threshold: float) -> bool:
    """Any order of the marks gives the same times. The earliest goes first, so that no stretch is walked twice."""
    batches, marks, waiting = queues.batches, queues.marks, queues.cursor.marks
    while waiting and acceptance_threshold >= 0:
        earliest = 0
        for index in range(1, waiting):
            if batches[batches[marks[index]].before].end < batches[batches[marks[earliest]].before].end:
                earliest = index
        slot, waiting = marks[earliest], waiting - 1
        marks[earliest] = marks[waiting]
        # After a batch that waits to be timed, this one is reached from there.
        if batches[slot].mode != NONE and batches[batches[slot].before].period != NONE:
            acceptance_threshold = _retime_from(instance, queues, slot, acceptance_threshold)
    return acceptance_threshold >= 0


@lean_kernel
def _backlog(instance: SchedulingInstance, arrivals: Records[Arrival], supply: Supply) -> float:
    commodity, index, made, total = instance.commodities[supply.commodity], supply.first_arrival, 0, 0.0
    served = 0
    for position in range(commodity.first_order, commodity.end_order):
        order = instance.orders[position]
        while served < order.needed:
            if made == served:
                made, index = made + arrivals[index].amount, index + 1
            taken = min(made, order.needed) - served
            total += float(order.weight * max(arrivals[index - 1].time - order.due, 0)) * taken
            served += taken
    return total / max(commodity.largest_output, made / max(index - supply.first_arrival, 1), 1)


@lean_kernel
def settle(instance: SchedulingInstance, schedule: Schedule, acceptance_threshold: float) -> bool:
    """Brings the tally up to date with a move's edits, which must leave every commodity covered.

    Returns False, and the move must then be undone, when it seems to add more tardiness than `acceptance_threshold`.
    """
    queues, supplies = schedule.queues, schedule.supplies
    tally, cursor = queues.tally, queues.cursor
    if not _retime(instance, queues, acceptance_threshold):
        return False
    for entry in range(cursor.journaled_batches):
        old = queues.journal[entry]
        batch = queues.batches[old.slot]
        if old.slot < len(schedule.finishes):
            tally.overrun += _overrun(cursor, _finish(instance, queues, old.slot))
            tally.overrun -= _overrun(cursor, schedule.finishes[old.slot])
        elif batch.end != old.end and batch.recipe != NONE and len(instance.orders):
            for index in range(instance.recipes[batch.recipe].first_output, instance.recipes[batch.recipe].end_output):
                commodity = instance.outputs[index].commodity
                if batch.end > batch.next_due or supplies.by_commodity[commodity].late_orders:
                    touch_supply(supplies, cursor, commodity)
    for entry in range(cursor.journaled_supplies):
        supply = supplies.by_commodity[supplies.journal[entry].commodity]
        ordered = instance.commodities[supply.commodity]
        if ordered.first_order < ordered.end_order:
            refresh_arrivals(queues.batches, supplies.arrivals, supply)
            first, end = supply.first_arrival, supply.end_arrival
            tardiness, late = lateness(instance.orders, ordered, supplies.arrivals, first, end)
            backlog = _backlog(instance, supplies.arrivals, supply) if tardiness else 0.0
            tally.backlog += backlog - supply.backlog
            tally.stress += supply.emphasis * (tardiness + backlog - supply.tardiness - supply.backlog)
            tally.tardiness += tardiness - supply.tardiness
            tally.late_orders += late - supply.late_orders
            supply.tardiness, supply.late_orders, supply.backlog = tardiness, late, backlog
            cursor.effort += (end - first + ordered.end_order - ordered.first_order) >> 1
    return True


@lean_kernel
def _set_deadlines(instance: SchedulingInstance, schedule: Schedule, supply: Supply) -> None:
    """A batch's deadline is the first due date that the commodity would miss without it."""
    commodity, arrivals = instance.commodities[supply.commodity], schedule.supplies.arrivals
    index, made = supply.first_arrival, 0
    for order in range(commodity.first_order, commodity.end_order):
        while index < supply.end_arrival and arrivals[index].time <= instance.orders[order].due:
            made, index = made + arrivals[index].amount, index + 1
        schedule.margins[order] = made - instance.orders[order].needed
    first = commodity.first_order
    for index in range(supply.first_arrival, supply.end_arrival):
        while first < commodity.end_order and instance.orders[first].due < arrivals[index].time:
            first += 1
        if arrivals[index].batch != NONE:
            batch = schedule.queues.batches[arrivals[index].batch]
            batch.deadline = FOREVER
            for order in range(first, min(first + MOVES.orders_ahead, commodity.end_order)):
                if 0 <= schedule.margins[order] < arrivals[index].amount:
                    batch.deadline, batch.deadline_weight = instance.orders[order].due, instance.orders[order].weight
                    break


@forced_inline_kernel
def _next_due(instance: SchedulingInstance, batch: Batch) -> int:
    due = FOREVER
    for index in range(instance.recipes[batch.recipe].first_output, instance.recipes[batch.recipe].end_output):
        commodity = instance.commodities[instance.outputs[index].commodity]
        low, high = commodity.first_order, commodity.end_order
        while low < high:
            middle = (low + high) >> 1
            if instance.orders[middle].due < batch.end:
                low = middle + 1
            else:
                high = middle
        if low < commodity.end_order:
            due = min(due, instance.orders[low].due)
    return due


@forced_inline_kernel
def _end_move(cursor: Cursor) -> None:
    cursor.effort += 2 * cursor.journaled_batches + 8
    cursor.stamp += 1
    cursor.journaled_batches = cursor.journaled_supplies = cursor.marks = 0


@lean_kernel
def commit(instance: SchedulingInstance, schedule: Schedule) -> None:
    """Keeps a settled move."""
    queues, supplies, late = schedule.queues, schedule.supplies, schedule.late_commodities
    tally, cursor = queues.tally, queues.cursor
    for entry in range(cursor.journaled_batches):
        batch = queues.batches[queues.journal[entry].slot]
        if batch.slot < len(schedule.finishes):
            schedule.finishes[batch.slot] = _finish(instance, queues, batch.slot)
        elif batch.recipe == NONE:
            supplies.free_slots[tally.free_slots] = batch.slot
            tally.free_slots += 1
        else:
            was, batch.next_due = batch.next_due, _next_due(instance, batch)
            if batch.next_due < was:
                touch_supply(supplies, cursor, instance.outputs[instance.recipes[batch.recipe].first_output].commodity)
            schedule.time_index[index_entry(batch.resource, batch.end, cursor.index_span)] = batch.slot
    for entry in range(cursor.journaled_supplies):
        supply = supplies.by_commodity[supplies.journal[entry].commodity]
        if supply.reshaped:
            cursor.effort += (supply.end_arrival - supply.first_arrival) >> 2
            forget_retired(queues.batches, supplies.arrivals, supply)
        if instance.commodities[supply.commodity].first_order < instance.commodities[supply.commodity].end_order:
            cursor.effort += supply.end_arrival - supply.first_arrival
            refresh_arrivals(queues.batches, supplies.arrivals, supply)
            _set_deadlines(instance, schedule, supply)
        if supply.late_orders and supply.late_place == NONE:
            supply.late_place, late[cursor.late_commodities] = cursor.late_commodities, supply.commodity
            cursor.late_commodities += 1
        elif not supply.late_orders and supply.late_place != NONE:
            cursor.late_commodities -= 1
            moved = late[supply.late_place] = late[cursor.late_commodities]
            supplies.by_commodity[moved].late_place = supply.late_place
            supply.late_place = NONE
    schedule.tallies[COMMITTED] = schedule.tallies[NOW]
    _end_move(cursor)


@lean_kernel
def undo(schedule: Schedule) -> None:
    queues, supplies = schedule.queues, schedule.supplies
    batches, cursor = queues.batches, queues.cursor
    for entry in range(cursor.journaled_batches):
        slot, recipe = queues.journal[entry].slot, queues.journal[entry].recipe
        if batches[slot].recipe != recipe:
            supplies.counts[max(recipe, batches[slot].recipe)] += -1 if recipe == NONE else 1
        batches[slot] = queues.journal[entry]
    for entry in range(cursor.journaled_supplies):
        commodity = supplies.journal[entry].commodity
        supply = supplies.by_commodity[commodity]
        if supply.end_arrival != supplies.journal[entry].end_arrival:
            cursor.effort += (supply.end_arrival - supply.first_arrival) >> 2
            forget_retired(batches, supplies.arrivals, supply)
        supplies.by_commodity[commodity] = supplies.journal[entry]
    schedule.tallies[NOW] = schedule.tallies[COMMITTED]
    _end_move(cursor)


@lean_kernel
def fill(instance: SchedulingInstance, schedule: Schedule, modes: Ints) -> None:
    """Begins a move that appends these batches to a schedule that `WorkingSchedule` has cleared."""
    queues, supplies = schedule.queues, schedule.supplies
    for commodity in range(len(instance.commodities)):
        supply, given = supplies.by_commodity[commodity], instance.commodities[commodity]
        for fixed in range(given.first_fixed, given.end_fixed):
            supplies.arrivals[supply.end_arrival] = instance.fixed[fixed]
            supply.end_arrival += 1
        touch_supply(supplies, queues.cursor, commodity)
    for resource in range(len(instance.resources)):
        touch(queues, resource)
    for mode in modes:
        slot = create(queues, supplies, instance.modes[mode].recipe)
        put(queues, slot, mode, queues.batches[instance.modes[mode].resource].before)
    for resource in range(len(instance.resources)):
        _retime_from(instance, queues, queues.batches[resource].after, math.inf)
        span = queues.batches[queues.batches[resource].before].end // INDEX_SPANS + 1
        queues.cursor.index_span = max(queues.cursor.index_span, span)
    queues.cursor.marks = 0


@lean_kernel
def settle_and_commit(instance: SchedulingInstance, schedule: Schedule) -> None:
    """Ends the move that `fill` began."""
    settle(instance, schedule, math.inf)
    commit(instance, schedule)


@lean_kernel
def set_targets(schedule: Schedule, makespan: int, surplus: int) -> None:
    """Also sums the floats of the tally afresh, which takes in changes of emphasis."""
    tally, cursor = schedule.queues.tally, schedule.queues.cursor
    cursor.makespan_target, cursor.surplus_target = makespan, surplus
    tally.overrun, tally.excess, tally.backlog, tally.stress = 0.0, 0, 0.0, 0.0
    for finish in schedule.finishes:
        tally.overrun += _overrun(cursor, finish)
    for commodity in range(len(schedule.supplies.by_commodity)):
        supply = schedule.supplies.by_commodity[commodity]
        tally.excess += max(supply.surplus - surplus, 0)
        tally.backlog += supply.backlog
        tally.stress += supply.emphasis * (supply.tardiness + supply.backlog)
    schedule.tallies[COMMITTED] = schedule.tallies[NOW]


@lean_kernel
def read_values(instance: SchedulingInstance, schedule: Schedule, measures: Ints, values: Ints) -> None:
    """The values of a settled schedule, in the order of `measures`."""
    queues, tally = schedule.queues, schedule.queues.tally
    for position in range(len(measures)):
        measure, value = measures[position], 0
        if measure == MAKESPAN:
            for resource in range(len(instance.resources)):
                value = max(value, _finish(instance, queues, resource))
            queues.cursor.effort += len(instance.resources) >> 1
        elif measure == MAX_SURPLUS:
            for commodity in range(len(instance.commodities)):
                value = max(value, schedule.supplies.by_commodity[commodity].surplus)
            queues.cursor.effort += len(instance.commodities) >> 2
        elif measure == TARDINESS:
            value = tally.tardiness
        elif measure == LATE_ORDERS:
            value = tally.late_orders
        elif measure == CHANGEOVER_TIME:
            value = tally.changeover_time
        elif measure == TOTAL_SURPLUS:
            value = tally.total_surplus
        elif measure == COST:
            value = tally.cost
        values[position] = value


@lean_kernel
def write_genome(queues: Queues, resources: int, genome: Genes) -> None:
    length = 0
    for head in range(resources):
        slot = queues.batches[head].after
        while slot != head:
            genome[length] = queues.batches[slot].mode
            length += 1
            slot = queues.batches[slot].after
    for position in range(length, len(genome)):
        genome[position] = NONE
