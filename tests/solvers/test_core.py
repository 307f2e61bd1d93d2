"""The archive, the checked front's guarantees, picking and indicators."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretoplan.solvers import Objective, SolverError
from paretoplan.solvers.pareto.archive import new_archive, offer
from paretoplan.solvers.pareto.indicators import compare_fronts, hypervolume
from paretoplan.solvers.pareto.picking import pick_row
from paretoplan.solvers.pareto.sorting import non_dominated_rows, thinned_rows
from paretoplan.solvers.search.run import Infeasible, Optimal
from tests.solvers.helpers import front_of, non_dominated
from tests.solvers.production.factories import factory, recipe

GOALS = [Objective("time"), Objective("gain", "max")]


def batches(count):
    return {"batches": [{"recipe": "r", "resource": "m", "count": count}]}


@pytest.fixture
def solved_by(monkeypatch):
    """Solves an order of two batches with a search of the test's own."""

    def run(search, **arguments):
        monkeypatch.setattr(sys.modules["paretoplan.solvers.solve"], "load_search", lambda *_: search)
        return front_of(factory({"a": 2}, recipe("r", {"a": 1}, 1, "m")), **arguments)

    return run


@given(st.integers(1, 4).flatmap(lambda m: st.lists(st.tuples(*[st.integers(0, 5)] * m), min_size=1, max_size=40)))
def test_the_archive_and_the_filter_keep_exactly_the_non_dominated(points):
    archive, array = new_archive(len(points[0]), 1, capacity=50), np.array(points, float)
    for number, point in enumerate(array):
        offer(archive, point, np.array([number], np.int32))
    kept = [points[archive.genomes[slot, 0]] for slot in archive.slots[: archive.tally.points]]
    assert sorted(kept) == [points[row] for row in non_dominated_rows(array)] == non_dominated(points)


def test_a_full_archive_and_a_thinned_front_keep_their_ends():
    archive, line = new_archive(2, 1, capacity=5), np.array([[x, 100 - x] for x in range(101)], float)
    for point in line:
        offer(archive, point, np.zeros(1, np.int32))
    assert (archive.points[0, 0], archive.points[4, 0], archive.tally.evictions) == (0, 100, 96)
    assert thinned_rows(line, 5).tolist() == [0, 25, 50, 75, 100]


def test_a_misstated_value_fails_the_search(solved_by):
    with pytest.raises(SolverError, match=r"makespan at 1\.0, but the checker finds 2\.0"):
        solved_by(lambda run: run.offer([1, 0], 2, batches))


def test_a_claim_that_a_start_contradicts_is_not_passed_on(solved_by):
    assert (
        solved_by(lambda run: run.offer([3, 1], 3, batches) or Optimal(), warm_start=[batches(2)]).outcome == "feasible"
    )
    assert (
        solved_by(lambda run: run.offer([2, 0], 2, batches) or Optimal(), warm_start=[batches(2)]).outcome == "optimal"
    )
    with pytest.raises(SolverError, match="infeasible"):
        solved_by(lambda run: Infeasible("no"), warm_start=[batches(2)])


def test_finding_nothing_is_not_infeasible(solved_by):
    assert solved_by(lambda run: None).outcome == "no_solution_found"


def test_the_knee_is_the_bulge_or_else_nearest_the_ideal():
    assert pick_row(np.array([[0, 10], [1, 3], [5, 2], [10, 0]], float), GOALS, {}, {}) == 1
    assert pick_row(np.array([[0, 10], [2, 9.5], [6, 6], [10, 0]], float), GOALS, {}, {}) == 2


def test_a_limit_on_a_maximised_objective_is_a_floor():
    points = np.array([[1, -10], [2, -20], [3, -30]], float)
    assert pick_row(points, GOALS, {"time": 1}, {"gain": 15}) == 1


def test_indicators_of_a_known_pair_of_fronts():
    best, worse = np.array([[0, 4], [2, 2], [4, 0]], float), np.array([[0, 4], [4, 2]], float)
    first, second = compare_fronts([best, worse], np.array([5.0, 5.0]))
    assert first == (13, 0, 0, 0, 1)
    assert second[:3] == pytest.approx((7, 1 / 3, 1 / 4))
    assert second.non_dominated_share == 0.5
    assert hypervolume(np.array([[2.0]]), np.array([5.0])) == 3
