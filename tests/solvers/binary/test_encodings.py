import numpy as np
import pytest

from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.problems.registry import module_of
from tests.solvers.binary.cases import MAKERS


def encoded(document):
    problem = parse_problem(document)
    return problem, module_of(problem.type, "encoding").encode(problem)


@pytest.mark.parametrize("make", MAKERS)
def test_the_evaluator_agrees_with_the_checker(make):
    rng = np.random.default_rng(0)
    for seed in range(24):
        problem, encoding = encoded(make(seed, 1 + seed))
        point = np.zeros(len(encoding.units))
        for _ in range(20):
            genome = (rng.random(encoding.length) < rng.random()).astype(np.int32)
            violation = evaluate_genome(encoding.evaluator, genome, point)
            checked = evaluate(problem, encoding.decode(genome))
            assert checked.feasible == (violation == 0)
            assert list(checked.objectives.values()) == pytest.approx(point * encoding.units)


def test_an_overfull_knapsack_loses_the_items_of_lowest_best_ratio():
    profits = {"even": [3, 3], "lopsided": [1, 4], "poor": [2, 2]}
    items = [{"id": name, "weights": [1, 1], "profits": pair} for name, pair in profits.items()]
    _, encoding = encoded({"type": "knapsack", "capacities": [1, 3], "items": items})
    genome = np.ones(3, np.int32)
    assert evaluate_genome(encoding.evaluator, genome, np.zeros(2)) == 0
    assert encoding.decode(genome) == {"items": ["lopsided"]}


def test_a_bisection_links_the_genes_of_each_net():
    _, encoding = encoded({"type": "bisection", "nodes": 4, "nets": [[2, 0, 2], [1], [1, 3]]})
    assert encoding.linked_genes == [[0, 2], [1, 3]]
