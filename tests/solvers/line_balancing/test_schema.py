import pytest

from paretoplan.solvers import parse_problem
from tests.solvers.helpers import faults_of
from tests.solvers.line_balancing.lines import line

CHAIN = line({"a": 4, "b": 5, "c": 4}, ["ab", "bc"], cycle_time=10)


def places(document):
    return [(fault.pointer, fault.code) for fault in faults_of(document)]


@pytest.mark.parametrize(
    ("change", "place", "code"),
    [
        ({"cycle_time": 4.5}, "/tasks/1/time", "task_too_long"),
        ({"cycle_time": None}, "/cycle_time", "missing"),
        ({"together": [["a", "z"]]}, "/together/0/1", "unknown_task"),
        ({"together": [["a", "c"]]}, "/together/0", "group_too_long"),
        ({"together": [["a", "b"]], "apart": [["b", "a"]]}, "/apart/0", "zoning_conflict"),
        ({"together": [["a", "c"]], "apart": [["a", "b"]], "cycle_time": 20}, "/apart/0", "zoning_conflict"),
        ({"apart": [["a", "a"]]}, "/apart/0", "zoning_conflict"),
        ({"models": {"x": 0}}, "/models", "no_demand"),
        ({"objectives": ["station"]}, "/objectives/0", "unknown_objective"),
        ({"tasks": [{"id": "a", "time": {"x": 1}}]}, "/tasks/0/time/x", "unknown_model"),
        ({"tasks": [{"id": "a", "time": {"x": -1}}], "models": {"x": 1}}, "/tasks/0/time/x", "negative"),
        ({"tasks": [{"id": "a", "time": "3"}]}, "/tasks/0/time", "not_a_number"),
        ({"tasks": [{"id": "a", "time": 1, "predecessors": ["z"]}]}, "/tasks/0/predecessors/0", "unknown_predecessor"),
        ({"tasks": [{"id": "a", "time": 1, "predecessors": ["a"]}]}, "/tasks/0/predecessors", "precedence_cycle"),
        ({"tasks": [{"id": 1, "time": 1}, {"id": "1", "time": 1}]}, "/tasks/1/id", "duplicate_id"),
        (line({"a": 10**12, "b": 0.000001}, cycle_time=10**12), "/tasks", "overflow"),
    ],
)
def test_a_fault_is_reported_once_at_its_place(change, place, code):
    assert places(CHAIN | change) == [(place, code)]


def test_a_precedence_cycle_is_spelled_out_in_its_order():
    (fault,) = faults_of(line(dict.fromkeys("abcd", 1), ["ab", "bc", "ca", "cd"], cycle_time=5))
    assert "'a' -> 'b' -> 'c' -> 'a'" in fault.message


def test_a_cycle_of_5000_tasks_gives_a_short_message():
    tasks = [{"id": n, "time": 1, "predecessors": [(n - 1) % 5000]} for n in range(5000)]
    (fault,) = faults_of(CHAIN | {"tasks": tasks})
    assert "(4,961 more)" in fault.message


def test_a_u_line_may_join_tasks_around_one_that_is_elsewhere():
    assert parse_problem(CHAIN | {"layout": "u", "together": [["a", "c"]], "apart": [["a", "b"]]}).layout == "u"


def test_a_long_model_time_is_a_fault_only_when_each_model_must_fit():
    document = line({"a": {"x": 12, "y": 2}}, cycle_time=10, models={"x": 1, "y": 1})
    assert parse_problem(document).warnings == []
    (fault,) = faults_of(document | {"cycle_time_applies_to": "each_model"})
    assert "12 for 'x'" in fault.message
