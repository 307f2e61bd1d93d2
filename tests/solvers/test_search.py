"""What the searches share: cores, turns, incumbents, ties and the box-by-box proof."""

from itertools import count, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretoplan.solvers import Objective, SolverSettings
from paretoplan.solvers.model.problem import Assessment
from paretoplan.solvers.search.box_search import BoxSearch
from paretoplan.solvers.search.checked_front import CheckedFront
from paretoplan.solvers.search.cores import usable_cores
from paretoplan.solvers.search.incumbents import Incumbents, publishing_to
from paretoplan.solvers.search.region import empty_box
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.ties import improve_in_stages
from paretoplan.solvers.search.time_sharing import Activity, take_turns
from tests.solvers.helpers import non_dominated


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/pod/box", {"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "max 100000"}, 1),
        ("4:cpu:/docker/abc", {"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_usable_cores_are_the_least_of_affinity_and_quota(tmp_path, monkeypatch, group, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(8)), raising=False)
    for name, text in {"proc/self/cgroup": group, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_time_follows_the_shares_and_waiting_earns_no_credit():
    run, spent = SimpleNamespace(elapsed=0), {"long": 0, "short": 0, "late": 0}
    run.keep_going = lambda: run.elapsed < 8000

    def working(name, seconds):
        for _ in count():
            run.elapsed += seconds
            spent[name] += seconds
            yield

    late = Activity(working("late", 1), lambda: 4 * (run.elapsed >= 4000))
    take_turns([Activity(working("long", 10), lambda: 1), Activity(working("short", 1), lambda: 3), late], run)
    assert spent == pytest.approx({"long": 1500, "short": 4500, "late": 2000}, abs=50)


def new_job():
    """A plan is its two objectives and a third measure, which was not asked for."""
    checker = SimpleNamespace(assess=lambda plan: Assessment([], {"a": plan[0], "b": plan[1]}))
    front = CheckedFront(checker, [Objective("a"), Objective("b")], 100)
    run = Run(SolverSettings(time_limit=600), 1, front)
    return run, front, Incumbents(2, 3, publishing_to(run, np.ndarray.tolist))


def test_a_tie_break_replaces_the_plan_that_was_already_shown():
    run, front, incumbents = new_job()
    assert [incumbents.add(plan[:2], plan) for plan in ([1, 5, 9], [4, 2, 9], [4, 2, 1])] == [True, True, False]
    assert [solution.plan for solution in front.front(60)] == [[1, 5, 9], [4, 2, 9]]
    assert improve_in_stages(incumbents, run, lambda point, plan, _: (point, plan * [1, 1, 0]))
    assert [solution.plan for solution in front.front(60)] == [[1, 5, 0], [4, 2, 0]]


def test_a_tie_break_that_improves_an_objective_says_so():
    run, _, incumbents = new_job()
    incumbents.add([3, 3], [3, 3, 0])
    assert not improve_in_stages(incumbents, run, lambda point, plan, _: (point - 1, plan - 1))


@given(st.lists(st.sampled_from(list(product(range(5), repeat=3))), min_size=1, max_size=30))
def test_the_box_search_ends_with_the_whole_front(points):
    incumbents = Incumbents(3, 1)

    def solve(caps, level):
        within = [point for point in points if (point <= caps).all()]
        if not within:
            return empty_box(caps)
        incumbents.add(within[0], [0])

    solver = SimpleNamespace(reaches=incumbents.covers, can_try=lambda level: True, solve=solve)
    search = BoxSearch(3, [solver], incumbents.points, new_job()[0])
    while not search.proven:
        search.step()
    assert sorted(map(tuple, incumbents.points())) == non_dominated(points)
