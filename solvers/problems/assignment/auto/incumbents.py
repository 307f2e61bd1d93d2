"""The best plans so far, which all threads share, and the questions that the searches ask of them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Floats, Genes
from paretoplan.solvers.pareto.archive import Archive
from paretoplan.solvers.problems.assignment.auto.formulations import LINEAR, UNCAPPED
from paretoplan.solvers.problems.assignment.auto.programme import Model
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance, Measures
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.run import Run

# The search counts as dry when this share of its time came before its last gain.
_DRY_BEFORE = 0.6


class Entry(NamedTuple):
    load: int
    cost: int


def drain(found: Archive) -> list[tuple[Floats, Genes]]:
    """Empties a kernel's archive. The points and genomes are views, good until the kernel runs again."""
    size, found.tally.points = int(found.tally.points), 0
    return [(found.points[row], found.genomes[slot]) for row, slot in enumerate(found.slots[:size].tolist())]


class _Front:
    """Incumbents with one column for each of `columns`. Those that are objectives go to the run."""

    def __init__(self, instance: AssignmentInstance, columns: list[str], run: Run) -> None:
        self.instance, self.columns, self._run = instance, columns, run
        self.incumbents = Incumbents(len(columns), len(instance.jobs), self._publish)
        self._objectives = [columns.index(name) for name in instance.objectives]
        self._base = np.array([instance.least_cost * (name == "cost") for name in instance.objectives], np.float64)
        # The run may hold thousands of genomes.
        self._gene_type = np.min_scalar_type(len(instance.capacity))
        self._improved_at, self._quiet = 0.0, False

    @property
    def is_dry(self) -> bool:
        return self._improved_at < _DRY_BEFORE * self._run.elapsed

    def _publish(self, point: Floats, genome: Genes) -> None:
        if not self._quiet:
            point = point[self._objectives] + self._base
            self._run.replace(point, genome.astype(self._gene_type), self.instance.to_plan)
            self._improved_at = self._run.elapsed


class ObjectiveFront(_Front):
    """Has the objectives as its columns. The first is the one to minimise under caps on the others."""

    def __init__(self, instance: AssignmentInstance, run: Run, published: Iterable[Genes] = ()) -> None:
        super().__init__(instance, [name for name in (*LINEAR, "max_load") if name in instance.objectives], run)
        self._quiet = True
        for genome in published:
            self.add(genome)
        self._quiet = False

    def point_of(self, measures: Measures) -> Floats:
        return np.array([measures.of(name) for name in self.columns], np.float64)

    def caps_of(self, point: Floats) -> Measures:
        return UNCAPPED._replace(**dict(zip(self.columns, map(int, point.tolist()), strict=True)))

    def add(self, genome: Genes) -> bool:
        """The plan must be feasible."""
        return self.incumbents.add(self.point_of(self.instance.measure(genome)), genome)

    def absorb(self, found: Archive, is_measured: bool) -> float:
        """Returns how many plans it kept. Unless `is_measured`, the archive has other columns than these."""
        return sum(self.incumbents.add(*each) if is_measured else self.add(each[1]) for each in drain(found))

    def best_within(self, caps: Measures) -> int | None:
        """The least value in the first column."""
        with self.incumbents.lock:
            within = self._within(caps)
            return int(self.incumbents.archive.points[within.argmax(), 0]) if within.any() else None

    def plan_near(self, caps: Measures, side: int) -> Genes | None:
        """The best plan within the caps, or the one `side` places from it. Failing that, the one least over them."""
        with self.incumbents.lock:
            if not len(points := self.incumbents.points()):
                return None
            over = (np.maximum(points - self.point_of(caps), 0) / (np.ptp(points, axis=0) + 1)).sum(axis=1)
            return self.incumbents.genome(min(max(int(over.argmin()) - side, 0), len(points) - 1))

    def _within(self, caps: Measures) -> Flags:
        return np.array((self.incumbents.archive.points[: len(self.incumbents)] <= self.point_of(caps)).all(axis=1))


class LoadCostFront(_Front):
    """Has the largest load and the model's cost as its columns, even if only one is an objective."""

    def __init__(self, instance: AssignmentInstance, model: Model, run: Run) -> None:
        super().__init__(instance, ["max_load", "cost"], run)
        self._cost, self._archive, self._lock = model.cost, self.incumbents.archive, self.incumbents.lock

    def count_above(self, limit: int) -> int:
        """How many plans have a larger load."""
        with self._lock:
            return len(self.incumbents) - self._row_within(limit) - 1

    def best_within(self, limit: int) -> Entry | None:
        with self._lock:
            row = self._row_within(limit)
            return self._entry(row) if row >= 0 else None

    def plan_near(self, limit: int, side: int) -> Genes | None:
        """The best plan within the limit, or the one `side` places from it."""
        with self._lock:
            size = len(self.incumbents)
            return self.incumbents.genome(min(max(self._row_within(limit) + side, 0), size - 1)) if size else None

    def add(self, genome: Genes) -> bool:
        """The plan must be feasible."""
        cost = self._cost[np.arange(len(genome)), genome].sum()
        return self.incumbents.add([self.instance.usage(genome)[0].max(), cost], genome)

    def absorb(self, found: Archive) -> float:
        """Returns about the area that the front gained."""
        gain, points = 0.0, self._archive.points
        with self._lock:
            for point, genome in drain(found):
                load, cost = point
                row = self._row_within(load)
                if row < 0 or cost < points[row, 1]:
                    is_inner = 0 <= row < len(self.incumbents) - 1
                    gain += (points[row, 1] - cost) * (points[row + 1, 0] - load) if is_inner else 1
                    self.incumbents.add(point, genome)
        return float(gain)

    def _row_within(self, limit: float) -> int:
        return int(self._archive.points[: len(self.incumbents), 0].searchsorted(float(limit), "right")) - 1

    def _entry(self, row: int) -> Entry:
        return Entry(*map(int, self._archive.points[row].tolist()))
