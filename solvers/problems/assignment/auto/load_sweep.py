"""The classic problem: one least-cost problem for each limit on the largest load."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from paretoplan.solvers.model.scope import Scope
from paretoplan.solvers.problems.assignment.auto.bounds.load_bounds import LoadBounds
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import DualSolver, Multipliers
from paretoplan.solvers.problems.assignment.auto.exact.load_prover import LoadProver
from paretoplan.solvers.problems.assignment.auto.formulations import UNCAPPED, Models
from paretoplan.solvers.problems.assignment.auto.heuristic.attempts import Attempts, Subproblem
from paretoplan.solvers.problems.assignment.auto.incumbents import LoadCostFront
from paretoplan.solvers.problems.assignment.auto.sweep import ROUNDS, Sweep
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem
from paretoplan.solvers.search.ends_then_gaps import Aim, EndsThenGaps
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.time_sharing import Activity

# The proof's time as a multiple of the heuristics': to see how it goes, and once it is worth it.
_TRIAL_SHARE, _FULL_SHARE = 0.03, 2.5
# The proof is on course while its pace so far would finish the front in this share of the time limit.
_ON_COURSE = 0.2
# Prices serve for limits that are within this share of the way down to the floor, near which they change fastest.
_SAME_PRICES = 0.03
# The columns of `LoadCostFront`.
_LOAD, _COST = range(2)
# These fields are known in that they come down to costs, forbidden pairs and rows, which `is_classic` looks at.
_KNOWN = Scope(
    objectives="cost max_load",
    fields="type objectives agents jobs",
    parts={
        "agents": "id capacity limits min_jobs max_jobs description",
        "jobs": "id cost load unassigned_cost current_agent pinned uses description",
    },
)


def supports(problem: AssignmentProblem, instance: AssignmentInstance) -> bool:
    return _KNOWN.covers(problem) and instance.is_classic


class LoadSweep(Sweep[LoadCostFront]):
    def __init__(self, instance: AssignmentInstance, run: Run) -> None:
        models = Models(instance, capped=())
        self._aim = "cost" if "cost" in instance.objectives else "max_load"
        super().__init__(models, LoadCostFront(instance, models.aiming_at(self._aim), run), run)
        self._bounds = LoadBounds(models)
        self._prover = LoadProver(models, self._front, self._bounds, run)
        self._proving_seconds = 0.0

    def _attempts(self, thread: int) -> Activity:
        return Activity(self._attempting(thread), lambda: 1.0)

    def _attempting(self, thread: int) -> Iterator[None]:
        models, front, bounds = self._models, self._front, self._bounds
        attempts = Attempts(len(self._instance.jobs), None, self._run, thread)
        dual, wanted = DualSolver(models, self._aim, self._run.keep_going), self._instance.objectives
        ends = [(column, 1.0) for column in (_COST, _LOAD) if front.columns[column] in wanted]
        floors = {_LOAD: lambda: bounds.floor}
        for aim in EndsThenGaps(front.incumbents, self._run, attempts.rng, ROUNDS, ends, floors, self._promise).aims():
            if (highest_open := self._prover.limit) < bounds.floor:
                return
            if aim.gap is not None and aim.cap > highest_open:
                continue
            limit = int(min(aim.cap, highest_open)) if aim.objective == _LOAD else highest_open
            multipliers = self._multipliers(dual, limit)
            if (limit := max(limit, bounds.floor)) <= bounds.top:
                room, has_plan = models.room(UNCAPPED.but("max_load", limit)), front.best_within(limit) is not None
                model, neighbour = models.aiming_at(self._aim), partial(front.plan_near, limit)
                attempts.make_one(Subproblem(model, room, multipliers, aim.tries, has_plan, neighbour, front.absorb))
                if not len(front.incumbents):
                    self._miss.note(attempts.closest)
            self._opening &= attempts.opening and len(front.incumbents) > 0
            yield

    def _promise(self, aim: Aim) -> float:
        if aim.cap > self._prover.limit:
            return -math.inf
        return float(aim.points[aim.gap or 0, _COST] - self._bounds.least_cost(int(aim.cap)))

    def _multipliers(self, dual: DualSolver, limit: int) -> Multipliers:
        near = self._bounds.nearest_multipliers(limit)
        if near and abs(near.caps.max_load - limit) <= _SAME_PRICES * (limit - self._bounds.floor):
            return near
        multipliers = dual.solve(UNCAPPED.but("max_load", limit), near)
        self._bounds.add(multipliers)
        return multipliers

    def _proofs(self) -> list[Activity]:
        """Two activities share one proof, or a slice taken on trial would hold it back long after it was worth more."""
        steps = self._proving()
        return [
            Activity(steps, lambda: _TRIAL_SHARE * self._can_prove()),
            Activity(steps, lambda: _FULL_SHARE * (self._can_prove() and self._is_proof_worth_it())),
        ]

    def _proving(self) -> Iterator[None]:
        while True:
            started = self._run.elapsed
            self._prover.branch()
            self._proving_seconds += self._run.elapsed - started
            yield

    def _can_prove(self) -> bool:
        return not self._opening and self._prover.can_branch

    def _is_proof_worth_it(self) -> bool:
        proven, plans = self._front.count_above(self._prover.limit), len(self._front.incumbents)
        on_course = self._proving_seconds * plans < _ON_COURSE * proven * self._run.time_limit
        return on_course or self._front.is_dry

    def _is_settled(self) -> bool:
        return self._prover.is_done()

    def _certificate(self) -> Multipliers | None:
        return self._bounds.certificate

    def _bounds_at(self, values: Mapping[str, float]) -> dict[str, float]:
        instance, bounds = self._instance, self._bounds
        if "cost" not in values:
            return {"max_load": instance.to_value("max_load", bounds.floor)}
        limit = instance.to_steps("max_load", values["max_load"]) if "max_load" in values else bounds.top
        return {"cost": instance.to_value("cost", bounds.least_cost(limit))}
