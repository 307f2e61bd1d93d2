"""A plan under local search, on a chosen set of slots. Here a *station* is an index into that set.

Precedence and allowed stations always hold. Limits, zoning and the least number of stations may be broken, at a price.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    allows,
    first_position,
    greatest,
    least,
    slot_at,
)


class Totals:
    changes: int
    in_use: int
    # Pairs of station and column that are over their target.
    overloads: int
    # Broken links of tied rings, pairs that should be apart, and stations too few.
    broken: int
    # Arcs within a station. They are counted only while they have a price.
    inner_arcs: int


class Prices:
    change: float
    broken_rule: float
    # Of a squared load. Their sum is least when the loads are equal.
    square: float
    cut_arc: float


class Layout(NamedTuple):
    totals: Totals
    prices: Prices
    # By station.
    slots: Ints
    loads: Ints
    counts: Ints
    # By column: the limit that the search aims at. By station and column: the sum, and the price of a unit too much.
    targets: Ints
    sums: Ints
    overload_prices: Floats
    # By task. Its home is NOWHERE if it has none or that is not among the slots.
    home: Ints
    position: Ints
    station: Ints
    # The tasks, station by station. By station: where its tasks start. By task: where it is in that list.
    members: Ints
    member_start: Ints
    member_place: Ints


def new_layout(line: ReplanningInstance, slots: Ints, wished_positions: Ints, cycle: int) -> Layout | None:
    """Positions are counted over `slots`. None if those cannot keep precedence and the allowed stations."""
    position = wished_positions.copy()
    if not _project(line, slots, position, np.empty_like(position)):
        return None
    count, columns = len(slots), len(line.limits)
    station = np.minimum(position, 2 * count - 1 - position)
    members, targets = np.argsort(station, kind="stable"), line.limits.copy()
    targets[: line.time_columns] = cycle
    home = np.searchsorted(slots, line.home).clip(max=count - 1)
    layout = Layout(
        totals=new_record(Totals),
        prices=new_record(Prices),
        slots=slots,
        loads=np.zeros(count, np.int64),
        counts=np.zeros(count, np.int64),
        targets=targets,
        sums=np.zeros(count * columns, np.int64),
        overload_prices=np.zeros(count * columns),
        home=np.where(slots[home] == line.home, home, NOWHERE),
        position=position,
        station=station,
        members=members,
        member_start=np.searchsorted(station[members], np.arange(count + 1)),
        member_place=np.argsort(members),
    )
    _add_up(line, layout)
    return layout


@lean_kernel
def route(line: ReplanningInstance, slot_of: Ints, position: Ints) -> None:
    """Each task's first position at its slot. A task with no slot, or too early a one, joins its last predecessor."""
    for task in line.order:
        earliest = greatest(position, line.predecessor_start, line.predecessors, task, 0)
        wished = (
            NOWHERE if slot_of[task] == NOWHERE else first_position(line.u_shaped, line.slots, slot_of[task], earliest)
        )
        position[task] = max(wished, earliest)


