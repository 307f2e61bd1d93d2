"""Warm starts: earlier plans, fitted to the problem as it is now."""

import json
from collections.abc import Iterable, Iterator

import numpy as np
from pydantic_core import to_json

from paretoplan.solvers.faults import InvalidInput, pointer
from paretoplan.solvers.pareto.sorting import coarse_to_fine
from paretoplan.solvers.problems.base import Plan, Problem
from paretoplan.solvers.problems.parsing import parse_plan
from paretoplan.solvers.problems.registry import problem_type
from paretoplan.solvers.search.keeper import FrontKeeper
from paretoplan.solvers.search.run import Run

_MOST_SEARCHED_FROM = 200
_REPAIRING_SHARE = 0.25


def parse_plans(problem: Problem, documents: Iterable[object]) -> Iterator[Plan]:
    for position, document in enumerate(documents):
        try:
            yield parse_plan(problem, document)
        except InvalidInput as error:
            raise error.under(pointer(position)) from None


class Starts:
    def __init__(self, problem: Problem, documents: Iterable[object], keeper: FrontKeeper) -> None:
        """Puts every feasible plan on the front. Like reading the problem, this is not yet on the clock."""
        self._problem, self._keeper = problem, keeper
        self._misfits = [to_json(plan) for plan in parse_plans(problem, documents) if not keeper.admit_start(plan)]

    def hand_to(self, run: Run) -> None:
        """Repairs the other plans, for up to a quarter of the time, and gives the search a sample of them all."""
        repair, repaired = problem_type(self._problem.type).repair, 0
        for row in coarse_to_fine(np.zeros((len(self._misfits), 1))):
            mended = repair(self._problem, json.loads(self._misfits[row]))
            repaired += mended is not None and self._keeper.admit_start(mended)
            if run.stopped or run.fraction > _REPAIRING_SHARE:
                break
        if self._misfits:
            run.warnings.append(
                f"{len(self._misfits)} starting plan(s) did not fit this problem: "
                f"{repaired} repaired, {len(self._misfits) - repaired} left out."
            )
        run.starts = [solution.plan for solution in self._keeper.best_starts(_MOST_SEARCHED_FROM)]
