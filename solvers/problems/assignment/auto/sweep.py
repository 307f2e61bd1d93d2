"""What both sweeps do around their own search: the starts, a first plan, the threads, the ties and the verdict."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, TypeVar

from paretoplan.solvers.problems.assignment.auto import ties
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import Multipliers
from paretoplan.solvers.problems.assignment.auto.formulations import Models
from paretoplan.solvers.problems.assignment.auto.heuristic.first_plan import construct, searches
from paretoplan.solvers.problems.assignment.auto.incumbents import LoadCostFront, ObjectiveFront
from paretoplan.solvers.problems.assignment.auto.reasons import NearestMiss, why_infeasible
from paretoplan.solvers.search.ends_then_gaps import RoundParams
from paretoplan.solvers.search.run import Infeasible, Optimal, Proof, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

# Each thread needs about 40 bytes of scratch space per pair of a job and an agent.
_MAX_PAIRS_OVER_THREADS = 8_000_000
# Attempts are short and many. Their effort follows the tries at a cap, and the gap to the bound steers them.
ROUNDS = RoundParams(gaps=(1, 16), rivals=4)

Front = TypeVar("Front", bound=LoadCostFront | ObjectiveFront)


class Sweep(ABC, Generic[Front]):
    def __init__(self, models: Models, front: Front, run: Run) -> None:
        self._instance, self._models, self._run = models.instance, models, run
        self._front: Front = front
        self._miss = NearestMiss(models.instance)
        # Proofs wait for the opening attempts, unless there is no plan: there may be none to find.
        self._opening, self._finished = True, False

    def search(self) -> Proof | None:
        instance, front, run = self._instance, self._front, self._run
        run.bounds = self._bounds_at
        for plan in run.starts_in_time():
            front.add(instance.to_genome(plan))
        if not self._is_settled():
            construct(instance, front.add, self._miss)
        run.on_threads(self._work)
        is_settled = self._is_settled()
        if not len(front.incumbents):
            run.nearest_miss = self._miss.sentence()
            return Infeasible(why_infeasible(instance, self._certificate(), self._miss)) if is_settled else None
        stood = ties.break_ties(instance, front.incumbents.snapshot()[1], run)
        return Optimal() if is_settled and stood and front.incumbents.complete else None

    @abstractmethod
    def _attempts(self, thread: int) -> Activity:
        """The heuristics. They have a share of 1."""

    @abstractmethod
    def _proofs(self) -> list[Activity]: ...

    @abstractmethod
    def _is_settled(self) -> bool:
        """Whether it is proven that nothing is left to find. Only thread 0 asks."""

    @abstractmethod
    def _certificate(self) -> Multipliers | None:
        """The prices that showed that there is no plan, if prices did."""

    @abstractmethod
    def _bounds_at(self, values: Mapping[str, float]) -> dict[str, float]: ...

    def _work(self, thread: int) -> None:
        if thread and (thread + 1) * self._instance.cost.size > _MAX_PAIRS_OVER_THREADS:
            return
        if thread:
            take_turns([self._attempts(thread)], self._run, lambda: self._finished)
            return
        for_any_plan = searches(self._models, self._front.add, self._miss, self._run)
        turns = [
            *(Activity(steps, self._lacks_a_plan) for steps in for_any_plan),
            self._attempts(0),
            *self._proofs(),
        ]
        try:
            take_turns(turns, self._run, self._after_turn)
        finally:
            self._finished = True

    def _lacks_a_plan(self) -> bool:
        return not len(self._front.incumbents)

    def _after_turn(self) -> bool:
        self._run.seconds_for_ties = ties.seconds_for_ties(self._instance, len(self._front.incumbents), self._run)
        return self._is_settled()
