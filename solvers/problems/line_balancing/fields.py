"""The fields of a line-balancing problem. `schema.py` adds the checks, which read these."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Discriminator, FailFast, Field, PlainSerializer, Tag

from paretoplan.solvers.model.faults import pointer
from paretoplan.solvers.model.numbers import Amount, PositiveAmount, PositiveWhole
from paretoplan.solvers.model.problem import ProblemWithObjectives
from paretoplan.solvers.model.validation import Description, Id, StrictModel

OBJECTIVES = ("stations", "relatedness", "workload_variation", "cycle_time", "changes")
# Of the plans at one point of the front, the best in these is preferred.
TIE_ORDER = ("changes", "stations", "cycle_time", "workload_variation")
MAX_MODELS = 200
MAX_LIMIT_NAMES = 50

Ids = Annotated[list[Id], FailFast()]
ByModel = Annotated[dict[Id, Amount], Field(max_length=MAX_MODELS)]
ByName = Annotated[dict[Id, Amount], Field(max_length=MAX_LIMIT_NAMES)]
Time = Annotated[
    Annotated[Amount, Tag("<one>")] | Annotated[ByModel, Tag("<by model>")],
    Discriminator(lambda time: "<by model>" if isinstance(time, dict) else "<one>"),
    PlainSerializer(lambda time: time),
]


class Task(StrictModel):
    """A piece of work that goes whole to one station."""

    id: Id
    """The name by which plans and other tasks refer to it."""
    time: Time
    """One time for every model, or a time per model. A model that is left out skips the task."""
    predecessors: Ids = Field(default_factory=list)
    """The tasks that must be done before this one."""
    description: Description | None = None
    """Free text that comes back in details and exports."""
    current_station: PositiveWhole | None = None
    """Where the task is today, from 1. A new task has none."""
    pinned: bool = False
    """Whether it must stay at its `current_station`."""
    stations: Annotated[list[PositiveWhole], Field(min_length=1, fail_fast=True)] | None = None
    """The only stations that may take it."""
    uses: ByName = Field(default_factory=dict)
    """What it takes of each of the `station_limits`, such as floor space."""


class LineFields(ProblemWithObjectives):
    type: Literal["line_balancing"] = "line_balancing"
    tasks: list[Task] = Field(min_length=1)
    """The work on one product."""
    layout: Literal["straight", "u"] = "straight"
    """On a U-line a product passes each station twice, on its way out and on its way back."""
    cycle_time: PositiveAmount | None = None
    """The time that a station has per product. It may be left out only when it is an objective."""
    models: Annotated[ByModel, Field(min_length=1)] | None = None
    """Each model's demand. A station's load is the mean of the models' times, weighted by demand."""
    cycle_time_applies_to: Literal["average", "each_model"] = "average"
    """Whether the cycle time bounds a station's load or every model's own time there."""
    together: list[Ids] = Field(default_factory=list)
    """The tasks of each group share a station."""
    apart: list[Ids] = Field(default_factory=list)
    """No two tasks of a group share a station."""
    max_stations: PositiveWhole | None = None
    """The most stations that may have work."""
    min_stations: PositiveWhole | None = None
    """The fewest stations that must have work."""
    station_limits: ByName = Field(default_factory=dict)
    """By name, the most that the tasks of one station may use together."""
    objectives: list[str] = Field(default=list(OBJECTIVES[:3]), min_length=1, max_length=16)
    """Any of `stations`, `relatedness`, `workload_variation`, `cycle_time` and `changes`; all are minimised."""

    def keeps_station_numbers(self) -> bool:
        """Whether a plan's k-th entry is station k, and may be empty."""
        return any(task.current_station or task.stations for task in self.tasks)

    def replanning_fields(self) -> Iterator[str]:
        """A pointer to the first use of each field that methods for a line built from nothing do not know."""
        for field in ("current_station", "pinned", "stations"):
            if users := [position for position, task in enumerate(self.tasks) if getattr(task, field)]:
                yield pointer("tasks", users[0], field)
        if any(task.uses.get(name) for task in self.tasks for name in self.station_limits):
            yield "/station_limits"
        if (self.min_stations or 1) > 1:
            yield "/min_stations"
        if "changes" in self.objectives:
            yield pointer("objectives", self.objectives.index("changes"))
