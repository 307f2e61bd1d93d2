"""Section 6: learn a model of the population, sample it, and keep the fittest of old, new and archived genomes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np

from paretoplan.solvers.algorithms.few_bits import FEW_BITS, try_every_string
from paretoplan.solvers.algorithms.pareto_boa.chunked_pool import ChunkedPool, RunEnded
from paretoplan.solvers.algorithms.pareto_boa.definition import ParetoBoaOptions
from paretoplan.solvers.algorithms.pareto_boa.model import Model
from paretoplan.solvers.algorithms.pareto_boa.network import Bits
from paretoplan.solvers.algorithms.pareto_boa.population import (
    archive_members,
    draw_members,
    gather_survivors,
    new_population,
    rate_members,
)
from paretoplan.solvers.algorithms.pareto_boa.strength import strength_costs
from paretoplan.solvers.algorithms.pareto_boa.structure import inject_clusters, linked_pairs, nets_of
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.model.encodings import BitEncoding
from paretoplan.solvers.pareto.archive import new_archive
from paretoplan.solvers.search.run import Run

# Fills the given rows of the genomes, from a seed each.
Draw = Callable[[Words, Bits, Ints], None]

# Bounds the time between two merges into the archive.
_WORK_PER_BATCH = 50_000_000


def search(encoding: BitEncoding, options: ParetoBoaOptions, run: Run) -> None:
    if options.structure_prior and not encoding.linked_genes:
        run.warnings.append("structure_prior had no effect, as this problem has no nets.")
    if encoding.length <= FEW_BITS:
        try_every_string(encoding, run)
        return
    with ThreadPoolExecutor(run.threads) as pool, suppress(RunEnded):
        evolution = _Evolution(encoding, options, run, ChunkedPool(run, pool))
        evolution.start()
        while run.keep_going():
            evolution.next_generation()


class _Evolution:
    def __init__(self, encoding: BitEncoding, options: ParetoBoaOptions, run: Run, chunks: ChunkedPool) -> None:
        self._encoding, self._options, self._run, self._chunks = encoding, options, run, chunks
        size, length, objectives = options.population_size, encoding.length, len(encoding.units)
        self._rng = np.random.default_rng(run.seed)
        # The survivors come first, and their offspring after them.
        self._population = new_population(size + max(round(size * options.offspring_share), 1), length, objectives)
        self._archive = new_archive(objectives, length)
        self._evaluators = [encoding.evaluator.for_another_thread() for _ in range(chunks.size)]
        self._nets = nets_of(encoding.linked_genes) if options.structure_prior and encoding.linked_genes else None
        linked = linked_pairs(self._nets, length) if self._nets else np.zeros((0, 0), np.bool_)
        self._model = Model(options, length, size, linked)
        # With over two objectives, offering a point reads the whole archive.
        offering = self._archive.points.size if objectives > 2 else 0
        self._work_per_member = len(encoding.evaluator.tables) + 10 * length + offering

    def start(self) -> None:
        draw = partial(inject_clusters, self._nets) if self._nets else partial(draw_members, self._model.network)
        self._renew(0, self._options.population_size, draw)

    def next_generation(self) -> None:
        size, genomes = self._options.population_size, self._population.genomes
        self._model.learn(genomes[:size], self._chunks, self._rng)
        self._renew(size, len(genomes), partial(draw_members, self._model.network))
        fittest = np.zeros(len(genomes) + self._archive.tally.points, np.bool_)
        fittest[self._ranking()[:size]] = True
        gather_survivors(self._population, self._archive, fittest, size)

    def _ranking(self) -> Ints:
        """Best first. The members are numbered from 0, and the archive's rows on from them."""
        violations, archive = self._population.violations, self._archive
        points = self._population.points[violations == 0]
        if self._options.fitness == "pareto":
            front = archive.points[: archive.tally.points]
            violations, costs = np.append(violations, np.zeros(len(front))), strength_costs(front, points, self._chunks)
        else:
            costs = (points * np.abs(self._encoding.units) * (self._options.weights or 1.0)).sum(axis=1)
        all_costs = np.zeros(len(violations))
        all_costs[violations == 0] = costs
        shuffled = self._rng.permutation(len(violations))
        return shuffled[np.lexsort((all_costs[shuffled], violations[shuffled]))]

    def _renew(self, first_row: int, row_end: int, draw: Draw) -> None:
        rows = np.arange(first_row, row_end)[: self._run.evaluations_left]
        batch = max(_WORK_PER_BATCH // self._work_per_member, 16)
        for start in range(0, len(rows), batch):
            self._renew_batch(rows[start : start + batch], draw)

    def _renew_batch(self, rows: Ints, draw: Draw) -> None:
        """Threads draw, rate and sift their parts; this one merges what is left, in a fixed order (equation 26)."""
        population, archive = self._population, self._archive
        seeds = self._rng.integers(2**64, size=len(rows), dtype=np.uint64)

        def renew_part(thread: int, start: int, end: int) -> None:
            draw(seeds[start:end], population.genomes, rows[start:end])
            rate_members(population, self._evaluators[thread], archive, rows[start:end])
            self._run.count(end - start)

        population.promising[rows] = False
        try:
            self._chunks.share(renew_part, len(rows), self._work_per_member)
        finally:
            archive_members(population, archive, rows[population.promising[rows]])
            self._run.collect(archive, self._encoding.decode)
