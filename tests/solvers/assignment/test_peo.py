from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings

from paretoplan.solvers import parse_problem
from paretoplan.solvers.algorithms.peo import search
from paretoplan.solvers.algorithms.peo.extremal import choose_job, new_ranking, restore_partly
from paretoplan.solvers.algorithms.peo.local_search import descend, new_descent, start_descent
from paretoplan.solvers.algorithms.peo.solution import new_solution, new_tables, recount
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.problems.assignment.encoding import encode
from tests.solvers.assignment.shops import BOTH, random_shop, shop, small_shops, true_front
from tests.solvers.helpers import front_of, vectors


def peo(document, evaluations, seed=1, **options):
    return front_of(document, algorithm="peo", max_evaluations=evaluations, time_limit=120, seed=seed, options=options)


def placed(document, genome):
    tables = new_tables(encode(parse_problem(document)))
    solution = new_solution(*tables.cost.shape)
    solution.genome[:] = genome
    recount(tables, solution)
    return tables, solution


@settings(max_examples=60)
@given(small_shops())
def test_peo_finds_a_plan_when_there_is_one_and_claims_no_proof(document):
    front = peo(document, 2000, population_size=20, genetic_iterations=5, social_factor=0.5)
    assert front.outcome == ("feasible" if true_front(document) else "no_solution_found")


@pytest.mark.parametrize("objectives", [BOTH, ["cost"], ["max_load"]])
def test_local_search_ends_where_no_move_or_swap_dominates(objectives):
    def values(genome):
        used = np.bincount(genome, tables.load[range(12), genome], 4)
        point = {"cost": tables.cost[range(12), genome].sum(), "max_load": used.max()}
        return np.array([point[name] for name in objectives]) if (used <= tables.capacity).all() else np.inf

    for seed in range(40):
        costs, loads = np.random.default_rng(seed).integers(1, 5, (2, 12, 4)).tolist()
        tables, solution = placed(shop([12, 13, 14, 15], costs, loads, objectives), np.arange(12) % 4)
        start, descent = values(solution.genome), new_descent(12, 4)
        start_descent(tables, solution, descent, seed % 12)
        while descend(tables, solution, descent, 20) <= 0:
            pass
        genome, end = solution.genome, values(solution.genome)
        assert np.all(end <= start)
        moves = [{job: agent} for job, agent in product(range(12), range(4))]
        for change in moves + [{a: genome[b], b: genome[a]} for a, b in combinations(range(12), 2)]:
            other = values([change.get(job, agent) for job, agent in enumerate(genome)])
            assert not (np.all(other <= end) and np.any(other < end))


def test_jobs_are_chosen_by_rank_as_equation_7_says_and_by_memory():
    tables, solution = placed(shop([99], [[2], [3], [1]], [[2], [3], [1]]), 0)
    ranking, rng = new_ranking(3, 1, 1.0), new_rng(1)

    def shares():
        return np.bincount([choose_job(tables, solution, ranking, rng) for _ in range(4000)]) / 4000

    assert shares() == pytest.approx([3 / 11, 6 / 11, 2 / 11], abs=0.03)
    ranking.memory[2, 0] = 1
    assert shares() == pytest.approx([3 / 22, 6 / 22, 13 / 22], abs=0.03)


def test_an_infeasible_solution_moves_its_heaviest_overloading_job():
    tables, solution = placed(shop([6, 99], [[9, 9], [1, 1], [9, 9]], [[2, 2], [5, 5], [50, 50]]), [0, 0, 1])
    assert choose_job(tables, solution, new_ranking(3, 2, 100.0), new_rng(1)) == 1


def test_restoration_takes_the_move_that_relieves_most():
    tables, solution = placed(shop([5, 4], [[1, 1]] * 3, [[1, 1], [4, 9], [3, 4]]), 0)
    restore_partly(tables, solution)
    assert solution.genome.tolist() == [0, 0, 1]


def test_equation_8_is_clamped():
    assert [search.stagnation_chance(10, entered, 0.8) for entered in (0, 5, 30)] == [0.8, 0.4, 0]


def test_members_are_ranked_by_overload_and_then_dominance():
    points = np.array([[1.0, 5], [2, 2], [3, 3], [0, 0]])
    assert search.dominator_counts(points, np.array([0, 0, 0, 4])).tolist() == [0, 0, 1, 3]


@pytest.mark.parametrize(
    "change",
    [
        {"interaction": "replace"},
        {"interaction": "none"},
        {"trigger": "fixed", "period": 500},
        {"social_factor": 1},
        {"local_search": False},
        {"start": "uniform"},
        {"tau": 0},
        {"population_size": 1},
    ],
)
def test_each_option_changes_the_search_and_keeps_the_budget(change):
    document, usual = random_shop(40, 4), {"population_size": 20, "genetic_iterations": 10}
    front = peo(document, 3001, **usual | change)
    assert front.evaluations == 3001
    assert vectors(front) not in ([], vectors(peo(document, 3001, **usual)))


def test_the_front_does_not_depend_on_where_the_search_pauses(monkeypatch):
    document, options = random_shop(40, 4), {"population_size": 10, "genetic_iterations": 5}
    whole = vectors(peo(document, 400, **options))
    monkeypatch.setattr(search, "_WORK_PER_SLICE", 300)
    assert vectors(peo(document, 400, **options)) == whole


def test_a_tiny_problem_is_enumerated():
    document = random_shop(5, 3, room=2)
    front = peo(document, 10**6)
    assert (front.evaluations, vectors(front)) == (3**5, true_front(document))