@lean_kernel
def _project(line: ReplanningInstance, slots: Ints, position: Ints, latest: Ints) -> bool:
    """Gives each task the allowed position nearest to its wish that leaves one for all its successors."""
    count = len(slots)
    for task in line.order[::-1]:
        last = least(latest, line.successor_start, line.successors, task, count * (1 + line.u_shaped) - 1)
        while last >= 0 and not allows(line.allowed_start, line.allowed_bits, task, slots[slot_at(count, last)]):
            last -= 1
        if last < 0:
            return False
        latest[task] = last
    for task in line.order:
        earliest = greatest(position, line.predecessor_start, line.predecessors, task, 0)
        wished = min(max(position[task], earliest), latest[task])
        for step in range(4 * count):
            position[task] = wished + ((step + 1) // 2 if step % 2 else -(step // 2))
            if not earliest <= position[task] <= latest[task]:
                continue
            if allows(line.allowed_start, line.allowed_bits, task, slots[slot_at(count, position[task])]):
                break
    return True


@lean_kernel
def _add_up(line: ReplanningInstance, layout: Layout) -> None:
    totals, columns, foes = layout.totals, len(line.limits), 0
    for task, station in enumerate(layout.station):
        totals.changes += line.home[task] != NOWHERE and layout.home[task] != station
        totals.in_use += layout.counts[station] == 0
        totals.broken += layout.station[line.next_tied[task]] != station
        totals.inner_arcs += _count_at(layout.station, line.successor_start, line.successors, task, station)
        foes += _foes_at(line, layout.station, task, station)
        layout.counts[station] += 1
        layout.loads[station] += line.loads[task]
        for column in range(columns):
            layout.sums[station * columns + column] += line.needs[task * columns + column]
    totals.broken += foes // 2 + max(line.min_open - totals.in_use, 0)
    totals.overloads = count_overloads(layout.sums, layout.targets)


@lean_kernel
def count_overloads(sums: Ints, targets: Ints) -> int:
    overloads = 0
    for cell, held in enumerate(sums):
        overloads += held > targets[cell % len(targets)]
    return overloads


@forced_inline_kernel
def transfer(line: ReplanningInstance, layout: Layout, task: int, target: int) -> float:
    """Moves the task's sums to another station, and returns the rise in price. `relist` completes the move."""
    totals, prices, source, columns = layout.totals, layout.prices, layout.station[task], len(layout.targets)
    changes = int(layout.home[task] == source) - int(layout.home[task] == target)
    rise = prices.change * changes
    for column in range(columns):
        need, limit = line.needs[task * columns + column], layout.targets[column]
        here, there = source * columns + column, target * columns + column
        over_here, over_there = layout.sums[here] - limit, layout.sums[there] - limit
        rise += layout.overload_prices[here] * (max(over_here - need, 0) - max(over_here, 0))
        rise += layout.overload_prices[there] * (max(over_there + need, 0) - max(over_there, 0))
        totals.overloads += (
            int(over_here > need) - int(over_here > 0) + int(over_there + need > 0) - int(over_there > 0)
        )
        layout.sums[here] -= need
        layout.sums[there] += need
    load = line.loads[task]
    rise += prices.square * 2 * load * (layout.loads[target] + load - layout.loads[source])
    layout.loads[source] -= load
    layout.loads[target] += load
    in_use = totals.in_use + (layout.counts[target] == 0) - (layout.counts[source] == 1)
    layout.counts[source] -= 1
    layout.counts[target] += 1
    broken = max(line.min_open - in_use, 0) - max(line.min_open - totals.in_use, 0)
    if line.next_tied[task] != task:
        for mate in (line.next_tied[task], line.previous_tied[task]):
            broken += int(layout.station[mate] == source) - int(layout.station[mate] == target)
    if line.apart_start[task] < line.apart_start[task + 1]:
        broken += _foes_at(line, layout.station, task, target) - _foes_at(line, layout.station, task, source)
    if prices.cut_arc:
        joined = 0
        for station, sign in ((target, 1), (source, -1)):
            joined += sign * _count_at(layout.station, line.successor_start, line.successors, task, station)
            joined += sign * _count_at(layout.station, line.predecessor_start, line.predecessors, task, station)
        totals.inner_arcs += joined
        rise -= prices.cut_arc * joined
    totals.changes += changes
    totals.broken += broken
    totals.in_use, layout.station[task] = in_use, target
    return float(rise + prices.broken_rule * broken)


@lean_kernel
def relist(members: Ints, member_start: Ints, member_place: Ints, task: int, source: int, target: int) -> None:
    """Carries the task over one boundary between stations after another."""
    step = 1 if target > source else -1
    for station in range(source, target, step):
        boundary = station + (step > 0)
        edge = member_start[boundary] - (step > 0)
        other = members[edge]
        members[member_place[task]], members[edge] = other, task
        member_place[other], member_place[task] = member_place[task], edge
        member_start[boundary] -= step


@forced_inline_kernel
def _count_at(station_of: Ints, starts: Ints, others: Ints, row: int, station: int) -> int:
    count = 0
    for entry in range(starts[row], starts[row + 1]):
        count += station_of[others[entry]] == station
    return count


@forced_inline_kernel
def _foes_at(line: ReplanningInstance, station_of: Ints, task: int, station: int) -> int:
    foes = 0
    for entry in range(line.apart_start[task], line.apart_start[task + 1]):
        foes += _count_at(station_of, line.group_start, line.group_tasks, line.apart_groups[entry], station)
        foes -= station_of[task] == station
    return foes
