"""Each generation breeds as many children as there are parents, and the better half of them all survives."""

from functools import partial

import numpy as np

from paretoplan.solvers.algorithms.generations import Generations
from paretoplan.solvers.algorithms.nsga2.breeding import Breeder, Tournament, breed, note_parents
from paretoplan.solvers.algorithms.nsga2.definition import Nsga2Options
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Genes
from paretoplan.solvers.model.encodings import ChoiceEncoding, Encoding, PermutationEncoding
from paretoplan.solvers.pareto.ranking import crowding_distances, front_numbers
from paretoplan.solvers.search.run import Run


def search(encoding: Encoding, options: Nsga2Options, run: Run) -> None:
    generations, size = Generations(encoding, run), options.population_size
    if generations.tried_everything():
        return
    breeder, random = _breeder(encoding, options, run.seed), np.random.default_rng(run.seed)

    def at_random(rows: Genes) -> None:
        draws = random.random(rows.shape)
        if breeder.is_permutation:
            rows[:] = draws.argsort(axis=1)
        else:
            rows[:] = breeder.values[np.arange(encoding.length), (draws * breeder.value_count).astype(int)]

    population = generations.new(size, at_random)
    while population:
        fronts = front_numbers(population.points, population.violations)
        crowding = crowding_distances(population.points, fronts)
        # Children come first, so that they win ties and the search can drift along a plateau.
        survivors = np.lexsort((-crowding, fronts))[:size]
        parents = population.rows(survivors)
        note_parents(breeder, parents.genomes)
        children = generations.new(size, partial(breed, breeder, parents, crowding[survivors]))
        population = children and children.joined_with(parents)


def _breeder(encoding: Encoding, options: Nsga2Options, seed: int) -> Breeder:
    is_permutation = isinstance(encoding, PermutationEncoding)
    allowed = encoding.allowed if isinstance(encoding, ChoiceEncoding) else np.ones((encoding.length, 2), bool)
    usual_rate = 0.5 if is_permutation else 1 / encoding.length
    return Breeder(
        is_permutation=is_permutation,
        is_cyclic=isinstance(encoding, PermutationEncoding) and encoding.cyclic,
        values=np.argsort(~allowed, axis=1, kind="stable").astype(np.int32),
        value_count=allowed.sum(axis=1),
        crossover_rate=float(options.crossover_rate),
        mutation_rate=float(usual_rate if options.mutation_rate is None else options.mutation_rate),
        seen=np.zeros(8 * options.population_size + 1, np.uint64),
        taken=np.zeros(encoding.length, bool),
        entrants=np.arange(options.population_size),
        tournament=new_record(Tournament),
        rng=new_rng(seed),
        crossover_rng=new_rng(seed),
    )
