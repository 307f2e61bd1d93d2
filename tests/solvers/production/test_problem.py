import pytest

from paretoplan.solvers import evaluate, parse_problem
from tests.solvers.helpers import faults_of
from tests.solvers.production.factories import TWO_MIXERS, factory, recipe


def places(document):
    return [(fault.pointer, fault.code) for fault in faults_of(document)]


def batches(*rows):
    return {"batches": [dict(zip(("recipe", "resource", "count"), row, strict=True)) for row in rows]}


def test_an_order_with_no_recipe_is_named_with_the_nearest_commodity():
    (fault,) = faults_of(factory({"whte": 1}, recipe("r", {"white": 1}, 1, "x")))
    assert (fault.pointer, fault.code) == ("/orders/0/commodity", "no_recipe")
    assert fault.message == "No recipe makes 'whte'. Did you mean 'white'?"


def test_bad_numbers_unknown_fields_and_bad_references_are_reported_together():
    twin = recipe("r", {"a/b": float("nan")}, "3", "x")
    assert set(places(factory({"c": -1}, twin, twin | {"colour": 1}, objectives=["makespan", "surplus:z"]))) == {
        ("/orders/0/amount", "negative"),
        ("/orders/0/commodity", "no_recipe"),
        ("/recipes/0/outputs/a~1b", "not_finite"),
        ("/recipes/0/duration", "not_a_number"),
        ("/recipes/1/outputs/a~1b", "not_finite"),
        ("/recipes/1/duration", "not_a_number"),
        ("/recipes/1/colour", "unknown_field"),
        ("/recipes/1/id", "duplicate_id"),
        ("/objectives/1", "unknown_objective"),
    }


@pytest.mark.parametrize(
    ("order", "output", "duration", "code"),
    [(1e9, 0.001, 1, "too_large"), (1e13, 1, 1, "overflow"), (10**400, 1, 1, "overflow"), (True, 1, 1, "not_a_number")],
)
def test_numbers_that_cannot_be_planned_with_are_refused(order, output, duration, code):
    assert [fault.code for fault in faults_of(factory({"a": order}, recipe("r", {"a": output}, duration, "x")))] == [
        code
    ]


def test_a_total_of_more_than_fifteen_digits_is_refused():
    problem = factory({"a": 1000}, recipe("r", {"a": 1}, 1e9, "x"), recipe("s", {"a": 1}, 0.000001, "x"))
    assert places(problem) == [("/recipes", "overflow")]


def test_a_seventh_decimal_is_rounded_with_a_warning_but_float_noise_is_not():
    assert not parse_problem(factory({"a": 0.1 + 0.2}, recipe("r", {"a": 1}, 1, "x"))).warnings
    problem = parse_problem(factory({"a": 0.1234567}, recipe("r", {"a": 1}, 1, "x")))
    assert problem.orders[0].amount == 0.123457
    assert "0.1234567 to 0.123457" in problem.warnings[0]


def test_a_number_as_an_id_is_its_text_and_orders_add_up():
    problem = factory({}, recipe(7, {"12": 1}, 2, 3)) | {"orders": [{"commodity": 12, "amount": 1}] * 2}
    assert evaluate(parse_problem(problem), batches(("7", "3", 2))).objectives == {"makespan": 4, "max_surplus": 0}


def test_a_by_product_counts_as_surplus_only_with_an_order():
    def surplus(orders):
        problem = parse_problem(factory(orders, recipe("r", {"a": 1, "b": 5}, 1, "x")))
        return evaluate(problem, batches(("r", "x", 1))).objectives["max_surplus"]

    assert (surplus({"a": 1}), surplus({"a": 1, "b": 0})) == (0, 5)


def test_violations_have_a_place_and_a_size():
    result = evaluate(parse_problem(TWO_MIXERS), batches(("duo", "mixer-1", 2), ("trio", "mixer-1", 1)))
    assert not result.feasible
    assert [(each.pointer, each.code, each.amount) for each in result.violations] == [
        ("/batches/0/resource", "wrong_resource", None),
        ("/batches/1/recipe", "unknown_recipe", None),
        ("/batches", "order_not_covered", 3),
    ]


def test_details_schedule_each_batch_back_to_back():
    details = evaluate(parse_problem(TWO_MIXERS), batches(("duo", "mixer-2", 2), ("grey-1t", "mixer-1", 3))).details
    assert [(row["resource"], row["start"], row["end"]) for row in details["schedule"]] == [
        ("mixer-1", 0, 25), ("mixer-1", 25, 50), ("mixer-1", 50, 75), ("mixer-2", 0, 55), ("mixer-2", 55, 110),
    ]  # fmt: skip
    assert details["commodities"][1] == {"commodity": "grey", "ordered": 8, "made": 8, "surplus": 0}
    assert [row["utilisation"] for row in details["resources"]] == [0.681818, 1]


def test_a_plan_of_a_trillion_batches_gets_a_cut_schedule():
    details = evaluate(parse_problem(TWO_MIXERS), batches(("duo", "mixer-2", 10**12))).details
    assert (len(details["schedule"]), details["schedule_complete"]) == (100_000, False)
