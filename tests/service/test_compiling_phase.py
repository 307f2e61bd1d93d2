"""What a job says while it waits for the compiler. The page's part is in tests/web."""

from importlib import import_module

from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.compiled.clock import COMPILER
from tests.service.harness import eventually
from tests.service.jobs import QUICK, first_front, stop
from tests.service.saboteur.sitecustomize import COMPILES
from tests.service.test_commands import paretoplan


def test_the_phase_holds_between_kernels_and_changes_once_the_search_is_under_way(monkeypatch):
    clock, reports, phases = [0.0], [], []

    def search(run):
        for compiles, seconds in ((False, 0), (True, 0), (False, 0.3), (True, 0), (False, 0.3), (False, 2)):
            if compiles:
                COMPILER.start_compiling()
            clock[0] += seconds
            reports.clear()
            # The first may have been made before the change.
            phases.append(eventually(lambda: reports[1:])[0].phase)
            if compiles:
                COMPILER.end_compiling()

    monkeypatch.setattr(COMPILER, "search_time", lambda: clock[0])
    monkeypatch.setattr(import_module("paretoplan.solvers.solve"), "load_search", lambda *_: search)
    solve(parse_problem(QUICK), SolverSettings(), reports.append)
    assert phases == ["searching", *["compiling"] * 4, "searching"]


def test_a_job_with_a_first_plan_still_says_that_it_compiles(local_service):
    job = local_service.submit(QUICK, seed=COMPILES, time_limit=600)
    first_front(local_service, job)
    eventually(lambda: local_service.get(job)["progress"]["phase"] == "compiling")
    assert "running (compiling)" in paretoplan("jobs", URL=local_service.url).stdout
    assert stop(local_service, job)["progress"]["phase"] == "done"
