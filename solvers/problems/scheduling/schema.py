"""The scheduling problem: its fields, with the checks that `parse_problem` runs."""

from collections.abc import Iterator

from paretoplan.solvers.model.faults import Fault, pointer, quoted
from paretoplan.solvers.model.problem import Size
from paretoplan.solvers.problems.scheduling import faults
from paretoplan.solvers.problems.scheduling.fields import SchedulingFields
from paretoplan.solvers.problems.scheduling.scaled import Plant


class SchedulingProblem(SchedulingFields):
    """Cover every order with whole batches, and put each resource's batches in order."""

    @property
    def plant(self) -> Plant:
        """Counted once. A copy of the problem, which may have other fields, counts its own."""
        plant: Plant | None = self.__dict__.get("_counted")
        if plant is None or plant.problem is not self:
            plant = self.__dict__["_counted"] = Plant(self)
        return plant

    def gene_count(self) -> int:
        return max(sum(recipe.most for recipe in self.plant.recipes.values()), 1)

    def reference_faults(self) -> Iterator[Fault]:
        return faults.reference_faults(self)

    def sizes(self) -> Iterator[Size]:
        yield Size("resources", len(self.all_resources()), "/recipes")
        yield Size("recipe_resource_pairs", sum(len(recipe.resources) for recipe in self.recipes), "/recipes")
        yield Size("outputs", sum(len(recipe.outputs) for recipe in self.recipes), "/recipes")
        yield Size("downtimes", sum(len(resource.downtime) for resource in self.resources), "/resources")
        cells = sum(len(table.families) ** 2 for table in self.changeovers)
        yield Size("changeover_times", cells, "/changeovers", "Group the recipes into fewer families.")
        possible = list(self.plant.possible_batches())
        place, (recipe, most) = max(enumerate(possible), key=lambda each: each[1][1])
        where = pointer("recipes", place, "outputs")
        advice = (
            f"{quoted(recipe.given.id)} alone may run {most:,} times. "
            "Check that orders and outputs are in the same unit, or plan a shorter period."
        )
        fixed_outputs = sum(n * max(len(self.plant.recipes[r].outputs), 1) for r, n in self.plant.fixed_counts.items())
        yield Size("batches", self.plant.fewest_batches() + fixed_outputs, where, advice)
        yield Size("possible_batches", sum(n * max(len(each.outputs), 1) for each, n in possible), where, advice)

    def value_faults(self) -> Iterator[Fault]:
        self.warnings.extend(faults.likely_slips(self))
        return faults.value_faults(self.plant)
