import pytest

from paretoplan.solvers import InvalidInput, import_problem

IN2 = "3\r\n4\r\n5\r\n6\r\n1,2\r\n-1,-1\r\n"
ALB = (
    "<number of tasks>\n3\n\n<cycle time>\n10\n\n<order strength>\n0,333\n\n"
    "<task times>\n1 4\n2 5\n3 6\n\n<precedence relations>\n1,2\n\n<end>\n"
)
TASKS = [
    {"id": "1", "time": 4, "predecessors": []},
    {"id": "2", "time": 5, "predecessors": ["1"]},
    {"id": "3", "time": 6, "predecessors": []},
]


def test_an_alb_file_is_detected_and_read():
    imported = import_problem(ALB.encode())
    assert (imported.problem, imported.warnings) == ({"type": "line_balancing", "tasks": TASKS, "cycle_time": 10}, [])


def test_an_in2_file_ends_at_its_terminator_whatever_follows():
    imported = import_problem(IN2.encode() + b"gel\x94scht:\r\n2,3\r\n\x1a")
    assert imported.problem["tasks"] == TASKS
    assert ["cycle time" in imported.warnings[0], "not read" in imported.warnings[1]] == [True, True]


def test_alb_zoning_is_read_and_other_sections_are_reported():
    extra = "<linked tasks>\n1,2\n<incompatible tasks>\n2,3\n<setup times forward>\n1,2:3\n<end>"
    imported = import_problem(ALB.replace("<end>", extra).encode())
    assert (imported.problem["together"], imported.problem["apart"]) == ([["1", "2"]], [["2", "3"]])
    assert "<setup times forward>" in imported.warnings[0]


def test_an_alb_file_with_a_station_count_asks_for_the_cycle_time():
    problem = import_problem(ALB.replace("<cycle time>\n10", "<number of stations>\n2").encode()).problem
    assert (problem["max_stations"], problem["objectives"]) == (2, ["cycle_time"])


@pytest.mark.parametrize(
    ("text", "format", "cause"),
    [
        (IN2.replace("6\r\n", ""), "in2", "Line 4: Expected one of 3 task times"),
        (IN2.replace("1,2", "1,7"), "in2", "Line 5: There is no task 7"),
        ("999999999\n4\n", "in2", "ends after 1 times"),
        (ALB.replace("3 6\n", ""), "alb", "no time for task 3"),
        (ALB.replace("3 6", "2 6"), "alb", "Line 13: Task 2 is given a time twice"),
        (ALB.replace("3 6", "3 1,250"), "alb", "Write 1250 or 1.250"),
    ],
)
def test_a_broken_file_names_the_cause(text, format, cause):
    with pytest.raises(InvalidInput, match=cause):
        import_problem(text.encode(), format)
