"""Moves of blocks of jobs under total weighted tardiness, each first judged by a bound in constant time.

A move shifts whole stretches by some time. Tardiness is convex in that shift, so the shift times the weight of the
stretch's tardy jobs never overstates the change. Only a move whose bound promises a gain is worked out job by job.
"""

from typing import NamedTuple

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.model.arrays import Flags, Ints
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.heuristic.parallel_machines import Jobs
from paretoplan.solvers.problems.scheduling.auto.params import ITERATED
from paretoplan.solvers.problems.scheduling.instance.tables import NONE


class Place:
    """A position in a sequence. Position 0 is the machine's start, and an end marker follows its last job."""

    kind: int
    end: int
    # When the job itself begins, after its setup.
    begin: int
    due: int
    weight: int
    # Sums up to here: weighted tardiness, and the weights of the tardy jobs.
    cost: int
    tardy_weight: int


class Scan:
    # A move is tried only if its first new setup is at most this much longer than the one that it replaces.
    allowance: int
    # Nor is it tried if it adds more than this to the machine's setups in all.
    total_allowance: int
    # Of two neighbouring blocks that change places, the shorter has at most this many jobs.
    max_block: int
    awake: int
    effort: int


class Sequences(NamedTuple):
    # By machine and position.
    order: Ints
    places: Records[Place]
    lengths: Ints
    # By job.
    dues: Ints
    weights: Ints
    machine_of: Ints
    position_of: Ints
    # Only jobs beside a change are scanned again ("don't-look bits").
    is_awake: Flags
    awake: Ints
    buffer: Ints
    scan: Scan


@forced_inline_kernel
def origin_of(sequences: Sequences, machine: int) -> int:
    """Where the machine's position 0 lies in `places`."""
    return int(machine * sequences.order.shape[1])


@lean_kernel
def retime(jobs: Jobs, sequences: Sequences, machine: int) -> None:
    origin, length = origin_of(sequences, machine), sequences.lengths[machine]
    start = sequences.places[origin]
    start.kind, start.end = jobs.setups.shape[1] - 1, jobs.starts[machine]
    for position in range(1, length + 1):
        job = sequences.order[machine, position]
        before, place = sequences.places[origin + position - 1], sequences.places[origin + position]
        sequences.machine_of[job], sequences.position_of[job] = machine, position
        place.kind, place.due, place.weight = jobs.kinds[job], sequences.dues[job], sequences.weights[job]
        place.begin = before.end + jobs.setups[machine, before.kind, place.kind]
        place.end = place.begin + jobs.durations[machine, job]
        place.cost = before.cost + place.weight * max(place.end - place.due, 0)
        place.tardy_weight = before.tardy_weight + place.weight * (place.end > place.due)
    marker = sequences.places[origin + length + 1]
    marker.kind, marker.begin = start.kind, sequences.places[origin + length].end
    sequences.scan.effort += length


@forced_inline_kernel
def wake(sequences: Sequences, job: int) -> None:
    if not sequences.is_awake[job]:
        sequences.is_awake[job], sequences.awake[sequences.scan.awake] = True, job
        sequences.scan.awake += 1


@lean_kernel
def _wake_beside(sequences: Sequences, machine: int, cut: int) -> None:
    for position in range(max(cut, 1), min(cut + 1, sequences.lengths[machine]) + 1):
        wake(sequences, sequences.order[machine, position])


@lean_kernel
def rearrange(jobs: Jobs, sequences: Sequences, machine: int, first: int, second: int, third: int, last: int) -> None:
    """Exchanges the block after `first` up to `second` with the block after `third` up to `last`."""
    order, buffer, position = sequences.order, sequences.buffer, first + 1
    for cut in (first, second, third, last):
        _wake_beside(sequences, machine, cut)
    for source in range(first + 1, last + 1):
        buffer[source] = order[machine, source]
    for low, high in ((third, last), (second, third), (first, second)):
        for source in range(low + 1, high + 1):
            order[machine, position] = buffer[source]
            position += 1
    retime(jobs, sequences, machine)


