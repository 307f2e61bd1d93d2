"""A warm process that runs solvers, apart from its runner so that it can be killed at no loss."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

from paretoplan.service.jobs.execution.process_tree import ProcessTree
from paretoplan.service.jobs.messages import Report, Result, Stop, Work


def child_environment() -> dict[str, str]:
    # Solvers do no heavy linear algebra, and idle BLAS threads would spin on the other workers' cores.
    return {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"} | dict(os.environ)


class SolverDied(Exception):
    pass


class SolverProcess:
    """Make it on a thread that outlives it: on Linux it dies with that thread."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "paretoplan.service.jobs.execution.solver_main"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=child_environment(),
        )
        self._tree = ProcessTree(self._process.pid)
        # Threads do the blocking, so that a frozen solver cannot freeze its runner.
        self._outbox: queue.SimpleQueue[Work | Stop | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Report | Result | None] = queue.SimpleQueue()
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Work | Stop) -> None:
        self._outbox.put(message)

    def receive(self, timeout: float) -> Report | Result | None:
        try:
            message = self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None
        if message is None:
            self.kill()
            raise SolverDied(f"the solver process died with code {self._process.returncode}")
        return message

    def memory_bytes(self) -> int:
        return self._tree.memory_bytes()

    def kill(self) -> None:
        self._tree.kill()
        self._process.wait()
        self._outbox.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while message := self._outbox.get():
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
                while True:
                    self._inbox.put(pickle.load(pipe))
        finally:
            self._inbox.put(None)
