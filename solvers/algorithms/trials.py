"""Evaluating bit strings within a run's limits. A score is a string's objectives followed by its violation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.model.encodings import BitEncoding, Evaluator
from paretoplan.solvers.pareto.archive import Archive, new_archive, offer
from paretoplan.solvers.search.run import Run

# Some tens of milliseconds.
_CELLS_PER_SLICE = 10_000_000
_SECONDS_BETWEEN_COLLECTIONS = 0.05


class Trials:
    def __init__(self, encoding: BitEncoding, run: Run) -> None:
        self.encoding, self.run = encoding, run
        self.objectives = len(encoding.units)
        self.archive = new_archive(self.objectives, encoding.length)
        self.random, self.rng = np.random.default_rng(run.seed), new_rng(run.seed)
        self._collection_due = 0.0

    def spend(self, step: Callable[..., int], *arguments: Any) -> int:
        """Calls `step(evaluator, archive, *arguments, allowed)`, which returns how many evaluations it made."""
        run, encoding = self.run, self.encoding
        scanned = int(self.archive.tally.points) * self.objectives if self.objectives > 2 else 0
        cells = len(encoding.evaluator.tables) + 4 * encoding.length + scanned
        made = step(
            encoding.evaluator, self.archive, *arguments, min(_CELLS_PER_SLICE // cells + 1, run.evaluations_left)
        )
        run.count(made)
        if (elapsed := run.elapsed) >= self._collection_due:
            self.collect()
            self._collection_due = elapsed + _SECONDS_BETWEEN_COLLECTIONS
        return made

    def collect(self) -> None:
        self.run.collect(self.archive, self.encoding.decode)

    def random_population(self, size: int) -> tuple[Genes, Floats]:
        """Genomes and their scores. Some are left unscored if the run ends."""
        genomes = self.random.integers(2, size=(size, self.encoding.length), dtype=np.int32)
        scores, done = np.zeros((size, self.objectives + 1)), 0
        while done < size and self.run.keep_going():
            done += self.spend(_score_rows, genomes[done:], scores[done:])
        return genomes, scores


@lean_kernel
def try_genome(evaluator: Evaluator, archive: Archive, genome: Genes, score: Floats) -> bool:
    """Fills the score, and says whether the archive took the genome."""
    score[-1] = evaluate_genome(evaluator, genome, score[:-1])
    return not score[-1] and offer(archive, score[:-1], genome)


@lean_kernel
def copy_into(target: Any, source: Any) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@lean_kernel
def _score_rows(evaluator: Evaluator, archive: Archive, genomes: Genes, scores: Floats, allowed: int) -> int:
    rows = min(len(genomes), allowed)
    for row in range(rows):
        try_genome(evaluator, archive, genomes[row], scores[row])
    return rows
