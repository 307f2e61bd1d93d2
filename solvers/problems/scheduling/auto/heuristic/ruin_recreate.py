"""The makespan of unrelated machines with setups, by ruin and recreate under simulated annealing.

It follows slack induction by string removals (Christiaens and Vanden Berghe, 2020): remove a few short strings of jobs
from related machines, and put each job back at its best place, now and then overlooking one. Or-3opt moves,
which exchange two neighbouring blocks, then mend the long setups that this leaves. The energy is the sum of the
machines' ends plus a penalty for ending after a target, which is one step below the best makespan so far.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.heuristic.parallel_machines import Jobs
from paretoplan.solvers.problems.scheduling.auto.params import RUIN
from paretoplan.solvers.problems.scheduling.instance.tables import NONE


class Control:
    temperature: float
    penalty: float
    target: int
    # A place is not expected to save more than this in setups, so a much slower machine is not searched.
    # A setup counts as long when it exceeds this.
    saving: int
    touched: int
    removed: int
    effort: int
    improved: bool


class Machines(NamedTuple):
    # By machine and position, with an end marker on either side.
    sequences: Ints
    kinds: Ints
    # The setup after each position.
    arcs: Ints
    lengths: Ints
    loads: Ints


class Search(NamedTuple):
    now: Machines
    # The machines that this round has touched, as they were.
    saved: Machines
    touched: Ints
    removed: Ints
    buffer: Ints
    best_sequences: Ints
    best_lengths: Ints
    # `setups` with the kinds exchanged, so that both setups around a job are read along a row.
    setups_into: NDArray[np.int32]
    # By job: its machines, the quickest first, and then NONE.
    preferences: Ints
    control: Control
    rng: Words


@forced_inline_kernel
def _overrun(machines: Machines, machine: int, target: int) -> int:
    return max(machines.loads[machine] - target, 0) if machines.lengths[machine] else 0


@forced_inline_kernel
def _copy(source: Machines, target: Machines, machine: int) -> None:
    target.lengths[machine], target.loads[machine] = source.lengths[machine], source.loads[machine]
    for position in range(source.lengths[machine] + 2):
        target.sequences[machine, position] = source.sequences[machine, position]
        target.kinds[machine, position] = source.kinds[machine, position]
        target.arcs[machine, position] = source.arcs[machine, position]


@forced_inline_kernel
def _touch(search: Search, machine: int) -> None:
    for index in range(search.control.touched):
        if search.touched[index] == machine:
            return
    search.touched[search.control.touched] = machine
    search.control.touched += 1
    search.control.effort += 10 + search.now.lengths[machine]
    _copy(search.now, search.saved, machine)


@forced_inline_kernel
def _move_entry(now: Machines, machine: int, source: int, target: int) -> None:
    now.sequences[machine, target] = now.sequences[machine, source]
    now.kinds[machine, target] = now.kinds[machine, source]
    now.arcs[machine, target] = now.arcs[machine, source]


@forced_inline_kernel
def _remove_string(jobs: Jobs, search: Search, machine: int) -> None:
    now, control = search.now, search.control
    count = 1 + random_below(search.rng, min(now.lengths[machine], RUIN.max_string))
    first = 1 + random_below(search.rng, now.lengths[machine] - count + 1)
    _touch(search, machine)
    for position in range(first, first + count):
        job = search.removed[control.removed] = now.sequences[machine, position]
        control.removed += 1
        now.loads[machine] -= jobs.durations[machine, job] + now.arcs[machine, position]
    for position in range(first + count, now.lengths[machine] + 2):
        _move_entry(now, machine, position, position - count)
    now.lengths[machine] -= count
    arc = jobs.setups[machine, now.kinds[machine, first - 1], now.kinds[machine, first]]
    now.loads[machine] += arc - now.arcs[machine, first - 1]
    now.arcs[machine, first - 1] = arc


@forced_inline_kernel
def _ruin(jobs: Jobs, search: Search) -> None:
    """Often starts at a machine that ends too late, and goes on to machines that suit the removed jobs."""
    now, control, rng, machines = search.now, search.control, search.rng, len(jobs.starts)
    machine = random_below(rng, machines)
    for _ in range(machines * random_below(rng, 2)):
        if _overrun(now, machine, control.target):
            break
        machine = machine + 1 if machine + 1 < machines else 0
    for _ in range(1 + random_below(rng, RUIN.max_strings)):
        if now.lengths[machine]:
            _remove_string(jobs, search, machine)
        machine = random_below(rng, machines)
        if control.removed:
            job = search.removed[random_below(rng, control.removed)]
            last = search.preferences[job, machines - 1]
            # Among machines that are all alike, the order of preference means nothing.
            if last == NONE or jobs.durations[last, job] > jobs.durations[search.preferences[job, 0], job]:
                suited = search.preferences[job, random_below(rng, 1 + random_below(rng, 1 + machine))]
                machine = machine if suited == NONE else suited


@forced_inline_kernel
def _insert(jobs: Jobs, search: Search, job: int) -> None:
    now, control, kind = search.now, search.control, jobs.kinds[job]
    best, least, least_setups = NONE, np.inf, 0
    for rank in range(len(jobs.starts)):
        machine = search.preferences[job, rank]
        if machine == NONE or jobs.durations[machine, job] - control.saving > least:
            break
        if best != NONE and random_below(search.rng, RUIN.blink) == 0:
            continue
        setups = FOREVER
        for position in range(now.lengths[machine] + 1):
            added = search.setups_into[machine, kind, np.uint64(now.kinds[machine, position])]
            added += jobs.setups[machine, kind, np.uint64(now.kinds[machine, position + 1])]
            setups = min(setups, added - now.arcs[machine, position])
        control.effort += 4 + now.lengths[machine]
        added = setups + jobs.durations[machine, job]
        over = max(now.loads[machine] + added - control.target, 0) - _overrun(now, machine, control.target)
        cost = added + control.penalty * over + control.temperature * random_unit(search.rng)
        if cost < least:
            best, least, least_setups = machine, cost, setups
    _touch(search, best)
    place = now.lengths[best]
    while True:
        _move_entry(now, best, place + 1, place + 2)
        entering = search.setups_into[best, kind, now.kinds[best, place]]
        leaving = jobs.setups[best, kind, now.kinds[best, place + 2]]
        if entering + leaving - now.arcs[best, place] == least_setups:
            break
        place -= 1
    now.sequences[best, place + 1], now.kinds[best, place + 1] = job, kind
    now.arcs[best, place], now.arcs[best, place + 1] = entering, leaving
    now.lengths[best] += 1
    now.loads[best] += least_setups + jobs.durations[best, job]


@forced_inline_kernel
def _best_exchange(jobs: Jobs, search: Search, machine: int, cut: int) -> tuple[int, int, int]:
    """The gain and the other two cuts of the best or-3opt move that removes the setup after `cut`, the longest."""
    kinds, arcs, size = search.now.kinds, search.now.arcs, search.now.lengths[machine] + 1
    best = best_second = best_third = next_longest = 0
    for position in range(size):
        next_longest = max(next_longest, arcs[machine, position] * (position != cut))
    # The sequence is a ring, closed by the end marker.
    second = cut
    for ahead in range(1, size - 1):
        third = second = second + 1 if second + 1 < size else 0
        gain = arcs[machine, cut] - jobs.setups[machine, kinds[machine, cut], kinds[machine, second + 1]]
        if gain <= 0 or gain + arcs[machine, second] + next_longest <= best:
            continue
        search.control.effort += size - ahead
        for _ in range(ahead + 1, size):
            third = third + 1 if third + 1 < size else 0
            total = gain + arcs[machine, second] + arcs[machine, third]
            total -= search.setups_into[machine, kinds[machine, cut + 1], kinds[machine, third]]
            total -= jobs.setups[machine, kinds[machine, second], kinds[machine, third + 1]]
            if total > best:
                best, best_second, best_third = total, second, third
    return best, best_second, best_third


@lean_kernel
def _resequence(jobs: Jobs, search: Search, machine: int) -> None:
    """Exchanges neighbouring blocks for as long as that is a cheaper way round the machine's longest setup."""
    now = search.now
    while True:
        cut = 0
        for position in range(now.lengths[machine]):
            if now.arcs[machine, position] > now.arcs[machine, cut]:
                cut = position
        search.control.effort += now.lengths[machine]
        if now.arcs[machine, cut] <= search.control.saving:
            return
        gain, second, third = _best_exchange(jobs, search, machine, cut)
        if not gain:
            return
        first, last = min(cut, second, third), max(cut, second, third)
        middle = cut + second + third - first - last
        for position in range(first + 1, last + 1):
            search.buffer[position] = now.sequences[machine, position]
        for position in range(first + 1, last + 1):
            source = position + middle - first
            job = now.sequences[machine, position] = search.buffer[source if source <= last else source - last + first]
            now.kinds[machine, position] = jobs.kinds[job]
        for position in range(first, last + 1):
            now.arcs[machine, position] = jobs.setups[
                machine, now.kinds[machine, position], now.kinds[machine, position + 1]
            ]
        now.loads[machine] -= gain


