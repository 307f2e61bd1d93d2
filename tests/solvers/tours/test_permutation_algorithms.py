import itertools

import numpy as np
import pytest

from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.algorithms.coin.definition import CoinOptions
from paretoplan.solvers.algorithms.coin.generator import learn, new_generator, sample
from paretoplan.solvers.algorithms.coin.search import select
from paretoplan.solvers.algorithms.generations import Population
from paretoplan.solvers.compiled.evaluator import evaluate_genome
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.pareto.ranking import crowding_distances, front_numbers
from paretoplan.solvers.problems.line_balancing.encoding import encode as encode_line
from paretoplan.solvers.problems.tsp.encoding import encode as encode_tours
from tests.solvers.helpers import front_of, vectors
from tests.solvers.tours.test_tsp import random_matrix, tours

ARCS = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 5), (4, 5)]
TIMES = [{"A": 3, "B": 1}, {"A": 4}, {"B": 5}, 2.5, 0, 4]
LINE = {
    "type": "line_balancing",
    "cycle_time": 8,
    "models": {"A": 2, "B": 1},
    "tasks": [{"id": n, "time": time, "predecessors": [a for a, b in ARCS if b == n]} for n, time in enumerate(TIMES)],
    "objectives": ["stations", "relatedness", "workload_variation", "cycle_time"],
}


def test_reward_and_punishment_follow_the_papers_update():
    generator = new_generator(encode_tours(parse_problem(tours(random_matrix(5, 1)))), new_rng(1))
    learn(generator, np.array([[0, 1, 2, 3, 4]]), np.array([[0, 2, 1, 3, 4]]), 0.2, cyclic=True)
    assert generator.chances[0, 1:] == pytest.approx([0.3, 0.2, 0.25, 0.25])
    assert generator.chances[3, 4] == 0.25
    learn(generator, np.array([[0, 1, 2, 3, 4]] * 99), np.zeros((0, 5), int), 0.2, cyclic=True)
    assert generator.chances[0, 1:3] == pytest.approx([0.8, 0.025])


def test_the_bad_are_the_front_of_the_reversed_objectives():
    points = np.array([[0, 9], [1, 1], [2, 2], [3, 3]], float)
    good, bad = select(Population(None, points, np.zeros(4)), CoinOptions())
    assert (good.tolist(), bad.tolist()) == ([0, 1], [0, 3])


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_sampling_gives_exactly_the_orders_that_precedence_allows(layout):
    def allowed(order):
        return all(
            all(a in order[:n] for a, b in ARCS if b == task)
            or (layout == "u" and all(b in order[:n] for a, b in ARCS if a == task))
            for n, task in enumerate(order)
        )

    genomes = np.zeros((20_000, 6), np.int32)
    sample(new_generator(encode_line(parse_problem(LINE | {"layout": layout})), new_rng(1)), genomes)
    assert set(map(tuple, genomes.tolist())) == set(filter(allowed, itertools.permutations(range(6))))


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"layout": "u", "together": [[0, 5]], "apart": [[1, 2]], "max_stations": 3},
        {"cycle_time_applies_to": "each_model", "together": [[3, 4]], "apart": [[0, 2, 5]]},
    ],
)
def test_any_order_decodes_to_the_plan_that_it_was_valued_as(rules):
    encoding, feasible = encode_line(problem := parse_problem(LINE | rules)), 0
    for order in itertools.permutations(range(6)):
        genome, point = np.array(order, np.int32), np.zeros(4)
        if not evaluate_genome(encoding.evaluator, genome, point):
            verdict, feasible = evaluate(problem, encoding.decode(genome)), feasible + 1
            assert verdict.feasible
            assert list(verdict.objectives.values()) == pytest.approx(point * encoding.units)
    assert feasible > 300


def test_fronts_are_numbered_with_the_infeasible_last_and_crowding_favours_gaps():
    points = np.array([[0, 4], [1, 3], [3, 1], [4, 0], [4, 4], [0, 0], [0, 0]], float)
    fronts = front_numbers(points, np.array([0, 0, 0, 0, 0, 5, 2]))
    assert fronts.tolist() == [0, 0, 0, 0, 1, 3, 2]
    assert crowding_distances(points, fronts)[:4].tolist() == [np.inf, 1.5, 1.5, np.inf]


@pytest.mark.parametrize(("algorithm", "options"), [("coin", {}), ("coin", {"selection": "uniform"}), ("nsga2", {})])
def test_an_easy_tour_of_forty_million_is_found(algorithm, options):
    problem = tours([[min(abs(i - j), 12 - abs(i - j)) for j in range(12)] for i in range(12)])
    assert vectors(front_of(problem, algorithm=algorithm, options=options, max_evaluations=30_000, time_limit=60)) == [
        (12,)
    ]


def test_nsga2_finds_a_whole_front_of_bit_strings():
    problem = {"type": "bit_benchmark", "function": "lotz", "length": 20}
    assert len(front_of(problem, algorithm="nsga2", max_evaluations=50_000, time_limit=60).solutions) == 21