@lean_kernel
def cross(jobs: Jobs, sequences: Sequences, one: tuple[int, int, int], other: tuple[int, int, int]) -> None:
    """Exchanges blocks of two machines. Each is given as its machine, the position before it, and its last."""
    order, buffer, lengths, held = sequences.order, sequences.buffer, sequences.lengths, 0
    for (machine, cut, last), (source, source_cut, source_last) in ((one, other), (other, one)):
        _wake_beside(sequences, machine, cut)
        _wake_beside(sequences, machine, last)
        for row, low, high in ((source, source_cut, source_last), (machine, last, lengths[machine])):
            for position in range(low + 1, high + 1):
                buffer[held] = order[row, position]
                held += 1
    held = 0
    for (machine, cut, last), (_, source_cut, source_last) in ((one, other), (other, one)):
        lengths[machine] += source_last - source_cut - (last - cut)
        for position in range(cut + 1, lengths[machine] + 1):
            order[machine, position] = buffer[held]
            held += 1
        retime(jobs, sequences, machine)


@forced_inline_kernel
def _bound(places: Records[Place], cut: int, last: int, shift: int) -> int:
    """At most the change in cost when the places after `cut` up to `last` shift."""
    low, high = places[cut], places[last]
    return max(shift * (high.tardy_weight - low.tardy_weight), low.cost - high.cost)


@forced_inline_kernel
def _beyond_bound(places: Records[Place], cut: int, last: int, shift: int, enough: int) -> int:
    """What the change adds to `_bound`. It stops counting at `enough`."""
    extra = shift * (places[last].tardy_weight - places[cut].tardy_weight) - _bound(places, cut, last, shift)
    for index in range(cut + 1, last + 1):
        place = places[index]
        delay = place.end + shift - place.due
        extra += place.weight * max(-delay if place.end > place.due else delay, 0)
        if extra >= enough:
            break
    return extra


@forced_inline_kernel
def _setup(jobs: Jobs, machine: int, before: Place, after: Place) -> int:
    return int(jobs.setups[machine, before.kind, after.kind])


@forced_inline_kernel
def _rearranging_pays(
    jobs: Jobs,
    places: Records[Place],
    scan: Scan,
    machine: int,
    first: int,
    second: int,
    third: int,
    last: int,
    end: int,
) -> bool:
    """For `rearrange`, but with indices into `places`. `end` is that of the machine's last job."""
    earlier = places[first].end + _setup(jobs, machine, places[first], places[third + 1]) - places[third + 1].begin
    clock, before, between = places[last].end + earlier, places[last], 0
    if second < third:
        between = clock + _setup(jobs, machine, before, places[second + 1]) - places[second + 1].begin
        clock, before = places[third].end + between, places[third]
    later = clock + _setup(jobs, machine, before, places[first + 1]) - places[first + 1].begin
    rest = places[second].end + later + _setup(jobs, machine, places[second], places[last + 1]) - places[last + 1].begin
    if rest > scan.total_allowance:
        return False
    change = _bound(places, third, last, earlier) + _bound(places, first, second, later)
    change += _bound(places, second, third, between) + _bound(places, last, end, rest)
    for cut, stop, shift in (
        (first, second, later),
        (third, last, earlier),
        (second, third, between),
        (last, end, rest),
    ):
        if change >= 0:
            return False
        change += _beyond_bound(places, cut, stop, shift, -change)
    return change < 0


@lean_kernel
def improve_within(jobs: Jobs, sequences: Sequences, machine: int, position: int) -> bool:
    """Makes the first paying move that gives the job at `position` another successor on its machine."""
    places, scan, origin = sequences.places, sequences.scan, origin_of(sequences, machine)
    here, end = origin + position, origin + sequences.lengths[machine]
    low, high = max(origin, here - ITERATED.reach), min(end, here + ITERATED.reach)
    longest_setup = places[here + 1].begin - places[here].end + scan.allowance
    for cut in range(low, high + 1):
        if cut == here:
            continue
        # The job changes places with a single other.
        first, last = min(here - 1, cut), max(here, cut + 1)
        if first >= origin and first + 2 < last <= end:
            scan.effort += 2
            if _rearranging_pays(jobs, places, scan, machine, first, first + 1, last - 1, last, end):
                first, last = first - origin, last - origin
                rearrange(jobs, sequences, machine, first, first + 1, last - 1, last)
                return True
        if _setup(jobs, machine, places[here], places[cut + 1]) > longest_setup:
            continue
        # Two neighbouring blocks change places. Two of the three cuts are known, and the third runs through the rest.
        for free in range(cut + 1 if cut < here else low, here if cut < here else high + 1):
            if cut < here:
                first, second, last = cut, free, here
            elif free < here:
                first, second, last = free, here, cut
            else:
                first, second, last = here, cut, free
            if second < last and min(second - first, last - second) <= scan.max_block:
                scan.effort += 2
                if _rearranging_pays(jobs, places, scan, machine, first, second, second, last, end):
                    second -= origin
                    rearrange(jobs, sequences, machine, first - origin, second, second, last - origin)
                    return True
    return False


