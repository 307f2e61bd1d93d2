"""The fields that a method knows. It is a list of what is allowed, so a field that is added later is outside it."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from paretoplan.solvers.model.problem import Problem


class Scope:
    """Names are separated by spaces. `parts` has the known fields of each nested item, by its dotted path."""

    def __init__(self, objectives: str, fields: str, parts: Mapping[str, str]) -> None:
        self._objectives = frozenset(objectives.split())
        self._fields = {path: frozenset(names.split()) for path, names in {"": fields, **parts}.items()}

    def covers(self, problem: Problem) -> bool:
        """Whether the problem asks only for known objectives, and leaves every unknown field at its default."""
        # An objective such as `surplus:white` is known by its stem.
        return all(goal.name.partition(":")[0] in self._objectives for goal in problem.goals()) and all(
            _sets_only(_items_at(problem, path), known) for path, known in self._fields.items()
        )


def _items_at(problem: Problem, path: str) -> list[Any]:
    items: list[Any] = [problem]
    for name in filter(None, path.split(".")):
        values = [value for item in items if (value := getattr(item, name)) is not None]
        items = [each for value in values for each in (value if isinstance(value, list) else [value])]
    return items


def _sets_only(items: list[BaseModel], known: frozenset[str]) -> bool:
    for kind in {type(item) for item in items}:
        for name in kind.model_fields.keys() - known:
            default = kind.model_fields[name].get_default(call_default_factory=True)
            if any(getattr(item, name, default) != default for item in items):
                return False
    return True
