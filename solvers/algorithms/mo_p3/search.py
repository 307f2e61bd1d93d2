"""Pseudocode 2 of the MO-P3 paper: each new individual takes a direction, climbs a hill, then climbs the pyramid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from paretoplan.solvers.algorithms.few_bits import FEW_BITS, try_every_string
from paretoplan.solvers.algorithms.linkage import new_workspace
from paretoplan.solvers.algorithms.mo_p3.climbing import flip_bits, mix, new_climber
from paretoplan.solvers.algorithms.mo_p3.definition import MoP3Options
from paretoplan.solvers.algorithms.mo_p3.pyramid import Pyramid
from paretoplan.solvers.algorithms.mo_p3.weights import objective_ranges, random_weights, smart_weights
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.encodings import BitEncoding
from paretoplan.solvers.pareto.archive import new_archive
from paretoplan.solvers.search.run import Run

# An evaluation reads each of its tables about once.
_TABLE_CELLS_PER_SLICE = 10_000_000
_SECONDS_BETWEEN_COLLECTIONS = 0.05


def search(encoding: BitEncoding, options: MoP3Options, run: Run) -> None:
    if encoding.length <= FEW_BITS:
        try_every_string(encoding, run)
        return
    climbs = _Climbs(encoding, options, run)
    pyramid = Pyramid(encoding.length)
    while run.keep_going():
        climbs.climb(pyramid)
        if pyramid.full:
            pyramid = Pyramid(encoding.length)
    run.collect(climbs.archive, encoding.decode)


class _Climbs:
    def __init__(self, encoding: BitEncoding, options: MoP3Options, run: Run) -> None:
        self.archive = new_archive(len(encoding.units), encoding.length)
        self._encoding, self._options, self._run = encoding, options, run
        self._climber = new_climber(encoding.length, len(encoding.units), new_rng(run.seed))
        self._workspace = new_workspace(encoding.length)
        self._rng = np.random.default_rng(run.seed)
        self._slice = max(_TABLE_CELLS_PER_SLICE // (len(encoding.evaluator.tables) + encoding.length), 1)
        self._collection_due = 0.0

    def climb(self, pyramid: Pyramid) -> None:
        climber, length = self._climber, self._encoding.length
        self._choose_weights()
        climber.genome[:] = self._rng.random(length) < 0.5
        climber.fitness.violation = climber.fitness.weighted_sum = np.inf
        if not self._finish(flip_bits, 1, self._rng.permutation(length)):
            return
        pyramid.add(climber.genome, 0)
        for height, level in enumerate(pyramid.levels):
            clusters = level.clusters(self._workspace, climber.rng)
            if not self._finish(mix, len(clusters), level.tree.genes, clusters, level.members, level.ones):
                return
            if climber.progress.improvements:
                pyramid.add(climber.genome, height + 1)

    def _choose_weights(self) -> None:
        front, encoding = self.archive.points[: self.archive.tally.points], self._encoding
        smart = self._options.weights == "smart"
        weights = smart_weights(front, self._rng) if smart else random_weights(front.shape[1], self._rng)
        self._climber.weights[:] = weights / objective_ranges(front, encoding.highest - encoding.lowest)

    def _finish(self, step: Callable[..., int], steps: int, *arguments: Any) -> bool:
        """Runs a kernel of `climbing` to its end, in slices. False if the run ended first."""
        climber, run, encoding = self._climber, self._run, self._encoding
        climber.progress.steps_taken = climber.progress.improvements = 0
        climber.progress.steps_left = steps
        while run.keep_going():
            allowed = min(self._slice, run.evaluations_left)
            run.count(step(climber, encoding.evaluator, self.archive, *arguments, allowed))
            if (elapsed := run.elapsed) >= self._collection_due:
                run.collect(self.archive, encoding.decode)
                self._collection_due = elapsed + _SECONDS_BETWEEN_COLLECTIONS
            if not climber.progress.steps_left:
                return True
        return False
