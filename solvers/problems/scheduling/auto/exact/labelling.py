"""The kernel of the dynamic programme: a labelling algorithm that fills one resource after another.

A state is how often each recipe has run, the resource in hand and the family that it ran last. A label is one way to
reach a state. It is dropped if a known schedule beats its lower bound, or if another label of its state is no later
and no worse. That is sound because an earlier start never makes a block end later, and an earlier batch never makes
an order later. Labels are extended in the order in which they were made, so each state is complete before its turn.
"""

from typing import NamedTuple

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.model.arrays import Flags, Genes, Ints
from paretoplan.solvers.plant.availability import FOREVER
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
from paretoplan.solvers.problems.scheduling.kernels import block_end, is_misfit, lateness, sort_arrivals

PAUSED, FOUND, EXHAUSTED, OUT_OF_ROOM = range(4)


class Label:
    # The state. `counts` has one digit for each recipe.
    counts: int
    resource: int
    row: int
    clock: int
    period: int
    makespan: int
    changeover_time: int
    cost: int
    # Of the commodities that can get no further batch.
    tardiness: int
    late_orders: int
    # One bit for each recipe whose ends may still decide how late an order is.
    open_recipes: int
    parent: int
    # NONE for the step to the next resource.
    mode: int
    next_in_bucket: int
    beaten: bool


class Digit:
    """A recipe's place in labels."""

    unit: int
    bit: int
    # Its first column in `ends`.
    column: int
    last_resource: int
    # Ending before this does no order any good.
    first_due: int
    # In the label in hand.
    count: int


class Lookahead:
    """For a commodity, from one resource on. A batch with several outputs charges each an equal part."""

    # The least for one more batch.
    work: int
    changeover_time: int
    cost: int
    # The shortest block on this resource, and the earliest end on a later one.
    shortest: int
    soonest_later: int


class Progress:
    in_hand: int
    made: int
    objectives: int
    # The earliest start of any resource, as a simple bound on those that are still empty.
    earliest_start: int
    effort: int


class Labelling(NamedTuple):
    labels: Records[Label]
    # By label: when each recipe's batches end, in rising order. It has no columns when lateness does not count.
    ends: Ints
    # The first label of each bucket, plus one.
    buckets: Genes
    digits: Records[Digit]
    # By resource and then commodity.
    lookaheads: Records[Lookahead]
    # The modes that may run, by resource, and whether a batch that no order needs could help on each.
    modes: Ints
    first_modes: Ints
    spare_helps: Flags
    # The objectives, then any measures that break ties; and by measure, whether it is among them.
    ranking: Ints
    counted: Flags
    progress: Progress
    # Scratch: a bound by measure, whether a further batch could do each commodity any good, and arrivals.
    bound: Ints
    wanted: Flags
    arrivals: Records[Arrival]


@forced_inline_kernel
def _list_arrivals(instance: SchedulingInstance, search: Labelling, index: int, commodity: int) -> int:
    given, arrivals, count = instance.commodities[commodity], search.arrivals, 0
    for fixed in range(given.first_fixed, given.end_fixed):
        arrivals[count] = instance.fixed[fixed]
        count += 1
    for position in range(given.first_maker, given.end_maker):
        maker = instance.makers[position]
        digit = search.digits[maker.recipe]
        for column in range(digit.column, digit.column + digit.count):
            arrivals[count].time, arrivals[count].amount = search.ends[index, column], maker.amount
            count += 1
    sort_arrivals(arrivals, 0, count)
    return count


