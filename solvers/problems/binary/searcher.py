"""The frame of `auto` for binary problems: a searcher per thread, each with its own archive."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.model.encodings import BitEncoding
from paretoplan.solvers.pareto.archive import new_archive
from paretoplan.solvers.problems.binary.exhaustive import MAX_BITS, try_all
from paretoplan.solvers.search.run import Decode, Infeasible, Optimal, Proof, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

# Array cells that a kernel may touch between two looks at the clock.
SLICE_WORK = 5_000_000
_SECONDS_BETWEEN_COLLECTIONS = 0.1
_SECONDS_PER_TURN = 0.005
# So few bits take milliseconds to try. With more, the search goes first, since it may well prove the front sooner.
_TRIED_AT_ONCE_BITS = 16
_SECONDS_BEFORE_TRYING_ALL = 0.2
# Trying every string goes on only while it is on course to finish, and so it gets nearly all of the time.
_TRYING_ALL_SHARE = 100


class Searcher(ABC):
    def __init__(self, run: Run, thread: int, length: int, objectives: int, decode: Decode) -> None:
        self.run, self.thread, self.decode = run, thread, decode
        self.archive = new_archive(objectives, length, max(10_000, min(run.max_solutions, 20_000)))
        self.random = np.random.default_rng([run.seed, thread])
        self.rng = new_rng(run.seed, thread)
        self._explored: set[bytes] = set()

    @abstractmethod
    def steps(self) -> Iterator[int]:
        """Searches in short steps, yielding the evaluations of each. Ends only once the archive is the whole front."""

    @property
    def points(self) -> Floats:
        return self.archive.points[: self.archive.tally.points]

    def member(self, row: int) -> Genes:
        genome: Genes = self.archive.genomes[self.archive.slots[row]].copy()
        return genome

    def best_member(self, weights: Floats) -> Genes:
        return self.member(int((self.points @ weights).argmin()))

    def unexplored(self, most: int) -> Iterator[tuple[Floats, Genes]]:
        """Up to `most` members that this has not given before, for Pareto local search."""
        keys = [point.tobytes() for point in self.points]
        self._explored.intersection_update(keys)
        rows = self.random.permutation([row for row, key in enumerate(keys) if key not in self._explored])
        for row in rows[:most].tolist():
            # Exploring a member moves the rows of others, so take whichever is there now.
            if row < self.archive.tally.points and (key := self.points[row].tobytes()) not in self._explored:
                self._explored.add(key)
                yield self.points[row].copy(), self.member(row)


def direction(number: int, objectives: int, random: np.random.Generator) -> Floats:
    """Weights that span the front early: each objective alone, then even steps for two and random ones for more."""
    if number < objectives or objectives == 1:
        return np.array(np.arange(objectives) == number % objectives, np.float64)
    if objectives > 2:
        return random.dirichlet(np.ones(objectives))
    digits = f"{number - 1:b}"
    share = int(digits[::-1], 2) / 2 ** len(digits)
    return np.array([share, 1 - share])


def search_with(
    make: Callable[[int], Searcher], encode: Callable[[], BitEncoding], free_bits: int, run: Run
) -> Proof | None:
    """Runs `make(thread)` on each thread. Where the bits are few, the first thread also tries every string."""
    proven = threading.Event()

    def work(thread: int) -> Proof | None:
        searcher = make(thread)
        complete = threading.Event()

        def ending(steps: Iterator[object]) -> Iterator[object]:
            yield from steps
            complete.set()

        def trying_all() -> Iterator[None]:
            if (yield from try_all(encode(), free_bits, searcher.archive, run)):
                complete.set()

        searching = ending(_counted(searcher))
        # Whatever the limit, so that there is a plan.
        next(searching, None)
        activities = [Activity(searching, lambda: 1)]
        if thread == 0 and free_bits <= MAX_BITS:
            starts_at = 0 if free_bits <= _TRIED_AT_ONCE_BITS else _SECONDS_BEFORE_TRYING_ALL
            activities.insert(0, Activity(trying_all(), lambda: _TRYING_ALL_SHARE * (run.elapsed >= starts_at)))
        take_turns(activities, run, lambda: complete.is_set() or proven.is_set())
        run.collect(searcher.archive, searcher.decode)
        if not complete.is_set() or searcher.archive.tally.evictions:
            return None
        proven.set()
        return (
            Optimal()
            if searcher.archive.tally.points
            else Infeasible("Every plan was tried, and none meets the limit.")
        )

    return next((proof for proof in run.on_threads(work) if proof), None)


def _counted(searcher: Searcher) -> Iterator[None]:
    """The searcher's steps, with their evaluations counted. Many are short, so a turn takes a few of them."""
    run, collection_due, turn_ends = searcher.run, 0.0, 0.0
    for evaluations in searcher.steps():
        run.count(evaluations)
        if (elapsed := run.elapsed) >= collection_due:
            run.collect(searcher.archive, searcher.decode)
            collection_due = elapsed + _SECONDS_BETWEEN_COLLECTIONS
        if elapsed >= turn_ends or not run.evaluations_left:
            yield
            turn_ends = run.elapsed + _SECONDS_PER_TURN
