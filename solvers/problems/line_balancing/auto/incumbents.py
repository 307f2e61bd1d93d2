"""What the searches of one job share: the front so far, the proven bounds, and the station counts still in doubt."""

from collections.abc import Mapping

import numpy as np

from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.pareto.archive import Archive, is_covered
from paretoplan.solvers.problems.line_balancing.auto.totals import (
    count_groups,
    even_squares,
    tied_needs,
    totals_of,
    without_gaps,
)
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, STATIONS, WORKLOAD_VARIATION, NamedLine
from paretoplan.solvers.problems.line_balancing.kernels import fill_point
from paretoplan.solvers.problems.line_balancing.repair import refit
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.run import Run

# The front takes at most 64 MB, and so do the threads' scratch fronts together, unless that leaves them too small.
_MAX_POINTS, _MAX_GENES, _LEAST_SCRATCH_POINTS = 10_000, 16_000_000, 1000
# Below this, different sums of squares give different floats for the workload variation.
_EXACT_SQUARES = 2.0**48


class LineIncumbents:
    """Arrays are indexed by station count. A genome is each task's station, followed by the count of stations."""

    def __init__(self, named: NamedLine, run: Run, *, published: bool = True) -> None:
        self.line = line = named.line
        self._named, self._run = named, run
        self._gene_type = np.min_scalar_type(len(line.order))
        self._max_points = min(_MAX_POINTS, _MAX_GENES // len(line.order))
        publish = self._publish if published else None
        self.front = Incumbents(len(line.objectives), len(line.order) + 1, publish, self._max_points)
        self.lock = self.front.lock
        counts = np.arange(line.max_stations + 1).clip(1)
        # No plan with at most so many stations has a shorter cycle.
        self.least_cycle: Ints = np.maximum(-(-line.needs.sum(axis=0).max() // counts), tied_needs(line).max())
        self.least_cycle[0] = line.capacity + 1
        # The shortest cycle found with at most so many stations, and the plans that have those cycles.
        self.best_cycle: Ints = np.full(len(counts), line.capacity + 1)
        self.tightest: dict[int, Genes] = {}
        # The most stations that are proven too few for the problem's own cycle time. It may pass `max_stations`.
        self.most_ruled_out = 0
        # The counts whose share of the front is complete.
        self._settled: Flags = np.zeros(len(counts), np.bool_)
        self._open: Ints | None = None
        self._components = count_groups(line, np.zeros(len(line.order), np.int64))

    def seeks(self, *objectives: int) -> bool:
        return any(objective in self.line.objectives.tolist() for objective in objectives)

    def fewest_found(self, capacity: int) -> int:
        """One more than the most allowed while there is no plan."""
        return int(np.count_nonzero(self.best_cycle > capacity))

    def fewest_possible(self, capacity: int) -> int:
        return int(np.count_nonzero(self.least_cycle > capacity))

    @property
    def least_peak(self) -> Ints:
        """By station count: a lower bound on the largest load."""
        one_column = self.line.needs.shape[1] == 1
        return self.least_cycle if one_column else np.full_like(self.least_cycle, self.line.loads.max())

    @property
    def most_load(self) -> int:
        """A load is a mean of the models' times, so the cycle time bounds it too."""
        work = self._named.work
        return min(work.capacity * work.need_unit // work.load_unit, sum(work.loads))

    def add(self, station_of: Ints | Genes) -> None:
        """Takes a plan that is feasible but for the number of its stations. Empty stations are closed."""
        stations = without_gaps(station_of)
        totals = totals_of(self.line, stations)
        count, cycle = totals.stations, totals.cycle
        if count > self.line.max_stations:
            return
        with self.lock:
            if cycle < self.best_cycle[count] or count not in self.tightest:
                self.tightest[count] = stations.astype(self._gene_type)
                self.best_cycle[count:] = np.minimum(self.best_cycle[count:], cycle)
            if self.front.add(totals.point(self.line.objectives), np.append(stations, count)):
                self._open = None

    def add_greedy_plan(self) -> None:
        if greedy := refit(self._named.work, self.line.order.tolist(), {"stations": []}, self.line.max_stations):
            self.add(np.array(greedy))

    def rule_out(self, stations: int, capacity: int) -> None:
        """Records a proof that so many stations cannot keep this cycle."""
        with self.lock:
            self.least_cycle[: stations + 1] = np.maximum(self.least_cycle[: stations + 1], capacity + 1)
            if capacity >= self.line.capacity:
                self.most_ruled_out = max(self.most_ruled_out, stations)
            self._open = None

    def settle(self, stations: int) -> None:
        """Records a proof that no plan with so many stations can add to the front."""
        with self.lock:
            self._settled[stations], self._open = True, None

    def open_counts(self) -> Ints:
        """The station counts that might still add a point to the front."""
        with self.lock:
            if self._open is None:
                self._settled |= self.least_cycle > self.line.capacity
                self.mark_covered(self.front.archive, self.line.objectives, self._settled)
                self._open = np.flatnonzero(~self._settled)
            return self._open

    def mark_covered(self, points: Archive, measures: Ints, marks: Flags) -> None:
        """Marks each station count whose best conceivable plan is no better than one of the points."""
        total, ideal = int(self.line.loads.sum()), np.zeros(len(measures))
        _mark_covered(points, measures, total, self._components, self.least_peak, self.least_cycle, marks, ideal)

    def is_exact(self) -> bool:
        """Whether the front has lost nothing to lack of room or to rounding."""
        variations = self.front.points()[:, self.line.objectives == WORKLOAD_VARIATION]
        return self.front.complete and bool((variations * max(self.tightest) <= _EXACT_SQUARES**0.5).all())

    def front_counts(self) -> Genes:
        """The station count of each point of the front."""
        archive = self.front.archive
        counts: Genes = archive.genomes[archive.slots[: len(self.front)], -1]
        return counts

    def new_scratch(self) -> Archive:
        return self.front.new_scratch(max(self._max_points // self._run.threads, _LEAST_SCRATCH_POINTS))

    def absorb(self, scratch: Archive) -> None:
        """Takes what a kernel has found since the front was lent to it."""
        slots = scratch.slots[: scratch.tally.points]
        for slot in slots[scratch.fresh[slots]]:
            self.add(scratch.genomes[slot, :-1])

    def bounds(self, values: Mapping[str, float]) -> dict[str, float]:
        """Lower bounds on the stations that the problem needs, and on the cycle with a solution's stations."""
        bounds: dict[str, float] = (
            {"stations": self.fewest_possible(self.line.capacity)} if self.seeks(STATIONS) else {}
        )
        if self.seeks(CYCLE_TIME):
            least = int(self.least_cycle[int(values.get("stations", self.line.max_stations))])
            bounds["cycle_time"] = json_number(least * self._named.work.need_unit)
        return bounds

    def _publish(self, point: Floats, genome: Genes) -> None:
        self._run.replace(point, genome[:-1].astype(self._gene_type), self._named.plan_of)


@lean_kernel
def _mark_covered(
    points: Archive,
    measures: Ints,
    total: int,
    components: int,
    least_peak: Ints,
    least_cycle: Ints,
    marks: Flags,
    ideal: Floats,
) -> None:
    for count in range(1, len(marks)):
        if not marks[count]:
            peak = max(least_peak[count], -(-total // count))
            squares = even_squares(peak, total - peak, count - 1)
            fill_point(measures, count, max(count, components), squares, least_cycle[count], 0, ideal)
            marks[count] = is_covered(points, ideal)
