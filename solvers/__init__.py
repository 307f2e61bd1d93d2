"""The solvers as a library. What `__all__` names is public; every submodule is internal."""

from paretoplan.solvers.model.faults import Fault, InvalidInput
from paretoplan.solvers.model.file_format import Imported
from paretoplan.solvers.model.front import Front, Progress, Solution
from paretoplan.solvers.model.problem import Evaluation, Objective, Problem, Violation
from paretoplan.solvers.model.settings import SolverSettings
from paretoplan.solvers.pareto.picking import pick
from paretoplan.solvers.problems.importing import import_problem
from paretoplan.solvers.problems.parsing import evaluate, parse_problem
from paretoplan.solvers.search.checked_front import SolverError
from paretoplan.solvers.solve import solve

__all__ = [
    "Evaluation",
    "Fault",
    "Front",
    "Imported",
    "InvalidInput",
    "Objective",
    "Problem",
    "Progress",
    "Solution",
    "SolverError",
    "SolverSettings",
    "Violation",
    "evaluate",
    "import_problem",
    "parse_problem",
    "pick",
    "solve",
]
