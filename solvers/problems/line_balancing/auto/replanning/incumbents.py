"""What the searches of one job have found: the front so far and, until there is one, the plan that came closest."""

import math

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import measure, new_tally
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine
from paretoplan.solvers.problems.line_balancing.instance import MEASURES
from paretoplan.solvers.search.incumbents import Incumbents, Publish

# About 30 MB for the front, and as much for each thread's own finds.
_MAX_GENES = 8_000_000
_MAX_POINTS = 10_000


class ReplanningIncumbents:
    """A genome is each task's slot."""

    def __init__(self, standing: StandingLine, publish: Publish | None = None) -> None:
        self.standing, self.line = standing, standing.line
        tasks = len(self.line.order)
        self.front = Incumbents(len(self.line.objectives), tasks, publish, min(_MAX_POINTS, _MAX_GENES // tasks))
        self.nearest_miss: Ints | None = None
        self._least_violation = math.inf
        self._tally = new_tally(self.line)

    def measures_of(self, slot_of: Ints | Genes) -> Floats:
        """All of a plan's measures, by their codes."""
        return self._judge(slot_of)[0]

    def add(self, slot_of: Ints) -> None:
        """Takes any plan that has a slot for each task."""
        with self.front.lock:
            values, violation = self._judge(slot_of)
            if not violation:
                self.front.add(values[self.line.objectives], slot_of)
            elif violation < self._least_violation:
                self._least_violation, self.nearest_miss = violation, slot_of.copy()

    def measured_points(self) -> Floats:
        """The front's points with a column for every measure, which is 0 if that is no objective."""
        points = self.front.points()
        spread = np.zeros((len(points), MEASURES))
        spread[:, self.line.objectives] = points
        return spread

    def _judge(self, slot_of: Ints | Genes) -> tuple[Floats, float]:
        values = np.zeros(MEASURES)
        with self.front.lock:
            return values, measure(self.line, self._tally, slot_of.astype(np.int64), np.arange(MEASURES), values)