@forced_inline_kernel
def _spread(label: Label, work: int, later_resources: int, later_start: int) -> int:
    """The earliest that `work` can end, on the resource in hand, on the later ones, or on all of them."""
    if not later_resources:
        return label.clock + work
    on_all = (work + label.clock + later_resources * later_start + later_resources) // (later_resources + 1)
    return min(label.clock + work, later_start + (work + later_resources - 1) // later_resources, on_all)


@lean_kernel
def _assess(instance: SchedulingInstance, search: Labelling, index: int, notes_wants: bool) -> bool:
    """Fills `bound` and the label's lateness, and says whether it can be completed. A finished label's is exact."""
    label, bound, commodities = search.labels[index], search.bound, len(instance.commodities)
    bound[:] = 0
    bound[MAKESPAN], bound[CHANGEOVER_TIME], bound[COST] = label.makespan, label.changeover_time, label.cost
    label.tardiness = label.late_orders = label.open_recipes = work = 0
    search.progress.effort += 4 + commodities + len(instance.makers) + search.ends.shape[1]
    for commodity in range(commodities):
        given, lookahead = instance.commodities[commodity], search.lookaheads[label.resource * commodities + commodity]
        surplus, can_grow, recipes = given.surplus, False, 0
        for position in range(given.first_maker, given.end_maker):
            maker = instance.makers[position]
            digit = search.digits[maker.recipe]
            surplus += digit.count * maker.amount
            can_grow |= (digit.count < instance.recipes[maker.recipe].most) & (digit.last_resource >= label.resource)
            recipes |= digit.bit
        soonest, wanted = min(label.clock + lookahead.shortest, lookahead.soonest_later), surplus < 0
        if surplus < 0:
            if not can_grow:
                return False
            batches = 1 if -surplus <= given.largest_output else (-surplus - 1) // given.largest_output + 1
            work += batches * lookahead.work
            bound[CHANGEOVER_TIME] += batches * lookahead.changeover_time
            bound[COST] += batches * lookahead.cost
            bound[MAKESPAN] = max(bound[MAKESPAN], soonest)
        else:
            bound[MAX_SURPLUS] = max(bound[MAX_SURPLUS], surplus)
            bound[TOTAL_SURPLUS] += surplus
        if search.ends.shape[1] and given.first_order < given.end_order:
            count = _list_arrivals(instance, search, index, commodity)
            tardiness = late = FOREVER
            if surplus >= 0:
                tardiness, late = lateness(instance.orders, given, search.arrivals, 0, count)
            if not can_grow:
                label.tardiness += tardiness
                label.late_orders += late
            elif late:
                # At best, all that is wanted arrives with the next batch.
                search.arrivals[count].time, search.arrivals[count].amount = soonest, FOREVER
                sort_arrivals(search.arrivals, 0, count + 1)
                best_tardiness, best_late = lateness(instance.orders, given, search.arrivals, 0, count + 1)
                wanted |= best_tardiness < tardiness or best_late < late
                tardiness, late = best_tardiness, best_late
                label.open_recipes |= recipes
            bound[TARDINESS] += tardiness
            bound[LATE_ORDERS] += late
        if notes_wants:
            search.wanted[commodity] = wanted
    if work:
        later = len(instance.resources) - 1 - label.resource
        bound[MAKESPAN] = max(bound[MAKESPAN], _spread(label, work, later, search.progress.earliest_start))
    return True


@forced_inline_kernel
def _is_beaten(search: Labelling, known: Ints) -> bool:
    """Whether a known schedule dominates the bound, or equals it and is no worse in the order of ties."""
    for row in range(len(known)):
        verdict = 0
        for position in range(len(search.ranking)):
            lead = search.bound[search.ranking[position]] - known[row, position]
            if verdict == 0 or (lead < 0 and position < search.progress.objectives):
                verdict = lead
            if verdict < 0:
                break
        if verdict >= 0:
            return True
    search.progress.effort += len(known)
    return False


@forced_inline_kernel
def _dominates(instance: SchedulingInstance, search: Labelling, one: int, other: int) -> bool:
    first, second, counted = search.labels[one], search.labels[other], search.counted
    if (
        first.clock > second.clock
        or (counted[MAKESPAN] and first.makespan > second.makespan)
        or (counted[CHANGEOVER_TIME] and first.changeover_time > second.changeover_time)
        or (counted[TARDINESS] and first.tardiness > second.tardiness)
        or (counted[LATE_ORDERS] and first.late_orders > second.late_orders)
    ):
        return False
    for recipe in range(len(instance.recipes) if first.open_recipes else 0):
        digit = search.digits[recipe]
        for column in range(digit.column, digit.column + digit.count if first.open_recipes & digit.bit else 0):
            if search.ends[one, column] > search.ends[other, column]:
                return False
    return True


@forced_inline_kernel
def _admit(instance: SchedulingInstance, search: Labelling) -> None:
    """Keeps the newest label unless another of its state dominates it, and drops those that it dominates."""
    labels, index = search.labels, search.progress.made
    label = labels[index]
    # The multipliers are arbitrary odd numbers that spread the states over the buckets.
    mixed = (label.counts % 1_000_000_007) * 2_654_435_761 + label.resource * 40_503_011 + label.row * 97_711
    bucket = (mixed ^ (mixed >> 23)) & (len(search.buckets) - 1)
    before, rival = NONE, search.buckets[bucket] - 1
    # The bucket runs from new to old, and labels that have had their turn belong to earlier states.
    while rival > search.progress.in_hand:
        other = labels[rival]
        search.progress.effort += 2
        if other.counts == label.counts and other.row == label.row and other.resource == label.resource:
            if _dominates(instance, search, rival, index):
                return
            other.beaten = _dominates(instance, search, index, rival)
        if not other.beaten:
            before = rival
        elif before == NONE:
            search.buckets[bucket] = other.next_in_bucket + 1
        else:
            labels[before].next_in_bucket = other.next_in_bucket
        rival = other.next_in_bucket
    label.next_in_bucket = search.buckets[bucket] - 1
    search.buckets[bucket] = index + 1
    search.progress.made += 1


@forced_inline_kernel
def _add_batch(instance: SchedulingInstance, search: Labelling, index: int, mode: int) -> bool:
    """Turns a copy of the label in hand into the one with this batch more, unless that is impossible or useless."""
    label, given = search.labels[index], instance.modes[mode]
    recipe, digit, resource = (
        instance.recipes[given.recipe],
        search.digits[given.recipe],
        instance.resources[given.resource],
    )
    useful = search.spare_helps[mode]
    for output in range(recipe.first_output, recipe.end_output):
        useful |= search.wanted[instance.outputs[output].commodity]
    changeover = instance.changeovers[label.row + given.column]
    work = changeover + given.duration
    end, label.period = block_end(instance.periods, resource, label.period, max(label.clock, recipe.release), work)
    if not useful or is_misfit(resource, work, end):
        return False
    label.clock, label.row, label.makespan = end, given.row, max(label.makespan, end)
    label.counts += digit.unit
    label.changeover_time += changeover
    label.cost += recipe.cost
    if search.ends.shape[1]:
        column, end = digit.column + digit.count, max(end, digit.first_due)
        while column > digit.column and search.ends[index, column - 1] > end:
            search.ends[index, column] = search.ends[index, column - 1]
            column -= 1
        search.ends[index, column] = end
    return True


@forced_inline_kernel
def _take_next_resource(instance: SchedulingInstance, label: Label) -> None:
    label.resource += 1
    label.row = label.clock = 0
    if label.resource < len(instance.resources):
        resource = instance.resources[label.resource]
        label.row, label.clock, label.period = resource.row, resource.start, resource.first_period


@lean_kernel
def extend(instance: SchedulingInstance, search: Labelling, known: Ints, effort: int) -> int:
    """After FOUND, the label at `made` is a schedule that `known` lacks, and `bound` holds its values."""
    labels, progress, digits = search.labels, search.progress, search.digits
    progress.effort = 0
    while progress.effort < effort:
        if progress.in_hand + 1 == progress.made:
            return EXHAUSTED
        if progress.made + len(search.modes) + 2 > len(labels):
            return OUT_OF_ROOM
        progress.in_hand += 1
        parent = labels[progress.in_hand]
        if parent.beaten:
            continue
        for recipe in range(len(digits)):
            digits[recipe].count = parent.counts // digits[recipe].unit % (instance.recipes[recipe].most + 1)
        if not _assess(instance, search, progress.in_hand, True) or _is_beaten(search, known):
            continue
        last = search.first_modes[parent.resource + 1]
        for choice in range(search.first_modes[parent.resource], last + 1):
            mode, index = search.modes[choice] if choice < last else NONE, progress.made
            digit = digits[instance.modes[mode].recipe]
            if mode != NONE and digit.count == instance.recipes[instance.modes[mode].recipe].most:
                continue
            labels[index] = labels[progress.in_hand]
            labels[index].parent, labels[index].mode = progress.in_hand, mode
            for column in range(search.ends.shape[1]):
                search.ends[index, column] = search.ends[progress.in_hand, column]
            if mode == NONE:
                _take_next_resource(instance, labels[index])
            elif not _add_batch(instance, search, index, mode):
                continue
            digit.count += mode != NONE
            if _assess(instance, search, index, False) and not _is_beaten(search, known):
                if labels[index].resource == len(instance.resources):
                    return FOUND
                _admit(instance, search)
            digit.count -= mode != NONE
    return PAUSED
