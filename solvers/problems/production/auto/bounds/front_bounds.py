"""The `bounds` of each solution: how low an objective could be among the plans that are no worse in the others."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.sorting import coarse_to_fine
from paretoplan.solvers.problems.production.auto.bounds import relaxation
from paretoplan.solvers.problems.production.auto.bounds.relaxation import Cut, Relaxation
from paretoplan.solvers.problems.production.auto.merged_front import MergedFront
from paretoplan.solvers.problems.production.auto.programme import leading_objective, programme_of
from paretoplan.solvers.problems.production.instance import (
    COST,
    MAKESPAN,
    NamedInstance,
    ProductionInstance,
    output_recipes,
)
from paretoplan.solvers.search.region import NO_CAP, SearchRegion

# A cut bounds the whole front, so a few points of it are enough to ask the relaxation about.
_POINTS_PER_ROUND = 16
_MAX_CUTS = 200
_SLICE_SECONDS = 0.1
# Far above the rounding error of the sum in `_volume_bounds`.
_MARGIN = 1e-9
# A count this near below a whole number is that number.
_TOLERANCE = 1e-6


class FrontBounds:
    """The best of a bound by volume, the relaxation's cuts and the boxes proven empty. Any thread may ask."""

    def __init__(
        self, named: NamedInstance, names: Sequence[str], front: MergedFront, regions: Sequence[SearchRegion]
    ) -> None:
        self._named, self._names, self._front, self._regions = named, names, front, regions
        self._volume = _volume_bounds(named.instance)
        # The cuts, and their weights and totals as floats by which to choose among them. Replaced whole.
        self._cuts: tuple[list[Cut], Floats, Floats] = ([], np.zeros((0, len(names))), np.zeros(0))
        self._bounded: Floats | None = None
        self.proven = False

    def __call__(self, values: Mapping[str, float]) -> dict[str, float]:
        if self.proven:
            return dict(values)
        units = self._named.units
        point = np.array([round(values[name] / unit) for name, unit in zip(self._names, units, strict=True)], float)
        # A bound that meets the value is given as that very number, whatever a float makes of the unit.
        return {
            name: values[name] if least >= reached else float(f"{least * unit:.15g}")
            for name, least, reached, unit in zip(self._names, self._least(point), point, units, strict=True)
        }

    @property
    def is_behind(self) -> bool:
        return self._bounded is not self._front.points

    def tighten(self, use_bulk: Callable[[Genes], None]) -> Iterator[None]:
        """Solves the relaxation at the front's ends and then at points of it, and hands over its rounded solutions."""
        instance = self._named.instance
        if not relaxation.supports(instance):
            return
        model, lead = Relaxation(programme_of(instance)), leading_objective(instance)
        objectives = sorted(range(len(self._names)), key=lambda objective: objective != lead)
        points, sample = None, np.full((1, len(objectives)), NO_CAP)
        while len(self._cuts[0]) < _MAX_CUTS:
            for caps in sample:
                for objective in objectives:
                    while (relaxed := model.minimise(objective, caps, _SLICE_SECONDS)).out_of_time:
                        yield
                    if relaxed.cut.least(objective, caps) > self._least(caps)[objective]:
                        self._add(relaxed.cut)
                    if relaxed.counts.any():
                        use_bulk(np.floor(relaxed.counts + _TOLERANCE).astype(np.int32))
                    yield
            if len(objectives) == 1:
                return
            self._bounded = points
            yield
            points = self._front.points
            sample = points[coarse_to_fine(points)[:_POINTS_PER_ROUND]]

    def _add(self, cut: Cut) -> None:
        cuts, weights, totals = self._cuts
        self._cuts = (
            [*cuts, cut],
            np.vstack([weights, np.array(cut.weights, float)]),
            np.append(totals, float(cut.total)),
        )

    def _least(self, point: Floats) -> list[float]:
        least, (cuts, weights, totals) = self._volume.copy(), self._cuts
        if cuts:
            gains = np.divide((totals - weights @ point)[:, None], weights, out=weights * 0 - np.inf, where=weights > 0)
            least = np.maximum(least, [cuts[best].least(each, point) for each, best in enumerate(gains.argmax(axis=0))])
        # A box that is empty for one component is empty for the whole factory, whose values are no lower.
        for closed in [region.closed for region in self._regions if not region.contradicted]:
            below = closed < point
            only_this_below = below.sum(axis=1, keepdims=True) == below
            least = np.maximum(least, np.where(only_this_below, closed + 1, 0).max(axis=0, initial=0))
        bounds: list[float] = least.tolist()
        return bounds


def _volume_bounds(instance: ProductionInstance) -> Floats:
    """Every unit ordered takes at least the time and the cost that a unit takes in the best recipe that makes it."""
    recipes = output_recipes(instance)
    made = np.bincount(recipes, instance.output_amount)

    def least_total(per_batch: Floats) -> float:
        per_unit = np.full(len(instance.demand), np.inf)
        np.minimum.at(per_unit, instance.output_commodity, (per_batch / made)[recipes])
        return float(np.ceil(np.where(instance.demand > 0, per_unit, 0) @ instance.demand * (1 - _MARGIN)))

    bounds = {
        MAKESPAN: least_total(instance.duration / instance.resource_count),
        COST: least_total(instance.cost.astype(float)),
    }
    return np.array([bounds.get(code, 0.0) for code in instance.objectives.tolist()])
