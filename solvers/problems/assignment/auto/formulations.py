"""From an instance to the models that aim at each measure, and from caps on measures to the room in each row."""

from bisect import bisect_left
from collections.abc import Collection
from functools import cache

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Floats, Ints
from paretoplan.solvers.problems.assignment.auto.programme import ABSENT, NEVER, Model
from paretoplan.solvers.problems.assignment.instance import NOWHERE, AssignmentInstance, Measures
from paretoplan.solvers.search import region

NO_CAP = int(region.NO_CAP)
UNCAPPED = Measures(NO_CAP, NO_CAP, NO_CAP, NO_CAP)
# The measures that are sums over the jobs, so that a model can minimise them. Cost has no row, so it comes first.
LINEAR = ("cost", "changes", "unassigned")


def aim_for(caps: Measures) -> str:
    """The measure to minimise in order to learn whether any plan is within the caps."""
    return next((name for name in LINEAR if caps.of(name) < NO_CAP), "max_load")


class Models:
    """They differ only in their costs. `changes` and `unassigned` get a row if they are among `capped`."""

    def __init__(self, instance: AssignmentInstance, capped: Collection[str]) -> None:
        self.instance = instance
        jobs, self.options = instance.allowed.shape
        uses, limits, unassigned_row = instance.uses, instance.limits.copy(), ABSENT
        limits[0] = np.minimum(limits[0], instance.load.sum(axis=0))
        if "unassigned" in capped and instance.has_optional_jobs:
            # Leaving jobs out is an option like any other, so a cap on that is its `max_jobs`.
            uses = np.column_stack([uses, np.ones(jobs, np.int64)])
            limits = np.vstack([limits, np.full(self.options, jobs)])
            unassigned_row = limits.size - 1
        placed = int(np.count_nonzero(instance.current != NOWHERE)) if "changes" in capped else 0
        typical = np.ones(limits.size + min(placed, 1))
        typical[: instance.limits.size] = np.repeat(instance.typical, self.options)
        fields = [resource.field for resource in instance.resources]
        self._rules = Model(
            cost=instance.cost,
            load=np.where(instance.allowed, instance.load, NEVER),
            uses=np.ascontiguousarray(uses),
            current=instance.current[: None if placed else 0],
            limits=np.append(limits, np.full(min(placed, 1), placed)),
            typical=typical,
            base=0,
            minimum=fields.index("min_jobs") if "min_jobs" in fields else ABSENT,
            unassigned_row=unassigned_row,
        )
        self.capacity: Ints = limits[0]
        # A cap at or above these binds nothing.
        self.tops = Measures(NO_CAP, int(self.capacity.max()), placed, 0 if unassigned_row == ABSENT else jobs)
        self.heaviest = int(instance.load.max(where=instance.allowed, initial=0))
        self.aiming_at = cache(self._aiming_at)

    def clipped(self, caps: Measures) -> Measures:
        return Measures(*map(min, caps, self.tops))

    def room(self, caps: Measures) -> Ints:
        """By row. A cap on cost has no row."""
        rules, room = self._rules, self._rules.limits.copy()
        room[: self.options] = np.minimum(self.capacity, caps.max_load)
        if len(rules.current):
            room[-1] = min(room[-1], caps.changes)
        if rules.unassigned_row != ABSENT:
            room[rules.unassigned_row] = min(room[rules.unassigned_row], caps.unassigned)
        return room

    def least_max_load(self) -> int:
        """Each job must fit somewhere, and all of them in the agents together. Above the top if they cannot."""
        least, limits = self._rules.load.min(axis=1), range(self.tops.max_load + 1)
        spread = bisect_left(limits, int(least.sum()), key=lambda limit: np.minimum(self.capacity, limit).sum())
        return max(int(least.max()), spread)

    def _aiming_at(self, aim: str) -> Model:
        """No sum gives the largest load, so for that aim the total load guides the heuristics in its place."""
        instance = self.instance
        match aim:
            case "cost":
                cost = instance.cost - instance.cheapest[:, None]
            case "max_load":
                cost = instance.load
            case "changes":
                cost = _moved(instance.current, self.options).astype(np.int64)
            case "unassigned":
                cost = np.zeros_like(instance.cost)
                cost[:, len(instance.agents) :] = 1
            case _:
                raise ValueError(f"No model aims at {aim}.")
        least = cost.min(axis=1, where=instance.allowed, initial=NEVER)
        return self._rules._replace(cost=np.where(instance.allowed, cost - least[:, None], 0), base=int(least.sum()))


def moved_pairs(model: Model) -> Flags:
    """By job and option: whether the pair counts in the row of changes."""
    jobs, options = model.load.shape
    return _moved(model.current if len(model.current) else np.full(jobs, NOWHERE), options)


def minimum_rows(model: Model) -> slice:
    width = model.load.shape[1]
    return slice(0) if model.minimum == ABSENT else slice((model.minimum + 1) * width, (model.minimum + 2) * width)


def cancellation(model: Model, prices: Floats) -> float:
    """How far the size of the terms in a sum of the jobs' charges can exceed the sum, since some are negative."""
    return 2 * len(model.load) * float(prices[minimum_rows(model)].max(initial=0))


def _moved(current: Ints, options: int) -> Flags:
    moved: Flags = (current != NOWHERE)[:, None] & (current[:, None] != np.arange(options))
    return moved
