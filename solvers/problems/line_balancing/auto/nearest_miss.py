"""While a line has no plan: the one that comes closest, so that the user learns which limit to relax and how far."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from paretoplan.solvers.model.faults import listed
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.plant.precedence import tied_sets
from paretoplan.solvers.problems.line_balancing.auto.bounds.station_bounds import LineBounds
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_1 import fewest_stations
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_f import SalbpF
from paretoplan.solvers.problems.line_balancing.auto.incumbents import LineIncumbents
from paretoplan.solvers.problems.line_balancing.instance import NamedLine
from paretoplan.solvers.problems.line_balancing.scaled import Work
from paretoplan.solvers.search.run import Run


class NearestMiss:
    """Balances the same line with no limit on its stations."""

    def __init__(self, named: NamedLine, incumbents: LineIncumbents, bounds: LineBounds, run: Run) -> None:
        self._work, self._incumbents, self._run = named.work, incumbents, run
        unlimited = replace(named, line=named.line._replace(max_stations=len(named.line.tied_start) - 1))
        self._relaxed = LineIncumbents(unlimited, run, published=False)
        self._relaxed.add_greedy_plan()
        self._salbp_f = SalbpF(self._relaxed, bounds, run)

    def approach(self, rng: np.random.Generator) -> Iterator[None]:
        relaxed, line = self._relaxed, self._incumbents.line
        for _ in fewest_stations(relaxed, self._salbp_f, line.capacity, count(), rng):
            if relaxed.tightest and min(relaxed.tightest) <= line.max_stations:
                self._incumbents.add(relaxed.tightest[min(relaxed.tightest)])
            if len(self._incumbents.front):
                return
            yield
        self._incumbents.rule_out(relaxed.fewest_possible(line.capacity) - 1, line.capacity)

    def describe(self) -> str:
        if not self._relaxed.tightest:
            return _zoning_miss(self._work)
        stations, most = min(self._relaxed.tightest), self._incumbents.line.max_stations
        return (
            f"The closest plan has {stations:,} stations, {stations - most:,} more than max_stations allows, and keeps "
            "every other rule. Allow more stations, a longer cycle time or more time."
        )


def _zoning_miss(work: Work) -> str:
    """Only a U-line can lack a plan at any number of stations: it must use both legs to keep its zoning."""
    closest, remedy = "The closest plan uses no return leg, and", "Relax 'together', or allow more time."
    stations = tied_sets(work.predecessors, work.together)
    fullest = max(stations, key=lambda tasks: max(work.needs_of(tasks)))
    if (needed := max(work.needs_of(fullest))) > work.capacity:
        return (
            f"{closest} its station with {listed(work.names(fullest))} needs a cycle time of "
            f"{json_number(needed * work.need_unit)}. {remedy}"
        )
    station_of = {task: number for number, tasks in enumerate(stations) for task in tasks}

    def most_at_one_station(group: list[int]) -> list[int]:
        crowded = Counter(map(station_of.__getitem__, group)).most_common(1)
        return [task for task in group if station_of[task] == crowded[0][0]]

    joined = max(map(most_at_one_station, work.apart), key=len)
    return f"{closest} one of its stations holds {listed(work.names(joined))}, which must be apart. {remedy}"
