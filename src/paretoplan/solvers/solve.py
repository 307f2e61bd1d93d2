"""The one way in to every solver."""

import secrets
from collections.abc import Callable, Iterable

from paretoplan.solvers.front import Front, Outcome, Progress
from paretoplan.solvers.methods import load_search
from paretoplan.solvers.problems.base import Problem
from paretoplan.solvers.problems.registry import problem_type
from paretoplan.solvers.search.keeper import FrontKeeper, SolverError
from paretoplan.solvers.search.reporter import Reporter, with_bounds
from paretoplan.solvers.search.run import FINISHING_SECONDS, Infeasible, Optimal, Proof, Run
from paretoplan.solvers.search.starts import Starts
from paretoplan.solvers.settings import SolverSettings


def solve(
    problem: Problem,
    settings: SolverSettings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    warm_start: Iterable[object] = (),
) -> Front:
    """Searches until the front is proven, a limit is reached or `should_stop` says so.

    Both callbacks are called about ten times a second, on another thread. `warm_start` holds plans to start from.
    Raises `InvalidInput` when the settings or those plans do not suit the problem.
    """
    settings = settings or SolverSettings()
    search = load_search(settings, problem)
    goals = problem.goals()
    keeper = FrontKeeper(problem_type(problem.type).checker(problem), goals, settings.max_solutions)
    starts = Starts(problem, warm_start, keeper)
    run = Run(settings, draw_seed() if settings.seed is None else settings.seed, keeper)
    with Reporter(run, keeper, goals, on_progress, should_stop):
        starts.hand_to(run)
        proof = search(run)
    time_left = 0.0 if run.stopped else max(settings.time_limit - run.elapsed, 0.0)
    solutions = with_bounds(keeper.front(time_left + FINISHING_SECONDS), run)
    if keeper.thinned:
        run.warnings.append(f"The front was thinned to {len(solutions):,} solutions, spread over its whole range.")
    return Front(
        objectives=goals,
        solutions=solutions,
        outcome=_outcome(proof, keeper, bool(solutions)),
        reason=proof.reason if isinstance(proof, Infeasible) else None,
        warnings=(*problem.warnings, *run.warnings),
        evaluations=run.evaluations,
        elapsed=run.elapsed,
        seed=run.seed,
    )


def draw_seed() -> int:
    return secrets.randbelow(2**31)


def _outcome(proof: Proof | None, keeper: FrontKeeper, has_plans: bool) -> Outcome:
    if isinstance(proof, Infeasible):
        if has_plans:
            raise SolverError("The solver called the problem infeasible, but a plan passes the checker.")
        return "infeasible"
    if not has_plans:
        return "no_solution_found"
    proven = isinstance(proof, Optimal) and not keeper.thinned and not keeper.beaten_by_a_start()
    return "optimal" if proven else "feasible"
