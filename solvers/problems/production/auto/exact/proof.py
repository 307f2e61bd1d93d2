"""The box-by-box proof of a factory's front, and its claim on the time."""

import random
from collections.abc import Iterator

from paretoplan.solvers.problems.production.auto.components import Component
from paretoplan.solvers.problems.production.auto.exact.box_solver import ComponentSolver
from paretoplan.solvers.problems.production.auto.merged_front import MergedFront
from paretoplan.solvers.problems.production.auto.programme import has_large_orders
from paretoplan.solvers.search.box_search import BoxSearch
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.time_sharing import Activity

# The proof's share of the time: while it closes boxes, and once it has stopped doing so.
_LARGEST_SHARE = 0.85
_SMALLEST_SHARE = 0.05
# Up to this many slots, with small or large orders, annealing soon has little to add, and the proof keeps its share.
_SMALL_SLOTS, _LARGE_ORDER_SLOTS = 60, 200
# Beyond twice this many slots in a component, a proof is unlikely and starts with less than half of the time.
_HOPEFUL_SLOTS = 30
# With further threads to anneal, the first can afford this many times the share.
_THREADED_FACTOR = 4
# The share follows the steps of about this part of the time limit, and one step never decides it alone.
_MEMORY = 0.1
_MAX_STEP_WEIGHT = 0.7
# Steps of milliseconds go first for this long, so that a small factory never waits for annealing or its compilation.
_HEAD_START_SECONDS = 0.25
# A slow step is wasted on a front that annealing would soon have bettered, so it waits for this much annealing.
_ANNEALING_FIRST_SHARE = 0.03
_ANNEALING_FIRST_SECONDS = 0.9


class FrontProof:
    """One search of the merged front when every objective is a maximum; with a sum, one for each component."""

    def __init__(self, components: list[Component], front: MergedFront, run: Run, by_highs_alone: bool) -> None:
        self._components, self._front, self._run = components, front, run
        objectives = front.points.shape[1]
        solvers = [ComponentSolver(component, run, by_highs_alone) for component in components]
        if front.maxima_only:
            self.searches = [BoxSearch(objectives, solvers, front.refresh, run)]
        else:
            self.searches = [BoxSearch(objectives, [each], each.component.incumbents.points, run) for each in solvers]
        self._random = random.Random(run.seed)
        self._next: BoxSearch | None = self.searches[0]
        self._seconds = 0.0
        slots = max(len(component.slots) for component in components)
        self._success = min(0.5, _HOPEFUL_SLOTS / slots)
        small = slots <= _SMALL_SLOTS or all(map(_suits_branching, components))
        self._least_share = _LARGEST_SHARE if small and (front.maxima_only or objectives == 1) else _SMALLEST_SHARE

    @property
    def proven(self) -> bool:
        return all(search.proven for search in self.searches)

    def activity(self) -> Activity:
        return Activity(self._steps(), self.share)

    def share(self) -> float:
        run = self._run
        if self._next is None:
            return 0.0
        if run.elapsed < min(_HEAD_START_SECONDS, run.time_limit / 4):
            return float(self._next.is_quick)
        annealing_first = min(_ANNEALING_FIRST_SHARE * run.time_limit, _ANNEALING_FIRST_SECONDS)
        if not self._next.is_quick and run.elapsed - self._seconds < annealing_first:
            return 0.0
        share = self._success * (1 if run.threads == 1 else _THREADED_FACTOR)
        return max(min(share, _LARGEST_SHARE), self._least_share)

    def lagging_components(self, choice: random.Random) -> list[int]:
        """Those that hold the front back, at some point of it."""
        if not self._front.maxima_only:
            return [number for number, search in enumerate(self.searches) if not search.proven]
        points = self._front.points
        better = points[choice.randrange(len(points))].copy()
        better[choice.randrange(len(better))] -= 1
        return [number for number, each in enumerate(self._components) if not each.incumbents.covers(better)]

    def conclude(self) -> bool:
        """Offers the last plans, and says whether the front is proven."""
        self._front.refresh(thorough=self.proven and self._run.keep_going())
        if self.proven:
            for search in self.searches:
                search.catch_up()
        return self.proven and self._front.exact

    def _steps(self) -> Iterator[None]:
        run = self._run
        while self._next:
            started = run.elapsed
            got_anywhere, seconds = self._next.step(), run.elapsed - started
            self._seconds += seconds
            weight = min(seconds / (_MEMORY * run.time_limit), _MAX_STEP_WEIGHT)
            self._success += weight * (got_anywhere - self._success)
            hopeful = [search for search in self.searches if not (search.proven or search.gave_up)]
            self._next = self._random.choice(hopeful) if hopeful else None
            yield


def _suits_branching(component: Component) -> bool:
    return has_large_orders(component.instance) and len(component.slots) <= _LARGE_ORDER_SLOTS
