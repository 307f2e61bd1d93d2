"""The solvers as a library. What `__all__` names is public; every submodule is internal."""

from paretoplan.solvers.faults import Fault, InvalidInput
from paretoplan.solvers.files.importing import Imported, import_problem
from paretoplan.solvers.front import Front, Progress, Solution
from paretoplan.solvers.problems.base import Evaluation, Objective, Problem, Violation
from paretoplan.solvers.problems.parsing import evaluate, parse_problem
from paretoplan.solvers.search.keeper import SolverError
from paretoplan.solvers.settings import SolverSettings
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
    "solve",
]
