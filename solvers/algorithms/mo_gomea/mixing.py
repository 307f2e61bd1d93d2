"""Gene-pool optimal mixing of one individual, and its forced improvement."""

from typing import NamedTuple

from paretoplan.solvers.algorithms.linkage import LinkageTree
from paretoplan.solvers.algorithms.mo_gomea.clustering import EVERY_OBJECTIVE
from paretoplan.solvers.algorithms.trials import copy_into, try_genome
from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below, random_unit, shuffle
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.model.encodings import Evaluator
from paretoplan.solvers.pareto.archive import Archive, dominates, is_covered, no_worse


class MixingProgress:
    next_subset: int
    # Whether any change was kept, and how many trials the archive took.
    changed: bool
    archived: int


class Mixer(NamedTuple):
    genome: Genes
    score: Floats
    trial: Genes
    trial_score: Floats
    progress: MixingProgress
    rng: Words
    mutation_rate: float


@lean_kernel
def mix(
    evaluator: Evaluator,
    archive: Archive,
    mixer: Mixer,
    tree: LinkageTree,
    subsets: Ints,
    genomes: Genes,
    donors: Ints,
    objective: int,
    forced: bool,
    allowed: int,
) -> int:
    """Copies each subset from a random row among `donors`, and keeps what is acceptable. Returns the evaluations.

    Forced mixing accepts only true progress, and ends at the first.
    """
    progress, trial, made = mixer.progress, mixer.trial, 0
    mutates = mixer.mutation_rate > 0 and not forced
    # A local stays in a register across the evaluator's calls, which a field does not.
    place = progress.next_subset
    if not place:
        shuffle(mixer.rng, subsets)
    copy_into(trial, mixer.genome)
    while place < len(subsets) and made < allowed:
        subset, donor = subsets[place], genomes[donors[random_below(mixer.rng, len(donors))]]
        place += 1
        differs = 0
        for gene in tree.genes[tree.start[subset] : tree.start[subset] + tree.size[subset]]:
            given = donor[gene] ^ (mutates and random_unit(mixer.rng) < mixer.mutation_rate)
            differs |= trial[gene] ^ given
            trial[gene] = given
        if not differs:
            continue
        made += 1
        archived = try_genome(evaluator, archive, trial, mixer.trial_score)
        progress.archived += archived
        if _acceptable(archive, mixer.trial_score, mixer.score, objective, forced, archived):
            copy_into(mixer.genome, trial)
            copy_into(mixer.score, mixer.trial_score)
            progress.changed = True
            if forced:
                place = len(subsets)
        else:
            copy_into(trial, mixer.genome)
    progress.next_subset = place
    return made


@forced_inline_kernel
def _acceptable(archive: Archive, new: Floats, old: Floats, objective: int, forced: bool, archived: bool) -> bool:
    if new[-1] or old[-1]:
        return bool(new[-1] < old[-1] or (new[-1] == old[-1] and not forced))
    if objective != EVERY_OBJECTIVE:
        return bool(new[objective] < old[objective] or (new[objective] == old[objective] and not forced))
    if forced:
        return archived or dominates(new, old)
    return archived or no_worse(new, old) or not _dominated(archive, new[:-1])


@forced_inline_kernel
def _dominated(archive: Archive, point: Floats) -> bool:
    """Covered by the archive, and not merely by a member with the same values."""
    low, high = 0, archive.tally.points
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if archive.points[middle, 0] < point[0] else (low, middle)
    while low < archive.tally.points and archive.points[low, 0] == point[0]:
        if no_worse(point, archive.points[low]):
            return False
        low += 1
    return is_covered(archive, point)
