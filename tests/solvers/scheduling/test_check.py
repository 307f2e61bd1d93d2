"""The checker, the details and the repair, on plans that can be worked out by hand."""

import pickle

import pytest

from paretoplan.solvers import evaluate, parse_problem
from paretoplan.solvers.problems.scheduling.fields import OBJECTIVES
from paretoplan.solvers.problems.scheduling.repair import repair
from tests.solvers.scheduling.plants import FIELDS, order, plan, plant, random_plant, recipe

WASHES = {"families": ["light", "dark"], "times": [[1, 10], [45, 0]]}
PAINTS = plant(
    [
        order("white", 6, id="SO-1", due=100, weight=2, description="Depot"),
        order("black", 1),
        order("white", 0.5, due=5),
    ],
    [
        recipe("white", 40, {"white": 3}, ["m", "n"], family="light", durations={"n": 55}, cost=120),
        recipe("black", 30, {"black": 2}, family="dark", release=60, description="Jet black"),
    ],
    stock={"white": 1},
    resources=[{"id": "m", "available_from": 30, "last_family": "dark", "downtime": [{"start": 140, "end": 150}]}],
    changeovers=[WASHES | {"resources": ["m"]}],
    objectives=list(OBJECTIVES),
)


def verdict(document, *batches):
    return evaluate(parse_problem(document), plan(*batches))


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_every_objective_of_a_worked_example():
    assert verdict(PAINTS, "white", ("white", "n"), "black").objectives == {
        "makespan": 190,
        "tardiness": 30,
        "late_orders": 1,
        "changeover_time": 55,
        "max_surplus": 1,
        "total_surplus": 1.5,
        "cost": 240,
    }


def test_details_give_every_step_order_and_hour():
    details = verdict(PAINTS, "white", ("white", "n"), "black").details
    assert columns(details["schedule"], "resource", "kind", "start", "end", "orders", "late", "description") == [
        ("m", "changeover", 30, 75, "", False, None),
        ("m", "batch", 75, 115, "SO-1", True, None),
        ("m", "changeover", 150, 160, "", False, None),
        ("m", "batch", 160, 190, "#2", False, "Jet black"),
        ("n", "batch", 0, 55, "SO-1", False, None),
    ]
    assert columns(details["orders"], "order", "completion", "delay", "description") == [
        ("SO-1", 115, 15, "Depot"),
        ("#2", 190, 0, None),
        ("#3", 0, 0, None),
    ]
    assert columns(details["deliveries"], "order", "amount", "resource")[:4] == [
        ("#3", 0.5, None),
        ("SO-1", 0.5, None),
        ("SO-1", 3, "n"),
        ("SO-1", 2.5, "m"),
    ]
    assert columns(details["downtime"], "start", "end") == [(0, 30), (140, 150)]
    assert columns(details["resources"], "working", "changeover", "down", "idle") == [(70, 55, 40, 25), (55, 0, 0, 135)]


@pytest.mark.parametrize(
    ("pausable", "downtime", "steps"),
    [
        (False, [(14, 20)], [(0, 4), (4, 14)]),
        (False, [(13, 20)], [(20, 24), (24, 34)]),
        (False, [(3, 9), (5, 20), (30, 31)], [(31, 35), (35, 45)]),
        (True, [(2, 5), (10, 20)], [(0, 7), (7, 27)]),
        (True, [(-5, 3), (7, 9)], [(3, 7), (9, 19)]),
    ],
)
def test_downtime_delays_a_whole_block_or_pauses_it(pausable, downtime, steps):
    periods = [{"start": start, "end": end} for start, end in downtime]
    resources = [{"id": "m", "last_family": "a", "pausable": pausable, "downtime": periods}]
    document = plant(
        [order("a")], [recipe("a")], resources=resources, changeovers=[{"families": ["a"], "times": [[4]]}]
    )
    assert columns(verdict(document, "a").details["schedule"], "start", "end") == steps


def test_repeating_decimals_mean_their_fractions():
    document = plant([order("a", 1, due=2)], [recipe("a", 40 / 60, {"a": 1 / 3})])
    result = verdict(document, ("a", "m", 3))
    assert (result.feasible, result.objectives) == (True, {"makespan": 2, "tardiness": 0})


@pytest.mark.parametrize(
    ("batches", "codes"),
    [
        (["a", "b"], []),
        (["a", "b", "a"], []),
        (["a", "b", ("a", "m", 2)], ["too_many_batches"]),
        (["a", "b", ("a", "m", 10**12)], ["too_many_batches"]),
        (["b", "a"], ["fixed_batch_missing"]),
        (["a"], ["order_not_covered"]),
        (["a", "b", "c"], ["unknown_recipe"]),
        (["a", ("b", "elsewhere")], ["wrong_resource", "order_not_covered"]),
    ],
)
def test_each_broken_rule_is_named(batches, codes):
    resources = [{"id": "m", "fixed": [{"recipe": "a"}]}]
    document = plant([order("a"), order("b")], [recipe("a"), recipe("b")], resources=resources)
    assert [violation.code for violation in verdict(document, *batches).violations] == codes


def test_repair_keeps_the_sequence_drops_what_is_made_and_puts_a_rush_order_early():
    orders = [order("a", 2), order("b", 2), order("c"), order("rush", due=25)]
    problem = parse_problem(plant(orders, [recipe(name) for name in ("a", "b", "c", "rush")], stock={"a": 1}))
    assert repair(problem, plan("a", "b", "gone", ("c", "lost"), "a", "b")) == plan("c", "rush", "b", "a", "b")


@pytest.mark.parametrize("seed", range(30))
def test_repair_fits_any_plan_to_any_plant_without_shifts(seed):
    problem = parse_problem(random_plant(FIELDS[:-1], seed, commodities=5, most_ordered=7))
    strange = plan(("r1", "m1", 10**9), ("r0", "m2", 2), ("r4", "m9"), ("r9", "m1"))
    assert evaluate(problem, repair(problem, strange)).violations == []


def test_a_copied_or_pickled_problem_is_judged_by_its_own_fields():
    problem = parse_problem(plant([order("a", 2)], [recipe("a")]))
    stocked = problem.model_copy(update={"stock": {"a": 1}})
    assert [evaluate(each, plan("a")).feasible for each in (problem, stocked)] == [False, True]
    assert pickle.loads(pickle.dumps(problem)) == problem == problem.model_copy(deep=True)
