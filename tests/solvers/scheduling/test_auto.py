"""`auto` against brute force, and each of its searches alone."""

import pytest

from paretoplan.service.examples import examples
from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.problems.scheduling.auto import stages
from paretoplan.solvers.problems.scheduling.auto.bounds.relaxations import lower_bounds
from paretoplan.solvers.problems.scheduling.auto.exact import dynamic_programme
from paretoplan.solvers.problems.scheduling.auto.heuristic.annealing_runs import AnnealingRuns
from paretoplan.solvers.problems.scheduling.check import SchedulingChecker
from paretoplan.solvers.problems.scheduling.fields import OBJECTIVES
from paretoplan.solvers.problems.scheduling.instance import NamedInstance
from tests.solvers.helpers import front_of, vectors
from tests.solvers.scheduling.plants import (
    ALONE_AND_IN_PAIRS,
    FIELDS,
    best_by_brute_force,
    classic,
    every_plan,
    order,
    plan,
    plant,
    random_plant,
    ranked,
    recipe,
    single_moves,
)

UNHURRIED = 600


@pytest.fixture
def without_proofs(monkeypatch):
    monkeypatch.setattr(dynamic_programme, "supports", lambda named: False)


@pytest.fixture
def without_annealing(monkeypatch):
    monkeypatch.setattr(AnnealingRuns, "steps", lambda search: iter(()))


def ranked_front(document, front):
    checker = SchedulingChecker(parse_problem(document))
    return [ranked(checker, document["objectives"], solution.plan) for solution in front.solutions]


def assert_matches_brute_force(document):
    best, front = best_by_brute_force(document), front_of(document, time_limit=UNHURRIED)
    assert front.outcome == ("optimal" if best else "infeasible")
    assert ranked_front(document, front) == best


@pytest.mark.parametrize("fields", ALONE_AND_IN_PAIRS, ids="+".join)
def test_the_proven_front_and_its_ties_are_those_of_brute_force(fields):
    assert_matches_brute_force(random_plant(fields, seed=0))


@pytest.mark.parametrize("seed", range(40))
def test_the_exact_search_needs_no_help_with_every_field_at_once(seed, without_annealing):
    assert_matches_brute_force(random_plant(FIELDS if seed % 2 else FIELDS[:-1], seed))


@pytest.mark.parametrize("seed", range(12))
def test_annealing_alone_finds_tiny_fronts(seed, without_proofs):
    document = random_plant(FIELDS, seed)
    front = front_of(document, time_limit=UNHURRIED, max_evaluations=60_000)
    assert vectors(front) == [row[: len(document["objectives"])] for row in best_by_brute_force(document)]


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_beats_a_bound(seed):
    problem = parse_problem(random_plant(FIELDS[seed % 3 :: 1 + seed % 2], seed))
    checker, units = SchedulingChecker(problem), problem.plant.units()
    bounds = [
        steps * units[name] for name, steps in zip(OBJECTIVES, lower_bounds(NamedInstance(problem.plant)), strict=True)
    ]
    rows = [row for candidate in every_plan(problem) if (row := ranked(checker, OBJECTIVES, candidate))]
    assert all(bound <= value for row in rows for bound, value in zip(bounds, row, strict=False))


def bridged(times, **resource):
    """`b` is covered by a by-product of `a`, so a batch of it is spare."""
    recipes = [recipe("a", 10, {"a": 1, "b": 1}), recipe("b", 1), recipe("c", 10)]
    table = {"families": ["a", "b", "c"], "times": times}
    resources = [{"id": "m", "last_family": "a"} | resource]
    return plant(list(map(order, "abc")), recipes, changeovers=[table], resources=resources, objectives=["makespan"])


def test_a_spare_batch_bridges_a_long_changeover(without_annealing):
    front = front_of(bridged([[0, 1, 50], [50, 0, 1], [50, 50, 0]]))
    assert (front.outcome, vectors(front), front.solutions[0].plan) == ("optimal", [(23,)], plan("a", "b", "c"))


def test_a_spare_batch_splits_a_changeover_around_downtime_although_the_table_is_metric(without_annealing):
    front = front_of(bridged([[0, 5, 10], [50, 0, 5], [50, 50, 0]], downtime=[{"start": 16, "end": 30}]))
    assert (front.outcome, vectors(front)) == ("optimal", [(45,)])


def test_a_spare_batch_serves_an_early_order():
    orders = [order("a", 1, due=2), order("a", 9)]
    recipes = [recipe("small", 2, {"a": 1}, cost=5), recipe("large", 10, {"a": 10})]
    front = front_of(plant(orders, recipes, objectives=["tardiness", "cost"]))
    assert (front.outcome, vectors(front)) == ("optimal", [(0, 5), (8, 0)])


def test_changeovers_that_no_shift_holds_make_a_problem_infeasible():
    resources = [{"id": "m", "shifts": [{"start": "06:00", "end": "14:00"}]}]
    table = {"families": ["a", "b"], "times": [[0, 3], [3, 0]]}
    calendar = {"start": "2027-01-04", "unit": "hour"}
    recipes = [recipe("a", 6), recipe("b", 6)]
    front = front_of(
        plant([order("a"), order("b")], recipes, resources=resources, changeovers=[table], calendar=calendar)
    )
    assert front.outcome == "infeasible" and "fit no shift" in front.reason


