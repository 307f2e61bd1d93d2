"""`auto` for assignment, by the epsilon-constraint method: cap all objectives but one, and minimise that one.

Each such subproblem is a generalised assignment problem, and goes through the same steps.

1. `bounds/multipliers` prices every limit, by the dual of the linear relaxation. The prices give a lower bound.
2. `heuristic/attempts` keeps the pairs of least reduced cost, builds a plan from them by belief propagation and beam
   search, and improves it by ejection chains. `heuristic/first_plan` sees to it that some plan exists before that.
3. `exact/branch_and_bound` proves a plan best, with the Lagrangian bound of `bounds/lagrangian`.

A sweep chooses the caps, and shares the time between 2 and 3. `load_sweep` takes the classic problem, whose one cap is
on the largest load, and proves it sooner. `box_sweep` takes every rule and objective. Then `ties` picks among equals.
"""

from paretoplan.solvers.problems.assignment.auto import box_sweep, load_sweep
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem
from paretoplan.solvers.search.run import Proof, Run


def search(problem: AssignmentProblem, run: Run) -> Proof | None:
    instance = problem.instance()
    run.set_units(instance.units())
    if load_sweep.supports(problem, instance):
        return load_sweep.LoadSweep(instance, run).search()
    return box_sweep.BoxSweep(instance, run).search()
