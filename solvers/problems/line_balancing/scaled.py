"""A line's times, demands and uses in whole steps. The checker and the solvers all count in these."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from operator import mul
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.numbers import MILLION
from paretoplan.solvers.model.scale import Scale, as_meant, scale_of
from paretoplan.solvers.plant.precedence import tied_sets
from paretoplan.solvers.problems.line_balancing.fields import LineFields


class Times(NamedTuple):
    # By task and model, in steps.
    by_task: list[list[int]]
    step: Fraction
    # By model: its demand, in lowest terms.
    weights: list[int]
    cycle: Fraction | None


class Use(NamedTuple):
    name: str
    # By the id of each task that uses any, in steps.
    by_task: dict[str, int]
    step: Fraction
    limit: Fraction | None


def count_times(problem: LineFields) -> Times:
    demands = problem.models or {"": 1}
    rows = [
        [task.time.get(model, 0) if isinstance(task.time, dict) else task.time for model in demands]
        for task in problem.tasks
    ]
    given = np.array(rows, np.float64)
    total = float(given.sum(axis=0).max())
    # Loads are products of times and demands, so the two share the digits that a total may have.
    scale = scale_of(given.ravel(), total)
    total_steps = float(total / max(scale.step, Fraction(1, MILLION)))
    demand_scale = scale_of(demands.values(), sum(demands.values()) * total_steps)
    counts = [demand_scale.up(demand) for demand in demands.values()]
    weights = [count // math.gcd(*counts) for count in counts]
    if sum(weights) > 1:
        scale = scale_of(given.ravel(), total * sum(weights))
    return Times(scale.all_down(given).tolist(), scale.step, weights, _limit(scale, problem.cycle_time))


def count_uses(problem: LineFields) -> list[Use]:
    """Each name that has a limit or a user."""
    amounts: dict[str, dict[str, float]] = {name: {} for name in problem.station_limits}
    for task in problem.tasks:
        for name, amount in task.uses.items():
            amounts.setdefault(name, {})[task.id] = amount
    uses = []
    for name, by_task in amounts.items():
        scale = scale_of(by_task.values(), sum(by_task.values()))
        steps = dict(zip(by_task, scale.all_down(list(by_task.values())).tolist(), strict=True))
        uses.append(Use(name, steps, scale.step, _limit(scale, problem.station_limits.get(name))))
    return uses


def _limit(scale: Scale, number: float | None) -> Fraction | None:
    """A limit takes no part in the scale, so an odd one never makes exact amounts inexact."""
    if number is None:
        return None
    return as_meant(number) if scale.exact else scale.amount(scale.up(number))


@dataclass(frozen=True)
class Work:
    ids: list[str]
    predecessors: list[list[int]]
    together: list[list[int]]
    apart: list[list[int]]
    u_shaped: bool
    # By task: its demand-weighted time, in `load_unit`s.
    loads: list[int]
    load_unit: Fraction
    # By task: what the cycle time bounds, in `need_unit`s. That is its load, or its time for each model.
    needs: list[list[int]]
    need_unit: Fraction
    # The cycle time in `need_unit`s, and never more than one station could need.
    capacity: int

    def needs_of(self, tasks: Iterable[int]) -> list[int]:
        return list(map(sum, zip(*map(self.needs.__getitem__, tasks), strict=True)))

    def tied_sets(self) -> list[list[int]]:
        """Tasks that always share a station. On a straight line a group takes in the tasks between its members."""
        return tied_sets([[] for _ in self.ids] if self.u_shaped else self.predecessors, self.together)

    def names(self, tasks: Iterable[int]) -> Collection[str]:
        return [self.ids[task] for task in tasks]


def work_of(problem: LineFields) -> Work:
    """For a problem whose references are sound."""
    number = {task.id: position for position, task in enumerate(problem.tasks)}
    times = count_times(problem)
    weighted = [[sum(map(mul, row, times.weights))] for row in times.by_task]
    loads, load_unit = _in_largest_unit(weighted, times.step / sum(times.weights))
    needs, need_unit = loads, load_unit
    if problem.cycle_time_applies_to == "each_model":
        needs, need_unit = _in_largest_unit(times.by_task, times.step)
    capacity = max(map(sum, zip(*needs, strict=True)))
    if times.cycle is not None:
        capacity = min(capacity, times.cycle // need_unit)

    def numbered(groups: Iterable[Sequence[str]]) -> list[list[int]]:
        return [sorted({number[name] for name in group}) for group in groups]

    return Work(
        ids=list(number),
        predecessors=numbered(task.predecessors for task in problem.tasks),
        together=numbered(problem.together),
        apart=numbered(problem.apart),
        u_shaped=problem.layout == "u",
        loads=[load for (load,) in loads],
        load_unit=load_unit,
        needs=needs,
        need_unit=need_unit,
        capacity=capacity,
    )


def _in_largest_unit(rows: list[list[int]], unit: Fraction) -> tuple[list[list[int]], Fraction]:
    step = math.gcd(*chain.from_iterable(rows)) or 1
    return [[amount // step for amount in row] for row in rows], unit * step
