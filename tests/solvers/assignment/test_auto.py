import numpy as np
import pytest
from hypothesis import given, settings

from paretoplan.solvers import parse_problem
from paretoplan.solvers.problems.assignment.auto import sweep
from paretoplan.solvers.problems.assignment.auto.bounds.load_bounds import LoadBounds
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import DualSolver
from paretoplan.solvers.problems.assignment.auto.exact import branch_and_bound
from paretoplan.solvers.problems.assignment.auto.formulations import UNCAPPED, Models
from paretoplan.solvers.problems.assignment.auto.heuristic.attempts import Attempts
from tests.solvers.assignment.shops import BOTH, random_shop, shop, small_shops, true_front
from tests.solvers.helpers import front_of, vectors


def assert_proves_the_true_front(document):
    front, expected = front_of(document, time_limit=60), true_front(document)
    assert vectors(front) == expected
    assert front.outcome == ("optimal" if expected else "infeasible")
    for solution in front.solutions:
        name = "cost" if "cost" in document["objectives"] else "max_load"
        assert solution.bounds == {name: solution.objectives[name]}


@settings(max_examples=150)
@given(small_shops())
def test_auto_proves_the_brute_force_front(document):
    assert_proves_the_true_front(document)


@settings(max_examples=250)
@given(small_shops())
def test_branch_and_bound_needs_no_help_from_the_heuristics(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "construct", lambda *_: None)
        patch.setattr(Attempts, "make_one", lambda *_: None)
        patch.setattr(Attempts, "opening", False)
        assert_proves_the_true_front(document)


@settings(max_examples=100)
@given(small_shops())
def test_without_branching_bounds_and_claims_still_hold(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_and_bound, "MAX_JOBS", 0)
        front = front_of(document, time_limit=60, max_evaluations=25_000)
    truth = true_front(document, BOTH)
    assert front.outcome != "infeasible" or not truth
    assert front.outcome != "optimal" or vectors(front) == true_front(document)
    for solution in front.solutions:
        limit = solution.objectives.get("max_load", np.inf)
        assert solution.bounds.get("cost", -np.inf) <= min(cost for cost, load in truth if load <= limit)
        assert solution.bounds.get("max_load", 0) <= truth[-1][1]


@pytest.mark.parametrize("seed", range(3))
def test_fronts_of_fifteen_jobs_match_dynamic_programming(seed):
    assert_proves_the_true_front(random_shop(15, 2, seed))


def test_prices_reach_the_linear_bound():
    # Half a job must go to the dear agent, so the linear bound is 50.
    models = Models(parse_problem(shop([15, 11], [[0, 100], [0, 101]], [[10, 1], [10, 1]])).instance(), capped=())
    bounds = LoadBounds(models)
    bounds.add(DualSolver(models, "cost", lambda: True).solve(UNCAPPED, None))
    assert bounds.least_cost(bounds.top) == 50


@pytest.mark.parametrize("decimals", [0, 6])
def test_a_front_too_large_to_prove_stays_near_its_bounds(decimals):
    front = front_of(random_shop(500, 8, decimals=decimals), time_limit=120, max_evaluations=20_000)
    assert front.outcome == "feasible"
    assert front.solutions[-1].objectives["max_load"] < front.solutions[0].objectives["max_load"] / 2
    gaps = [1 - s.bounds["cost"] / s.objectives["cost"] for s in front.solutions]
    assert min(gaps) >= 0
    assert np.median(gaps) < 0.01


def test_threads_prove_the_same_front():
    document = random_shop(14, 3)
    alone, together = (front_of(document, time_limit=60, threads=threads) for threads in (1, 2))
    assert (alone.outcome, together.outcome) == ("optimal", "optimal")
    assert vectors(alone) == vectors(together)


def test_identical_agents_are_levelled():
    loads = [[load] * 5 for load in (19, 17, 17, 13, 13, 11, 11, 11, 7, 7, 7, 5, 5, 3, 2, 2)]
    front = front_of(shop([99] * 5, [[1] * 5] * 16, loads), time_limit=60)
    assert (front.outcome, vectors(front)) == ("optimal", [(16, 30)])


@pytest.mark.parametrize(
    ("capacities", "loads", "words"),
    [
        ([1, 1], [[0.7, 0.8]] * 3, "at least 2.1 in all, and the agents have 2. Add at least 0.1"),
        ([5, 100], [[3, None], [3, None], [1, 1]], "'j0', 'j1' can only go to 'a0'"),
        ([10, 10], [[3, 9]] * 6, "The bottleneck is the capacity of 'a0'"),
        ([11, 11], [[6, 6], [7, 7], [6, 6]], "whole jobs"),
    ],
)
def test_an_infeasible_problem_says_what_to_change(capacities, loads, words):
    costs = [[load and 1 for load in row] for row in loads]
    front = front_of(shop(capacities, costs, loads), time_limit=60)
    assert front.outcome == "infeasible"
    assert words in front.reason


def test_finding_nothing_is_not_called_infeasible_and_says_what_came_closest(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MAX_JOBS", 0)
    front = front_of(shop([11, 11], [[1, 1]] * 3, [[6, 6], [7, 7], [6, 6]]), time_limit=60, max_evaluations=5000)
    assert front.outcome == "no_solution_found"
    assert front.reason.endswith("is over its capacity of 11 by 1.")


def test_a_warm_start_is_never_lost():
    document = random_shop(60, 5)
    first = front_of(document, time_limit=60, max_evaluations=20_000)
    second = front_of(document, [s.plan for s in first.solutions], time_limit=60, max_evaluations=1, seed=2)
    assert all(any(c <= cost and m <= load for c, m in vectors(second)) for cost, load in vectors(first))
