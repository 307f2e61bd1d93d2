import numpy as np
import pytest

from paretoplan.solvers.algorithms.mo_gomea.clustering import EVERY_OBJECTIVE, clusters_of
from paretoplan.solvers.algorithms.moead.weights import neighbourhoods, weight_vectors
from tests.solvers.binary.cases import bisection, knapsack, maxcut, true_front
from tests.solvers.helpers import front_of, vectors

both = pytest.mark.parametrize("algorithm", ["moead", "mo_gomea"])


@both
@pytest.mark.parametrize("make", [knapsack, maxcut, bisection])
def test_nearly_all_of_small_fronts_is_found(algorithm, make):
    reached = total = 0
    for seed in range(6):
        document = make(seed, 10)
        found, expected = vectors(front_of(document, algorithm=algorithm, max_evaluations=5000)), true_front(document)
        reached, total = reached + len(set(expected) & set(found)), total + len(expected)
    assert reached >= 0.85 * total


@both
@pytest.mark.parametrize("budget", [1, 9, 201, 4321])
def test_a_seed_and_a_budget_fix_the_front(algorithm, budget):
    first, second = (front_of(maxcut(5, 40), algorithm=algorithm, max_evaluations=budget) for _ in range(2))
    assert first.evaluations == budget
    assert [s.plan for s in first.solutions] == [s.plan for s in second.solutions]


@both
def test_violations_lead_to_a_balance_that_chance_would_miss(algorithm):
    weights = [90] + [1] * 100
    document = {"type": "bisection", "nodes": 101, "nets": [[0, 1]], "node_weights": weights, "max_imbalance": 0}
    assert vectors(front_of(document, algorithm=algorithm, max_evaluations=30_000, time_limit=60)) == [(0, 0)]


def test_mo_gomea_learns_the_traps_linkage():
    document = {"type": "bit_benchmark", "function": "trap5_inverse_trap5", "length": 50}
    front = front_of(document, algorithm="mo_gomea", max_evaluations=300_000, time_limit=60)
    assert vectors(front) == [(50 - blocks, 40 + blocks) for blocks in range(11)]


@pytest.mark.parametrize("rate", [0, 1])
def test_moead_takes_the_extreme_rates(rate):
    options = {"mutation_rate": rate, "crossover_rate": rate, "crossover": "uniform", "population_size": 2}
    assert front_of(maxcut(5, 20), algorithm="moead", max_evaluations=100, options=options).evaluations == 100


def test_weight_vectors_are_a_lattice_with_near_neighbours():
    weights = weight_vectors(5, 2, np.random.default_rng(0))
    assert weights[:, 0].tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert sorted(neighbourhoods(weights, 3)[2]) == [1, 2, 3]
    assert weight_vectors(20, 3, np.random.default_rng(0)).sum(axis=1) == pytest.approx(np.ones(20))


def test_clusters_overlap_but_charge_each_row_once():
    points = np.c_[np.arange(30.0), -np.arange(30.0)]
    clusters = clusters_of(points, 3, np.random.default_rng(0))
    assert [len(cluster.members) for cluster in clusters] == [20] * 3
    assert sorted(np.concatenate([cluster.charges for cluster in clusters])) == list(range(30))
    by_place = sorted(clusters, key=lambda cluster: cluster.members.mean())
    assert [cluster.objective for cluster in by_place] == [0, EVERY_OBJECTIVE, 1]
