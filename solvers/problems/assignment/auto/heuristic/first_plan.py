"""Looks for any plan at all, at whatever cost.

The cheapest plans fill the cheap agents to the brim, so on a wide or tight shop they are the hardest to make fit. This
tries greedy constructions first. Then it mends the closest of them by min-conflicts search, and makes attempts that aim
at the least total load, which leaves the most room.
"""

from collections.abc import Callable, Iterator
from itertools import count

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Genes
from paretoplan.solvers.pareto.archive import Archive
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import DualSolver
from paretoplan.solvers.problems.assignment.auto.formulations import UNCAPPED, Models
from paretoplan.solvers.problems.assignment.auto.heuristic import min_conflicts
from paretoplan.solvers.problems.assignment.auto.heuristic.attempts import Attempts, Subproblem
from paretoplan.solvers.problems.assignment.auto.incumbents import drain
from paretoplan.solvers.problems.assignment.auto.programme import has_side_rows
from paretoplan.solvers.problems.assignment.auto.reasons import NearestMiss
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance
from paretoplan.solvers.problems.assignment.repair import greedy_drafts
from paretoplan.solvers.search.run import Run

# About ten milliseconds. The attempts mend a bad construction far faster.
_MAX_MENDING_WORK = 1_000_000
# A turn of the other searches takes longer on a large shop, and so should one of min-conflicts.
_LEAST_PROBES, _PROBES_PER_PAIR = 100_000, 10
# Apart from the streams of the threads.
_STREAM = 1000


def construct(instance: AssignmentInstance, add: Callable[[Genes], bool], miss: NearestMiss) -> None:
    for draft in greedy_drafts(instance):
        if draft.mend(_MAX_MENDING_WORK):
            add(draft.genome)
            return
        miss.note(draft.genome)


def searches(models: Models, add: Callable[[Genes], bool], miss: NearestMiss, run: Run) -> list[Iterator[None]]:
    """For when the constructions have failed. The first suits like agents, and the second unlike ones."""
    return [_by_min_conflicts(models, add, miss, run), _by_least_load(models, add, miss, run)]


def _by_min_conflicts(models: Models, add: Callable[[Genes], bool], miss: NearestMiss, run: Run) -> Iterator[None]:
    if miss.genome is None:
        return
    model, rng = models.aiming_at("max_load"), new_rng(run.seed, _STREAM + 1)
    conflicts = min_conflicts.new_conflicts(model, models.room(UNCAPPED), miss.genome, minds_cost=False)
    probes = _LEAST_PROBES + _PROBES_PER_PAIR * model.cost.size
    while not min_conflicts.resolve(model, conflicts, probes, rng):
        miss.note(conflicts.genome.copy())
        run.count(1)
        yield
    add(conflicts.genome)


def _by_least_load(models: Models, add: Callable[[Genes], bool], miss: NearestMiss, run: Run) -> Iterator[None]:
    def absorb(found: Archive) -> float:
        return sum(add(genome) for _, genome in drain(found))

    model, room = models.aiming_at("max_load"), models.room(UNCAPPED)
    multipliers = DualSolver(models, "max_load", run.keep_going).solve(UNCAPPED, None)
    attempts = Attempts(len(model.load), ["cost"] if has_side_rows(model) else None, run, _STREAM, opening=1)
    for tries in count():
        attempts.make_one(Subproblem(model, room, multipliers, tries, False, lambda _: miss.genome, absorb))
        miss.note(attempts.closest)
        yield