@forced_inline_kernel
def _received(
    jobs: Jobs, sequences: Sequences, block: tuple[int, int, int], given: tuple[int, int, int]
) -> tuple[int, int]:
    """The change in cost up to the end of `given` when it replaces `block`, and the shift of all that follows."""
    places, (machine, cut, last), (source, source_cut, source_last) = sequences.places, block, given
    origin = origin_of(sequences, machine)
    before = places[origin + cut]
    clock, change = before.end, before.cost - places[origin + last].cost
    for position in range(source_cut + 1, source_last + 1):
        job, place = sequences.order[source, position], places[origin_of(sequences, source) + position]
        if jobs.modes[machine, job] == NONE:
            return FOREVER, 0
        clock += _setup(jobs, machine, before, place) + jobs.durations[machine, job]
        change += place.weight * max(clock - place.due, 0)
        before = place
    following = places[origin + last + 1]
    return change, clock + _setup(jobs, machine, before, following) - following.begin


@forced_inline_kernel
def _crossing_pays(jobs: Jobs, sequences: Sequences, one: tuple[int, int, int], other: tuple[int, int, int]) -> bool:
    places, origin, other_origin = sequences.places, origin_of(sequences, one[0]), origin_of(sequences, other[0])
    change, shift = _received(jobs, sequences, one, other)
    other_change, other_shift = _received(jobs, sequences, other, one)
    rest = (origin + one[2], origin + sequences.lengths[one[0]], shift)
    other_rest = (other_origin + other[2], other_origin + sequences.lengths[other[0]], other_shift)
    change += other_change + _bound(places, *rest) + _bound(places, *other_rest)
    for cut, last, moved in (rest, other_rest):
        if change >= 0:
            return False
        change += _beyond_bound(places, cut, last, moved, -change)
    return change < 0


@forced_inline_kernel
def position_at(sequences: Sequences, machine: int, time: int) -> int:
    """The last position on the machine that ends by `time`, or 0."""
    origin, low, high = origin_of(sequences, machine), 0, sequences.lengths[machine]
    while low < high:
        middle = (low + high + 1) >> 1
        if sequences.places[origin + middle].end <= time:
            low = middle
        else:
            high = middle - 1
    return low


@lean_kernel
def improve_across(jobs: Jobs, sequences: Sequences, machine: int, position: int) -> bool:
    """Makes the first paying exchange of a block from `position` on, or of the whole tail, with another machine."""
    lengths, job = sequences.lengths, sequences.order[machine, position]
    time = sequences.places[origin_of(sequences, machine) + position - 1].end
    for other in range(len(lengths)):
        if other == machine or jobs.modes[other, job] == NONE:
            continue
        aligned = position_at(sequences, other, time)
        for cut in range(
            max(aligned - ITERATED.reach_across, 0), min(aligned + ITERATED.reach_across + 1, lengths[other]) + 1
        ):
            blocks = ITERATED.max_block_across * (ITERATED.max_block_across + 1)
            for choice in range(blocks + (aligned <= cut <= aligned + 1)):
                last, other_last = (
                    position + choice % ITERATED.max_block_across,
                    cut + choice // ITERATED.max_block_across,
                )
                if choice == blocks:
                    last, other_last = lengths[machine], lengths[other]
                if last <= lengths[machine] and other_last <= lengths[other]:
                    sequences.scan.effort += 3 + last - position + other_last - cut
                    if _crossing_pays(jobs, sequences, (machine, position - 1, last), (other, cut, other_last)):
                        cross(jobs, sequences, (machine, position - 1, last), (other, cut, other_last))
                        return True
    return False
