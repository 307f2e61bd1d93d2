"""Reports on a search from a second thread, so that a long step of the solver delays no report and no stop."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import TracebackType
from typing import Literal

from paretoplan.solvers.compiled.clock import COMPILER
from paretoplan.solvers.model.front import Front, Progress, Solution
from paretoplan.solvers.model.problem import Objective, Plan
from paretoplan.solvers.search.checked_front import CheckedFront
from paretoplan.solvers.search.run import Run

_TICK_SECONDS = 0.1
# Refreshing the front takes a twentieth of the time, unless it would then be over a second old when it is read.
_WAIT_PER_REFRESH = 20
_CHECKING_SECONDS = 0.08
_LONGEST_FRONT_INTERVAL = 0.6
# Short spells of search lie between one kernel's compilation and the next. The phase changes only after a longer one.
_SETTLING_SECONDS = 1.0


def with_bounds(solutions: Sequence[Solution], run: Run) -> tuple[Solution, ...]:
    if (bounds := run.bounds) is None:
        return tuple(solutions)
    return tuple(Solution(s.objectives, s.plan_json, bounds(s.objectives)) for s in solutions)


class Reporter:
    """A context around the search. What a callback raises stops the search and is raised on leaving."""

    def __init__(
        self,
        run: Run,
        checked: CheckedFront,
        goals: tuple[Objective, ...],
        on_progress: Callable[[Progress], None] | None,
        should_stop: Callable[[], bool] | None,
        first_plan: Callable[[], Plan | None] | None,
    ) -> None:
        self._first_plan = first_plan
        self._run, self._checked = run, checked
        self._on_progress, self._should_stop = on_progress, should_stop
        self._front = Front(goals, seed=run.seed)
        self._solutions: list[Solution] = []
        self._front_due = 0.0
        self._compilations, self._settled_at = COMPILER.compilations, 0.0
        self._failure: BaseException | None = None
        self._search_ended = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="paretoplan-reporter", daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._search_ended.set()
        self._thread.join()
        if self._failure and not error:
            raise self._failure

    def _watch(self) -> None:
        try:
            while not self._search_ended.wait(_TICK_SECONDS):
                self._tick()
        except BaseException as error:
            self._failure = error
            self._run.stopped = True

    def _tick(self) -> None:
        run = self._run
        if self._should_stop and self._should_stop():
            run.stopped = True
        if self._first_plan and COMPILER.compiling and not self._solutions:
            self._show_first_plan(self._first_plan())
        # Even with no listener: the checked front learns here how long a plan takes to check.
        if time.monotonic() >= self._front_due:
            self._refresh_front()
        if self._on_progress:
            self._on_progress(Progress(self._phase(), run.fraction, run.elapsed, run.evaluations, self._front))

    def _show_first_plan(self, plan: Plan | None) -> None:
        """The search never sees it, so it takes the same course as it would with its kernels ready."""
        self._first_plan, self._front_due = None, 0.0
        if plan is not None:
            self._checked.admit_start(plan)

    def _phase(self) -> Literal["compiling", "searching"]:
        if COMPILER.compiling or COMPILER.compilations != self._compilations:
            self._compilations, self._settled_at = COMPILER.compilations, self._run.elapsed + _SETTLING_SECONDS
        return "compiling" if self._run.elapsed < self._settled_at else "searching"

    def _refresh_front(self) -> None:
        started, run = time.monotonic(), self._run
        solutions = self._checked.front(_CHECKING_SECONDS)
        if solutions != self._solutions:
            self._solutions = solutions
            shown = with_bounds(solutions, run)
            self._front = replace(self._front, solutions=shown, evaluations=run.evaluations, elapsed=run.elapsed)
        ended = time.monotonic()
        self._front_due = ended + min(_WAIT_PER_REFRESH * (ended - started), _LONGEST_FRONT_INTERVAL)
