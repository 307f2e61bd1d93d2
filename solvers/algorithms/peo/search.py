"""The main loop: every member takes an extremal step, and now and then the population interacts (section 4.2)."""

import math
from itertools import islice, product

import numpy as np

from paretoplan.solvers.algorithms.base import FEW_GENOMES
from paretoplan.solvers.algorithms.peo.definition import PeoOptions
from paretoplan.solvers.algorithms.peo.extremal import new_ranking, rank_chances
from paretoplan.solvers.algorithms.peo.local_search import new_descent
from paretoplan.solvers.algorithms.peo.population import BRED, EXTREMAL, GRADED, UNIFORM, new_population, renew
from paretoplan.solvers.algorithms.peo.solution import new_solution, new_tables
from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.encodings import CapacitatedEncoding
from paretoplan.solvers.pareto.archive import new_archive
from paretoplan.solvers.search.run import Run

# Some tens of milliseconds.
_WORK_PER_SLICE = 5_000_000
_CHILDREN_PER_BATCH = 100_000


def search(encoding: CapacitatedEncoding, options: PeoOptions, run: Run) -> None:
    if math.prod(encoding.allowed.sum(axis=1).tolist()) <= FEW_GENOMES:
        _try_every_genome(encoding, run)
    else:
        _Search(encoding, options, run).run()


def stagnation_chance(archive_size: int, entered: int, k: float) -> float:
    """Equation 8, which would go negative when more solutions enter than stay."""
    return k * max(archive_size - entered, 0) / archive_size if archive_size else k


def dominator_counts(points: Floats, overloads: Ints) -> Ints:
    """How many members beat each: by a smaller overload, or else by dominance."""
    no_worse = overloads[:, None] == overloads
    for values in points.T:
        no_worse &= values[:, None] <= values
    counts: Ints = ((overloads[:, None] < overloads) | (no_worse & ~no_worse.T)).sum(axis=0)
    return counts


class _Search:
    def __init__(self, encoding: CapacitatedEncoding, options: PeoOptions, run: Run) -> None:
        self._encoding, self._options, self._run = encoding, options, run
        jobs, agents = encoding.allowed.shape
        self._population = new_population(options, jobs, len(encoding.objectives))
        self._archive = new_archive(len(encoding.objectives), jobs)
        self._solution = new_solution(jobs, agents)
        self._state = (
            new_tables(encoding),
            self._population,
            self._solution,
            new_ranking(jobs, agents, options.tau),
            new_descent(jobs, agents),
            self._archive,
        )
        self._rng, self._chance = new_rng(run.seed), np.random.default_rng(run.seed)

    def run(self) -> None:
        options, run, progress = self._options, self._run, self._population.progress
        everyone, interacted_at = np.arange(options.population_size), 0
        self._renew(everyone, GRADED if options.start == "graded" else UNIFORM)
        while run.keep_going():
            progress.entered = 0
            self._renew(everyone, EXTREMAL)
            if options.trigger == "fixed":
                due = run.evaluations - interacted_at >= options.period
            else:
                due = self._chance.random() < stagnation_chance(self._archive.tally.points, progress.entered, options.k)
            if due and options.interaction != "none":
                self._interact()
                interacted_at = run.evaluations
        # On thousands of jobs one local search can outlast the time limit, and its solution is feasible all along.
        if self._population.progress.descending and run.evaluations_left:
            _try_genome(self._encoding, self._solution.genome, run)

    def _interact(self) -> None:
        options, population = self._options, self._population
        beaten_by = dominator_counts(population.points, population.overloads)
        if options.interaction == "replace":
            worst_first = np.lexsort((self._chance.random(len(beaten_by)), -beaten_by))
            self._renew(self._chance.choice(worst_first, 1, p=rank_chances(len(beaten_by), options.tau)), UNIFORM)
        elif self._archive.tally.points and len(dominated := np.flatnonzero(beaten_by | population.overloads)):
            children = options.genetic_iterations * math.ceil(options.replacement_rate * len(beaten_by))
            for first in range(0, children, _CHILDREN_PER_BATCH):
                turns = np.arange(first, min(first + _CHILDREN_PER_BATCH, children))
                if not self._renew(dominated[turns % len(dominated)], BRED):
                    break

    def _renew(self, members: Ints, origin: int) -> bool:
        """Says whether the run may go on."""
        run = self._run
        members = members[: run.evaluations_left]
        while len(members) and run.keep_going():
            done = renew(*self._state, members, origin, _WORK_PER_SLICE, self._rng)
            members = members[done:]
            run.count(done)
            run.collect(self._archive, self._encoding.decode)
        return run.keep_going()


def _try_every_genome(encoding: CapacitatedEncoding, run: Run) -> None:
    for choices in islice(product(*map(np.flatnonzero, encoding.allowed)), run.evaluations_left):
        _try_genome(encoding, np.array(choices, np.int32), run)


def _try_genome(encoding: CapacitatedEncoding, genome: Genes, run: Run) -> None:
    point = np.zeros(len(encoding.units))
    if not evaluate_genome(encoding.evaluator, genome, point):
        run.offer(point, genome, encoding.decode)
    run.count(1)
