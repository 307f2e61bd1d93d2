"""The line-balancing problem and its plan, as users write them."""

from collections.abc import Iterator
from typing import Annotated, NotRequired

from pydantic import FailFast, with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault
from paretoplan.solvers.model.problem import Size, objective_faults
from paretoplan.solvers.model.validation import STRICT
from paretoplan.solvers.problems.line_balancing.faults import reference_faults, value_faults
from paretoplan.solvers.problems.line_balancing.faults.station_rules import idle_rule_warnings, rule_faults
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES, Ids, LineFields
from paretoplan.solvers.problems.line_balancing.scaled import work_of


class LineProblem(LineFields):
    """Share out tasks among the stations of an assembly line."""

    def gene_count(self) -> int:
        return len(self.tasks)

    def unsupported_fields(self, algorithm: str) -> Iterator[str]:
        # COIN learns which task follows which, and an order alone does not say at which numbered station.
        return iter(()) if algorithm == "nsga2" else self.replanning_fields()

    def reference_faults(self) -> Iterator[Fault]:
        yield from reference_faults(self)
        yield from objective_faults(self.objectives, OBJECTIVES)

    def sizes(self) -> Iterator[Size]:
        arcs = sum(len(task.predecessors) for task in self.tasks)
        yield Size("arcs", arcs, "/tasks", "List only each task's direct predecessors.")
        pairs = len(self.tasks) * len(self.models or [None])
        yield Size("task_model_pairs", pairs, "/models", "Merge models that are alike.")
        entries = sum(map(len, self.together + self.apart))
        yield Size("zoning_entries", entries, "/apart" if self.apart else "/together", "Merge overlapping groups.")
        highest = max(max([task.current_station or 0, *(task.stations or ())]) for task in self.tasks)
        yield Size("station_numbers", highest, "/tasks", "Number the stations 1, 2, 3 and so on along the line.")
        allowed = sum(len(task.stations or ()) for task in self.tasks)
        yield Size("allowed_stations", allowed, "/tasks", "Leave 'stations' out where any station will do.")
        names = {name for task in self.tasks for name in task.uses}.union(self.station_limits)
        yield Size("task_use_pairs", len(self.tasks) * len(names), "/tasks", "Keep only the 'uses' that can bind.")

    def value_faults(self) -> Iterator[Fault]:
        work = work_of(self)
        self.warnings.extend(idle_rule_warnings(self))
        yield from value_faults(self, work)
        yield from rule_faults(self, work)


@with_config(STRICT)
class Station(TypedDict):
    tasks: Ids
    """Done in this order on the product's way out."""
    return_tasks: NotRequired[Ids]
    """Done in this order on its way back; U-lines only."""


@with_config(STRICT)
class LinePlan(TypedDict):
    stations: Annotated[list[Station], FailFast()]
