"""The driver that aims a heuristic at the ends of a front, and then at its gaps."""

from collections import Counter
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from paretoplan.solvers.search.ends_then_gaps import EndsThenGaps, RoundParams
from paretoplan.solvers.search.incumbents import Incumbents

BOTH_ENDS = [(0, 1.0), (1, 1.0)]


def front(*points):
    incumbents = Incumbents(2, 2)
    for point in points:
        incumbents.add(point, point)
    return incumbents


def aims(incumbents, params, run=None, **options):
    run = run or SimpleNamespace(fraction=0.0, fraction_left=1.0)
    return EndsThenGaps(incumbents, run, np.random.default_rng(1), params, BOTH_ENDS, {0: lambda: 4}, **options).aims()


def test_a_round_goes_beyond_each_end_and_then_into_gaps():
    first, second, *gaps = islice(aims(front((14, 90), (20, 50), (90, 10)), RoundParams(gaps=(3, 3))), 5)
    assert (first.objective, first.cap, first.start.tolist(), first.gap) == (0, 5, [14, 90], None)
    assert (second.objective, second.start.tolist(), second.gap) == (1, [90, 10], None)
    assert [aim.points[aim.gap, 0] <= aim.cap < aim.points[aim.gap + 1, 0] for aim in gaps] == [True] * 3


def test_a_wide_gap_gets_most_attempts_unless_another_promises_more():
    incumbents, params = front((10, 100), (12, 98), (100, 10)), RoundParams(rivals=30)
    by_width = Counter(aim.gap for aim in islice(aims(incumbents, RoundParams()), 400))
    by_promise = Counter(aim.gap for aim in islice(aims(incumbents, params, promise=lambda aim: aim.gap == 0), 400))
    assert by_width[1] > 3 * by_width[0]
    assert by_promise[0] > 3 * by_promise[1]


def test_without_a_plan_there_is_no_cap_and_no_start():
    assert {(aim.cap, aim.start) for aim in islice(aims(front(), RoundParams()), 20)} == {(np.inf, None)}


def test_an_end_that_moves_is_followed_until_it_stands():
    incumbents = front((100, 1))
    turns = []
    for aim in islice(aims(incumbents, RoundParams(follows_ends=True)), 4):
        turns.append(aim.turn)
        if len(turns) < 3:
            incumbents.add([100 - len(turns), 1 + len(turns)], [0, 0])
    assert turns == [0, 0, 0, 1]


@pytest.mark.parametrize(("max_round_share", "expected"), [(1, [1, 4, 16, 156]), (0.2, [1, 4, 16, 25])])
def test_effort_grows_until_a_round_takes_what_is_left_or_its_share(max_round_share, expected):
    """A round has eight attempts, and the whole job has time for an effort of 1,000."""
    run, efforts = SimpleNamespace(fraction=0.0, fraction_left=1.0), []
    params = RoundParams(max_effort=np.inf, growth=4, max_round_share=max_round_share)
    for aim in islice(aims(front((10, 20), (20, 10)), params, run), 25):
        efforts += [aim.effort] * (aim.turn == 0)
        run.fraction += aim.effort / 1000
        run.fraction_left = 1 - run.fraction
    assert efforts == pytest.approx(expected)
