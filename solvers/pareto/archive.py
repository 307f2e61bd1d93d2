"""The non-dominated points that a kernel has found, with their genomes. `Run.collect` takes the new ones."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints

_MAX_GENES = 32_000_000


class ArchiveTally:
    points: int
    # How many points were dropped for want of room. Unless 0, the archive is no complete front.
    evictions: int


class Archive(NamedTuple):
    """The first `tally.points` rows are sorted by the first objective. Row r's genome is `genomes[slots[r]]`."""

    points: Floats
    slots: Ints
    genomes: Genes
    # By slot: not yet collected.
    fresh: Flags
    tally: ArchiveTally


def new_archive(objectives: int, genome_length: int, capacity: int = 10_000) -> Archive:
    rows = max(4, min(capacity, _MAX_GENES // max(genome_length, 1))) + 1
    return Archive(
        points=np.zeros((rows, objectives)),
        slots=np.arange(rows, dtype=np.int64),
        genomes=np.zeros((rows, genome_length), np.int32),
        fresh=np.zeros(rows, np.bool_),
        tally=new_record(ArchiveTally),
    )


@lean_kernel
def no_worse(first: Floats, second: Floats) -> bool:
    for objective in range(len(first)):  # noqa: SIM110 (numba has no generator expressions)
        if first[objective] > second[objective]:
            return False
    return True


@lean_kernel
def dominates(first: Floats, second: Floats) -> bool:
    return no_worse(first, second) and not no_worse(second, first)


@lean_kernel
def is_covered(archive: Archive, point: Floats) -> bool:
    """Whether an archived point equals or dominates this one. Logarithmic for up to two objectives."""
    end = _rows_up_to(archive, point[0])
    start = max(end - 1, 0) if len(point) <= 2 else 0
    for row in range(end - 1, start - 1, -1):  # noqa: SIM110
        if no_worse(archive.points[row], point):
            return True
    return False


@lean_kernel
def offer(archive: Archive, point: Floats, genome: Genes) -> bool:
    """Keeps a copy of a feasible candidate unless it is covered, and says whether it did."""
    if is_covered(archive, point):
        return False
    kept = 0
    for row in range(archive.tally.points):
        if not no_worse(point, archive.points[row]):
            if kept != row:
                _swap_rows(archive, kept, row)
            kept += 1
    slot = archive.slots[kept]
    for objective in range(len(point)):
        archive.points[kept, objective] = point[objective]
    for gene in range(len(genome)):
        archive.genomes[slot, gene] = genome[gene]
    archive.fresh[slot] = True
    archive.tally.points = kept + 1
    while kept > 0 and archive.points[kept - 1, 0] > point[0]:
        _swap_rows(archive, kept - 1, kept)
        kept -= 1
    if archive.tally.points == len(archive.slots):
        _evict_most_crowded(archive)
    return True


@lean_kernel
def _rows_up_to(archive: Archive, first_objective: float) -> int:
    low, high = 0, archive.tally.points
    while low < high:
        middle = (low + high) >> 1
        if archive.points[middle, 0] <= first_objective:
            low = middle + 1
        else:
            high = middle
    return low


@lean_kernel
def _swap_rows(archive: Archive, first: int, second: int) -> None:
    points, slots = archive.points, archive.slots
    slots[first], slots[second] = slots[second], slots[first]
    for objective in range(points.shape[1]):
        points[first, objective], points[second, objective] = points[second, objective], points[first, objective]


@lean_kernel
def _evict_most_crowded(archive: Archive) -> None:
    """Drops the point that is relatively closest to its neighbours in the order; the two ends stay."""
    points, size = archive.points, archive.tally.points
    victim, least_room = 1, np.inf
    for row in range(1, size - 1):
        room = 0.0
        for objective in range(points.shape[1]):
            before, here, after = points[row - 1, objective], points[row, objective], points[row + 1, objective]
            span = abs(points[size - 1, objective] - points[0, objective]) + 1.0
            room += (abs(here - before) + abs(after - here)) / span
        if room < least_room:
            victim, least_room = row, room
    for row in range(victim, size - 1):
        _swap_rows(archive, row, row + 1)
    archive.tally.points = size - 1
    archive.tally.evictions += 1
