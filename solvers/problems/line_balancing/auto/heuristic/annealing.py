"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on a weighted sum of the objectives.

Moves keep precedence, zoning and the number of stations. The cycle time may be exceeded, at a price. Every plan on the
way that does keep it is offered to the front.
"""

import math
from typing import NamedTuple

from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.problems.line_balancing.auto.heuristic.moves import (
    WorkingPlan,
    empties_a_station,
    joins_apart_tasks,
    propose,
    relocate_all,
    station_at,
    station_of_shift,
    withdraw,
)
from paretoplan.solvers.problems.line_balancing.auto.scope import CLASSIC_LINE
from paretoplan.solvers.problems.line_balancing.instance import LineInstance
from paretoplan.solvers.problems.line_balancing.kernels import fill_point
from paretoplan.solvers.problems.line_balancing.schema import LineProblem

# One move in this many reaches past what precedence allows and drags other tasks along, and one goes to the limit.
_KINDS_OF_MOVE = 8
_DRAGGING, _TO_THE_LIMIT = range(2)
# Full stations allow few plain shifts, so all moves but one in this many are swaps.
_MOVES_PER_SHIFT = 3
# A swap's partner is found by following the station's ring, for at most twice this many tasks.
_MAX_RING_STEPS = 12
# The running sums drift by rounding. This keeps a plan that only seems to beat the front from being summed afresh.
_DRIFT = 1e-9


class Weights(NamedTuple):
    """Each is already divided by the temperature."""

    groups: float
    variation: float
    # How much of the gap between the largest and the mean load counts; at 1 the energy holds the true variation.
    peak_share: float
    overload: float
    cap: int


class RunningSums:
    mean_load: float
    # The sum of (load - mean) ** 2.
    spread: float
    # The sum of the needs beyond the cap.
    overload: float
    groups: int
    fullest_station: int


class Chain(NamedTuple):
    """One annealing run's sums, and room for a plan that it offers."""

    sums: RunningSums
    point: Floats
    genome: Genes


def supports(problem: LineProblem) -> bool:
    """Its moves know precedence, zoning and time, and may send any task to any station."""
    return CLASSIC_LINE.covers(problem)


@lean_kernel
def anneal(
    line: LineInstance, plan: WorkingPlan, chain: Chain, weights: Weights, front: Archive, rng: Words, moves: int
) -> int:
    """Tries so many moves at one temperature, or fewer if many enter the front, and returns how many."""
    sums, work = chain.sums, 0
    energy = _energy(plan, sums, weights)
    for tried in range(moves):
        if work > moves:
            return tried
        if not _draw_move(line, plan, rng):
            withdraw(plan)
            continue
        allowance = energy - math.log(1 - random_unit(rng))
        spread, overload = sums.spread, sums.overload
        _shift_loads(line, plan, sums, weights.cap, 1)
        new_energy = _energy(plan, sums, weights)
        # A move seldom merges more than two groups, so most poor ones are told before any is counted.
        if new_energy - 2 * weights.groups <= allowance:
            change = relocate_all(line, plan, weights.groups > 0, True)
            affordable = new_energy + change * weights.groups <= allowance
            if affordable and not empties_a_station(plan) and not joins_apart_tasks(line, plan):
                energy = new_energy
                sums.groups += change
                work += _offer_plan(line, plan, chain, front)
                continue
            # Never true; a literal False would make numba compile `_relocate` a second time.
            relocate_all(line, plan, weights.groups < 0, False)
        _shift_loads(line, plan, sums, weights.cap, -1)
        sums.spread, sums.overload = spread, overload
        withdraw(plan)
    return moves


