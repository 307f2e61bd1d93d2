import numpy as np
import pytest

from paretoplan.solvers.algorithms.linkage import new_workspace
from paretoplan.solvers.algorithms.mo_p3 import pyramid, search
from paretoplan.solvers.algorithms.mo_p3.definition import MoP3Options
from paretoplan.solvers.algorithms.mo_p3.weights import objective_ranges, smart_weights
from paretoplan.solvers.compiled.rng import new_rng
from tests.solvers.bit_algorithms.toys import evaluator_calls, found_by, trap_front, traps
from tests.solvers.helpers import front_of, non_dominated, vectors


def mo_p3(encoding, evaluations, seed=1, **options):
    return found_by(search.search, encoding, MoP3Options(**options), evaluations, seed)


@pytest.mark.parametrize("weights", ["random", "smart"])
def test_scattered_traps_are_solved_by_learning_their_linkage(weights):
    assert list(mo_p3(traps(12), 30_000, weights=weights)) == trap_front(12)


@pytest.mark.parametrize("weights", ["random", "smart"])
def test_one_objective_and_three_are_solved_too(weights):
    assert list(mo_p3(traps(6, objectives=1), 60_000, weights=weights)) == [(-30,)]
    front = trap_front(6)
    expected = [(*point, 0) for point in front[1:]] + [(*front[0], 1), (-28, -23, 0)]
    assert set(mo_p3(traps(6, objectives=3), 60_000, weights=weights)) >= set(non_dominated(expected))


def test_a_climber_walks_out_of_infeasible_strings_and_none_is_offered():
    assert list(mo_p3(traps(12, most_ones=10), 30_000)) == trap_front(12)[-3:]


@pytest.mark.parametrize("evaluations", [1, 61, 5003])
def test_each_counted_evaluation_is_one_call_of_the_evaluator(evaluations):
    encoding = traps(12)
    mo_p3(encoding, evaluations)
    assert evaluator_calls(encoding) == evaluations


def test_the_size_of_a_slice_changes_nothing_but_the_seed_does(monkeypatch):
    whole = mo_p3(traps(20), 4000)
    monkeypatch.setattr(search, "_TABLE_CELLS_PER_SLICE", 1)
    assert mo_p3(traps(20), 4000) == whole != mo_p3(traps(20), 4000, seed=2)


def test_the_search_goes_on_when_the_pyramid_runs_out_of_memory(monkeypatch):
    monkeypatch.setattr(pyramid, "MAX_PAIR_COUNT_BYTES", 1)
    monkeypatch.setattr(pyramid, "MAX_MEMBER_BYTES", 20_000)
    assert list(mo_p3(traps(8), 60_000)) == trap_front(8)


def test_a_genome_enters_the_pyramid_once():
    levels = pyramid.Pyramid(3)
    for genome, height in [([1, 0, 1], 0), ([1, 0, 1], 1), ([1, 1, 1], 1), ([1, 1, 1], 0)]:
        levels.add(np.array(genome, np.int32), height)
    assert [level.members.tolist() for level in levels.levels] == [[[1, 0, 1]], [[1, 1, 1]]]


def test_mixing_goes_from_small_clusters_to_large_and_splits_no_perfect_block():
    level = pyramid.Level(6)
    for first, second, third in np.random.default_rng(1).integers(0, 2, (40, 3)):
        level.add(np.array([first, second, third, second, third, third], np.int32))
    clusters = level.clusters(new_workspace(6), new_rng(1))
    genes = [set(level.tree.genes[start:end].tolist()) for start, end in clusters]
    assert len(genes) == 4
    assert sorted(genes, key=len) == genes
    assert all(block in genes for block in ({0}, {1, 3}, {2, 4, 5}))


def test_smart_weights_take_the_wider_of_two_gaps():
    front, rng = np.array([[0.0, 100], [1, 90], [10, 0]]), np.random.default_rng(1)
    weights = np.array([smart_weights(front, rng) for _ in range(2000)])
    assert weights.sum(axis=1) == pytest.approx(1)
    assert (weights[:, 0] < 0.9).mean() == pytest.approx(0.75, abs=0.03)


def test_objectives_are_scaled_by_the_front_and_by_rough_bounds_until_it_has_a_range():
    rough = np.array([50.0, 0, 7])
    assert objective_ranges(np.zeros((0, 3)), rough).tolist() == [50, 1, 7]
    assert objective_ranges(np.array([[1.0, 5, 3], [4, 3, 3]]), rough).tolist() == [3, 2, 7]


def test_a_few_bits_are_tried_one_by_one_and_the_search_ends():
    assert list(mo_p3(traps(1), 10**9)) == trap_front(1)


def test_a_small_factory_gets_its_whole_front():
    recipes = [
        {"id": "small", "outputs": {"white": 1}, "duration": 2, "resources": ["a", "b"]},
        {"id": "large", "outputs": {"white": 8}, "duration": 3, "resources": ["a"]},
    ]
    document = {"type": "production", "orders": [{"commodity": "white", "amount": 13}], "recipes": recipes}
    assert vectors(front_of(document, algorithm="mo_p3", max_evaluations=3000)) == [(6, 3), (7, 0)]
