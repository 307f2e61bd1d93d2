"""The best solutions so far, which all the searches of one job share."""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.archive import Archive, is_covered, new_archive, offer
from paretoplan.solvers.search.run import Decode, Run

Publish = Callable[[Floats, Genes], None]


class Incumbents:
    """One genome per non-dominated point, sorted by the first objective. Safe to use from several threads.

    Each newcomer is passed to `publish`, under the lock and as a view that the receiver must copy.
    """

    def __init__(
        self, objectives: int, genome_length: int, publish: Publish | None = None, capacity: int = 10_000
    ) -> None:
        # Hold the lock to read the archive, or to hand it to a kernel that only reads it.
        self.lock = threading.RLock()
        self.archive = new_archive(objectives, genome_length, capacity)
        # Rises with every change, so that a reader can tell whether what it worked out is still current.
        self.version = 0
        self._publish = publish

    def __len__(self) -> int:
        return int(self.archive.tally.points)

    @property
    def complete(self) -> bool:
        """Whether no point was dropped for want of room. No proof holds without this."""
        return not self.archive.tally.evictions

    def points(self) -> Floats:
        with self.lock:
            return self.archive.points[: len(self)].copy()

    def genome(self, row: int) -> Genes:
        with self.lock:
            genome: Genes = self.archive.genomes[self.archive.slots[row]].copy()
            return genome

    def snapshot(self) -> tuple[Floats, Genes]:
        """The points and their genomes, row by row."""
        with self.lock:
            return self.points(), self.archive.genomes[self.archive.slots[: len(self)]]

    def covers(self, point: ArrayLike) -> bool:
        """Whether some incumbent is no worse in every objective."""
        with self.lock:
            return bool(is_covered(self.archive, np.ascontiguousarray(point, np.float64)))

    def add(self, point: ArrayLike, genome: ArrayLike) -> bool:
        """Keeps a feasible solution unless it is covered, and says whether it did."""
        values, genes = np.ascontiguousarray(point, np.float64), np.ascontiguousarray(genome, np.int32)
        with self.lock:
            if not offer(self.archive, values, genes):
                return False
            self._announce(values, genes)
            return True

    def replace(self, point: ArrayLike, genome: ArrayLike) -> bool:
        """Like `add`, but takes the place of an incumbent at the same point."""
        values, genes = np.ascontiguousarray(point, np.float64), np.ascontiguousarray(genome, np.int32)
        with self.lock:
            same = np.flatnonzero((self.archive.points[: len(self)] == values).all(axis=1))
            if not len(same):
                return self.add(values, genes)
            self.archive.genomes[self.archive.slots[same[0]]] = genes
            self._announce(values, genes)
            return True

    def new_scratch(self, capacity: int | None = None) -> Archive:
        """An archive for one kernel's own finds."""
        archive = self.archive
        return new_archive(archive.points.shape[1], archive.genomes.shape[1], capacity or len(archive.slots) - 1)

    def lend(self, scratch: Archive) -> None:
        """Gives a kernel's archive the points without their genomes, so that only what beats them enters it."""
        with self.lock:
            size = scratch.tally.points = min(len(self), len(scratch.slots) - 1)
            scratch.points[:size] = self.archive.points[:size]
        scratch.fresh[:] = False

    def absorb(self, scratch: Archive) -> int:
        """Takes what has entered a kernel's archive since the last call, and says how many were kept."""
        slots = scratch.slots[: scratch.tally.points]
        rows = np.flatnonzero(scratch.fresh[slots])
        scratch.fresh[:] = False
        return sum(self.add(scratch.points[row], scratch.genomes[slots[row]]) for row in rows.tolist())

    def _announce(self, point: Floats, genome: Genes) -> None:
        self.version += 1
        if self._publish:
            self._publish(point, genome)


def publishing_to(run: Run, decode: Decode) -> Publish:
    """For incumbents whose points are the job's objectives, in the units that `run` was given."""
    return lambda point, genome: run.replace(point, genome, decode)
