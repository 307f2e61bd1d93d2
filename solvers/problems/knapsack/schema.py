"""The knapsack problem and its plan, as users write them."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import FailFast, Field, with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault, duplicate_ids
from paretoplan.solvers.model.numbers import Amounts, NonNegatives, overflow_faults
from paretoplan.solvers.model.problem import Objective, Problem, Size
from paretoplan.solvers.model.validation import STRICT, Id, StrictModel
from paretoplan.solvers.problems.binary.fields import MAX_OBJECTIVES, Limited, length_faults, limited, maximised, scaled


class Item(StrictModel):
    """Something that is taken whole or left."""

    id: Id
    """The name by which plans refer to it."""
    weights: Amounts
    """One per capacity."""
    profits: NonNegatives
    """One per objective; every item has as many."""


class KnapsackProblem(Problem):
    """Choose the most profitable items that fit every capacity."""

    type: Literal["knapsack"] = "knapsack"
    capacities: Amounts
    """The most that the chosen items may weigh, in each kind of weight."""
    items: list[Item] = Field(min_length=1)
    """What there is to choose from."""

    def goals(self) -> tuple[Objective, ...]:
        return maximised("profit_", len(self.items[0].profits))

    def gene_count(self) -> int:
        return len(self.items)

    def reference_faults(self) -> Iterator[Fault]:
        yield from duplicate_ids((item.id for item in self.items), "items")
        if not self.capacities:
            yield Fault("/capacities", "empty", "Must not be empty. Give at least one capacity.")
        objectives = len(self.items[0].profits)
        if not 1 <= objectives <= MAX_OBJECTIVES:
            yield Fault("/items/0/profits", "wrong_length", f"Give from 1 to {MAX_OBJECTIVES} profits per item.")
            return
        for at, item in enumerate(self.items):
            yield from length_faults(item.weights, len(self.capacities), "one per capacity", "items", at, "weights")
            yield from length_faults(item.profits, objectives, "as many as the first item", "items", at, "profits")

    def sizes(self) -> Iterator[Size]:
        yield Size("amounts", len(self.items) * (len(self.capacities) + len(self.goals())), "/items")

    def counted_weights(self) -> list[Limited]:
        """By capacity."""
        return list(map(limited, zip(*(item.weights for item in self.items), strict=True), self.capacities))

    def value_faults(self) -> Iterator[Fault]:
        for number, weights in enumerate(self.counted_weights(), 1):
            yield from overflow_faults(sum(weights.counts), "/items", f"The total of weight {number}")
        for number, profits in enumerate(zip(*(item.profits for item in self.items), strict=True), 1):
            yield from overflow_faults(sum(scaled(profits).counts), "/items", f"The total of profit {number}")


@with_config(STRICT)
class KnapsackPlan(TypedDict):
    items: Annotated[list[Id], FailFast()]
    """The ids of the items taken."""
