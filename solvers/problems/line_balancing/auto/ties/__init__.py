"""Of the plans at one point, prefers the fewest stations, then the shortest cycle, then the least workload variation.

Local descent comes first and last, so that every plan is a local optimum. Between them, and for a short time,
SALBP-F looks for fewer stations or a shorter cycle, and the labelling algorithm for any plan that is preferable. On a
tiny line that search runs to its end, and so the choice is exact.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.pareto.archive import Archive, new_archive, offer
from paretoplan.solvers.problems.line_balancing.auto.bounds.station_bounds import LineBounds
from paretoplan.solvers.problems.line_balancing.auto.exact.labelling_search import LabellingSearch, Query
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_1 import fewest_stations
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_2 import Salbp2
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_f import SalbpF
from paretoplan.solvers.problems.line_balancing.auto.incumbents import LineIncumbents
from paretoplan.solvers.problems.line_balancing.auto.ties.descent import descend, is_better, new_descent
from paretoplan.solvers.problems.line_balancing.auto.totals import totals_of, without_gaps
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, RELATEDNESS, STATIONS, WORKLOAD_VARIATION
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.ties import HasTime, improve_in_stages

_TIE_ORDER = (STATIONS, CYCLE_TIME, WORKLOAD_VARIATION)
# With so few tasks, counting tied ones as one, an exhaustive search takes a fraction of a second.
_TINY_LINE = 12
# On other lines the exact searches get a time that nobody notices, or a part of what the front took.
_LEAST_SEARCH_SECONDS, _SEARCH_SHARE = 0.1, 0.25
# SALBP-F serves the measures that come first, so it may take most of that time.
_SALBP_F_SHARE = 0.7
_DESCENT_SLICE_STEPS = 2_000_000
# With more tasks than this over all its plans, a front is too large for descent in the moment after a stop.
_LARGE_FRONT = 10_000

Solution = tuple[Floats, Genes]


class _Ranked(NamedTuple):
    station_of: Ints
    # The objectives, and then the tie measures.
    values: Floats


class TieBreaker:
    def __init__(self, incumbents: LineIncumbents, bounds: LineBounds, run: Run) -> None:
        self._incumbents, self._line, self._run = incumbents, incumbents.line, run
        self._salbp_f, self._labelling = SalbpF(incumbents, bounds, run), LabellingSearch(incumbents, bounds, run)
        self._rng = np.random.default_rng(run.seed)
        # A value of relatedness belongs to one station count alone.
        self._count_is_fixed = incumbents.seeks(STATIONS, RELATEDNESS)
        unasked = [code for code in _TIE_ORDER[self._count_is_fixed :] if not incumbents.seeks(code)]
        self._measures = np.array([*self._line.objectives, *unasked], np.int64)
        self._has_ties = bool(unasked)
        # Hashes of genomes.
        self._local_optima: set[int] = set()
        self._caught_up_with = 0
        self._search_seconds = self._seconds_left = 0.0

    def is_behind(self) -> bool:
        front = self._incumbents.front
        is_large = len(front) * len(self._line.order) > _LARGE_FRONT
        return self._has_ties and is_large and front.version != self._caught_up_with

    def keep_up(self) -> Iterator[None]:
        """Applies descent to new plans while the search runs, a slice at a time."""
        front = self._incumbents.front
        while True:
            version, caught_up = front.version, True
            for row in count():
                with front.lock:
                    if row >= len(front):
                        break
                    genome = front.genome(row)
                if hash(genome.tobytes()) not in self._local_optima:
                    plan, caught_up = self._ranked(genome[:-1]), False
                    for reached in self._descent(plan):
                        if reached and (better := self._if_better(reached, plan)):
                            front.replace(*better)
                        yield
            if caught_up:
                self._caught_up_with = version
                yield

    def break_ties(self) -> bool:
        """Says whether the proofs stand. They do not if a point improves on a front that they call complete."""
        if not self._has_ties:
            return True
        run = self._run
        earned = 0.0 if run.stopped else min(_SEARCH_SHARE * run.elapsed, run.seconds_for_ties)
        tiny = len(self._line.tied_start) - 1 <= _TINY_LINE
        self._search_seconds = self._seconds_left = np.inf if tiny else max(earned, _LEAST_SEARCH_SECONDS)
        stages = self._by_descent, self._by_salbp_f, self._by_labelling, self._by_descent
        was_open = len(self._incumbents.open_counts()) > 0
        return improve_in_stages(self._incumbents.front, run, *stages) or was_open

    def _by_descent(self, point: Floats, genome: Genes, has_time: HasTime) -> Solution | None:
        if hash(genome.tobytes()) in self._local_optima:
            return None
        plan = self._ranked(genome[:-1])
        return self._if_better(self._descended(plan, has_time), plan)

    def _by_salbp_f(self, point: Floats, genome: Genes, has_time: HasTime) -> Solution | None:
        """For `stations` alone, the shortest cycle. For `cycle_time` alone, the fewest stations."""
        incumbents = self._incumbents
        if self._line.objectives.tolist() not in ([STATIONS], [CYCLE_TIME]):
            return None
        if incumbents.seeks(CYCLE_TIME):
            capacity = int(point[0])
            steps = fewest_stations(incumbents, self._salbp_f, capacity, count(), self._rng)
        else:
            capacity = self._line.capacity
            steps = Salbp2(incumbents, self._salbp_f).shorten_one(int(genome[-1]), self._rng)
        self._search(steps, _SALBP_F_SHARE, has_time)
        tightest = self._ranked(incumbents.tightest[incumbents.fewest_found(capacity)])
        return self._if_better(self._descended(tightest, has_time), self._ranked(genome[:-1]))

    def _by_labelling(self, point: Floats, genome: Genes, has_time: HasTime) -> Solution | None:
        if self._seconds_left <= 0:
            return None
        plans = [self._ranked(genome[:-1])]
        self._search(self._preferable_plans(plans), 1 / len(self._incumbents.front), has_time)
        return self._if_better(self._descended(plans[-1], has_time), plans[0]) if len(plans) > 1 else None

    def _preferable_plans(self, plans: list[_Ranked]) -> Iterator[None]:
        """Appends ever better plans, and ends once the last is proven the best."""
        incumbents, objectives = self._incumbents, len(self._line.objectives)
        stations = int(plans[0].station_of.max()) + 1
        cycle = int(plans[0].values[self._measures == CYCLE_TIME][0])

        def no_better() -> Archive:
            return _no_better_than(plans[-1].values, objectives)

        def keep(station_of: Ints) -> None:
            if is_better((plan := self._ranked(station_of)).values, plans[-1].values, objectives):
                plans.append(plan)

        # Only fewer stations can be worth a longer cycle.
        capacities = np.append(np.full(stations, cycle if incumbents.seeks(CYCLE_TIME) else self._line.capacity), cycle)
        settled = incumbents.least_cycle[: stations + 1] > capacities
        settled[:stations] |= self._count_is_fixed
        turns = np.zeros(stations + 1, np.int64)
        while True:
            incumbents.mark_covered(no_better(), self._measures, settled)
            if not len(counts := np.flatnonzero(~settled)):
                return
            tried = int(counts[np.argmin(turns[counts])])
            query = Query(self._measures, int(capacities[tried]), no_better, keep)
            settled[tried] = yield from self._labelling.search(query, tried, int(turns[tried]), self._rng)
            turns[tried] += 1

    def _search(self, steps: Iterator[None], share: float, has_time: HasTime) -> None:
        started, allowed = self._run.elapsed, min(share * self._search_seconds, self._seconds_left)
        for _ in steps:
            if self._run.elapsed - started > allowed or not has_time():
                break
        self._seconds_left -= self._run.elapsed - started

    def _descended(self, start: _Ranked, has_time: HasTime) -> _Ranked:
        return next(filter(None, self._descent(start, has_time)))

    def _descent(self, start: _Ranked, has_time: HasTime = lambda: True) -> Iterator[_Ranked | None]:
        """Yields None after each slice, and last the plan that it reached."""
        plan, descent = new_descent(self._line, start.station_of, self._measures, start.values)
        while not (ended := descend(self._line, plan, descent, _DESCENT_SLICE_STEPS)) and has_time():
            yield None
        reached = start if (descent.values == start.values).all() else self._ranked(plan.station)
        if ended:
            self._local_optima.add(hash(_genome_of(reached).tobytes()))
        yield reached

    def _ranked(self, station_of: Ints | Genes) -> _Ranked:
        stations = without_gaps(station_of)
        return _Ranked(stations, totals_of(self._line, stations).point(self._measures))

    def _if_better(self, plan: _Ranked, former: _Ranked) -> Solution | None:
        objectives = len(self._line.objectives)
        if not is_better(plan.values, former.values, objectives):
            return None
        self._incumbents.add(plan.station_of)
        return plan.values[:objectives], _genome_of(plan)


def _genome_of(plan: _Ranked) -> Genes:
    return np.append(plan.station_of, plan.station_of.max() + 1).astype(np.int32)


def _no_better_than(values: Floats, objectives: int) -> Archive:
    """Points that cover every plan that is worse in an objective, or no better in the tie measures in their order."""
    corners = new_archive(len(values), 1, len(values))
    for measure, value in enumerate(values.tolist()):
        corner = np.full(len(values), -np.inf)
        corner[objectives:measure] = values[objectives:measure]
        corner[measure] = value if measure == len(values) - 1 else np.nextafter(value, np.inf)
        offer(corners, corner, np.zeros(1, np.int32))
    return corners
