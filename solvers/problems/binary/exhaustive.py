"""Proves a front by evaluating every string, in Gray-code order so that each differs from the last in one bit."""

from collections.abc import Generator

import numpy as np

from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.model.encodings import BitEncoding, Evaluator
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.search.run import Run

# Beyond this, trying every string takes longer than anyone would wait.
MAX_BITS = 34
# Some tens of milliseconds.
_CELLS_PER_SLICE = 20_000_000
# Long enough to judge the pace.
_TRIAL_SECONDS = 0.1


def try_all(encoding: BitEncoding, free_bits: int, archive: Archive, run: Run) -> Generator[None, None, bool]:
    """Varies the first `free_bits`, and says whether it finished. Gives up once its pace shows that it cannot."""
    total, done, started = 1 << free_bits, 0, run.elapsed
    genome, point = np.zeros(encoding.length, np.int32), np.zeros(len(encoding.units))
    while done < total <= done + run.evaluations_left and run.keep_going():
        cells = len(encoding.evaluator.tables) + (int(archive.tally.points) if len(point) > 2 else 0)
        end = min(done + max(_CELLS_PER_SLICE // cells, 1), total)
        _try_range(encoding.evaluator, archive, genome, point, done, end)
        run.count(end - done)
        run.collect(archive, encoding.decode)
        done, spent = end, run.elapsed - started
        if spent > _TRIAL_SECONDS and spent / done * (total - done) > run.remaining:
            break
        if done < total:
            yield
    return done == total


@lean_kernel
def _try_range(evaluator: Evaluator, archive: Archive, genome: Genes, point: Floats, start: int, end: int) -> None:
    for number in range(start, end):
        code = number ^ (number >> 1)
        # Written whole, since an evaluator may repair the genome.
        for bit in range(len(genome)):
            genome[bit] = code >> bit & 1
        if not evaluate_genome(evaluator, genome, point) and not is_covered(archive, point):
            offer(archive, point, genome)
