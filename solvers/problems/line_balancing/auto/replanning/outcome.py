"""What follows a search: breaking ties, and saying what has been proven."""

from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.proofs import BoxProver, ListingProver
from paretoplan.solvers.problems.line_balancing.auto.replanning.incumbents import ReplanningIncumbents
from paretoplan.solvers.problems.line_balancing.auto.replanning.reasons import infeasibility, nearest_miss
from paretoplan.solvers.problems.line_balancing.auto.replanning.ties import break_ties
from paretoplan.solvers.problems.line_balancing.schema import LineProblem
from paretoplan.solvers.search.run import Infeasible, Optimal, Proof, Run


def conclude(
    problem: LineProblem,
    incumbents: ReplanningIncumbents,
    bounds: LowerBounds,
    prover: BoxProver | ListingProver,
    run: Run,
) -> Proof | None:
    if not len(incumbents.front):
        if prover.finished or bounds.allow_no_plan():
            return Infeasible(infeasibility(problem, incumbents.standing, bounds, run))
        if incumbents.nearest_miss is not None:
            run.nearest_miss = nearest_miss(problem, incumbents.standing, incumbents.nearest_miss)
        return None
    points_stand = break_ties(incumbents, run)
    if prover.finished and not prover.is_exact():
        run.warnings.append(
            "The search is complete, but the front has too many plans or its times too many digits to call it optimal."
        )
    return Optimal() if prover.finished and prover.is_exact() and points_stand else None
