"""Asks branch and bound for the best plan within caps, after reduced-cost fixing.

At any prices, a plan costs at least the linear bound plus the reduced costs of its pairs. So a pair whose reduced cost
is above the gap to the cutoff is in no better plan, and a job with one pair left is placed. Only the other jobs go to
the tree, which is how a shop of thousands of jobs can be proven where the gap is small.
"""

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints
from paretoplan.solvers.problems.assignment.auto.bounds.lagrangian import new_relaxation
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import ROUNDING, raised
from paretoplan.solvers.problems.assignment.auto.exact import branch_and_bound
from paretoplan.solvers.problems.assignment.auto.formulations import (
    Models,
    aim_for,
    cancellation,
    minimum_rows,
    moved_pairs,
)
from paretoplan.solvers.problems.assignment.auto.programme import NEVER, Model, usage_of
from paretoplan.solvers.problems.assignment.instance import Measures

# Jobs times subgradient steps: about ten milliseconds.
WORK_PER_SLICE = 20_000


class TreeSearch:
    """Minimises `aim_for(caps)`. Where that is the largest load, any plan within the caps will do."""

    def __init__(self, models: Models, caps: Measures, prices: Floats | None) -> None:
        self.aim, self._caps = aim_for(caps), caps
        self._model = model = models.aiming_at(self.aim)
        self._any_plan = self.aim == "max_load"
        if self._any_plan:
            model = model._replace(cost=np.zeros_like(model.cost))
        self._cutoff = 1 if self._any_plan else caps.of(self.aim) - model.base + 1
        self.finished, self.supported = False, True
        # Both only rise.
        self.nodes = self.work = 0
        room = models.room(caps)
        self._reduce(model, room, np.zeros(len(room)) if prices is None else prices)

    @property
    def empty_box(self) -> Measures | None:
        """Caps that no plan is within, once the search has shown that."""
        if not self.finished:
            return None
        if self._any_plan:
            return self._caps if self._cutoff else None
        return self._caps.but(self.aim, self._cutoff + self._model.base - 1)

    def tighten(self, cap: int) -> None:
        """Lowers the cap on the aim. What the tree has ruled out so far stays ruled out."""
        if not self._any_plan:
            self._cutoff = min(self._cutoff, cap - self._model.base + 1)

    def advance(self) -> Genes | None:
        """Searches for one slice. Returns the best plan that it found on the way, if any."""
        if self.finished or not self.supported:
            return None
        progress, jobs = self._tree.progress, len(self._free)
        progress.cutoff = cutoff = self._cutoff - self._fixed_cost
        self.work += jobs * branch_and_bound.explore(self._core, self._tree, self._relaxation, WORK_PER_SLICE // jobs)
        self.nodes, self.finished = int(progress.nodes), bool(progress.depth < 0)
        if progress.cutoff == cutoff:
            return None
        self._cutoff = int(progress.cutoff) + self._fixed_cost
        self._genome[self._free] = self._tree.found
        return self._genome.copy()

    def _reduce(self, model: Model, room: Ints, prices: Floats) -> None:
        priced = _priced_costs(model, room, prices)
        least = priced.min(axis=1)
        margin = ROUNDING * (np.abs(least).sum() + cancellation(model, prices) + abs(self._cutoff))
        gap = self._cutoff - 1 - (least.sum() - prices @ raised(room)) + margin if np.isfinite(margin) else -1
        if gap < 0:
            self.finished = True
            return
        kept = priced <= least[:, None] + gap
        is_free = kept.sum(axis=1) > 1
        # The tree needs a job to work on.
        is_free[0] = True
        self._free, fixed = np.flatnonzero(is_free), np.flatnonzero(~is_free)
        self._genome: Genes = priced.argmin(axis=1).astype(np.int32)
        self._fixed_cost = int(model.cost[fixed, self._genome[fixed]].sum())
        room = room - usage_of(model, fixed, self._genome[fixed])
        overrun = room < 0
        overrun[minimum_rows(model)] = False
        self.finished = bool(overrun.any())
        self.supported = self.finished or branch_and_bound.supports(len(self._free), kept.shape[1])
        if self.supported and not self.finished:
            # With no costs, only the proportions of the prices matter, and the steps suit prices of about 1.
            scale = 1 / (np.abs(least).mean() or 1) if self._any_plan else 1
            self._plant(model, kept[self._free], room, least[self._free] * scale, prices * scale)

    def _plant(self, model: Model, kept: Flags, room: Ints, job_price: Floats, row_price: Floats) -> None:
        """These first prices make the Lagrangian bound at least the linear one."""
        self._core = core = model._replace(
            cost=np.where(kept, model.cost[self._free], 0),
            load=np.where(kept, model.load[self._free], NEVER),
            uses=model.uses[self._free],
            current=model.current[self._free] if len(model.current) else model.current,
        )
        columns = np.concatenate([core.cost, core.load, moved_pairs(core)]).T
        numbers: dict[bytes, int] = {}
        twin = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in columns], np.int64)
        self._relaxation = new_relaxation(core, room, job_price, row_price)
        self._tree = branch_and_bound.new_tree(self._relaxation, twin, self._cutoff - self._fixed_cost)


def _priced_costs(model: Model, room: Ints, prices: Floats) -> Floats:
    """By job and option; infinite where the load does not fit."""
    options, resources = model.load.shape[1], model.uses.shape[1]
    priced = model.cost + prices[:options] * model.load
    for uses, by_option in zip(
        model.uses.T, prices[options : (resources + 1) * options].reshape(-1, options), strict=True
    ):
        priced += uses[:, None] * by_option
    if len(model.current):
        priced += prices[-1] * moved_pairs(model)
    return np.where(model.load <= room[:options], priced, np.inf)
