"""A plan as a workbook for the floor. A type has one if its folder holds `handout.content(problem, plan, details)`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from typing import Any

from paretoplan.solvers.model.faults import Fault, InvalidInput, listed, quoted
from paretoplan.solvers.model.problem import Problem, ProblemType
from paretoplan.solvers.problems.registry import TYPE_NAMES, module_of, problem_type
from paretoplan.solvers.writing.handout.content import Figure, Handout

_STANDING = {"optimal": "proven optimal", "feasible": "the best found", None: "from an unfinished search"}
_TODAY_BREAKS_A_RULE = "Today's plan, whose figures are shown for comparison, does not meet the rules of this problem."


@cache
def handout_types() -> list[str]:
    return [name for name in TYPE_NAMES if find_spec(f"{__package__}.{name}.handout")]


def check_has_handout(type_name: str) -> None:
    if type_name not in handout_types():
        message = (
            f"There is no hand-out for {quoted(type_name)}, only for {listed(handout_types())}. "
            "Export the plan as xlsx or CSV instead."
        )
        raise InvalidInput([Fault("/format", "no_handout", message)])


def handout(problem: Problem, front: Mapping[str, Any], solution: Mapping[str, Any], name: str | None = None) -> bytes:
    """`front` is a front document, of which only the head is read, and `solution` is one of its solutions."""
    # Here, because openpyxl is slow to import.
    from paretoplan.solvers.writing.handout.workbook import write_handout

    check_has_handout(problem.type)
    kind = problem_type(problem.type)
    details = solution.get("details") or kind.checker(problem).details(solution["plan"])
    content: Handout = module_of(kind.name, "handout").content(problem, solution["plan"], details)
    warnings = [*front["warnings"], *content.warnings]
    if details.get("today_feasible") is False:
        warnings.append(_TODAY_BREAKS_A_RULE)
    if front["outcome"] == "optimal":
        solution = {**solution, "bounds": {}}
    content = replace(content, figures=_figures(kind, solution, details, content.figures), warnings=warnings)
    facts = [f"Plan {solution['id']}", _STANDING.get(front["outcome"], _STANDING["feasible"])]
    if job_id := front.get("job_id"):
        facts.append(f"job {job_id[:8]}")
    return write_handout(content, name or kind.title, " · ".join(facts))


def _figures(
    kind: ProblemType, solution: Mapping[str, Any], details: Mapping[str, Any], others: Mapping[str, Figure]
) -> dict[str, Figure]:
    """The objectives first, then the type's own figures, each with today's value where there is one."""
    figures = {name: _objective(kind, name, value) for name, value in solution["objectives"].items()}
    figures |= {name: figure for name, figure in others.items() if name not in figures}
    for row in details.get("today", ()):
        name = row["measure"]
        figures[name] = figures.get(name, _objective(kind, name, row["plan"]))._replace(today=row["today"])
    for name, bound in (solution.get("bounds") or {}).items():
        if bound != figures[name].value:
            figures[name] = figures[name]._replace(bound=bound)
    return figures


def _objective(kind: ProblemType, name: str, value: float) -> Figure:
    known = {objective.name.partition("<")[0]: objective for objective in kind.objectives}
    if name in known:
        return Figure(known[name].title, value, known[name].meaning)
    stem = next(stem for stem in known if name.startswith(stem))
    return Figure(f"{known[stem].title}: {name.removeprefix(stem)}", value, known[stem].meaning)
