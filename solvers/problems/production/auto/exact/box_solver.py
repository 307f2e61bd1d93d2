"""Chooses among the exact methods for a box: each in turn, with ever more effort."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.problems.production.auto.components import Component
from paretoplan.solvers.problems.production.auto.exact import branch_and_bound, load_dp, milp
from paretoplan.solvers.problems.production.auto.exact.branch_and_bound import BranchAndBound
from paretoplan.solvers.problems.production.auto.exact.load_dp import LoadDP
from paretoplan.solvers.problems.production.auto.exact.milp import MilpModel
from paretoplan.solvers.problems.production.auto.groups import groups_of
from paretoplan.solvers.problems.production.auto.programme import has_large_orders, has_twin_machines
from paretoplan.solvers.search.region import Certificate
from paretoplan.solvers.search.run import Run

# The effort of each try: states of the dynamic programme, or entries that the branch and bound's simplex updates.
_WIDTHS = (100, 2000, 20_000, 200_000)
_WORKS = (2e8, 1.5e9, 2e10)
# Twin machines multiply the patterns too, so there the branch and bound goes first, for some ten milliseconds.
_GLANCE_WORK = 4e7
# This many tries of each take milliseconds, or a few tenths of a second at worst.
_QUICK_TRIES = 2
# After those HiGHS gets this many seconds, and so many times more each time, which keeps repeated work small.
_FIRST_MILP_SECONDS, _MILP_GROWTH, _MAX_GROWTHS = 0.3, 4, 10
_EARLY_MILP_SECONDS = 1.0
_QUICK_MILP_SLOTS = 16
# The dynamic programme remembers each state's parent, which stays within 240 MB.
_MAX_TRAIL = 30_000_000


class _Try(NamedTuple):
    solve: Callable[[Floats], Certificate | None]
    is_quick: bool


class ComponentSolver:
    """One component's exact methods. A level is a place in `_tries`, and the levels beyond are HiGHS's."""

    def __init__(self, component: Component, run: Run, by_highs_alone: bool) -> None:
        self.component, self._run, self._by_highs_alone = component, run, by_highs_alone

    def reaches(self, caps: Floats) -> bool:
        return self.component.incumbents.covers(caps)

    def can_try(self, level: int) -> bool:
        return level < len(self._tries) or milp.supports(self.component.instance)

    def is_quick(self, level: int) -> bool:
        if level < len(self._tries):
            return self._tries[level].is_quick
        return level == 0 and len(self.component.slots) <= _QUICK_MILP_SLOTS

    def solve(self, caps: Floats, level: int) -> Certificate | None:
        if level < len(self._tries):
            return self._tries[level].solve(caps)
        growths = min(level - len(self._tries) + bool(self._tries), _MAX_GROWTHS)
        return self._by_highs(_FIRST_MILP_SECONDS * _MILP_GROWTH**growths, caps)

    @cached_property
    def _tries(self) -> list[_Try]:
        """The patterns of the dynamic programme multiply with the orders, so large orders go to it last."""
        if self._by_highs_alone:
            return []
        instance = self.component.instance
        widths = [width for width in _WIDTHS if width * len(instance.demand) <= _MAX_TRAIL]
        by_width = _ladder(self._by_programme, widths if load_dp.supports(instance) else ())
        by_work = _ladder(self._by_branching, _WORKS if branch_and_bound.supports(instance) else ())
        if has_large_orders(instance):
            # HiGHS's cuts often do better on a wide, sparse problem than a long search does.
            by_highs = [_Try(partial(self._by_highs, _EARLY_MILP_SECONDS), False)] * milp.supports(instance)
            return by_work[:_QUICK_TRIES] + by_highs + by_work[_QUICK_TRIES:] + by_width
        glance = _ladder(self._by_branching, [_GLANCE_WORK] if by_work and has_twin_machines(instance) else [])
        return glance + by_width + by_work[:_QUICK_TRIES]

    def _by_programme(self, width: float, caps: Floats) -> Certificate | None:
        return self._programme.solve(caps, int(width)) if self._programme else None

    def _by_branching(self, work: float, caps: Floats) -> Certificate | None:
        return self._tree.solve_box(self.component, caps, work, self._run)

    def _by_highs(self, seconds: float, caps: Floats) -> Certificate | None:
        return self._model.solve(caps, min(seconds, self._run.remaining), self._run.keep_going)

    @cached_property
    def _programme(self) -> LoadDP | None:
        groups = groups_of(self.component.instance)
        return LoadDP(self.component, groups, self._run) if groups else None

    @cached_property
    def _tree(self) -> BranchAndBound:
        return BranchAndBound(self.component.instance)

    @cached_property
    def _model(self) -> MilpModel:
        return MilpModel(self.component, self._run.seed)


def _ladder(method: Callable[[float, Floats], Certificate | None], efforts: Sequence[float]) -> list[_Try]:
    return [_Try(partial(method, effort), number < _QUICK_TRIES) for number, effort in enumerate(efforts)]
