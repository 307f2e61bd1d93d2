"""Any problem: the first objective is minimised under caps on the others, and the front is proven box by box."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from paretoplan.solvers.problems.assignment.auto.bounds.box_bounds import BoxBounds, Pricing
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import Multipliers
from paretoplan.solvers.problems.assignment.auto.exact.box_prover import BoxProver
from paretoplan.solvers.problems.assignment.auto.formulations import LINEAR, NO_CAP, UNCAPPED, Models
from paretoplan.solvers.problems.assignment.auto.heuristic.attempts import Attempts, Subproblem
from paretoplan.solvers.problems.assignment.auto.incumbents import ObjectiveFront
from paretoplan.solvers.problems.assignment.auto.sweep import ROUNDS, Sweep
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance, Measures
from paretoplan.solvers.search.ends_then_gaps import Aim, EndsThenGaps
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.time_sharing import Activity

# A proof's time as a multiple of the heuristics'. It starts at the first, and falls toward the second while it closes
# no box, by half in this many slices. Once the heuristics have run dry the third is added.
_FRESH_SHARE, _LEAST_SHARE, _DRY_SHARE, _PATIENCE = 0.6, 0.03, 1.5, 4
# After this many boxes in a row that were too large for a tree, the proofs get their least share.
_MAX_REFUSALS = 4


class BoxSweep(Sweep[ObjectiveFront]):
    def __init__(self, instance: AssignmentInstance, run: Run) -> None:
        super().__init__(Models(instance, capped=instance.objectives), ObjectiveFront(instance, run), run)
        self._bounds = BoxBounds(self._models)
        self._pricing = Pricing(self._bounds, run.keep_going)
        self._prover = BoxProver(self._front, self._pricing, run)
        # The first column is minimised, unless it is a maximum, which only a cap can lower.
        self._capped = range(self._front.columns[0] in LINEAR, len(self._front.columns))

    def _attempts(self, thread: int) -> Activity:
        pricing = Pricing(self._bounds, self._run.keep_going) if thread else self._pricing
        return Activity(self._attempting(pricing, thread), lambda: 1.0)

    def _attempting(self, pricing: Pricing, thread: int) -> Iterator[None]:
        models, front = self._models, self._front
        attempts = Attempts(len(self._instance.jobs), front.columns, self._run, thread)
        ends = [(column, 1.0) for column in reversed(range(len(front.columns)))]
        floors = {column: partial(self._floor, front.columns[column]) for column in self._capped}
        for aim in EndsThenGaps(front.incumbents, self._run, attempts.rng, ROUNDS, ends, floors, self._promise).aims():
            least, caps = self._minimised_within(aim, attempts.rng)
            if multipliers := pricing.multipliers(least, caps):
                model, has_plan = models.aiming_at(least), front.best_within(caps) is not None
                neighbour = partial(front.plan_near, caps if least == front.columns[0] else caps.but(least, 0))
                absorb, room = partial(front.absorb, is_measured=least == "cost"), models.room(caps)
                attempts.make_one(Subproblem(model, room, multipliers, aim.tries, has_plan, neighbour, absorb))
                if not len(front.incumbents):
                    self._miss.note(attempts.closest)
            else:
                attempts.count += 1
            self._opening &= attempts.opening and len(front.incumbents) > 0
            yield

    def _minimised_within(self, aim: Aim, rng: np.random.Generator) -> tuple[str, Measures]:
        """The measure to minimise, and the caps to keep."""
        first, name = self._front.columns[0], self._front.columns[aim.objective]
        if aim.objective not in self._capped or aim.start is None:
            return name if name in LINEAR else first, UNCAPPED
        if aim.gap is None:
            # A sum can be minimised itself, for as long as it is above its floor.
            is_open = name in LINEAR and aim.points[0, aim.objective] > self._floor(name)
            return (name, UNCAPPED) if is_open and rng.integers(2) else (first, UNCAPPED.but(name, int(aim.cap)))
        return first, self._caps_in_gap(aim)

    def _caps_in_gap(self, aim: Aim) -> Measures:
        assert aim.corner is not None
        caps = self._front.caps_of(aim.corner)
        return caps.but(self._front.columns[0], NO_CAP) if aim.objective else caps

    def _floor(self, name: str) -> float:
        return self._bounds.floors.of(name)

    def _promise(self, aim: Aim) -> float:
        """How far the best plan within the caps lies above the bound."""
        caps, first = self._caps_in_gap(aim), self._front.columns[0]
        if (best := self._front.best_within(caps)) is None and self._bounds.is_empty(caps):
            return -math.inf
        return float((aim.points[:, 0].max() + 1 if best is None else best) - self._bounds.least(first, caps))

    def _proofs(self) -> list[Activity]:
        prover = self._prover
        proofs = self._sharing(prover.all_boxes(), lambda: prover.idle_slices)
        if "changes" in self._front.columns:
            proofs += self._sharing(prover.fewest_changes_first(), lambda: prover.idle_slices_at_first)
        return proofs

    def _sharing(self, steps: Iterator[None], idle_slices: Callable[[], int]) -> list[Activity]:
        """The second activity waits until the heuristics have run dry, and then starts with no debt of time."""

        def is_hopeful() -> bool:
            return self._prover.refusals < _MAX_REFUSALS

        def usual_share() -> float:
            share = max(_FRESH_SHARE * is_hopeful() / (1 + idle_slices() / _PATIENCE), _LEAST_SHARE)
            return 0.0 if self._opening else share

        def dry_share() -> float:
            return _DRY_SHARE * (not self._opening and is_hopeful() and self._front.is_dry)

        return [Activity(steps, usual_share), Activity(steps, dry_share)]

    def _is_settled(self) -> bool:
        return self._prover.boxes.proven if len(self._front.incumbents) else self._bounds.is_empty(UNCAPPED)

    def _certificate(self) -> Multipliers | None:
        return self._bounds.certificate

    def _bounds_at(self, values: Mapping[str, float]) -> dict[str, float]:
        instance, aim = self._instance, self._front.columns[0]
        caps = UNCAPPED._replace(**{name: instance.to_steps(name, value) for name, value in values.items()})
        least = self._bounds.least(aim, caps) if aim in LINEAR else self._bounds.floors.max_load
        return {aim: instance.to_value(aim, least)}
