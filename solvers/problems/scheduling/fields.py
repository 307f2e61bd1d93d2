"""The fields of a scheduling problem and its plan, as users write them."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import (
    FailFast,
    Field,
    with_config,
)
from typing_extensions import TypedDict

from paretoplan.solvers.model.numbers import Amount, NonNegative, Whole
from paretoplan.solvers.model.problem import ProblemWithObjectives
from paretoplan.solvers.model.validation import STRICT, Description, Id, StrictModel
from paretoplan.solvers.plant.fields import ChangeoverTable, Ids, Moment, MomentOrZero, PlantCalendar, PlantResource
from paretoplan.solvers.plant.moments import PlacedMoment, moments_of_resources

OBJECTIVES = ("makespan", "tardiness", "late_orders", "changeover_time", "max_surplus", "total_surplus", "cost")
TIE_ORDER = ("tardiness", "changeover_time", "cost", "total_surplus", "makespan")


class SchedulingOrder(StrictModel):
    """An amount of one commodity, and when it is wanted."""

    id: Id | None = None
    """Comes back in details. The lines of one sales order may share it."""
    commodity: Id
    """What is ordered."""
    amount: Amount
    """How much, in the unit of the recipes' outputs."""
    due: Moment | None = None
    """A date means the end of that day. An order without one is never late."""
    weight: NonNegative = 1
    """What each unit of delay counts in `tardiness`."""
    description: Description | None = None
    """Free text, which comes back in details."""


class SchedulingRecipe(StrictModel):
    """One way to make one batch."""

    id: Id
    """The name by which plans refer to it."""
    family: Id | None = None
    """Its row and column in changeover tables; the recipe's id by default."""
    outputs: dict[Id, Amount] = Field(min_length=1, max_length=1000)
    """What one batch makes, by commodity."""
    duration: Amount
    """The time of one batch."""
    durations: dict[Id, Amount] = Field(default_factory=dict, max_length=1000)
    """Replaces `duration` on the resources that it names."""
    resources: Ids = Field(min_length=1, max_length=1000)
    """A batch runs whole on any one of these."""
    cost: NonNegative = 0
    """Per batch."""
    release: MomentOrZero = 0
    """Neither a batch nor its changeover starts before this."""
    description: Description | None = None
    """Free text, which comes back in details."""

    @property
    def family_name(self) -> str:
        return self.family or self.id


class FixedBatches(StrictModel):
    """Batches of one recipe that have started, or are promised."""

    recipe: Id
    """The recipe's id."""
    count: Whole = 1
    """How many batches."""


class SchedulingResource(PlantResource):
    """A machine with rules of its own."""

    fixed: Annotated[list[FixedBatches], FailFast()] = Field(default_factory=list)
    """The batches that it begins with, in order: what has started, or is promised."""


class SchedulingFields(ProblemWithObjectives):
    """The fields alone, for the modules that `SchedulingProblem` itself draws on."""

    type: Literal["scheduling"] = "scheduling"
    orders: list[SchedulingOrder] = Field(min_length=1)
    """What must be made, and by when."""
    stock: dict[Id, Amount] = Field(default_factory=dict, max_length=200_000)
    """What is on hand at time 0, by commodity."""
    recipes: list[SchedulingRecipe] = Field(min_length=1)
    """The ways to make it."""
    resources: list[SchedulingResource] = Field(default_factory=list)
    """Only resources with rules of their own need an entry."""
    changeovers: list[ChangeoverTable] = Field(default_factory=list)
    """The times between batches. A resource that no table serves needs none."""
    calendar: PlantCalendar | None = None
    """Lets moments be dates and resources have shifts, and puts clock times in details."""
    objectives: list[str] = Field(default=["makespan", "tardiness"], min_length=1, max_length=16)
    """Any of `makespan`, `tardiness`, `late_orders`, `changeover_time`, `max_surplus`, `total_surplus` and `cost`."""

    def all_resources(self) -> dict[str, SchedulingResource]:
        """The listed resources, then those that only recipes name."""
        listed = {resource.id: resource for resource in self.resources}
        named = dict.fromkeys(name for recipe in self.recipes for name in recipe.resources)
        return listed | {name: SchedulingResource(id=name) for name in named if name not in listed}

    def moments(self) -> Iterator[PlacedMoment]:
        for position, order in enumerate(self.orders):
            if order.due is not None:
                yield PlacedMoment(("orders", position, "due"), order.due, day_end=True)
        for position, recipe in enumerate(self.recipes):
            yield PlacedMoment(("recipes", position, "release"), recipe.release)
        yield from moments_of_resources(self.resources)


@with_config(STRICT)
class SequencedBatches(TypedDict):
    recipe: Id
    resource: Id
    count: Whole


@with_config(STRICT)
class SchedulingPlan(TypedDict):
    """Each resource runs its batches in the order of this list."""

    batches: Annotated[list[SequencedBatches], FailFast()]
