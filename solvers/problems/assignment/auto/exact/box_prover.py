"""Proves any front box by box: a box is closed by the linear bound if that does it, and else by branch and bound."""

from collections.abc import Iterator

from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.problems.assignment.auto.bounds.box_bounds import Pricing
from paretoplan.solvers.problems.assignment.auto.exact.tree_search import TreeSearch
from paretoplan.solvers.problems.assignment.auto.formulations import LINEAR, aim_for
from paretoplan.solvers.problems.assignment.auto.incumbents import ObjectiveFront
from paretoplan.solvers.problems.assignment.instance import Measures
from paretoplan.solvers.search.box_search import BoxSearch
from paretoplan.solvers.search.region import Certificate, empty_box
from paretoplan.solvers.search.run import Run

# Unfinished trees are kept so that the next try goes on with them. Each takes up to some megabytes.
_MAX_TREES = 24
# A try at level k takes 2**k slices, and holds up the heuristics for that long.
_MAX_LEVEL = 7


class BoxProver:
    """The `BoxSolver` of its own `boxes`."""

    def __init__(self, front: ObjectiveFront, pricing: Pricing, run: Run) -> None:
        self._front, self._pricing, self._run = front, pricing, run
        self.boxes = BoxSearch(len(front.columns), [self], front.incumbents.points, run, self._order)
        self._trees: dict[tuple[str, Measures], TreeSearch] = {}
        # Since a box was last closed: the slices spent by each of the two loops, and the boxes that were too large.
        self.idle_slices = self.idle_slices_at_first = self.refusals = 0

    def all_boxes(self) -> Iterator[None]:
        while not self.boxes.gave_up:
            if self.boxes.step():
                self.idle_slices = 0
            yield

    def fewest_changes_first(self) -> Iterator[None]:
        """Keeps at the first open box, however hard, so that the proven part grows from the end that users read."""
        while not self.boxes.gave_up:
            if self.boxes.catch_up():
                self.idle_slices_at_first += 1
                if certificate := self._search(min(self.boxes.region.boxes, key=self._order), slices=1):
                    self.boxes.catch_up()
                    self.boxes.region.close(certificate)
                    self.idle_slices_at_first = 0
            yield

    def reaches(self, caps: Floats) -> bool:
        return self._front.incumbents.covers(caps)

    def can_try(self, level: int) -> bool:
        return True

    def is_quick(self, level: int) -> bool:
        return level == 0

    def solve(self, caps: Floats, level: int) -> Certificate | None:
        slices = 1 << min(level, _MAX_LEVEL)
        self.idle_slices += slices
        return self._search(caps, slices)

    def _order(self, box: Floats) -> float:
        """Few changes first. Otherwise the cheap end, where the caps are loose and the bounds are best."""
        columns = self._front.columns
        return float(box[columns.index("changes") if "changes" in columns else 0])

    def _search(self, box: Floats, slices: int) -> Certificate | None:
        caps = self._front.caps_of(box)
        if (empty := self._empty_box_in(caps, slices)) is None:
            return None
        self._pricing.bounds.record_empty(empty)
        return empty_box(self._front.point_of(empty))

    def _empty_box_in(self, caps: Measures, slices: int) -> Measures | None:
        aim = aim_for(caps)
        if (multipliers := self._pricing.multipliers(aim, caps)) is None:
            return caps
        key = (aim, caps.but(aim, 0) if aim in LINEAR else caps)
        tree = self._trees.pop(key, None) or TreeSearch(self._pricing.bounds.models, caps, multipliers.prices)
        self.refusals = 0 if tree.supported else self.refusals + 1
        tree.tighten(caps.of(aim))
        nodes = tree.nodes
        for _ in range(slices):
            if (found := tree.advance()) is not None:
                self._front.add(found)
            if tree.finished or not tree.supported or not self._run.keep_going():
                break
        self._run.count(tree.nodes - nodes + 1)
        if tree.supported and not tree.finished:
            self._trees[key] = tree
            if len(self._trees) > _MAX_TREES:
                del self._trees[next(iter(self._trees))]
        return tree.empty_box
