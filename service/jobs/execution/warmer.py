"""Compiles the factory types' solvers while no job runs, so that a first job need not wait for that.

A low priority counts only within one control group, so the compiling process also gives way to every job. It is killed
and not suspended, since it may hold a lock of the cache. The kernels that it has finished are kept.
"""

import logging
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from paretoplan.service.jobs.execution.process_tree import ProcessTree
from paretoplan.service.jobs.execution.solver_process import child_environment
from paretoplan.service.warm_examples import cold_examples
from paretoplan.solvers.compiled.cache_folder import cache_folder

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.05
# Jobs often follow one another closely, and each new start repeats the imports.
_IDLE_SECONDS = 2.0


class Warmer:
    """All that share a cache tell each other of their jobs by a file's time, and only one of them compiles."""

    def __init__(self, enabled: bool) -> None:
        self._busy_file = cache_folder() / "busy"
        self._jobs: list[None] = []
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        if enabled:
            self._thread.start()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        self._jobs.append(None)
        try:
            yield
        finally:
            self._jobs.pop()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _watch(self) -> None:
        try:
            self._busy_file.parent.mkdir(parents=True, exist_ok=True)
            # Starting up counts as work. A read-only cache ends the watch here.
            self._busy_file.touch()
            while not self._closing.wait(_TICK_SECONDS):
                if self._is_idle():
                    with suppress(Timeout), FileLock(cache_folder() / "warming", timeout=0):
                        if not (examples := cold_examples()) or self._compile(examples):
                            return
        except OSError as error:
            log.info("Solvers are not compiled while idle: %s", error)

    def _is_idle(self) -> bool:
        if self._jobs:
            self._busy_file.touch()
        return not self._jobs and abs(time.time() - self._busy_file.stat().st_mtime) > _IDLE_SECONDS

    def _compile(self, examples: list[str]) -> bool:
        """False when it gave way. A failure would only repeat, so that is final too."""
        command = [sys.executable, "-P", "-m", "paretoplan.service.jobs.execution.warmer_main", *examples]
        # A group of its own keeps Ctrl-C from it.
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=child_environment(), process_group=0) as process:
            tree = ProcessTree(process.pid)
            while process.poll() is None:
                if self._closing.wait(_TICK_SECONDS) or not self._is_idle():
                    tree.kill()
                    return False
        if process.returncode:
            log.warning("Compiling while idle ended with code %d. Jobs compile what they need.", process.returncode)
        else:
            log.info("The factory types' solvers are compiled")
        return True
