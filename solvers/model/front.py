"""What a search returns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from paretoplan.solvers.model.problem import Objective

Outcome = Literal["optimal", "feasible", "infeasible", "no_solution_found"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A checked plan and its objective values, in the user's units and sign."""

    objectives: Mapping[str, float]
    """The values by name."""
    # Held as text because thousands of large plans take ten times the memory as Python objects.
    plan_json: bytes = field(repr=False)
    bounds: Mapping[str, float] = field(default_factory=dict)
    """Values that no plan can beat in one objective while it is as good as this one in the others, where known."""

    @property
    def plan(self) -> dict[str, Any]:
        """A fresh copy, in the shape of its problem type. `evaluate` gives its details."""
        plan: dict[str, Any] = json.loads(self.plan_json)
        return plan


@dataclass(frozen=True)
class Front:
    """One solution per non-dominated objective vector."""

    objectives: tuple[Objective, ...]
    """The problem's objectives, in order."""
    solutions: tuple[Solution, ...] = ()
    """Best first, by the objectives in their order."""
    outcome: Outcome | None = None
    """`optimal`, `feasible`, `infeasible` or `no_solution_found`; None while the search runs."""
    reason: str | None = None
    """Why there is no solution."""
    warnings: tuple[str, ...] = ()
    """What was assumed, rounded, repaired or left out."""
    evaluations: int = 0
    """How many candidates the search tried."""
    elapsed: float = 0.0
    """Seconds of search."""
    seed: int | None = None
    """The seed that was given or drawn."""

    def to_rows(self) -> list[dict[str, float | None]]:
        """A row for each solution, as `pandas.DataFrame` and `csv.DictWriter` take them.

        The columns are those of a front's CSV export: `solution`, which is the position in `solutions`, each objective,
        and `bound on <objective>` where any solution has that bound.
        """
        names = [objective.name for objective in self.objectives]
        bounded = [name for name in names if any(name in each.bounds for each in self.solutions)]
        return [
            {
                "solution": number,
                **{name: each.objectives[name] for name in names},
                **{f"bound on {name}": each.bounds.get(name) for name in bounded},
            }
            for number, each in enumerate(self.solutions)
        ]

    def to_document(self) -> dict[str, Any]:
        """The front in the shape that the service returns."""
        return {
            "final": self.outcome is not None,
            "outcome": self.outcome,
            "reason": self.reason,
            "warnings": list(self.warnings),
            "total": len(self.solutions),
            "objectives": [objective._asdict() for objective in self.objectives],
            "solutions": [
                {"id": number, "objectives": dict(s.objectives), "bounds": dict(s.bounds), "plan": s.plan}
                for number, s in enumerate(self.solutions)
            ],
        }


@dataclass(frozen=True)
class Progress:
    """A report from a running search."""

    phase: Literal["compiling", "searching"]
    """The time limit does not run while a solver compiles."""
    fraction: float
    """How much of the limit is used, from 0 to 1."""
    elapsed: float
    """Seconds of search."""
    evaluations: int
    """How many candidates the search has tried."""
    front: Front
    """The best so far. It is the same object for as long as it is unchanged."""
