"""Of the plans at one point of the front, picks the best in the measures that were not asked for.

A descent first makes every plan one that no move or swap improves. Then, measure by measure, a search looks for a plan
that is one step better in it and no worse in those before. On a tiny problem that search is exact; on others it has a
budget of work, which keeps a job that was proven at once quick.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.archive import Archive
from paretoplan.solvers.problems.assignment.auto.bounds.box_bounds import BoxBounds, Pricing
from paretoplan.solvers.problems.assignment.auto.exact.tree_search import TreeSearch
from paretoplan.solvers.problems.assignment.auto.formulations import UNCAPPED, Models, aim_for
from paretoplan.solvers.problems.assignment.auto.heuristic.attempts import Attempts, Subproblem
from paretoplan.solvers.problems.assignment.auto.incumbents import ObjectiveFront, drain
from paretoplan.solvers.problems.assignment.auto.programme import has_side_rows, usage_of
from paretoplan.solvers.problems.assignment.auto.ties.descent import descend, new_descent
from paretoplan.solvers.problems.assignment.fields import TIE_ORDER
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance, Measures
from paretoplan.solvers.search.run import Run
from paretoplan.solvers.search.ties import GRACE_SECONDS, HasTime, improve_in_stages

# Up to this size the search has no budget, and needs no prices to start from.
_TINY_JOBS, _TINY_PAIRS = 10, 100
# Attempts for a whole front, about a tenth of a second on a shop of a hundred jobs, and those in vain for a measure.
_ATTEMPTS, _MAX_FAILURES = 32, 6
_PROBES_PER_SLICE = 4_000_000
# For setting time aside: a descent's seconds per point and per pair of jobs, and the most of the limit to take.
_SECONDS_PER_POINT, _SECONDS_PER_PROBE, _MAX_SHARE = 2e-4, 1e-8, 0.15
# Apart from the streams of the threads.
_STREAM = 2000

# Looks for a plan within the caps. It is given the plan that it should beat.
_Finder = Callable[[Measures, Genes], Genes | None]


def seconds_for_ties(instance: AssignmentInstance, plans: int, run: Run) -> float:
    """What the descents need beyond the grace that follows the time limit."""
    if not (measures := _open_measures(instance)):
        return 0.0
    points, jobs = plans if len(instance.objectives) > 1 else 1, len(instance.jobs)
    seekers = 2 * jobs / len(instance.agents) if measures == ["max_load"] else jobs
    seconds = points * (_SECONDS_PER_POINT + _SECONDS_PER_PROBE * (seekers * jobs + instance.cost.size))
    return min(max(seconds - GRACE_SECONDS / 2, 0.0), _MAX_SHARE * run.time_limit)


def break_ties(instance: AssignmentInstance, genomes: Genes, run: Run) -> bool:
    """Replaces published plans by preferable ones. Says whether their points stood, as a proven front's must."""
    if not _open_measures(instance):
        return True
    front = ObjectiveFront(instance, run, published=genomes)
    breaker = _TieBreaker(front, run)
    # The budget of the search reaches few points of a larger front, which is not worth going past the limit for.
    searches = breaker.is_tiny or len(front.incumbents) == 1 or run.keep_going()
    return improve_in_stages(front.incumbents, run, breaker.by_descent, *[breaker.by_search] * searches)


def _open_measures(instance: AssignmentInstance) -> list[str]:
    """Those that are no objective and in which plans can differ."""
    varies = {"unassigned": instance.has_optional_jobs, "changes": instance.has_today, "cost": True, "max_load": True}
    return [name for name in TIE_ORDER if varies[name] and name not in instance.objectives]


class _TieBreaker:
    def __init__(self, front: ObjectiveFront, run: Run) -> None:
        self._front, self._instance, self._run = front, front.instance, run
        self._models = Models(front.instance, capped=TIE_ORDER)
        self.is_tiny = len(self._instance.jobs) <= _TINY_JOBS and self._instance.cost.size <= _TINY_PAIRS
        self._attempts_left = _ATTEMPTS
        self._has_time: HasTime = lambda: True

    def by_descent(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        self._has_time = has_time
        return self._result(genome, self._descended(genome))

    def by_search(self, point: Floats, genome: Genes, has_time: HasTime) -> tuple[Floats, Genes] | None:
        self._has_time = has_time
        return self._result(genome, self._lexicographic(genome, self._by_tree if self.is_tiny else self._by_attempts))

    def _result(self, before: Genes, after: Genes) -> tuple[Floats, Genes] | None:
        return None if after is before else (self._front.point_of(self._instance.measure(after)), after)

    def _descended(self, genome: Genes) -> Genes:
        instance, model = self._instance, self._models.aiming_at("cost")
        used = usage_of(model, np.arange(len(genome)), genome)
        descent = new_descent(genome, used, self._models.options, len(instance.agents), list(instance.objectives))
        while not descend(model, descent, _PROBES_PER_SLICE) and self._has_time():
            pass
        return descent.genome if descent.cursor.moves else genome

    def _lexicographic(self, genome: Genes, finder: _Finder) -> Genes:
        held = list(self._instance.objectives)
        for name in _open_measures(self._instance):
            while self._has_time():
                measures = self._instance.measure(genome)
                caps = UNCAPPED._replace(**{each: measures.of(each) for each in held}, **{name: measures.of(name) - 1})
                if caps.of(name) < 0 or (better := finder(caps, genome)) is None:
                    break
                genome = self._descended(better)
            held.append(name)
        return genome

    @cached_property
    def _pricing(self) -> Pricing:
        return Pricing(BoxBounds(self._models), lambda: self._has_time())

    @cached_property
    def _attempts(self) -> Attempts:
        columns = Measures._fields if has_side_rows(self._models.aiming_at("cost")) else None
        return Attempts(len(self._instance.jobs), columns, self._run, _STREAM, lambda: self._has_time(), opening=0)

    def _by_tree(self, caps: Measures, genome: Genes) -> Genes | None:
        tree, found = TreeSearch(self._models, caps, None), None
        while found is None and tree.supported and not tree.finished and self._has_time():
            found = tree.advance()
        return found

    def _by_attempts(self, caps: Measures, genome: Genes) -> Genes | None:
        within: list[Genes] = []

        def absorb(found: Archive) -> float:
            plans = (plan for _, plan in drain(found))
            within.extend(plan.copy() for plan in plans if all(map(int.__le__, self._instance.measure(plan), caps)))
            return len(within)

        aim = aim_for(caps)
        for tries in range(min(_MAX_FAILURES, self._attempts_left)):
            if not self._has_time() or (multipliers := self._pricing.multipliers(aim, caps)) is None:
                break
            self._attempts_left -= 1
            model, room = self._models.aiming_at(aim), self._models.room(caps)
            self._attempts.make_one(Subproblem(model, room, multipliers, tries, True, lambda _: genome, absorb))
            if within:
                return min(within, key=lambda plan: [self._instance.measure(plan).of(name) for name in TIE_ORDER])
        return None
