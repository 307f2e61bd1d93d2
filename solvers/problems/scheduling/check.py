"""Judges a schedule in whole steps."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

from paretoplan.solvers.model.faults import did_you_mean, listed, pointer, quoted
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.model.problem import Assessment, Checker, Violation
from paretoplan.solvers.problems.scheduling.details.report import Report
from paretoplan.solvers.problems.scheduling.fields import OBJECTIVES, TIE_ORDER, SchedulingPlan
from paretoplan.solvers.problems.scheduling.scaled import CountedResource
from paretoplan.solvers.problems.scheduling.scaled.simulation import Block, Entry, completions, delay_of, run_queue
from paretoplan.solvers.problems.scheduling.schema import SchedulingProblem

# A plan with more batches than its problem allows is still timed, up to this many.
_MAX_EXCESS_BATCHES = 100_000
_MAX_HINTS = 20


class SchedulingChecker(Checker):
    tie_order = TIE_ORDER

    def __init__(self, problem: SchedulingProblem) -> None:
        self._plant = problem.plant
        self._units = self._plant.units()
        self._most_timed = sum(count for _, count in self._plant.possible_batches()) + _MAX_EXCESS_BATCHES

    def assess(self, plan: SchedulingPlan) -> Assessment:
        violations: list[Violation] = []
        if (blocks := self._timed(plan, violations)) is None:
            return Assessment(violations, {})
        steps = self._measure(blocks, violations)
        return Assessment(violations, {name: steps[name] * self._units[name] for name in OBJECTIVES})

    def details(self, plan: SchedulingPlan) -> dict[str, Any]:
        timed = self._timed(plan, [])
        blocks = timed or {name: [] for name in self._plant.resources}
        steps = self._measure(blocks, [])
        values = {name: json_number(steps[name] * self._units[name]) for name in OBJECTIVES}
        return values | Report(self._plant, blocks, steps["makespan"]).tables(complete=timed is not None)

    def _timed(self, plan: SchedulingPlan, violations: list[Violation]) -> dict[str, list[Block]] | None:
        """Each resource's blocks; None for a plan that is too long to time."""
        queues = self._queues(plan, violations)
        counts: Counter[str] = Counter()
        for recipe, count, _ in chain.from_iterable(queues.values()):
            counts[recipe.given.id] += count
        violations.extend(self._excess_batches(counts))
        if counts.total() > self._most_timed:
            return None
        blocks = {}
        for name, resource in self._plant.resources.items():
            blocks[name] = list(run_queue(resource, queues[name]))
            violations.extend(_broken_start(resource, blocks[name]))
            for entry in dict.fromkeys(block.entry for block in blocks[name] if not block.fits):
                recipe_id = plan["batches"][entry]["recipe"]
                message = f"No shift of {quoted(name)} can hold {quoted(recipe_id)} with the changeover before it."
                violations.append(Violation(pointer("batches", entry), "longer_than_any_shift", message))
        return blocks

    def _queues(self, plan: SchedulingPlan, violations: list[Violation]) -> dict[str, list[Entry]]:
        recipes = self._plant.recipes
        queues: dict[str, list[Entry]] = {name: [] for name in self._plant.resources}
        for position, batch in enumerate(plan["batches"]):
            name, resource = batch["recipe"], batch["resource"]
            if (recipe := recipes.get(name)) is None:
                hint = did_you_mean(name, recipes) if len(violations) < _MAX_HINTS else ""
                message = f"There is no recipe {quoted(name)}.{hint}"
                violations.append(Violation(pointer("batches", position, "recipe"), "unknown_recipe", message))
                continue
            if resource not in recipe.resources:
                message = f"{quoted(resource)} cannot run {quoted(name)}; {listed(recipe.resources)} can."
                violations.append(Violation(pointer("batches", position, "resource"), "wrong_resource", message))
            if resource in queues:
                queues[resource].append((recipe, batch["count"], position))
        return queues

    def _excess_batches(self, counts: Counter[str]) -> Iterator[Violation]:
        for name, count in counts.items():
            if count > (most := self._plant.recipes[name].most + self._plant.fixed_counts[name]):
                message = (
                    f"{quoted(name)} runs {count:,} times, but may run at most {most:,}: its fixed batches, and as "
                    "many as would cover its orders alone."
                )
                yield Violation("/batches", "too_many_batches", message, count - most)

    def _measure(self, blocks: dict[str, list[Block]], violations: list[Violation]) -> dict[str, int]:
        demands = self._plant.demands
        arrivals: dict[str, list[tuple[int, int]]] = {name: [] for name in demands}
        changeover_time = cost = tardiness = late_orders = 0
        for end, _, changeover, _, recipe, _, _ in chain.from_iterable(blocks.values()):
            changeover_time += changeover
            cost += recipe.cost
            for commodity, amount in recipe.outputs.items():
                arrivals[commodity].append((end, amount))
        surpluses = []
        for commodity, demand in demands.items():
            for order, done in completions(demand, sorted(arrivals[commodity])):
                if done is not None and (delay := delay_of(order, done)):
                    tardiness += delay * order.weight
                    late_orders += 1
            surplus = sum(amount for _, amount in arrivals[commodity]) - demand.lacking
            surpluses.append(max(surplus, 0))
            if surplus < 0:
                short = json_number(self._plant.amounts.amount(-surplus))
                message = f"The orders for {quoted(commodity)} are short by {short}."
                violations.append(Violation("/batches", "order_not_covered", message, short))
        return {
            "makespan": max((queue[-1].end for queue in blocks.values() if queue), default=0),
            "tardiness": tardiness,
            "late_orders": late_orders,
            "changeover_time": changeover_time,
            "max_surplus": max(surpluses),
            "total_surplus": sum(surpluses),
            "cost": cost,
        }


def _broken_start(resource: CountedResource, blocks: list[Block]) -> Iterator[Violation]:
    fixed = chain.from_iterable(repeat(run.recipe, run.count) for run in resource.given.fixed)
    for number, name in enumerate(fixed):
        if number >= len(blocks) or blocks[number].recipe.given.id != name:
            where = pointer("batches", blocks[number].entry) if number < len(blocks) else "/batches"
            message = f"Batch {number + 1} of {quoted(resource.given.id)} is fixed, and must be {quoted(name)}."
            yield Violation(where, "fixed_batch_missing", message)
            return
