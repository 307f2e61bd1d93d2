"""What a solver is handed: its limits, and the place to put what it finds."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from paretoplan.solvers.compiled.clock import COMPILER
from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.model.settings import LARGEST_SAFE_INTEGER, SolverSettings
from paretoplan.solvers.search.cores import usable_cores

if TYPE_CHECKING:
    from paretoplan.solvers.pareto.archive import Archive

Result = TypeVar("Result")
Decode = Callable[[Any], Any]
Bounds = Callable[[Mapping[str, float]], Mapping[str, float]]

# A job ends within a second of its limit; checking the last plans may use this much of that second.
FINISHING_SECONDS = 0.5
# Repairing and taking in earlier plans may use this share of the time; the rest is for improving on them.
WARM_START_SHARE = 0.25


@dataclass(frozen=True)
class Optimal:
    """Every non-dominated objective vector has been offered, and that is proven."""


@dataclass(frozen=True)
class Infeasible:
    """No plan exists, and that is proven."""

    reason: str


Proof = Optimal | Infeasible


class FrontSink(Protocol):
    """Where a run puts its candidates: `CheckedFront`, or a stand-in that a benchmark measures with."""

    units: Sequence[float]

    def offer(self, points: Floats, genomes: Sequence[Any], decode: Decode) -> None: ...
    def replace(self, point: Floats, genome: Any, decode: Decode) -> None: ...
    def seconds_to_finish(self) -> float: ...


class Run:
    """One search. Its methods are safe to call from several threads."""

    def __init__(self, settings: SolverSettings, seed: int, front: FrontSink, starts: Sequence[Any] = ()) -> None:
        self.seed = seed
        self.threads = min(settings.threads, usable_cores())
        self.time_limit = settings.time_limit
        self.max_solutions = settings.max_solutions
        # Feasible plans to search from. They are on the front already, whatever the solver does with them.
        self.starts = starts
        self.evaluations = 0
        self.warnings: list[str] = []
        self.bounds: Bounds | None = None
        # When no plan is found: a sentence on what came closest, and which limit it broke by how much.
        self.nearest_miss: str | None = None
        # Seconds before the limit at which `keep_going` turns false, so that ties can be broken in time.
        self.seconds_for_ties = 0.0
        self.stopped = False
        self._max_evaluations = settings.max_evaluations or LARGEST_SAFE_INTEGER
        self._front = front
        self._lock = threading.Lock()
        self._started = COMPILER.search_time()

    @property
    def elapsed(self) -> float:
        return COMPILER.search_time() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left to search. A front of many large plans shortens it, to leave time to check them."""
        if self.stopped or not self.evaluations_left:
            return 0.0
        reserve = min(max(self._front.seconds_to_finish() - FINISHING_SECONDS / 2, 0), self.time_limit / 3)
        return max(self.time_limit - reserve - self.seconds_for_ties - self.elapsed, 0.0)

    @property
    def evaluations_left(self) -> int:
        return max(self._max_evaluations - self.evaluations, 0)

    @property
    def fraction(self) -> float:
        return min(max(self.elapsed / self.time_limit, self.evaluations / self._max_evaluations), 1.0)

    @property
    def fraction_left(self) -> float:
        """What `fraction` can still rise by before the search ends."""
        by_evaluations = self.evaluations / self._max_evaluations
        is_counted = by_evaluations > self.elapsed / self.time_limit
        return max(1.0 - by_evaluations, 0.0) if is_counted else self.remaining / self.time_limit

    def keep_going(self) -> bool:
        """Ask at least every 100 ms."""
        return self.remaining > 0

    def starts_in_time(self) -> Iterator[Any]:
        """The starting plans, for as long as their share of the time lasts."""
        for plan in self.starts:
            yield plan
            if self.fraction > WARM_START_SHARE:
                return

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += int(evaluations)

    def set_units(self, units: Sequence[float]) -> None:
        """The user's value of each objective is the offered one times its unit, which is negative if maximised."""
        self._front.units = [float(unit) for unit in units]

    def offer(self, point: ArrayLike, genome: Any, decode: Decode) -> None:
        """Hands over a feasible candidate. `decode(genome)` is its plan, and may run later on another thread."""
        own = genome.copy() if isinstance(genome, np.ndarray) else genome
        self._front.offer(np.array(point, np.float64, ndmin=2), [own], decode)

    def replace(self, point: ArrayLike, genome: Any, decode: Decode) -> None:
        """Like `offer`, but this candidate takes the place of an earlier one at the same point."""
        own = genome.copy() if isinstance(genome, np.ndarray) else genome
        self._front.replace(np.array(point, np.float64), own, decode)

    def collect(self, archive: "Archive", decode: Decode) -> None:
        """Offers what has entered a kernel's archive since the last call."""
        slots = archive.slots[: archive.tally.points]
        rows = np.flatnonzero(archive.fresh[slots])
        if len(rows):
            archive.fresh[slots[rows]] = False
            self._front.offer(archive.points[rows], [archive.genomes[slot].copy() for slot in slots[rows]], decode)

    def on_threads(self, work: Callable[[int], Result]) -> list[Result]:
        """Runs `work(0)` to `work(threads - 1)` side by side. If one raises, the run stops."""
        if self.threads == 1:
            return [work(0)]

        def guarded(thread: int) -> Result:
            try:
                return work(thread)
            except BaseException:
                self.stopped = True
                raise

        with ThreadPoolExecutor(self.threads - 1) as pool:
            others = [pool.submit(guarded, thread) for thread in range(1, self.threads)]
            return [guarded(0), *(other.result() for other in others)]
