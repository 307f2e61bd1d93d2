import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from paretoplan.solvers import InvalidInput, evaluate, parse_problem
from paretoplan.solvers.problems.line_balancing.repair import repair
from tests.solvers.helpers import front_of
from tests.solvers.line_balancing.lines import line, random_line

CHAIN = line({"a": 4, "b": 5, "c": 4}, ["ab", "bc"], cycle_time=10)


def plan(*stations):
    """A station is its tasks' letters, with those of the way back after a slash."""
    legs = [station.partition("/") for station in stations]
    return {"stations": [{"tasks": list(out), "return_tasks": list(back)} for out, _, back in legs]}


@pytest.mark.parametrize(
    ("change", "stations", "expected"),
    [
        ({}, ["abc"], ("/stations/0", "cycle_time_exceeded", 3)),
        ({}, ["ba", "c"], ("/stations/0/tasks/0", "precedence", 1)),
        ({}, ["ab"], ("/stations", "missing_task", 1)),
        ({}, ["ab", "cz"], ("/stations/1/tasks/1", "unknown_task", None)),
        ({}, ["ab", "ca"], ("/stations/1/tasks/1", "repeated_task", None)),
        ({}, ["ab", "", "c"], ("/stations/1", "empty_station", None)),
        ({}, ["a/c", "b"], ("/stations/0/return_tasks", "not_a_u_line", 1)),
        ({"layout": "u"}, ["a/b", "c"], ("/stations/1/tasks/0", "precedence", 1)),
        ({"max_stations": 2}, ["a", "b", "c"], ("/stations", "too_many_stations", 1)),
        ({"together": [["b", "c"]]}, ["ab", "c"], ("/stations/1/tasks/0", "not_together", 1)),
        ({"apart": [["a", "b"]]}, ["ab", "c"], ("/stations/0/tasks/1", "not_apart", 1)),
        ({}, [], ("/stations", "missing_task", 3)),
    ],
)
def test_a_violation_has_its_place_and_size(change, stations, expected):
    result = evaluate(parse_problem(CHAIN | change), plan(*stations))
    assert [(each.pointer, each.code, each.amount) for each in result.violations] == [expected]


def test_decimal_times_fit_as_a_person_reads_them():
    assert evaluate(parse_problem(line({"a": 0.1, "b": 0.2}, cycle_time=0.3)), plan("ab")).feasible


def test_a_mixed_model_u_line_has_its_objectives_and_details():
    document = line({"a": 25, "b": {"y": 30}, "c": 20}, ["ab", "bc"], cycle_time=60, models={"x": 3, "y": 1})
    result = evaluate(parse_problem(document | {"layout": "u"}), plan("a/c", "b"))
    assert result.objectives == {"stations": 2, "relatedness": 4 / 3, "workload_variation": math.sqrt(37.5**2 / 2)}
    assert (result.details["line_efficiency"], result.details["stations_lower_bound"]) == (0.4375, 1)
    second = {"station": 2, "load": 7.5, "idle_time": 52.5, "connected_groups": 1, "time:x": 0, "time:y": 30}
    assert result.details["stations"][1] == second


def test_repair_keeps_the_stations_that_still_fit():
    grown = line({"a": 4, "b": 5, "c": 4, "d": 1}, ["ab", "bc", "bd"], cycle_time=10, layout="u")
    assert repair(parse_problem(grown), plan("a/c", "bz")) == plan("a/c", "bd")


@settings(max_examples=100)
@given(st.integers(0, 10**9))
def test_a_plan_of_another_line_is_repaired_to_a_feasible_one(seed):
    old = front_of(
        random_line(seed, 8, zoning=False) | {"objectives": ["stations"], "cycle_time": 12, "max_stations": 8}
    )
    document = random_line(seed + 1, 9) | {"max_stations": 9}
    try:
        problem = parse_problem(document)
    except InvalidInput:
        assume(False)
    mended = repair(problem, old.solutions[0].plan)
    assume(mended or not (problem.together and problem.layout == "u"))
    assert evaluate(problem, mended).violations == []
