"""`auto` for schedules.

1. Dispatching rules and the warm start give the first schedules, and relaxations give bounds.
2. Annealing fills the front; it takes every rule. On a classic problem, specialised searches work on the makespan
   and the tardiness. Beside them, dynamic programming proves a small problem's front.
3. Ties are broken by descent, and then exactly if the front was proven that way.
"""

from paretoplan.solvers.problems.scheduling.auto import stages
from paretoplan.solvers.problems.scheduling.auto.heuristic.annealing_runs import AnnealingRuns
from paretoplan.solvers.problems.scheduling.auto.params import STRATEGY
from paretoplan.solvers.problems.scheduling.auto.ties import break_ties
from paretoplan.solvers.problems.scheduling.schema import SchedulingProblem
from paretoplan.solvers.search.run import Infeasible, Optimal, Proof, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

_NO_PLAN = (
    "In every order of the batches, some batch and the changeover before it fit no shift of their resource. "
    "Make a resource pausable, lengthen a shift, or shorten a changeover."
)


def search(problem: SchedulingProblem, run: Run) -> Proof | None:
    shared = stages.first_plans(problem, run)
    run.seconds_for_ties = STRATEGY.share_for_ties * run.time_limit
    specialists = stages.specialists_for(shared)
    their_share = STRATEGY.share_for_one_end if len(problem.objectives) > 1 else STRATEGY.share_for_the_only_objective
    proving_share = max(their_share, 1.0) if specialists else 1.0

    def work(thread: int) -> None:
        activities = [Activity(stages.proving(shared), lambda: proving_share)] if thread == 0 else []
        activities += [Activity(steps(thread), lambda: their_share) for steps in specialists]
        activities.append(Activity(AnnealingRuns(shared, thread).steps(), lambda: 1.0))
        take_turns(activities, run, shared.is_proven)

    run.on_threads(work)
    shared.report()
    break_ties(shared)
    shared.report()
    if not len(shared.incumbents):
        run.nearest_miss = "In each plan that it tried, a batch and its changeover fitted no shift of their resource."
        return Infeasible(_NO_PLAN) if shared.exhausted else None
    return Optimal() if shared.is_proven() else None
