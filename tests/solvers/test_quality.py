"""How near `auto` comes to a known optimum within a number of evaluations. A spoiled tuning number shows here."""

import threading
from functools import partial
from itertools import count
from statistics import mean

import pytest

from paretoplan.solvers.problems.line_balancing.auto import replanning
from paretoplan.solvers.search.run import Run
from tests.solvers import planted
from tests.solvers.helpers import front_of, vectors
from tests.solvers.production.factories import only

SECONDS = 4
# Each has its evaluations, and the mean gap that it may leave. That is about midway between today's gap and the gap
# with a temperature spoiled or the specialised search switched off.
CASES = {
    "plant with shifts": (planted.plant_with_shifts, 700_000, 0.09),
    "makespan": (partial(planted.jobs_on_machines, objective="makespan", machines=6, jobs_each=20), 100_000, 0.021),
    "tardiness": (partial(planted.jobs_on_machines, objective="tardiness", jobs_each=20), 100_000, 0.2),
    "factory": (planted.factory, 4_000_000, 0.002),
    "shop": (planted.shop, 5000, 0.0018),
    "line": (planted.line, 300_000, 0.0004),
    "standing line": (planted.standing_line, 1_000_000, 0.04),
}


def front_within(problem, evaluations, seed, monkeypatch):
    """The search's clock counts evaluations, so that its searches share them alike on a slow or busy machine."""
    readings, searcher = count(), threading.current_thread()

    def elapsed(run):
        # Reading the clock moves it too, or a step that counts nothing could go on for ever.
        return (
            SECONDS * run.evaluations / evaluations + 1e-5 * next(readings)
            if threading.current_thread() is searcher
            else 0
        )

    monkeypatch.setattr(Run, "elapsed", property(elapsed))
    # A hidden plan with no idle time is a gift to the classic solver, which would leave annealing nothing to do.
    monkeypatch.setattr(replanning, "solve_relaxation", lambda *_: ())
    # HiGHS counts no evaluations.
    with only("programme", "branching"):
        return vectors(front_of(problem, time_limit=SECONDS, seed=seed))


@pytest.mark.parametrize(("build", "evaluations", "allowed"), CASES.values(), ids=CASES)
def test_auto_comes_near_a_planted_optimum(build, evaluations, allowed, monkeypatch):
    gaps = []
    for seed in range(3):
        problem, optimum = build(seed)
        best = front_within(problem, evaluations, seed, monkeypatch)[0]
        assert best >= optimum
        assert all(value == 0 for value, least in zip(best, optimum, strict=False) if least == 0)
        gaps += [value / least - 1 for value, least in zip(best, optimum, strict=False) if least]
    assert mean(gaps) <= allowed
