"""The one way in to every solver."""

import secrets
from collections.abc import Callable, Iterable
from functools import partial

from paretoplan.solvers.methods.selection import AUTO, load_search
from paretoplan.solvers.model.front import Front, Outcome, Progress
from paretoplan.solvers.model.problem import Problem
from paretoplan.solvers.model.settings import SolverSettings
from paretoplan.solvers.problems.parsing import checked_problem, parse_plans
from paretoplan.solvers.problems.registry import problem_type
from paretoplan.solvers.search.checked_front import CheckedFront, SolverError
from paretoplan.solvers.search.reporter import Reporter, with_bounds
from paretoplan.solvers.search.run import FINISHING_SECONDS, Infeasible, Optimal, Proof, Run
from paretoplan.solvers.search.warm_start import WarmStart


def solve(
    problem: Problem,
    settings: SolverSettings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    warm_start: Iterable[object] = (),
) -> Front:
    """Searches until the front is proven, a limit is reached or `should_stop` says so.

    Args:
        problem: A typed problem, or what `parse_problem` returned.
        settings: The method and its limits.
        on_progress: Is called about ten times a second, on another thread.
        should_stop: Is called likewise. When it returns True, the search ends with its best front so far.
        warm_start: Plans to start from. Those that no longer fit are repaired.

    Raises:
        InvalidInput: The problem has faults, or the settings or those plans do not suit it.
    """
    problem = checked_problem(problem)
    settings = settings or SolverSettings()
    search = load_search(settings, problem)
    kind, goals = problem_type(problem.type), problem.goals()
    checked = CheckedFront(kind.checker(problem), goals, settings.max_solutions)
    starts = WarmStart(parse_plans(problem, warm_start), partial(kind.repair, problem), checked)
    run = Run(settings, draw_seed() if settings.seed is None else settings.seed, checked)
    # A named algorithm's front holds only what that algorithm found.
    first_plan = partial(kind.first_plan, problem) if settings.algorithm == AUTO else None
    with Reporter(run, checked, goals, on_progress, should_stop, first_plan):
        starts.hand_to(run)
        proof = search(run)
    time_left = 0.0 if run.stopped else max(settings.time_limit - run.elapsed, 0.0)
    solutions = with_bounds(checked.front(time_left + FINISHING_SECONDS), run)
    if checked.thinned:
        run.warnings.append(f"The front was thinned to {len(solutions):,} solutions, spread over its whole range.")
    outcome = _outcome(proof, checked, bool(solutions))
    return Front(
        objectives=goals,
        solutions=solutions,
        outcome=outcome,
        reason=_reason(outcome, proof, run),
        warnings=(*problem.warnings, *run.warnings),
        evaluations=run.evaluations,
        elapsed=run.elapsed,
        seed=run.seed,
    )


def draw_seed() -> int:
    return secrets.randbelow(2**31)


def _outcome(proof: Proof | None, checked: CheckedFront, has_plans: bool) -> Outcome:
    if isinstance(proof, Infeasible):
        if has_plans:
            raise SolverError("The solver called the problem infeasible, but a plan passes the checker.")
        return "infeasible"
    if not has_plans:
        return "no_solution_found"
    proven = isinstance(proof, Optimal) and not checked.thinned and not checked.beaten_by_a_start()
    return "optimal" if proven else "feasible"


def _reason(outcome: Outcome, proof: Proof | None, run: Run) -> str | None:
    if isinstance(proof, Infeasible):
        return proof.reason
    if outcome != "no_solution_found":
        return None
    ending = "was stopped" if run.stopped else "reached its limit"
    sentences = [f"The search {ending} before it found a plan that keeps every rule, though one may exist."]
    return " ".join([*sentences, run.nearest_miss or "Allow more time, or relax a limit."])
