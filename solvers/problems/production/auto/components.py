"""Splits a factory into connected components, which share no resource and no commodity, and keeps their fronts."""

import numpy as np

from paretoplan.solvers.compiled.union_find import component_leaders
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.production.auto.programme import has_large_orders
from paretoplan.solvers.problems.production.instance import FIRST_SURPLUS, MAKESPAN, ProductionInstance, output_recipes
from paretoplan.solvers.problems.production.kernels import point_of
from paretoplan.solvers.search.incumbents import Incumbents

# Each component costs some Python in every round, so beyond this many they are bundled.
_MAX_COMPONENTS = 100
# Four times the default size of a front, so that thinning has a choice.
_MAX_POINTS = 20_000


class Component:
    def __init__(self, instance: ProductionInstance, slots: Ints) -> None:
        self.instance = instance
        # This component's slots in the whole factory.
        self.slots = slots
        self.incumbents = Incumbents(len(instance.objectives), len(slots), capacity=_MAX_POINTS)

    def add_if_feasible(self, counts: Genes) -> Floats | None:
        """Returns the solution's point, or None when it leaves an order short."""
        if (point := point_of(self.instance, counts)) is not None:
            self.incumbents.add(point, counts)
        return point


def add_to_components(instance: ProductionInstance, components: list[Component], counts: Genes) -> None:
    """Gives each component its part of a solution of the whole factory."""
    if MAKESPAN not in instance.objectives:
        batches, counts = np.add.reduceat(counts, instance.slot_start[:-1]), np.zeros_like(counts)
        counts[instance.slot_start[:-1]] = batches
    for component in components:
        component.add_if_feasible(counts[component.slots])


def linked_recipes(instance: ProductionInstance, through_resources: bool) -> list[Ints]:
    """The sets of recipes that are tied by a commodity or, if asked, by a resource, in the order of their first."""
    recipes, commodities = len(instance.duration), len(instance.demand)
    users, used = output_recipes(instance), recipes + instance.output_commodity
    if through_resources:
        users = np.append(users, instance.slot_recipe)
        used = np.append(used, recipes + commodities + instance.slot_resource)
    leaders = component_leaders(recipes + commodities + instance.resource_count, users, used)
    sets: dict[int, list[int]] = {}
    for recipe, leader in enumerate(leaders[:recipes].tolist()):
        sets.setdefault(leader, []).append(recipe)
    return [np.array(members, np.int64) for members in sets.values()]


def split_into_components(instance: ProductionInstance) -> list[Component]:
    """Without the makespan, resources tie nothing. But the dynamic programme is then best left the whole problem."""
    timed = MAKESPAN in instance.objectives
    if not timed and not has_large_orders(instance):
        return [_component_of(instance, np.arange(len(instance.duration)))]
    sets = sorted(linked_recipes(instance, through_resources=timed), key=len, reverse=True)
    bundles = [np.concatenate(sets[first::_MAX_COMPONENTS]) for first in range(min(len(sets), _MAX_COMPONENTS))]
    return [_component_of(instance, np.sort(recipes)) for recipes in bundles]


def _component_of(instance: ProductionInstance, recipes: Ints) -> Component:
    inside = np.zeros(len(instance.duration), bool)
    inside[recipes] = True
    outputs, slots = inside[output_recipes(instance)], np.flatnonzero(inside[instance.slot_recipe])
    if MAKESPAN not in instance.objectives:
        # Where a batch runs then changes no objective.
        slots = instance.slot_start[recipes]
    commodities, output_commodity = np.unique(instance.output_commodity[outputs], return_inverse=True)
    resources, slot_resource = np.unique(instance.slot_resource[slots], return_inverse=True)
    slot_recipe = np.searchsorted(recipes, instance.slot_recipe[slots])
    # One more commodity, which nothing makes, stands in for those of other components that an objective names.
    local = {FIRST_SURPLUS + whole: FIRST_SURPLUS + own for own, whole in enumerate(commodities.tolist())}
    elsewhere = FIRST_SURPLUS + len(commodities)
    part = ProductionInstance(
        demand=np.append(instance.demand[commodities], 0),
        duration=instance.duration[recipes],
        cost=instance.cost[recipes],
        most_batches=instance.most_batches[recipes],
        output_start=np.append(0, np.cumsum(np.diff(instance.output_start)[recipes])),
        output_commodity=output_commodity,
        output_amount=instance.output_amount[outputs],
        slot_start=np.searchsorted(slot_recipe, np.arange(len(recipes) + 1)),
        slot_recipe=slot_recipe,
        slot_resource=slot_resource,
        objectives=np.array(
            [c if c < FIRST_SURPLUS else local.get(c, elsewhere) for c in instance.objectives.tolist()]
        ),
        resource_count=len(resources),
    )
    return Component(part, slots)
