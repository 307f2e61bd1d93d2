"""Every rule of a line that stands, alone and in pairs, on both layouts, against brute force."""

from itertools import combinations

import numpy as np
import pytest

from paretoplan.solvers import InvalidInput, evaluate, parse_problem
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.enumerator import Enumerator
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing_runs import Restarts
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES, TIE_ORDER
from paretoplan.solvers.problems.line_balancing.repair import repair
from tests.solvers.helpers import front_of, non_dominated, vectors
from tests.solvers.line_balancing.standing_lines import RULES, all_plans, random_standing_line, tight_standing_line

COMBINATIONS = [*combinations(RULES[:5], 1), *list(combinations(RULES, 2))[:-1], tuple(RULES)]
layouts = pytest.mark.parametrize("layout", ["straight", "u"])


def rounded(values, names):
    return tuple(round(values[name], 9) for name in names)


def assert_matches_brute_force(document, **solver):
    plans, names = list(all_plans(document)), document["objectives"]
    try:
        front = front_of(document, time_limit=300, **solver)
    except InvalidInput:
        assert not plans
        return "refused"
    assert front.outcome == ("optimal" if plans else "infeasible")
    assert [rounded(each.objectives, names) for each in front.solutions] == non_dominated(
        [rounded(plan, names) for plan in plans]
    )
    everything = parse_problem(document | {"objectives": list(OBJECTIVES)})
    for solution in front.solutions:
        point = rounded(solution.objectives, names)
        best = min(rounded(plan, TIE_ORDER) for plan in plans if rounded(plan, names) == point)
        assert rounded(evaluate(everything, solution.plan).objectives, TIE_ORDER) == best
        assert all(bound <= solution.objectives[name] for name, bound in solution.bounds.items())
    return front.outcome


@layouts
@pytest.mark.parametrize("rules", COMBINATIONS, ids="+".join)
def test_front_outcome_and_ties_are_those_of_brute_force(rules, layout):
    first = 100 * COMBINATIONS.index(rules)
    for seed in range(first, first + 4):
        assert_matches_brute_force(random_standing_line(seed, 5, rules, layout))


@layouts
def test_the_branch_and_bound_needs_no_help_from_the_heuristics(layout, monkeypatch):
    monkeypatch.setattr(Restarts, "construct", lambda *_: None)
    monkeypatch.setattr(Restarts, "_anneal", lambda *_: iter(()))
    rng, outcomes = np.random.default_rng(0), set()
    for seed in range(60):
        rules = ["current_station", *(rule for rule in RULES[1:] if rng.random() < 0.4)]
        outcomes.add(
            assert_matches_brute_force(
                random_standing_line(seed, 6 if layout == "straight" and seed % 4 == 0 else 5, rules, layout)
            )
        )
    assert outcomes == {"optimal", "infeasible", "refused"}


def assert_annealing_beats_no_proof(document, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Restarts, "construct", lambda *_: None)
        patch.setattr(Restarts, "_anneal", lambda *_: iter(()))
        proven = front_of(document, time_limit=300)
    with monkeypatch.context() as patch:
        patch.setattr(Enumerator, "plans_within", lambda *_: iter(lambda: 0, None))
        patch.setattr("paretoplan.solvers.problems.line_balancing.auto.replanning.outcome.infeasibility", lambda *_: "")
        annealed = front_of(document, time_limit=300, max_evaluations=200_000)
    assert proven.outcome in ("optimal", "infeasible")
    assert non_dominated(vectors(proven) + vectors(annealed)) == vectors(proven)


@pytest.mark.parametrize("seed", range(8))
def test_annealing_beats_no_proof_on_a_line_of_eleven_tasks(seed, monkeypatch):
    assert_annealing_beats_no_proof(tight_standing_line(seed, 11), monkeypatch)


@layouts
def test_two_threads_prove_the_same(layout):
    for seed in range(5):
        assert_matches_brute_force(random_standing_line(seed, 5, ["pinned", "station_limits"], layout), threads=2)


def feasible_lines(layout, seeds):
    for seed in seeds:
        document = random_standing_line(seed, 5, COMBINATIONS[seed % len(COMBINATIONS)], layout)
        if plans := list(all_plans(document)):
            yield document, plans


@layouts
def test_nsga2_keeps_every_rule_and_reaches_most_fronts(layout):
    reached = []
    for document, plans in feasible_lines(layout, range(len(COMBINATIONS))):
        front = front_of(document, algorithm="nsga2", max_evaluations=4000, time_limit=300)
        assert front.solutions
        expected = non_dominated([rounded(plan, document["objectives"]) for plan in plans])
        reached.append([tuple(round(value, 9) for value in point) for point in vectors(front)] == expected)
    assert np.mean(reached) > 0.8


@layouts
def test_a_plan_of_another_line_is_repaired(layout):
    other = {"stations": [{"tasks": ["t3", "gone"]}, {"tasks": []}, {"tasks": ["t0", "t4"], "return_tasks": ["t1"]}]}
    for document, _ in feasible_lines(layout, range(len(COMBINATIONS))):
        problem = parse_problem(document)
        if any(problem.replanning_fields()):
            assert evaluate(problem, repair(problem, other)).violations == []
