"""Finds a feasible plan near one that is not, with a small and fixed amount of work."""

from collections.abc import Callable
from itertools import chain, islice

import numpy as np

from paretoplan.solvers.compiled.jit import uncompiled
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.enumerator import Enumerator
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing_runs import Restarts
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.filling import fill, new_filling
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import measure, new_tally
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine, build
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, MEASURES
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

# Slices of each search, which take some milliseconds each.
_EXACT_SLICES = 4
_ANNEALING_SLICES = 12
# Over all tries at a first plan, which is about a second of plain Python.
_TASKS_TO_PLACE = 15_000


def repair(problem: LineProblem, plan: LinePlan) -> LinePlan | None:
    standing = build(problem)
    wishes = standing.slots_of(plan)
    found = plan_near(standing, np.where(wishes == NOWHERE, standing.line.home, wishes))
    return None if found is None else standing.plan_of(found)


def first_plan(problem: LineProblem) -> LinePlan | None:
    """Fills the stations as near to today's plan as fits, and then with ever more chance. It compiles nothing."""
    standing, rng = build(problem), np.random.default_rng(0)
    line, tasks = standing.line, len(problem.tasks)
    filling, tally, no_measures = new_filling(line), new_tally(line), np.zeros(0, np.int64)
    for attempt in range(tries := max(_TASKS_TO_PLACE // tasks, 2)):
        astray = rng.random(tasks) < attempt / tries
        filling.wish[:] = np.where(astray, rng.integers(line.slots, size=tasks), line.home.clip(0))
        uncompiled(fill)(line, filling, attempt % 2 == 1)
        if not uncompiled(measure)(line, tally, filling.slot_of, no_measures, np.zeros(0)):
            return standing.plan_of(filling.slot_of)
    return None


def plan_near(standing: StandingLine, wishes: Ints, keep_going: Callable[[], bool] = lambda: True) -> Ints | None:
    """Treats the wished slots as today's plan, and looks for few changes to it."""
    standing = standing.seeking(CHANGES).standing_at(wishes)
    incumbents, caps = ReplanningIncumbents(standing), np.full(MEASURES, np.inf)
    bounds = LowerBounds(incumbents)
    if bounds.allow_no_plan():
        return None
    restarts = Restarts(incumbents, bounds, seed=0)
    restarts.construct(wishes)

    def take(slot_of: Ints) -> None:
        incumbents.add(slot_of)
        caps[CHANGES] = incumbents.measured_points()[:, CHANGES].min() - 1

    annealing = islice(restarts.approach(), _ANNEALING_SLICES)
    for _ in chain(annealing, islice(Enumerator(standing.line).plans_within(caps, take), _EXACT_SLICES)):
        if not keep_going():
            break
    return incumbents.front.genome(0).astype(np.int64) if len(incumbents.front) else None