@forced_inline_kernel
def _keep_if_best(search: Search) -> None:
    now, makespan = search.now, 0
    for machine in range(len(now.lengths)):
        makespan = max(makespan, _overrun(now, machine, 0))
    if makespan <= search.control.target:
        search.control.target, search.control.improved = makespan - 1, True
        for machine in range(len(now.lengths)):
            search.best_lengths[machine] = now.lengths[machine]
            for position in range(now.lengths[machine] + 1):
                search.best_sequences[machine, position] = now.sequences[machine, position]


@lean_kernel
def ruin_and_recreate(jobs: Jobs, search: Search, rounds: int) -> int:
    now, saved, control = search.now, search.saved, search.control
    control.effort, control.improved, done = 0, False, 0
    while done < rounds and control.effort < RUIN.slice_effort:
        done += 1
        control.touched = control.removed = 0
        _ruin(jobs, search)
        for left in range(control.removed, 0, -1):
            drawn = random_below(search.rng, left)
            job, search.removed[drawn] = search.removed[drawn], search.removed[left - 1]
            _insert(jobs, search, job)
        rise, overrun = 0.0, 0
        for index in range(control.touched):
            machine = search.touched[index]
            _resequence(jobs, search, machine)
            overrun += _overrun(now, machine, control.target)
            rise += now.loads[machine] - saved.loads[machine]
            rise -= control.penalty * _overrun(saved, machine, control.target)
        if not overrun:
            _keep_if_best(search)
        if rise + control.penalty * overrun > -control.temperature * math.log(1.0 - random_unit(search.rng)):
            for index in range(control.touched):
                _copy(saved, now, search.touched[index])
    return done
