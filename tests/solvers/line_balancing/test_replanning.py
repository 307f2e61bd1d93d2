"""What a planner asks of a line that stands."""

import random

import pytest

from paretoplan.service.examples import examples
from paretoplan.solvers import InvalidInput, SolverSettings, evaluate, parse_problem, solve
from paretoplan.solvers.problems.line_balancing.auto import replanning
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.enumerator import Enumerator
from tests.solvers.helpers import front_of, vectors
from tests.solvers.line_balancing.lines import line
from tests.solvers.line_balancing.standing_lines import standing
from tests.solvers.line_balancing.test_check import plan

PUMPS = examples()["pump_line_faster_takt"]["problem"]
PINNED = {"pinned": True}


def stations_of(solution):
    return ["".join(sorted(station["tasks"] + station["return_tasks"])) for station in solution.plan["stations"]]


def long_line(count, **fields):
    """Five tasks to a station, in the order of a graph with short arcs."""
    rng = random.Random(count)
    tasks = [
        {
            "id": number,
            "time": rng.randint(10, 99),
            "predecessors": [max(number - rng.randint(1, 12), 0)] if number else [],
            "current_station": number // 5 + 1,
        }
        for number in range(count)
    ]
    return {"type": "line_balancing", "tasks": tasks, "max_stations": count // 5} | fields


def test_the_example_is_infeasible_today_and_has_a_proven_trade_off():
    front = front_of(PUMPS, time_limit=300)
    assert front.outcome == "optimal" and len(front.solutions) > 1
    assert all(solution.bounds == solution.objectives for solution in front.solutions)
    assert not evaluate(parse_problem(PUMPS), front.solutions[0].plan).details["today_feasible"]


def test_a_station_in_the_middle_closes_and_the_others_keep_their_numbers():
    times = {"a": 4, "b": 3, "c": 2, "d": 5, "e": 5}
    front = front_of(standing(times, ["ab", "c", "de"], cycle_time=10, objectives=["changes", "stations"]))
    assert (front.outcome, vectors(front)) == ("optimal", [(0, 3), (1, 2)])
    assert stations_of(front.solutions[1]) == ["abc", "", "de"]


@pytest.mark.parametrize("today", [["ab", "", "c"], ["a", "bc"]])
def test_a_new_station_opens_in_a_gap_of_the_numbering_or_after_its_end(today):
    document = standing(dict.fromkeys("abc", 5), today, ["ab", "bc"], cycle_time=5, objectives=["changes"])
    (solution,) = front_of(document, time_limit=300).solutions
    assert (solution.objectives, stations_of(solution)) == ({"changes": 1}, ["a", "b", "c"])


def test_max_stations_counts_open_stations_and_not_their_numbers():
    document = standing({"a": 5, "b": 5}, ["", "ab"], ["ab"], a=PINNED, max_stations=2)
    assert stations_of(front_of(document).solutions[-1]) == ["", "a", "b"]


def test_a_new_task_is_no_change():
    front = front_of(standing({"a": 4, "b": 6, "n": 2}, ["a", "b"], max_stations=2))
    assert (vectors(front), stations_of(front.solutions[0])) == ([(0, 6)], ["an", "b"])


def test_pins_that_leave_no_plan_are_named_with_the_rules_that_could_give_way():
    times, arcs = {"a": 5, "b": 6, "c": 5}, ["ab", "bc"]
    front = front_of(standing(times, ["ab", "c"], arcs, a=PINNED, c=PINNED, cycle_time=10), time_limit=300)
    assert front.outcome == "infeasible"
    assert "Relaxing 'pinned' would do" in front.reason and "'c' is pinned to station 2" in front.reason
    assert "over the cycle time by 1" in front.reason


def test_too_little_space_is_infeasible_by_counting():
    uses = {name: {"uses": {"space": 2}} for name in "abc"}
    front = front_of(standing(dict.fromkeys("abc", 1), [], station_limits={"space": 3}, max_stations=2, **uses))
    assert "Under the limit on 'space' the line needs at least 3 stations, but max_stations is 2." in front.reason


def test_a_search_that_ends_without_a_plan_says_what_came_closest():
    document = standing({"a": 5, "b": 6, "c": 5}, ["ab", "c"], ["ab", "bc"], cycle_time=10, max_stations=2)
    front = solve(parse_problem(document), SolverSettings(time_limit=1e-9))
    assert front.outcome == "no_solution_found"
    assert "came closest" in front.reason and "over the cycle time by 1" in front.reason


def test_the_few_changes_end_of_a_long_line_is_proven_while_the_rest_is_open():
    front = front_of(long_line(300, objectives=["changes", "cycle_time"]), time_limit=300, max_evaluations=1_000_000)
    assert front.outcome == "feasible"
    assert [each.bounds["changes"] for each in front.solutions[:2]] == [0, front.solutions[1].objectives["changes"]]
    assert front.solutions[-1].bounds["cycle_time"] <= front.solutions[-1].objectives["cycle_time"]


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_no_single_move_improves_a_tie_of_a_larger_line(layout):
    document = long_line(30, layout=layout, cycle_time=400, objectives=["stations"])
    (solution,) = front_of(document, time_limit=300).solutions
    problem = parse_problem(document | {"objectives": ["stations", "changes", "cycle_time", "workload_variation"]})
    held = tuple(evaluate(problem, solution.plan).objectives.values())
    station_of = {name: k for k, each in enumerate(solution.plan["stations"]) for leg in each.values() for name in leg}
    names = sorted(station_of, key=int)
    for moved in (station_of | {name: station} for name in names for station in range(6)):
        verdict = evaluate(problem, {"stations": [{"tasks": [n for n in names if moved[n] == k]} for k in range(12)]})
        assert not verdict.feasible or tuple(verdict.objectives.values()) >= held


def test_annealing_alone_reaches_the_front_of_the_example(monkeypatch):
    proven = vectors(front_of(PUMPS, time_limit=300))
    monkeypatch.setattr(Enumerator, "plans_within", lambda *_: iter(lambda: 0, None))
    assert vectors(front_of(PUMPS, time_limit=300, max_evaluations=1_000_000)) == proven


def test_the_classic_solver_lends_its_proof_of_the_shortest_cycle(monkeypatch):
    monkeypatch.setattr(Enumerator, "plans_within", lambda *_: iter(lambda: 0, None))
    monkeypatch.setattr(replanning, "_RELAXATION_DUE", 0)
    document = standing({"a": 2, "b": 9, "c": 7, "d": 4, "e": 2}, ["ab", "cde"], ["ab", "bc", "cd", "de"])
    front = front_of(document | {"objectives": ["cycle_time"], "max_stations": 2}, time_limit=300)
    assert (front.outcome, vectors(front)) == ("optimal", [(13,)])


def test_warm_starts_are_kept_or_repaired():
    document = standing({"a": 4, "b": 5, "c": 4}, ["ab", "c"], ["ab", "bc"], c=PINNED)
    starts = [plan("a", "bc"), plan("", "", "", "", "", "", "", "a", "b", "c")]
    front = front_of(document, warm_start=starts)
    assert front.outcome == "optimal" and "1 repaired" in front.warnings[0]


def test_coin_is_refused_with_the_field_and_with_what_suits():
    with pytest.raises(InvalidInput, match=r"/tasks/0/current_station\. Choose from 'auto', 'nsga2'"):
        front_of(PUMPS, algorithm="coin")


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "coin"])
def test_descriptions_and_unlimited_uses_change_nothing(algorithm, monkeypatch):
    monkeypatch.setattr(replanning, "build", None)
    plain = line(dict(zip("abcdef", [4, 5, 4, 3, 6, 2], strict=True)), ["ab", "bc", "de"], cycle_time=10)
    noted = plain | {"tasks": [task | {"description": "x", "uses": {"bolts": 2}} for task in plain["tasks"]]}
    settings = {"algorithm": algorithm, "time_limit": 300, "max_evaluations": None if algorithm == "auto" else 500}
    assert vectors(front_of(noted, **settings)) == vectors(front_of(plain, **settings))
