"""A production problem's numbers in whole steps, so that the checker and every solver count alike."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from paretoplan.solvers.model.scale import Scale, scale_of


class Counted(NamedTuple):
    """A number for each recipe's batch."""

    scale: Scale
    steps: list[int]


class Quantities(NamedTuple):
    """Orders and outputs share one scale. Where it is not exact, orders are rounded down and outputs up."""

    scale: Scale
    # By commodity, in the order of first mention.
    demand: dict[str, int]
    # By recipe: what a batch makes of the ordered commodities.
    outputs: list[dict[str, int]]
    # By recipe: beyond this many batches, one can be left out at no loss in any objective.
    most_batches: list[int]

    def per_batch(self, numbers: Sequence[float]) -> Counted:
        """Counts the recipes' durations or costs."""
        total = sum(max(most, 1) * number for most, number in zip(self.most_batches, numbers, strict=True))
        scale = scale_of(numbers, total)
        return Counted(scale, scale.all_down(numbers).tolist())


def count_quantities(orders: Sequence[tuple[str, float]], outputs: Sequence[Mapping[str, float]]) -> Quantities:
    ordered: dict[str, float] = {}
    for commodity, amount in orders:
        ordered[commodity] = ordered.get(commodity, 0) + amount
    rows = [{name: made for name, made in row.items() if made and name in ordered} for row in outputs]
    total = sum((max(ordered[name] / row[name] for name in row) + 1) * math.fsum(row.values()) for row in rows if row)
    numbers = [*(amount for _, amount in orders), *(made for row in rows for made in row.values())]
    scale = scale_of(numbers, total)
    if scale.exact:
        steps = iter(scale.all_down(numbers).tolist())
    else:
        steps = iter([*map(scale.down, numbers[: len(orders)]), *map(scale.up, numbers[len(orders) :])])
    demand: Counter[str] = Counter()
    for commodity, _ in orders:
        demand[commodity] += next(steps)
    made = [{name: next(steps) for name in row} for row in rows]
    most = [max((-(-demand[name] // amount) for name, amount in row.items()), default=0) for row in made]
    return Quantities(scale, dict(demand), made, most)
