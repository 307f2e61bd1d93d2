"""The rows of an instance's limits, in the user's own words."""

from fractions import Fraction
from typing import Literal, NamedTuple, assert_never

from paretoplan.solvers.model.faults import pointer, quoted
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.problems.assignment.fields import Agent
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance


def shown(amount: Fraction | float) -> float:
    """For a message: to six decimals, unless nothing would be left."""
    return json_number(round(float(amount), 6) or amount)


class Limit(NamedTuple):
    field: Literal["capacity", "limits", "max_jobs", "min_jobs"]
    name: str
    step: Fraction

    def given(self, agent: Agent) -> float | None:
        match self.field:
            case "capacity":
                return agent.capacity
            case "limits":
                return (agent.limits or {}).get(self.name)
            case "max_jobs":
                return agent.max_jobs
            case "min_jobs":
                return agent.min_jobs
        assert_never(self.field)

    @property
    def title(self) -> str:
        return f"{quoted(self.name)} limit" if self.field == "limits" else self.field

    def worded(self, agent: Agent) -> str:
        return f"{self.title} of {shown(self.given(agent) or 0)}"

    def pointer_at(self, position: int) -> str:
        return pointer("agents", position, self.field, *[self.name] * (self.field == "limits"))


def limits_of(instance: AssignmentInstance) -> list[Limit]:
    """One for each row of `instance.limits`."""
    further = (Limit(resource.field, resource.name, resource.step) for resource in instance.resources)
    return [Limit("capacity", "", instance.load_step), *further]
