"""The production problem and its plan, as users write them."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, FailFast, Field, with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault, did_you_mean, duplicate_ids, pointer, quoted
from paretoplan.solvers.model.numbers import Amount, Whole, common_step, overflow_faults
from paretoplan.solvers.model.problem import ProblemWithObjectives, Size, objective_faults
from paretoplan.solvers.model.validation import STRICT, Description, Id, StrictModel
from paretoplan.solvers.problems.production.scaled import Quantities, count_quantities

PLAIN_OBJECTIVES = ("makespan", "max_surplus", "total_surplus", "cost")
SURPLUS_OF = "surplus:"
MAX_OBJECTIVES = 16
# The solvers count batches in 32 bits.
MAX_BATCHES_OF_A_RECIPE = 2**31 - 1

# A trace of under half a millionth is nothing, or it would count as a way to cover an order in billions of batches.
Quantity = Annotated[Amount, AfterValidator(lambda amount: amount if round(amount, 6) else round(amount, 6))]


class Order(StrictModel):
    """An amount of one commodity that must be made."""

    commodity: Id
    """What is ordered."""
    amount: Quantity
    """Orders for one commodity add up. An order of 0 makes all that is made of the commodity count as surplus."""
    description: Description | None = None
    """Free text, which comes back with the commodity in a plan's details."""


class Recipe(StrictModel):
    """One way to make one batch."""

    id: Id
    """The name by which plans refer to it."""
    outputs: dict[Id, Quantity] = Field(min_length=1, max_length=1000)
    """What one batch makes, by commodity."""
    duration: Amount
    """The time of one batch."""
    resources: Annotated[list[Id], FailFast()] = Field(min_length=1, max_length=1000)
    """A batch runs whole on any one of these."""
    cost: Amount = 0
    """Per batch."""
    description: Description | None = None
    """Free text, which comes back with the recipe's runs in a plan's details."""


class ProductionProblem(ProblemWithObjectives):
    """Cover every order with whole batches."""

    type: Literal["production"] = "production"
    orders: list[Order] = Field(min_length=1)
    """What must be made."""
    recipes: list[Recipe] = Field(min_length=1)
    """The ways to make it."""
    objectives: list[str] = Field(default=["makespan", "max_surplus"], min_length=1, max_length=MAX_OBJECTIVES)
    """Any of `makespan`, `max_surplus`, `total_surplus`, `cost` and `surplus:<commodity>`; all are minimised."""

    def quantities(self) -> Quantities:
        orders = [(order.commodity, order.amount) for order in self.orders]
        return count_quantities(orders, [recipe.outputs for recipe in self.recipes])

    def gene_count(self) -> int:
        most = self.quantities().most_batches
        return sum(batches * len(set(recipe.resources)) for batches, recipe in zip(most, self.recipes, strict=True))

    def reference_faults(self) -> Iterator[Fault]:
        yield from duplicate_ids((recipe.id for recipe in self.recipes), "recipes")
        made = dict.fromkeys(name for recipe in self.recipes for name, amount in recipe.outputs.items() if amount)
        for position, order in enumerate(self.orders):
            if order.amount and order.commodity not in made:
                hint = did_you_mean(order.commodity, made) or " Add a recipe for it or remove the order."
                message = f"No recipe makes {quoted(order.commodity)}.{hint}"
                yield Fault(pointer("orders", position, "commodity"), "no_recipe", message)
        known = dict.fromkeys([*PLAIN_OBJECTIVES, *(SURPLUS_OF + order.commodity for order in self.orders)])
        yield from objective_faults(self.objectives, known)

    def sizes(self) -> Iterator[Size]:
        yield Size("resources", len({name for recipe in self.recipes for name in recipe.resources}), "/recipes")
        yield Size("recipe_resource_pairs", sum(len(recipe.resources) for recipe in self.recipes), "/recipes")
        yield Size("outputs", sum(len(recipe.outputs) for recipe in self.recipes), "/recipes")
        most = self.quantities().most_batches
        largest = most.index(max(most))
        advice = (
            f"That is the sum of each recipe's batches if it alone covered its orders: {most[largest]:,} for "
            f"{quoted(self.recipes[largest].id)}. Check that orders and outputs are in the same unit."
        )
        yield Size("batches", sum(most), pointer("recipes", largest, "outputs"), advice)

    def value_faults(self) -> Iterator[Fault]:
        quantities = self.quantities()
        most, outputs = quantities.most_batches, quantities.outputs
        if max(most) > MAX_BATCHES_OF_A_RECIPE:
            message = f"A recipe cannot run more than {MAX_BATCHES_OF_A_RECIPE:,} times. Use larger batches."
            yield Fault(pointer("recipes", most.index(max(most)), "outputs"), "overflow", message)
        step = common_step([*quantities.demand.values(), *(amount for row in outputs for amount in row.values())])
        total = sum(batches * sum(row.values()) for batches, row in zip(most, outputs, strict=True))
        yield from overflow_faults(total // step, "/orders", "The total output")
        for field in ("duration", "cost"):
            values = quantities.per_batch([getattr(recipe, field) for recipe in self.recipes]).steps
            total = sum(batches * value for batches, value in zip(most, values, strict=True))
            yield from overflow_faults(total // common_step(values), "/recipes", f"The total {field}")


@with_config(STRICT)
class Batch(TypedDict):
    recipe: Id
    resource: Id
    count: Whole


@with_config(STRICT)
class ProductionPlan(TypedDict):
    batches: Annotated[list[Batch], FailFast()]
