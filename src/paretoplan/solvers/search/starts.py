"""Warm starts: earlier plans, fitted to the problem as it is now."""

from collections.abc import Sequence

from paretoplan.solvers.problems.base import Plan, Problem
from paretoplan.solvers.problems.registry import problem_type
from paretoplan.solvers.search.keeper import FrontKeeper
from paretoplan.solvers.search.run import Run


def admit_starts(problem: Problem, plans: Sequence[Plan], keeper: FrontKeeper, run: Run) -> list[Plan]:
    """Every feasible plan is admitted. The others are repaired while that takes under a quarter of the time."""
    admitted: list[Plan] = []
    broken: list[Plan] = []
    for plan in plans:
        (admitted if keeper.admit_start(plan) else broken).append(plan)
    repair, repaired = problem_type(problem.type).repair, 0
    for plan in broken:
        if repaired and run.fraction > 0.25:
            break
        if (mended := repair(problem, plan)) is not None and keeper.admit_start(mended):
            admitted.append(mended)
            repaired += 1
        elif run.fraction > 0.25:
            break
    if broken:
        run.warnings.append(
            f"{len(broken)} of {len(plans)} starting plans did not fit this problem: "
            f"{repaired} repaired, {len(broken) - repaired} left out."
        )
    return admitted