@inline_kernel
def _draw_move(line: LineInstance, plan: WorkingPlan, rng: Words) -> bool:
    """Sends a task to another stage, and more often than not a task of that station the other way."""
    tasks, stations = len(plan.stage), len(plan.loads)
    task, last_stage = random_below(rng, tasks), (2 if line.u_shaped else 1) * stations - 1
    earliest, latest = _window(line, plan.stage, task, last_stage)
    kind = random_below(rng, _KINDS_OF_MOVE)
    if kind == _DRAGGING or earliest == latest:
        earliest, latest = max(earliest - 1, 0), min(latest + 1, last_stage)
    stage = earliest + random_below(rng, latest - earliest + 1)
    if kind == _TO_THE_LIMIT:
        stage = latest if stage > plan.stage[task] else earliest
    plan.counters.shifts = 0
    if stage == plan.stage[task] or not propose(line, plan, task, stage):
        return False
    source, partner = plan.station[task], tasks + station_at(stage, stations)
    if not random_below(rng, _MOVES_PER_SHIFT) or partner == tasks + source:
        return True
    for _ in range(1 + random_below(rng, 2 * min(tasks // stations + 1, _MAX_RING_STEPS))):
        partner = plan.next_in_ring[partner]
    if partner >= tasks:
        partner = plan.next_in_ring[partner]
    if station_at(plan.stage[partner], stations) != plan.station[partner]:
        return False
    earliest, latest = _window(line, plan.stage, partner, last_stage)
    back = 2 * stations - 1 - source
    stage = back if line.u_shaped and (earliest <= back <= latest or earliest >= stations) else source
    if earliest <= source <= latest:
        stage = source
    elif random_below(rng, 2):
        stage = earliest + random_below(rng, latest - earliest + 1)
    return stage == plan.stage[partner] or propose(line, plan, partner, stage)


@inline_kernel
def _window(line: LineInstance, stages: Ints, task: int, last_stage: int) -> tuple[int, int]:
    earliest, latest = 0, last_stage
    for arc in range(line.predecessor_start[task], line.predecessor_start[task + 1]):
        earliest = max(earliest, stages[line.predecessors[arc]])
    for arc in range(line.successor_start[task], line.successor_start[task + 1]):
        latest = min(latest, stages[line.successors[arc]])
    return earliest, latest


@lean_kernel
def _shift_loads(line: LineInstance, plan: WorkingPlan, sums: RunningSums, cap: int, sign: int) -> None:
    """Books the move's times, or with a sign of -1 takes them back."""
    loads, needs = plan.loads, plan.needs
    peak = loads[sums.fullest_station]
    for row in range(plan.counters.shifts):
        task = plan.move[row].task
        for after in range(2):
            station, direction = station_of_shift(plan.move[row], after > 0, len(loads)), sign * (2 * after - 1)
            load = direction * line.loads[task]
            sums.spread += load * (2 * (loads[station] - sums.mean_load) + load)
            loads[station] += load
            for column in range(needs.shape[1]):
                before = max(needs[station, column] - cap, 0)
                needs[station, column] += direction * line.needs[task, column]
                sums.overload += max(needs[station, column] - cap, 0) - before
    if loads[sums.fullest_station] < peak:
        for station in range(len(loads)):
            sums.fullest_station = station if loads[station] > loads[sums.fullest_station] else sums.fullest_station
    for row in range(plan.counters.shifts):
        station = station_of_shift(plan.move[row], sign > 0, len(loads))
        sums.fullest_station = station if loads[station] > loads[sums.fullest_station] else sums.fullest_station


@inline_kernel
def _energy(plan: WorkingPlan, sums: RunningSums, weights: Weights) -> float:
    """All but the groups' part."""
    gap = plan.loads[sums.fullest_station] - sums.mean_load
    variation = math.sqrt(max(sums.spread, 0.0) / len(plan.loads) + weights.peak_share * gap * gap)
    return float(weights.variation * variation + weights.overload * sums.overload)


@inline_kernel
def _offer_plan(line: LineInstance, plan: WorkingPlan, chain: Chain, front: Archive) -> int:
    """Returns the work done, in moves. The running sums only screen a plan; what is offered is summed afresh."""
    loads, sums, point, groups, work = plan.loads, chain.sums, chain.point, chain.sums.groups, 0
    peak, one_column = loads[sums.fullest_station], plan.needs.shape[1] == 1
    squares = max(sums.spread, 0.0) + len(loads) * (peak - sums.mean_load) ** 2
    fill_point(line.objectives, len(loads), groups, squares * (1 + _DRIFT), peak if one_column else 0, 0, point)
    if (peak <= line.capacity or not one_column) and not is_covered(front, point):
        squares, cycle, work = 0.0, 0, plan.needs.size // 64
        for station, load in enumerate(loads):
            squares += float(peak - load) ** 2
            for need in plan.needs[station]:
                cycle = max(cycle, need)
        fill_point(line.objectives, len(loads), groups, squares, cycle, 0, point)
        if cycle <= line.capacity and not is_covered(front, point):
            for task, station in enumerate(plan.station):
                chain.genome[task] = station
            offer(front, point, chain.genome)
            work += (len(plan.station) + 8 * front.tally.points) // 64
    return int(work + front.tally.points // 128)
