"""Fits an earlier schedule to today's orders, stock, recipes and resources.

Each batch keeps its place in time, reckoned in working time alone, so the sequence that people know survives.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby

from paretoplan.solvers.problems.scheduling.fields import SchedulingPlan, SequencedBatches
from paretoplan.solvers.problems.scheduling.scaled import CountedRecipe, Plant
from paretoplan.solvers.problems.scheduling.scaled.simulation import completions, delay_of
from paretoplan.solvers.problems.scheduling.schema import SchedulingProblem


@dataclass(eq=False)
class _Batch:
    recipe: CountedRecipe
    resource: str
    start: int

    @property
    def end(self) -> int:
        return self.start + self.recipe.durations.get(self.resource, self.recipe.duration)


def repair(problem: SchedulingProblem, plan: SchedulingPlan) -> SchedulingPlan:
    """Begins with the fixed batches, moves what has lost its resource, drops what is spare and adds what is short."""
    draft = _Draft(problem.plant)
    draft.take_over(plan)
    draft.drop_spare_batches()
    draft.cover_shortages()
    return draft.plan()


class _Draft:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._batches: list[_Batch] = []
        self._load = {name: resource.available_from for name, resource in plant.resources.items()}
        self._surplus = {name: -demand.lacking for name, demand in plant.demands.items()}
        self._counts: Counter[str] = Counter()
        for name, resource in plant.resources.items():
            for run in resource.given.fixed:
                for _ in range(run.count):
                    self._add(plant.recipes[run.recipe], name, self._load[name])
        self._fixed, self._batches = self._batches, []
        self._counts.clear()

    def take_over(self, plan: SchedulingPlan) -> None:
        now_fixed = Counter((batch.recipe.given.id, batch.resource) for batch in self._fixed)
        clocks: dict[str, int] = defaultdict(int, self._load)
        displaced = []
        for entry in plan["batches"]:
            name, resource = entry["recipe"], entry["resource"]
            if (recipe := self._plant.recipes.get(name)) is None:
                continue
            already = min(now_fixed[name, resource], entry["count"])
            now_fixed[name, resource] -= already
            # More than may stay, so that `drop_spare_batches` has a choice, but not any number that is asked for.
            for _ in range(min(entry["count"] - already, 2 * recipe.most + 1 - self._counts[name])):
                batch = self._add(recipe, resource, clocks[resource])
                clocks[resource] = batch.end
                if resource not in recipe.resources:
                    displaced.append(batch)
        for batch in displaced:
            batch.resource = self._idlest(batch.recipe)
            self._load[batch.resource] += batch.end - batch.start

    def drop_spare_batches(self) -> None:
        """Where there is stock, the first batches have probably been made. Elsewhere the last are the ones to spare."""

        def turn(batch: _Batch) -> int:
            in_stock = any(self._plant.demands[name].stock for name in batch.recipe.outputs)
            return batch.start if in_stock else -batch.start

        dropped = set()
        for batch in sorted(self._batches, key=turn):
            if all(self._surplus[name] >= amount for name, amount in batch.recipe.outputs.items()):
                self._count(batch, -1)
                dropped.add(batch)
        self._batches = [batch for batch in self._batches if batch not in dropped]

    def cover_shortages(self) -> None:
        short = {name for name, surplus in self._surplus.items() if surplus < 0}
        makers, arrivals = defaultdict(list), defaultdict(list)
        for recipe in self._plant.recipes.values():
            for name in short.intersection(recipe.outputs):
                makers[name].append(recipe)
        for batch in self._fixed + self._batches:
            for name in short.intersection(batch.recipe.outputs):
                arrivals[name].append((batch.end, batch.recipe.outputs[name]))
        for name in sorted(short):
            orders = completions(self._plant.demands[name], sorted(arrivals[name]))
            due = next(order.due for order, done in orders if done is None or delay_of(order, done))
            needs = [(-(self._surplus[name] // recipe.outputs[name]), recipe) for recipe in makers[name]]
            count, recipe = min(needs, key=lambda need: (need[0] * need[1].duration, need[0]))
            for _ in range(count):
                resource = self._idlest(recipe)
                # Half the time that is left allows for changeovers and downtime, which are not reckoned here.
                start = self._load[resource] if due is None else (due - count * recipe.duration) // 2
                self._add(recipe, resource, start)

    def plan(self) -> SchedulingPlan:
        place = {name: position for position, name in enumerate(self._plant.resources)}
        in_time = self._fixed + sorted(self._batches, key=lambda batch: batch.start)
        in_order = sorted(in_time, key=lambda batch: place[batch.resource])
        runs = groupby((batch.recipe.given.id, batch.resource) for batch in in_order)
        return {"batches": [SequencedBatches(recipe=r, resource=on, count=len(list(run))) for (r, on), run in runs]}

    def _idlest(self, recipe: CountedRecipe) -> str:
        return min(recipe.resources, key=lambda name: self._load[name] + recipe.durations.get(name, recipe.duration))

    def _add(self, recipe: CountedRecipe, resource: str, start: int) -> _Batch:
        self._batches.append(batch := _Batch(recipe, resource, start))
        self._count(batch, 1)
        return batch

    def _count(self, batch: _Batch, change: int) -> None:
        self._counts[batch.recipe.given.id] += change
        if batch.resource in batch.recipe.resources:
            self._load[batch.resource] += change * (batch.end - batch.start)
        for name, amount in batch.recipe.outputs.items():
            self._surplus[name] += change * amount
