"""`auto` for lines. A line that already stands goes to `replanning`, and a classic one is balanced here.

The front is built station count by station count. Several searches take turns on each thread, and share their plans
and proofs through `LineIncumbents`. The job ends when no count can add a point, and then ties are broken.

- Stations and cycle time: branch, bound and remember (`exact/branch_bound_remember.py`), pruned by `bounds/`.
- Relatedness and workload variation: a labelling algorithm (`exact/labelling.py`) and annealing (`heuristic/`).
"""

from itertools import count

import numpy as np

from paretoplan.solvers.problems.line_balancing.auto import replanning, shares
from paretoplan.solvers.problems.line_balancing.auto.bounds.station_bounds import LineBounds
from paretoplan.solvers.problems.line_balancing.auto.exact import branch_bound_remember, labelling
from paretoplan.solvers.problems.line_balancing.auto.exact.labelling_search import LabellingSearch
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_1 import fewest_stations
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_2 import Salbp2
from paretoplan.solvers.problems.line_balancing.auto.exact.salbp_f import SalbpF
from paretoplan.solvers.problems.line_balancing.auto.heuristic import annealing
from paretoplan.solvers.problems.line_balancing.auto.heuristic.annealing_runs import Annealer
from paretoplan.solvers.problems.line_balancing.auto.heuristic.next_fit import next_fit_plans
from paretoplan.solvers.problems.line_balancing.auto.incumbents import LineIncumbents
from paretoplan.solvers.problems.line_balancing.auto.nearest_miss import NearestMiss
from paretoplan.solvers.problems.line_balancing.auto.outcome import proof_of
from paretoplan.solvers.problems.line_balancing.auto.ties import TieBreaker, descent
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, RELATEDNESS, WORKLOAD_VARIATION, build_line
from paretoplan.solvers.problems.line_balancing.schema import LineProblem
from paretoplan.solvers.search.run import Proof, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns


def search(problem: LineProblem, run: Run) -> Proof | None:
    return balance(problem, run) if supports(problem) else replanning.search(problem, run, balance)


def supports(problem: LineProblem) -> bool:
    return all(method.supports(problem) for method in (branch_bound_remember, labelling, annealing, descent))


def balance(problem: LineProblem, run: Run, breaks_ties: bool = True) -> Proof | None:
    named = build_line(problem)
    line, incumbents, bounds = named.line, LineIncumbents(named, run), LineBounds(named.line)
    run.set_units(named.units)
    run.bounds = incumbents.bounds
    incumbents.add_greedy_plan()
    for plan in run.starts_in_time():
        incumbents.add(named.stations_of(plan))
    incumbents.rule_out(bounds.at(line.capacity).fewest_stations - 1, line.capacity)
    nearest_miss = None if len(incumbents.front) else NearestMiss(named, incumbents, bounds, run)
    salbp_f, attempts, ties = SalbpF(incumbents, bounds, run), count(), TieBreaker(incumbents, bounds, run)
    salbp_2, labeller = Salbp2(incumbents, SalbpF(incumbents, bounds, run)), LabellingSearch(incumbents, bounds, run)

    def is_done() -> bool:
        run.seconds_for_ties = shares.seconds_for_ties(incumbents, run) if breaks_ties else 0
        return not len(incumbents.open_counts())

    def work(thread: int) -> None:
        rng, others = np.random.default_rng([run.seed, thread, 1]), []
        if nearest_miss and not thread:
            others.append(Activity(nearest_miss.approach(rng), lambda: shares.NEAREST_MISS))
        if incumbents.seeks(CYCLE_TIME) and not thread:
            others.append(Activity(next_fit_plans(named, incumbents), lambda: shares.NEXT_FIT))
        if incumbents.seeks(CYCLE_TIME, WORKLOAD_VARIATION):
            others.append(Activity(salbp_2.shorten_all(rng), lambda: shares.of_salbp_2(incumbents)))
        if incumbents.seeks(RELATEDNESS, WORKLOAD_VARIATION):
            others.append(Activity(Annealer(named, incumbents, run, rng).improve_front(), lambda: shares.ANNEALING))
            others.append(Activity(labeller.complete_front(rng), lambda: shares.LABELLING))
        if breaks_ties and not thread:
            others.append(Activity(ties.keep_up(), lambda: shares.TIES * ties.is_behind()))
        own_rng = np.random.default_rng([run.seed, thread])
        salbp_1 = fewest_stations(incumbents, salbp_f, line.capacity, attempts, own_rng)
        take_turns([Activity(salbp_1, lambda: shares.of_salbp_1(incumbents, run, others)), *others], run, is_done)

    run.on_threads(work)
    if nearest_miss and not len(incumbents.front):
        run.nearest_miss = nearest_miss.describe()
    return proof_of(problem, incumbents, run) if not breaks_ties or ties.break_ties() else None
