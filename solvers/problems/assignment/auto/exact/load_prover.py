"""Proves a classic front from its cheapest plan down, one limit on the largest load at a time."""

from paretoplan.solvers.problems.assignment.auto.bounds.load_bounds import LoadBounds
from paretoplan.solvers.problems.assignment.auto.exact.tree_search import TreeSearch
from paretoplan.solvers.problems.assignment.auto.formulations import UNCAPPED, Models
from paretoplan.solvers.problems.assignment.auto.incumbents import LoadCostFront
from paretoplan.solvers.problems.assignment.instance import Measures
from paretoplan.solvers.search.run import Run


class LoadProver:
    def __init__(self, models: Models, front: LoadCostFront, bounds: LoadBounds, run: Run) -> None:
        self._models, self._front, self._bounds, self._run = models, front, bounds, run
        self._wants_cost, self._wants_load = (name in models.instance.objectives for name in ("cost", "max_load"))
        # Nothing is left to find above this limit.
        self.limit = bounds.top
        self._cost_is_proven = False
        self._search: TreeSearch | None = None
        self._too_large: Measures | None = None

    @property
    def can_branch(self) -> bool:
        """A problem that is too large for the tree gets another chance when a better plan fixes more of its jobs."""
        return self._too_large is None or self._too_large != self._caps()

    def is_done(self) -> bool:
        """First passes the limits that the bounds have settled."""
        while not self._cost_is_proven and (best := self._front.best_within(self.limit)):
            if self._wants_cost and best.cost > self._bounds.least_cost(self.limit):
                break
            if self._wants_cost:
                self._bounds.record_optimum(self.limit, best.cost)
            self._cost_is_proven = not self._wants_load
            self.limit, self._search = best.load - 1, None
        return self._cost_is_proven or self.limit < self._bounds.floor

    def branch(self) -> None:
        """One slice of branch and bound on the current limit."""
        caps = self._caps()
        # A search for any plan has done its work once there is one.
        if self._search is None or (self._search.aim != "cost" and caps.cost != UNCAPPED.cost):
            near = self._bounds.nearest_multipliers(self.limit)
            self._search = TreeSearch(self._models, caps, near.prices if near else None)
        search, nodes = self._search, self._search.nodes
        search.tighten(caps.cost)
        if (found := search.advance()) is not None:
            self._front.add(found)
        self._run.count(search.nodes - nodes)
        if search.finished or not search.supported:
            self._search, self._too_large = None, None if search.supported else caps
        if (empty := search.empty_box) and search.aim == "cost":
            self._bounds.record_optimum(self.limit, empty.cost + 1)
        elif empty:
            self._bounds.record_impossible(self.limit)

    def _caps(self) -> Measures:
        caps, best = UNCAPPED.but("max_load", self.limit), self._front.best_within(self.limit)
        return caps.but("cost", best.cost - 1) if best and self._wants_cost else caps
