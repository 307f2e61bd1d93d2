"""Agents, jobs and the plan, as users write them."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, PlainSerializer, Tag, with_config
from typing_extensions import TypeAliasType, TypedDict

from paretoplan.solvers.model.numbers import Amount, SignedAmount, SignedAmounts, Whole
from paretoplan.solvers.model.validation import STRICT, Description, Id, StrictModel

# Of the plans at one point of the front, the best in these measures is preferred, taken in this order.
TIE_ORDER = ("unassigned", "changes", "cost", "max_load")


def _shape(value: object) -> str | None:
    if isinstance(value, int | float):
        return "(number)"
    return "(list)" if isinstance(value, list) else "(map)" if isinstance(value, dict) else None


def _optional(default: object = None) -> Any:
    """A field that is left out of a dump unless it says something, so that a problem dumps as it was written."""
    return Field(default=default, exclude_if=lambda value: value is default)


# The members of a union must be hashable, which `SignedAmounts` is not.
NumberList = TypeAliasType("NumberList", SignedAmounts)
ByAgent = Annotated[
    Annotated[NumberList, Tag("(list)")]
    | Annotated[dict[Id, SignedAmount], Tag("(map)")]
    | Annotated[SignedAmount, Tag("(number)")],
    Discriminator(
        _shape,
        custom_error_type="not_by_agent",
        custom_error_message="Give a number, a list with one number per agent, or a map from agents' ids to numbers",
    ),
    # Or pydantic tries each member of the union on the way out, and warns about those that do not match.
    PlainSerializer(lambda values: values),
]


class Agent(StrictModel):
    """A machine, a person or a supplier that takes jobs."""

    id: Id
    """The name by which plans and jobs refer to it."""
    capacity: Amount
    """The most load that the agent can take."""
    limits: dict[Id, Amount] | None = _optional()
    """Further capacities by name, which jobs draw on through `uses`. A name that is left out has no limit."""
    min_jobs: Whole | None = _optional()
    """The fewest jobs that the agent must get."""
    max_jobs: Whole | None = _optional()
    """The most jobs that the agent may get."""
    description: Description | None = _optional()
    """Free text, which comes back in details."""


class Job(StrictModel):
    """A piece of work that goes whole to one agent."""

    id: Id
    """The name by which plans refer to it."""
    cost: ByAgent | None = _optional()
    """One number, a list in the order of `agents`, or a map by agent; 0 by default. An agent left out of a map may
    not take the job."""
    load: ByAgent
    """What the job uses of the agent's capacity, 0 or more. One number, a list or a map, like `cost`."""
    unassigned_cost: SignedAmount | None = _optional()
    """The job may be left out of the plan, at this cost."""
    current_agent: Id | None = _optional()
    """Who has the job today. A new job has none."""
    pinned: bool = _optional(False)
    """The job stays with its `current_agent`."""
    uses: dict[Id, Amount] | None = _optional()
    """What the job takes of its agent's `limits`, by name."""
    description: Description | None = _optional()
    """Free text, which comes back in details."""


@with_config(STRICT)
class AssignmentPlan(TypedDict):
    assignments: dict[Id, Id]
    """The agent of each job. A job that is left out is not listed."""
