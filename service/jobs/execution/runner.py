"""Takes a task from claim to end. Local workers and Celery's call the same runner."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from paretoplan.service.jobs.execution.solver_process import SolverProcess
from paretoplan.service.jobs.execution.supervision import Interrupted, Supervision
from paretoplan.service.jobs.execution.warmer import Warmer
from paretoplan.service.jobs.messages import Result
from paretoplan.service.jobs.store.attempts import Attempt, Attempts
from paretoplan.service.jobs.store.database import Database, StoreUnavailable
from paretoplan.service.settings import Settings

log = logging.getLogger(__name__)

# Often enough to be first when the database is back, before any sweeper gives the task away.
_SAVES_PER_LEASE = 20


class Runner:
    """Holds one warm solver process per slot. Up to that many threads may call `run_queued` at once."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        closing: threading.Event,
        on_task_end: Callable[[], object] = lambda: None,
    ) -> None:
        """Once `closing` is set, running tasks are handed back and no more are claimed."""
        self.closing, self._on_task_end = closing, on_task_end
        self.slots = settings.concurrency
        self._attempts = Attempts(database, settings.lease_seconds)
        self._memory_mb = settings.max_solver_memory_mb
        # The last used is the first reused, since it has its kernels loaded.
        self._idle: queue.LifoQueue[SolverProcess] = queue.LifoQueue()
        for _ in range(self.slots):
            self._idle.put(SolverProcess())
        self._warmer = Warmer(settings.compile_when_idle)

    def run_queued(self) -> None:
        """Runs task after task, each the one whose turn it is, until none is queued."""
        # The sweeper logs a database that is away, and wakes the workers when it is back.
        with suppress(StoreUnavailable):
            while not self.closing.is_set() and self._run_next():
                pass

    def close(self) -> None:
        """Running tasks are handed back, with their fronts, before this returns."""
        self.closing.set()
        self._warmer.close()
        solvers = [self._idle.get() for _ in range(self.slots)]
        for solver in solvers:
            solver.kill()
            self._idle.put(solver)

    def _run_next(self) -> bool:
        solver = self._idle.get()
        try:
            if self.closing.is_set() or not (attempt := self._attempts.claim_next()):
                return False
            log.info("Attempt started", extra=attempt.log_fields)
            solver = solver if solver.alive else SolverProcess()
            try:
                with self._warmer.giving_way():
                    ending = Supervision(self._attempts, attempt, solver, self._memory_mb, self.closing).run()
            except BaseException:
                solver.kill()
                raise
            self._record(attempt, ending)
            self._on_task_end()
            return True
        finally:
            self._put_back(solver)

    def _put_back(self, solver: SolverProcess) -> None:
        try:
            # What one large job left behind must not count against the next one's cap.
            if not self.closing.is_set() and (not solver.alive or solver.memory_bytes() > self._memory_mb * 2**20 / 3):
                solver.kill()
                solver = SolverProcess()
        finally:
            self._idle.put(solver)

    def _record(self, attempt: Attempt, ending: Result | Interrupted) -> None:
        """Waits out a database that is down, frozen or full. At a shutdown the lease runs out instead."""
        if isinstance(ending, Result) and ending.traceback:
            log.error("%s", ending.traceback, extra=attempt.log_fields)
        warned = False
        while True:
            try:
                if isinstance(ending, Result):
                    return self._attempts.finish(attempt, ending)
                return self._attempts.give_back(attempt, ending.report, ending.failure)
            except StoreUnavailable as error:
                if not warned:
                    log.warning("The result is not saved yet: %s", error, extra=attempt.log_fields)
                warned = True
                if self.closing.is_set():
                    return None
                time.sleep(self._attempts.lease_seconds / _SAVES_PER_LEASE)
