"""MOEA/D with the Tchebycheff approach, on normalised objectives."""

import numpy as np

from paretoplan.solvers.algorithms.few_bits import FEW_BITS, try_every_string
from paretoplan.solvers.algorithms.mo_p3.weights import objective_ranges
from paretoplan.solvers.algorithms.moead.breeding import Subproblems, breed
from paretoplan.solvers.algorithms.moead.definition import MoeadOptions
from paretoplan.solvers.algorithms.moead.weights import neighbourhoods, weight_vectors
from paretoplan.solvers.algorithms.trials import Trials
from paretoplan.solvers.model.encodings import BitEncoding
from paretoplan.solvers.search.run import Run

# With a weight of 0, a subproblem could not tell a dominated string from the one that dominates it.
_LEAST_WEIGHT = 1e-4


def search(encoding: BitEncoding, options: MoeadOptions, run: Run) -> None:
    if encoding.length <= FEW_BITS:
        try_every_string(encoding, run)
        return
    trials = Trials(encoding, run)
    subproblems = _new_colony(trials, options)
    while run.keep_going():
        front = trials.archive.points[: trials.archive.tally.points]
        subproblems.ideal[:] = front.min(axis=0, initial=np.inf)
        subproblems.scales[:] = 1 / objective_ranges(front, encoding.highest - encoding.lowest)
        served = 0
        while served < options.population_size and run.keep_going():
            served += trials.spend(breed, subproblems, trials.rng, served)
    trials.collect()


def _new_colony(trials: Trials, options: MoeadOptions) -> Subproblems:
    length, objectives = trials.encoding.length, trials.objectives
    genomes, scores = trials.random_population(options.population_size)
    weights = weight_vectors(options.population_size, objectives, trials.random)
    return Subproblems(
        genomes=genomes,
        scores=scores,
        weights=weights.clip(min=_LEAST_WEIGHT),
        neighbours=neighbourhoods(weights, options.neighbours),
        ideal=np.zeros(objectives),
        scales=np.ones(objectives),
        child=np.zeros(length, np.int32),
        child_score=np.zeros(objectives + 1),
        uniform=options.crossover == "uniform",
        crossover_rate=float(options.crossover_rate),
        mutation_rate=1 / length if options.mutation_rate is None else float(options.mutation_rate),
    )
