"""pymoo's NSGA-II on any of our encodings, through the same compiled evaluator."""

import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.inversion import InversionMutation

from paretoplan.solvers.algorithms.generations import Population, evaluate_rows
from paretoplan.solvers.model.encodings import ChoiceEncoding, PermutationEncoding
from paretoplan.solvers.pareto.archive import new_archive


class _Encoded(Problem):
    def __init__(self, encoding):
        super().__init__(n_var=encoding.length, n_obj=len(encoding.units), n_ieq_constr=1)
        self.encoding, self.archive = encoding, new_archive(len(encoding.units), encoding.length)

    def _evaluate(self, genomes, out, *_, **__):
        rows = Population(
            np.array(genomes, np.int32, order="C"), np.zeros((len(genomes), self.n_obj)), np.zeros(len(genomes))
        )
        evaluate_rows(self.encoding.evaluator, self.archive, rows, 0, len(genomes))
        out["F"], out["G"], out["repaired"] = rows.points, rows.violations, rows.genomes


class _Reset(Mutation):
    """Each gene takes another of its values with a chance of 1 / length: for bits, the usual flip."""

    def __init__(self, allowed, random):
        super().__init__()
        self.values, self.counts, self.random = np.argsort(~allowed, axis=1, kind="stable"), allowed.sum(axis=1), random

    def _do(self, problem, genomes, **_):
        rows, genes = np.nonzero(self.random.random(genomes.shape) < 1 / problem.n_var)
        drawn = self.values[genes, (self.random.random(len(genes)) * (self.counts[genes] - 1)).astype(int)]
        genomes[rows, genes] = np.where(
            drawn == genomes[rows, genes], self.values[genes, self.counts[genes] - 1], drawn
        )
        return genomes


def pymoo_nsga2(encoding, seed, population=100, evaluations=None, seconds=None):
    """The non-dominated points of all that it evaluated (minimised, in the user's units), evaluations and seconds.

    Like our own algorithms, it keeps the evaluator's repairs and is credited with an archive.
    """
    random, shape = np.random.default_rng(seed), (population, encoding.length)
    if isinstance(encoding, PermutationEncoding):
        first, operators = random.random(shape).argsort(axis=1), (OrderCrossover(), InversionMutation())
    else:
        allowed = encoding.allowed if isinstance(encoding, ChoiceEncoding) else np.ones((encoding.length, 2), bool)
        operators = (UniformCrossover(), reset := _Reset(allowed, random))
        first = reset.values[np.arange(encoding.length), (random.random(shape) * reset.counts).astype(int)]
    problem = _Encoded(encoding)
    problem.evaluate(first[:1])  # compiles
    problem.archive.tally.points = 0
    algorithm = NSGA2(pop_size=population, sampling=first, crossover=operators[0], mutation=operators[1])
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    algorithm.evaluator.evaluate_values_of = ["F", "G", "H", "repaired"]
    started = time.monotonic()
    while algorithm.evaluator.n_eval < (evaluations or np.inf) and time.monotonic() - started < (seconds or np.inf):
        if (children := algorithm.ask()) is None:
            break
        algorithm.evaluator.eval(problem, children)
        children.set("X", children.get("repaired").astype(int))
        algorithm.tell(infills=children)
    points = problem.archive.points[: problem.archive.tally.points] * np.abs(encoding.units)
    return points, algorithm.evaluator.n_eval, time.monotonic() - started
