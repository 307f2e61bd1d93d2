"""`auto` for production: simulated annealing finds plans, and a box-by-box search proves the front.

The factory is split into independent components. Each keeps its own front, and those are merged into the job's. The
linear relaxation bounds what is not proven, and gives the bulk of large orders. Ties are broken at the end.
"""

import numpy as np

from paretoplan.solvers.model.arrays import Genes
from paretoplan.solvers.problems.production.auto.bounds.front_bounds import FrontBounds
from paretoplan.solvers.problems.production.auto.components import add_to_components, split_into_components
from paretoplan.solvers.problems.production.auto.exact.proof import FrontProof
from paretoplan.solvers.problems.production.auto.heuristic.annealing_runs import anneal_in_turn
from paretoplan.solvers.problems.production.auto.merged_front import MergedFront
from paretoplan.solvers.problems.production.auto.scope import COVERING
from paretoplan.solvers.problems.production.auto.ties import break_ties
from paretoplan.solvers.problems.production.instance import build_instance
from paretoplan.solvers.problems.production.repair import repair
from paretoplan.solvers.problems.production.schema import ProductionProblem
from paretoplan.solvers.search.run import Optimal, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

# The relaxation's share of the time, beside the 1 that proof and annealing divide.
_BOUNDS_SHARE = 0.05


def search(problem: ProductionProblem, run: Run) -> Optimal | None:
    named = build_instance(problem)
    run.set_units(named.units)
    if not named.slot_names:
        run.bounds = dict
        run.offer(np.zeros(len(named.units)), np.zeros(0, np.int32), named.plan_of)
        return Optimal()
    components = split_into_components(named.instance)

    def start_from(bulk: Genes) -> None:
        add_to_components(named.instance, components, named.counts_of(repair(problem, named.plan_of(bulk))))

    start_from(np.zeros(len(named.slot_names), np.int32))
    for plan in run.starts_in_time():
        add_to_components(named.instance, components, named.counts_of(plan))
    front = MergedFront(named, components, run)
    proof = FrontProof(components, front, run, by_highs_alone=not COVERING.covers(problem))
    run.bounds = bounds = FrontBounds(named, problem.objectives, front, [each.region for each in proof.searches])

    def work(thread: int) -> None:
        """Every thread anneals. The first also proves, bounds and merges."""
        annealing = anneal_in_turn(components, proof.lagging_components, run, thread)
        activities = [Activity(annealing, lambda: 1 if thread else 1 - proof.share())]
        if thread == 0:
            relaxing = Activity(
                bounds.tighten(start_from), lambda: _BOUNDS_SHARE * bounds.is_behind * (proof.share() < 1)
            )
            activities = [proof.activity(), relaxing, *activities, front.activity()]
        take_turns(activities, run, is_done=lambda: proof.proven)

    run.on_threads(work)
    proven = proof.conclude()
    bounds.proven = break_ties(named, front, run) and proven
    return Optimal() if bounds.proven else None
