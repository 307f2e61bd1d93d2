"""Total weighted tardiness on one or more machines with setups, by iterated local search over block moves.

After Subramanian, Battarra and Potts (2014): disturb the sequences, descend to a local optimum, and start afresh when
that stops paying. A slightly worse optimum is sometimes accepted too, as in annealing.
"""

import math
from typing import NamedTuple

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.heuristic.block_moves import (
    Sequences,
    cross,
    improve_across,
    improve_within,
    origin_of,
    position_at,
    rearrange,
    retime,
    wake,
)
from paretoplan.solvers.problems.scheduling.auto.heuristic.parallel_machines import Jobs
from paretoplan.solvers.problems.scheduling.auto.params import ITERATED
from paretoplan.solvers.problems.scheduling.instance.tables import NONE


class Control:
    current: int
    # Since the last fresh start, and ever.
    recent_best: int
    best: int
    idle_kicks: int
    allowance: int
    total_allowance: int
    usual_worsening: float
    # Whether every job has been woken since the last kick.
    thorough: bool


class Search(NamedTuple):
    current_order: Ints
    current_lengths: Ints
    best_order: Ints
    best_lengths: Ints
    control: Control
    rng: Words


@forced_inline_kernel
def _copy(order: Ints, lengths: Ints, target_order: Ints, target_lengths: Ints) -> None:
    for machine in range(len(lengths)):
        target_lengths[machine] = lengths[machine]
        for position in range(1, lengths[machine] + 1):
            target_order[machine, position] = order[machine, position]


@forced_inline_kernel
def _cost(sequences: Sequences, search: Search) -> int:
    """Also keeps the sequences if they are the best so far."""
    cost = 0
    for machine in range(len(sequences.lengths)):
        cost += sequences.places[origin_of(sequences, machine) + sequences.lengths[machine]].cost
    if cost < search.control.best:
        search.control.best = cost
        _copy(sequences.order, sequences.lengths, search.best_order, search.best_lengths)
    return cost


@forced_inline_kernel
def _kick(jobs: Jobs, sequences: Sequences, job: int, rng: Words) -> None:
    """Exchanges a block that starts at the job with a later one, or the job with one on another machine."""
    machine, position, lengths = sequences.machine_of[job], sequences.position_of[job], sequences.lengths
    other = random_below(rng, len(lengths))
    if other != machine and jobs.modes[other, job] != NONE:
        time = sequences.places[origin_of(sequences, machine) + position].begin
        cut = min(
            max(
                position_at(sequences, other, time)
                + random_below(rng, 2 * ITERATED.kick_scatter + 1)
                - ITERATED.kick_scatter,
                0,
            ),
            lengths[other],
        )
        swaps = cut < lengths[other] and jobs.modes[machine, sequences.order[other, cut + 1]] != NONE
        last = cut + 1 if swaps and random_unit(rng) < ITERATED.kick_swaps else cut
        cross(jobs, sequences, (machine, position - 1, position), (other, cut, last))
    elif position < lengths[machine]:
        second = position + random_below(rng, min(ITERATED.kick_block, lengths[machine] - position))
        third = second + random_below(rng, min(ITERATED.kick_block, lengths[machine] - second))
        last = third + 1 + random_below(rng, min(ITERATED.kick_block, lengths[machine] - third))
        rearrange(jobs, sequences, machine, position - 1, second, third, last)


@forced_inline_kernel
def _accept_or_go_back(jobs: Jobs, sequences: Sequences, search: Search, cost: int) -> None:
    control = search.control
    control.idle_kicks = 0 if cost < control.recent_best else control.idle_kicks + 1
    control.recent_best = min(control.recent_best, cost)
    if cost > control.current:
        control.usual_worsening += ITERATED.recency * (cost - control.current - control.usual_worsening)
    if cost - control.current <= -ITERATED.warmth * control.usual_worsening * math.log(1.0 - random_unit(search.rng)):
        control.current = cost
        _copy(sequences.order, sequences.lengths, search.current_order, search.current_lengths)
    else:
        _copy(search.current_order, search.current_lengths, sequences.order, sequences.lengths)
        for machine in range(len(sequences.lengths)):
            retime(jobs, sequences, machine)


@lean_kernel
def iterate(jobs: Jobs, sequences: Sequences, search: Search) -> int:
    """Works for one slice, which may end in the middle of a descent. Returns how many jobs it scanned."""
    scan, control, rng, count = sequences.scan, search.control, search.rng, len(jobs.kinds)
    scan.effort = scanned = 0
    while scan.effort < ITERATED.slice_effort:
        scan.effort += 10
        if scan.awake:
            drawn = random_below(rng, scan.awake)
            job, scanned = sequences.awake[drawn], scanned + 1
            machine, position = sequences.machine_of[job], sequences.position_of[job]
            if not (
                improve_within(jobs, sequences, machine, position) or improve_across(jobs, sequences, machine, position)
            ):
                scan.awake -= 1
                sequences.awake[drawn], sequences.is_awake[job] = sequences.awake[scan.awake], False
            continue
        cost = _cost(sequences, search)
        # A change shifts later jobs too, so a promising optimum is checked everywhere.
        if cost < control.current and not control.thorough:
            control.thorough = True
            if cost < control.recent_best:
                scan.allowance = scan.total_allowance = FOREVER
            for job in range(count):
                wake(sequences, job)
            continue
        _accept_or_go_back(jobs, sequences, search, cost)
        kicks, control.thorough = 1 + random_below(rng, ITERATED.kick_moves), False
        scan.allowance, scan.total_allowance = control.allowance, control.total_allowance
        if control.idle_kicks > ITERATED.patience * count:
            kicks, control.current, control.recent_best = count >> 1, FOREVER, FOREVER
        for _ in range(kicks):
            _kick(jobs, sequences, random_below(rng, count), rng)
    _cost(sequences, search)
    return scanned
