"""Choosing one solution from a front."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.model.faults import Fault, InvalidInput, did_you_mean, listed, pointer, quoted, refuse_if_any
from paretoplan.solvers.model.front import Front, Solution
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.model.problem import Objective, signs_of
from paretoplan.solvers.pareto.sorting import normalised

# The API's bound too. It keeps sums of weights finite.
_LARGEST = 1e18


def pick(
    front: Front, *, weights: Mapping[str, float] | None = None, limits: Mapping[str, float] | None = None
) -> Solution:
    """Chooses the best solution within the limits, as the service does: by the weights, or else the knee.

    Args:
        front: What `solve` returned, or the front of a `Progress`.
        weights: By objective, each scaled from 0 at the front's best to 1 at its worst. One left out weighs nothing.
        limits: By objective, the worst acceptable value.

    Raises:
        InvalidInput: The front is empty, no solution is within the limits, or a weight or a limit cannot be used.
    """
    if not front.solutions:
        raise InvalidInput([Fault("", "no_solutions", f"The front has no solution. {front.reason or ''}".strip())])
    goals = front.objectives
    values = np.array([[each.objectives[goal.name] for goal in goals] for each in front.solutions], float)
    return front.solutions[pick_row(values * signs_of(goals), goals, weights or {}, limits or {})]


def pick_row(
    points: Floats, goals: Sequence[Objective], weights: Mapping[str, float], limits: Mapping[str, float]
) -> int:
    """The best of a front's minimised points within the limits: by the weights, or else the knee.

    A limit is the worst acceptable value. Weights apply to objectives scaled from 0 to 1 over the whole front.
    """
    names = [goal.name for goal in goals]
    refuse_if_any(_number_faults(weights, limits))
    refuse_if_any(_choice_faults(names, weights, limits))
    signs = signs_of(goals)
    ceilings = np.array([limits[n] * sign if n in limits else np.inf for n, sign in zip(names, signs, strict=True)])
    rows = np.flatnonzero((points <= ceilings).all(axis=1))
    if not len(rows):
        best = dict(zip(names, points.min(axis=0) * signs, strict=True))
        reach = ", ".join(f"{name} {json_number(best[name])}" for name in limits)
        message = f"No solution is within all the limits. The best values, each on its own, are {reach}. Relax a limit."
        raise InvalidInput([Fault("/limits", "no_solution_within_limits", message)])
    if not weights:
        return int(rows[_knee(normalised(points[rows]))])
    scaled = normalised(points)[rows]
    shares = np.array([weights.get(name, 0) for name in names]) / sum(weights.values())
    return int(rows[np.lexsort((scaled.sum(axis=1), (scaled @ shares).round(12)))[0]])


def _knee(scaled: Floats) -> int:
    """The point that bulges furthest toward the ideal; on a front with no bulge, the one nearest to the ideal."""
    total, distance = scaled.sum(axis=1).round(12), np.linalg.norm(scaled, axis=1)
    bulges = total.min() < total[scaled.argmin(axis=0)].min()
    return int(np.lexsort((distance, total))[0] if bulges else distance.argmin())


def _number_faults(weights: Mapping[str, object], limits: Mapping[str, object]) -> Iterator[Fault]:
    for field, chosen in (("weights", weights), ("limits", limits)):
        for name, value in chosen.items():
            # Written so that NaN fails it.
            if not (isinstance(value, int | float | np.integer | np.floating) and -_LARGEST <= value <= _LARGEST):
                message = f"Expected a number between -1e18 and 1e18, but found {quoted(value)}."
                yield Fault(pointer(field, name), "not_a_number", message)


def _choice_faults(names: list[str], weights: Mapping[str, float], limits: Mapping[str, float]) -> Iterator[Fault]:
    for field, chosen in (("weights", weights), ("limits", limits)):
        for name in chosen:
            if name not in names:
                hint = did_you_mean(name, names) or f" It has {listed(names)}."
                yield Fault(pointer(field, name), "unknown_objective", f"The front has no {quoted(name)}.{hint}")
    if weights and (min(weights.values()) < 0 or not any(weights.values())):
        yield Fault("/weights", "invalid_weights", "Weights must be 0 or more, and at least one above 0.")
