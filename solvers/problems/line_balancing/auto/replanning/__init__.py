"""`auto` for a line that already stands, or that has station limits or a least number of stations.

Three searches take turns. Branch and bound proves the front from its few-changes end, annealing finds the rest of it,
and the classic solver, on the line without these rules, lends bounds and tightly packed plans.
"""

from collections.abc import Iterator

from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.relaxation import ClassicSearch, solve_relaxation
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.proofs import BoxProver, ListingProver
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing_runs import Restarts
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.outcome import conclude
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import build
from paretoplan.solvers.problems.line_balancing.auto.replanning.ties import seconds_for_ties
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, CYCLE_TIME, RELATEDNESS, STATIONS
from paretoplan.solvers.problems.line_balancing.schema import LineProblem
from paretoplan.solvers.search.incumbents import publishing_to
from paretoplan.solvers.search.run import Proof, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

# Seconds. By then small problems are proven, and the front of others has its shape.
_RELAXATION_DUE = 0.3
# Its share of the horizon, which is the time limit up to so many seconds.
_RELAXATION_SHARE, _LONGEST_HORIZON = 0.08, 120
# Claims on the first thread's time, beside annealing's 1. Each further change that is proven costs several times more.
_DEEPENING, _COMPLETING, _COMPLETING_ALONE = 0.5, 0.05, 0.3
# The relaxation's plans are few and often the best at their end of the front, so they are taken up at once.
_ADOPTING = 10


def search(problem: LineProblem, run: Run, classic: ClassicSearch) -> Proof | None:
    if not any(problem.replanning_fields()):
        # Such as `uses` without a limit, which only the details show.
        return classic(problem, run)
    standing = build(problem)
    run.set_units(standing.units)
    incumbents = ReplanningIncumbents(standing, publishing_to(run, standing.plan_of))
    bounds = LowerBounds(incumbents)
    horizon = min(run.time_limit, _LONGEST_HORIZON)
    run.bounds = bounds.of_solution
    for plan in run.starts_in_time():
        incumbents.add(standing.slots_of(plan))
    prover = BoxProver(incumbents, bounds, run) if BoxProver.supports(standing) else ListingProver(incumbents, bounds)

    def relax(thread: int) -> Iterator[int]:
        if standing.seeks(STATIONS, RELATEDNESS, CYCLE_TIME) or not len(incumbents.front):
            restarts = Restarts(incumbents, bounds, run.seed, run.threads + thread)
            for plan in solve_relaxation(problem, standing, classic, bounds, run, _RELAXATION_SHARE * horizon):
                yield from restarts.adopt(standing.station_numbers(plan) - 1)

    def deepening() -> float:
        return _DEEPENING * standing.seeks(CHANGES)

    def completing() -> float:
        return (_COMPLETING if standing.seeks(CHANGES) else _COMPLETING_ALONE) if len(incumbents.front) else 1

    def is_done() -> bool:
        run.seconds_for_ties = seconds_for_ties(incumbents, horizon)
        return prover.finished or bounds.allow_no_plan()

    def work(thread: int) -> None:
        restarts = Restarts(incumbents, bounds, run.seed, thread)
        restarts.construct(standing.line.home)
        searches = [(prover.deepen(), deepening)] if thread == 0 else []
        searches.append((restarts.explore(run), lambda: 1))
        if thread == 0:
            searches.append((prover.complete(), completing))
        if thread == run.threads - 1:
            searches.append((relax(thread), lambda: _ADOPTING * (run.elapsed > _RELAXATION_DUE)))
        activities = [Activity(map(run.count, steps), share) for steps, share in searches]
        take_turns(activities, run, is_done)

    run.on_threads(work)
    return conclude(problem, incumbents, bounds, prover, run)