@pytest.mark.parametrize("algorithm", ["auto", "coin", "nsga2"])
def test_stock_that_covers_everything_needs_no_batch(algorithm):
    front = front_of(plant([order("a", 2, due=-3)], [recipe("a")], stock={"a": 5}), algorithm=algorithm)
    assert (vectors(front), front.solutions[0].plan) == ([(0, 3)], plan())


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("machines", [1, 3])
def test_a_specialised_search_alone_reaches_the_proven_optimum(objective, machines, without_annealing, monkeypatch):
    document = classic(objective, 10, machines, seed=machines)
    with monkeypatch.context() as patch:
        patch.setattr(stages, "specialists_for", lambda shared: [])
        proven = front_of(document, time_limit=UNHURRIED)
    monkeypatch.setattr(dynamic_programme, "supports", lambda named: False)
    searched = front_of(document, time_limit=UNHURRIED, max_evaluations=40_000)
    assert (proven.outcome, vectors(proven)) == ("optimal", vectors(searched))


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("field", FIELDS)
def test_no_field_misleads_a_specialised_search(objective, field, without_proofs):
    document = random_plant((field, "due"), seed=1) | {"objectives": [objective]}
    used = document["recipes"].pop()["id"]
    for resource in document["resources"]:
        resource["fixed"] = [run for run in resource.get("fixed", []) if run["recipe"] != used]
    front = front_of(document, time_limit=UNHURRIED, max_evaluations=3000)
    assert vectors(front) == [row[:1] for row in best_by_brute_force(document)]


@pytest.mark.parametrize("seed", range(4))
def test_no_single_move_improves_the_ties_of_an_unproven_plan(seed, without_proofs):
    fields = ("due", "cost", "changeovers", "downtime", "durations")
    document = random_plant(fields, seed, commodities=6, most_ordered=4) | {"objectives": [OBJECTIVES[seed]]}
    front = front_of(document, time_limit=UNHURRIED, max_evaluations=2000)
    checker, (best,) = SchedulingChecker(parse_problem(document)), ranked_front(document, front)
    neighbours = [
        ranked(checker, document["objectives"], each) for each in single_moves(document, front.solutions[0].plan)
    ]
    assert best <= min(filter(None, neighbours))


@pytest.mark.parametrize("seed", range(3))
def test_incremental_values_match_the_checker_on_larger_plants(seed):
    """`solve` raises when a stated value is not the checker's."""
    document = random_plant(FIELDS, seed, commodities=25, most_ordered=9) | {"objectives": list(OBJECTIVES)}
    front = front_of(document, time_limit=UNHURRIED, max_evaluations=20_000, threads=2)
    assert front.outcome == "feasible" and len(front.solutions) > 5
    assert all(
        solution.bounds[name] <= solution.objectives[name] for solution in front.solutions for name in OBJECTIVES
    )


def test_shifts_are_laid_out_for_as_long_as_the_plan_runs(monkeypatch):
    monkeypatch.setattr("paretoplan.solvers.problems.scheduling.instance._USUAL_PERIODS", 1)
    resources = [{"id": "m", "shifts": [{"days": ["mon"], "start": "00:00", "end": "08:00"}]}]
    calendar = {"start": "2027-01-04", "unit": "hour"}
    document = plant(
        [order("a", 300)], [recipe("a", 8)], resources=resources, calendar=calendar, objectives=["makespan"]
    )
    assert vectors(front_of(document, max_evaluations=1000)) == [(299 * 168 + 8,)]


def test_yesterdays_plan_is_repaired_for_a_rush_order_a_finished_batch_and_a_lost_mixer():
    yesterday = examples()["paint_week"]["problem"]
    old = front_of(yesterday, time_limit=UNHURRIED, max_evaluations=50_000).solutions[0].plan
    today = yesterday | {
        "orders": [*yesterday["orders"], order("mint", 5, id="rush", due="2027-01-12")],
        "stock": yesterday["stock"] | {"white-matt": 12},
        "resources": [each | {"fixed": []} for each in yesterday["resources"] if each["id"] != "mixer-3"],
        "recipes": [
            each | {"resources": ["mixer-2"], "durations": {}} if "mixer-3" in each["resources"] else each
            for each in yesterday["recipes"]
        ],
    }
    assert not evaluate(parse_problem(today), old).feasible
    front = front_of(today, [old], time_limit=UNHURRIED, max_evaluations=1000)
    assert front.solutions and "1 repaired" in front.warnings[-1]


@pytest.mark.parametrize("algorithm", ["coin", "nsga2"])
def test_a_named_algorithm_chooses_both_the_sequence_and_the_recipes(algorithm):
    orders = [order("a", 4, due=10), order("b", 1, due=3)]
    recipes = [recipe("small", 3, {"a": 1}, cost=1), recipe("large", 7, {"a": 4}, cost=9), recipe("b", 3)]
    front = front_of(
        plant(orders, recipes, objectives=["tardiness", "cost"]), algorithm=algorithm, max_evaluations=3000
    )
    assert vectors(front) == [(0, 9), (5, 4)]
