"""Simulated annealing over short ejection chains, with strategic oscillation of the prices of overloads.

The search aims at one cycle time. While the plan would add to the front if only it were feasible, the overloaded
stations grow dearer, which drives it to feasibility. Otherwise all prices fall, which lets moved tasks return home.
So it keeps crossing the edge of the feasible plans where the front can be improved.
"""

import math
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.working_plan import (
    Layout,
    count_overloads,
    relist,
    transfer,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    allows,
    greatest,
    least,
    slot_at,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import Tally, measure
from paretoplan.solvers.problems.line_balancing.kernels import fill_point

# Mostly swaps, which are the moves that keep full stations full.
_CHAIN_LENGTHS = (1, 1, 2, 2, 2, 2, 3, 3)
# The chances that a chain starts where it can lower the price: at an overload, or else with a task away from home.
_FROM_A_CROWDED_STATION, _A_MOVED_TASK = 0.5, 0.33
# The chances that a later task goes where the first came from, that a second one follows it, and that one goes home.
_SWAPPING, _TWO_FOR_ONE, _GOING_HOME = 0.75, 0.67, 0.4
# In a wide window most good moves are to positions this near.
_STAYING_NEARBY, _NEARBY = 0.5, 2
# The chance that a move takes along the tasks that precedence puts in its way, and how many at most.
_PUSHING, _MAX_PUSHED = 0.2, 6
# A rise of this many temperatures is accepted twice in a billion tries, and is not worth drawing for.
_HOPELESS_HEAT = 20
# Up to this many stations it is cheap to look at every plan that is met, and not only those within the target.
_FEW_STATIONS = 40
# A long line with few overloads is mended in few places, so its periods need not grow with its tasks.
_MOVES_PER_CROWDED_STATION = 60
# Tasks that are drawn in the hope of one that has left home.
_DRAWS_FOR_A_MOVED_TASK = 12
# Prices stay between these, so that they can always come back.
_LEAST_PRICE, _GREATEST_PRICE = 1e-18, 1e6


class Schedule:
    # A period is the moves between two updates of the prices.
    periods_left: int
    temperature: float
    cooling: float
    # The factors by which a price rises, falls, and leaks away while others rise.
    rise: float
    fall: float
    leak: float
    # Whether the objectives are whole numbers that the target decides, and whether plans over it may count.
    aims_at_box: bool
    seeks_cycle: bool
    # A sweep lowers its target by this step each time that it has reached it, down to the floor, and gains periods.
    sweep_step: int
    sweep_floor: int
    sweep_periods: int
    reached: bool
    crowded_count: int
    moves: int


class Annealer(NamedTuple):
    schedule: Schedule
    rng: Words
    # The stations that were overloaded at the last update.
    crowded: Ints
    # The move in hand: its tasks, and by task the position before it or NOWHERE.
    moving: Ints
    came_from: Ints
    slot_of: Ints
    genome: Genes
    point: Floats


def new_annealer(line: ReplanningInstance, rng: Words) -> Annealer:
    tasks = len(line.order)
    return Annealer(
        schedule=new_record(Schedule),
        rng=rng,
        crowded=np.zeros(line.slots, np.int64),
        moving=np.zeros(tasks, np.int64),
        came_from=np.full(tasks, NOWHERE),
        slot_of=np.zeros(tasks, np.int64),
        genome=np.zeros(tasks, np.int32),
        point=np.zeros(len(line.objectives)),
    )


@lean_kernel
def anneal(
    line: ReplanningInstance, layout: Layout, annealer: Annealer, tally: Tally, front: Archive, work: int
) -> None:
    """Offers what it finds to `front`, and returns when the schedule or about so much work is done."""
    schedule, totals, stations = annealer.schedule, layout.totals, len(layout.slots)
    while schedule.periods_left and work > 0:
        work -= _offer(line, layout, annealer, tally, front)
        if schedule.sweep_step and schedule.reached and layout.targets[0] > schedule.sweep_floor:
            _lower_target(line, layout, schedule)
        _update_prices(line, layout, annealer, front)
        period = min(2 * len(layout.station), _MOVES_PER_CROWDED_STATION * (2 + schedule.crowded_count))
        for _ in range(period):
            count, sound = _propose(line, layout, annealer)
            work -= 1 + count * len(layout.targets) // 4
            accepted = _decide(line, layout, annealer, count, sound)
            schedule.reached |= totals.overloads + totals.broken == 0
            if accepted and (not totals.overloads or (schedule.seeks_cycle and stations <= _FEW_STATIONS)):
                work -= _offer(line, layout, annealer, tally, front)
        schedule.moves += period


@forced_inline_kernel
def _propose(line: ReplanningInstance, layout: Layout, annealer: Annealer) -> tuple[int, bool]:
    """Changes the positions of a chain of tasks. Returns how many, and whether precedence and the rules allow it."""
    rng, position, stations = annealer.rng, layout.position, len(layout.slots)
    task = _first_task(layout, annealer)
    origin, pushes = layout.station[task], _MAX_PUSHED if random_unit(rng) < _PUSHING else 0
    count, end = 0, stations * (1 + line.u_shaped) - 1
    for link in range(_CHAIN_LENGTHS[random_below(rng, len(_CHAIN_LENGTHS))]):
        if annealer.came_from[task] != NOWHERE:
            break
        earliest = greatest(position, line.predecessor_start, line.predecessors, task, 0)
        latest = least(position, line.successor_start, line.successors, task, end)
        swaps, source, home = link > 0 and random_unit(rng) < _SWAPPING, layout.station[task], layout.home[task]
        if swaps or (home != NOWHERE and home != source and random_unit(rng) < _GOING_HOME):
            target = origin if swaps else home
            back = end - target
            if line.u_shaped and max(earliest - back, back - latest) < max(earliest - target, target - latest):
                target = back
        else:
            reach = _NEARBY if random_unit(rng) < _STAYING_NEARBY else end
            low = max(earliest - min(pushes, 1), position[task] - reach, 0)
            high = min(latest + min(pushes, 1), position[task] + reach, end)
            if low >= high:
                break
            target = low + random_below(rng, high - low)
            target += target >= position[task]
        if not pushes and not earliest <= target <= latest:
            return count, False
        annealer.moving[count], annealer.came_from[task] = task, position[task]
        position[task], count = target, count + 1
        # The next task makes room for this one, or follows it in a swap of two for one.
        follows = swaps and random_unit(rng) < _TWO_FOR_ONE
        task = _member(layout, rng, source if follows else slot_at(stations, target), task)
    return _take_along(line, layout, annealer, count, pushes)


@forced_inline_kernel
def _first_task(layout: Layout, annealer: Annealer) -> int:
    rng, crowded, tasks = annealer.rng, annealer.schedule.crowded_count, len(layout.station)
    task = random_below(rng, tasks)
    if crowded and random_unit(rng) < _FROM_A_CROWDED_STATION:
        return _member(layout, rng, annealer.crowded[random_below(rng, crowded)], task)
    if layout.totals.changes and random_unit(rng) < _A_MOVED_TASK:
        for _ in range(_DRAWS_FOR_A_MOVED_TASK):
            if layout.home[task] != layout.station[task]:
                break
            task = random_below(rng, tasks)
    return task


@forced_inline_kernel
def _member(layout: Layout, rng: Words, station: int, default: int) -> int:
    size = layout.member_start[station + 1] - layout.member_start[station]
    return int(layout.members[layout.member_start[station] + random_below(rng, size)]) if size else default


@forced_inline_kernel
def _take_along(
    line: ReplanningInstance, layout: Layout, annealer: Annealer, count: int, pushes: int
) -> tuple[int, bool]:
    """Adds the tasks that are tied to a moving one, and up to `pushes` that it has passed."""
    position, came_from, stations, done = layout.position, annealer.came_from, len(layout.slots), 0
    while done < count:
        task, done = annealer.moving[done], done + 1
        target = position[task]
        station, mate = slot_at(stations, target), line.next_tied[task]
        if not allows(line.allowed_start, line.allowed_bits, task, layout.slots[station]):
            return count, False
        while came_from[mate] == NOWHERE and layout.station[mate] != station:
            annealer.moving[count], came_from[mate], count = mate, position[mate], count + 1
            position[mate] = station if position[mate] < stations else 2 * stations - 1 - station
            mate = line.next_tied[mate]
        # Precedence held before, so a broken arc has an end that moved towards the other.
        onward = target > came_from[task]
        starts, others = (
            (line.successor_start, line.successors) if onward else (line.predecessor_start, line.predecessors)
        )
        for arc in range(starts[task], starts[task + 1]):
            other = others[arc]
            if position[other] < target if onward else position[other] > target:
                if not pushes or came_from[other] != NOWHERE:
                    return count, False
                annealer.moving[count], came_from[other], position[other] = other, position[other], target
                count, pushes = count + 1, pushes - 1
    return count, count > 0


@forced_inline_kernel
def _decide(line: ReplanningInstance, layout: Layout, annealer: Annealer, count: int, sound: bool) -> bool:
    """Keeps or undoes the move in hand, by the Metropolis rule."""
    stations, accepted, rise = len(layout.slots), False, 0.0
    # The second round takes the sums back.
    for undoing in range(2 if sound else 0):
        for entry in range(count):
            task = annealer.moving[entry]
            station = slot_at(stations, annealer.came_from[task] if undoing else layout.position[task])
            if station != layout.station[task]:
                rise += transfer(line, layout, task, station)
        heat = rise / annealer.schedule.temperature
        if not undoing and (heat <= 0 or (heat < _HOPELESS_HEAT and random_unit(annealer.rng) < math.exp(-heat))):
            accepted = True
            break
    for entry in range(count):
        task = annealer.moving[entry]
        if accepted:
            source = slot_at(stations, annealer.came_from[task])
            relist(layout.members, layout.member_start, layout.member_place, task, source, layout.station[task])
        else:
            layout.position[task] = annealer.came_from[task]
        annealer.came_from[task] = NOWHERE
    return accepted


@lean_kernel
def _offer(line: ReplanningInstance, layout: Layout, annealer: Annealer, tally: Tally, front: Archive) -> int:
    """Measures the plan in full only if its sums promise a new point. Returns the work, in moves."""
    totals, columns, cycle, peak, squares = layout.totals, len(line.limits), 0, 0, 0.0
    glance = len(layout.sums) // 16 + (front.tally.points // 16 if len(annealer.point) > 2 else 0)
    if totals.broken:
        return 0
    for station, load in enumerate(layout.loads):
        peak = max(peak, load)
        for column in range(columns):
            held = layout.sums[station * columns + column]
            if held > line.limits[column]:
                return int(glance)
            cycle = max(cycle, held if column < line.time_columns else 0)
    for station, load in enumerate(layout.loads):
        squares += float(peak - load) ** 2 if layout.counts[station] else 0.0
    groups = max(totals.in_use, len(layout.station) - totals.inner_arcs)
    fill_point(line.objectives, totals.in_use, groups, squares, cycle, totals.changes, annealer.point)
    if is_covered(front, annealer.point):
        return int(glance)
    for task, station in enumerate(layout.station):
        annealer.slot_of[task] = annealer.genome[task] = layout.slots[station]
    if not measure(line, tally, annealer.slot_of, line.objectives, annealer.point):
        offer(front, annealer.point, annealer.genome)
    return int(glance + len(line.needs) // 2)


@forced_inline_kernel
def _lower_target(line: ReplanningInstance, layout: Layout, schedule: Schedule) -> None:
    layout.targets[: line.time_columns] = max(layout.targets[0] - schedule.sweep_step, schedule.sweep_floor)
    layout.totals.overloads = count_overloads(layout.sums, layout.targets)
    schedule.reached, schedule.periods_left = False, max(schedule.periods_left, schedule.sweep_periods)


@forced_inline_kernel
def _update_prices(line: ReplanningInstance, layout: Layout, annealer: Annealer, front: Archive) -> None:
    schedule, totals, columns, prices = annealer.schedule, layout.totals, len(line.limits), layout.overload_prices
    schedule.periods_left -= 1
    schedule.temperature *= schedule.cooling
    pressing = totals.overloads + totals.broken > 0
    if schedule.aims_at_box:
        fill_point(line.objectives, totals.in_use, 1, 0.0, layout.targets[0], totals.changes, annealer.point)
        pressing &= not is_covered(front, annealer.point)
        fill_point(line.objectives, totals.in_use, 1, 0.0, layout.targets[0], 0, annealer.point)
        if is_covered(front, annealer.point) and not (schedule.sweep_step and layout.targets[0] > schedule.sweep_floor):
            schedule.periods_left = 0
    schedule.crowded_count, idle = 0, schedule.leak if pressing else schedule.fall
    for station in range(len(layout.slots)):
        crowded = False
        for cell in range(station * columns, (station + 1) * columns):
            over = layout.sums[cell] > layout.targets[cell - station * columns]
            prices[cell] = min(
                max(prices[cell] * (schedule.rise if over and pressing else idle), _LEAST_PRICE), _GREATEST_PRICE
            )
            crowded |= over
        annealer.crowded[schedule.crowded_count] = station
        schedule.crowded_count += crowded
    factor = schedule.rise if totals.broken and pressing else idle
    layout.prices.broken_rule = min(max(layout.prices.broken_rule * factor, schedule.temperature), _GREATEST_PRICE)
