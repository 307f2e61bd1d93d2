"""One generation: cluster the population, learn a linkage tree per cluster, and mix every individual."""

import math
from dataclasses import dataclass

import numpy as np

from paretoplan.solvers.algorithms.linkage import build_tree, count_pairs, new_pair_counts, new_tree, new_workspace
from paretoplan.solvers.algorithms.mo_gomea.clustering import EVERY_OBJECTIVE, Cluster, clusters_of
from paretoplan.solvers.algorithms.mo_gomea.mixing import Mixer, MixingProgress, mix
from paretoplan.solvers.algorithms.trials import Trials
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Genes, Ints


@dataclass
class Population:
    genomes: Genes
    scores: Floats
    clusters: int
    # Generations in a row that added nothing to the archive.
    barren: int = 0


class Breeder:
    def __init__(self, trials: Trials, mutation_rate: float) -> None:
        length, width = trials.encoding.length, trials.objectives + 1
        self._trials = trials
        self._tree, self._workspace, self._pairs = new_tree(length), new_workspace(length), new_pair_counts(length)
        self._subsets = np.zeros(0, np.int64)
        genome, trial = np.zeros((2, length), np.int32)
        score, trial_score = np.zeros((2, width))
        progress = new_record(MixingProgress)
        self._mixer = Mixer(genome, score, trial, trial_score, progress, trials.rng, mutation_rate)

    def advance(self, population: Population) -> None:
        trials, mixer = self._trials, self._mixer
        genomes, scores = population.genomes.copy(), population.scores.copy()
        stalled = population.barren > 1 + math.floor(math.log10(len(genomes)))
        mixer.progress.archived = 0
        for cluster in clusters_of(scores[:, :-1], population.clusters, trials.random):
            self._learn(genomes[self._tournament_winners(scores, cluster)])
            for row in cluster.charges.tolist():
                if not trials.run.keep_going():
                    return
                mixer.genome[:], mixer.score[:] = genomes[row], scores[row]
                changed = self._mix(genomes, cluster.members, cluster.objective, forced=False)
                if (stalled or not changed) and trials.archive.tally.points:
                    self._force_improvement(cluster.objective)
                population.genomes[row], population.scores[row] = mixer.genome, mixer.score
        population.barren = 0 if mixer.progress.archived else population.barren + 1

    def _tournament_winners(self, scores: Floats, cluster: Cluster) -> Ints:
        first, second = self._trials.random.choice(cluster.members, (2, len(cluster.members)))
        lead = scores[first] - scores[second]
        compared = lead[:, :-1] if cluster.objective == EVERY_OBJECTIVE else lead[:, [cluster.objective]]
        winners: Ints = np.where(
            np.where(lead[:, -1] == 0, (compared <= 0).all(axis=1), lead[:, -1] < 0), first, second
        )
        return winners

    def _learn(self, selected: Genes) -> None:
        self._pairs[:] = 0
        for genome in selected:
            if not self._trials.run.keep_going():
                return
            count_pairs(self._pairs, genome)
        build_tree(self._tree, self._workspace, self._pairs, len(selected), self._trials.rng)
        # Every cluster of genes but the root, which would copy a whole donor.
        self._subsets = np.arange(len(self._tree.size) - 1)

    def _force_improvement(self, objective: int) -> None:
        """Mixes with the archive; an individual that this does not improve becomes one of the archive's members."""
        if not self._mix(self._trials.archive.genomes, self._elite(objective)[1], objective, forced=True):
            archive, (points, slots) = self._trials.archive, self._elite(objective)
            chosen = self._trials.random.integers(len(slots))
            self._mixer.genome[:], self._mixer.score[:] = archive.genomes[slots[chosen]], [*points[chosen], 0]

    def _elite(self, objective: int) -> tuple[Floats, Ints]:
        """The points and slots of the archive, or of its best member in one objective."""
        archive = self._trials.archive
        first, end = 0, int(archive.tally.points)
        if objective != EVERY_OBJECTIVE:
            first = int(archive.points[:end, objective].argmin())
            end = first + 1
        return archive.points[first:end], archive.slots[first:end]

    def _mix(self, genomes: Genes, donors: Ints, objective: int, forced: bool) -> bool:
        trials, progress = self._trials, self._mixer.progress
        progress.next_subset, progress.changed = 0, False
        while trials.run.keep_going():
            trials.spend(mix, self._mixer, self._tree, self._subsets, genomes, donors, objective, forced)
            if progress.next_subset >= len(self._subsets):
                break
        return bool(progress.changed)
