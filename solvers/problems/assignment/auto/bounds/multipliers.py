"""Finds a price for every row under some caps: the multipliers of the linear relaxation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.assignment.auto.bounds.linear_dual import (
    DualValues,
    new_derivatives,
    newton_step,
    smoothed_dual,
)
from paretoplan.solvers.problems.assignment.auto.formulations import Models, cancellation
from paretoplan.solvers.problems.assignment.instance import Measures

# Above the relative error of summing 100,000 floats of one sign.
ROUNDING = 2e-11
# The last temperature, as a share of the mean priced cost of a job. The bound is then about that close to the linear.
_COLDEST = 0.001
# Each temperature is this many times colder than the last, and one within this factor of the coldest will do.
_COOLING, _NEARLY_COLD = 5, 1.5
# The first is a share of the mean cost at which about this many options share a job, and at most one in that divisor.
_FIRST_SHARERS, _MIN_DIVISOR = 5, 4
# In temperatures: a step that promises less is not worth its time, which grows with the pairs.
_TOLERANCE, _TOLERANCE_PER_PAIR = 0.02, 1e-5
# Prices for other caps are reheated by this factor times the caps' relative distance, which counts up to a limit.
_REHEATING, _MAX_DISTANCE = 60, 3
_MAX_STEPS, _MAX_STEPS_PER_TEMPERATURE = 80, 20
# Damping, as a share of the curvature that one shared job gives a row.
_FIRST_DAMPING, _LEAST_DAMPING = 1e-2, 1e-6
# The usual trust-region rule: factors on the damping after a step that kept this share of its promise, less, or none.
_KEPT_PROMISE, _AFTER_SUCCESS, _AFTER_GAIN, _AFTER_LOSS = 0.4, 0.2, 2, 10


class Multipliers(NamedTuple):
    """Any prices of 0 or more give true bounds, by weak duality; good prices give tight ones."""

    caps: Measures
    prices: Floats
    temperature: float
    # Sums over the jobs of the least cost plus charge, and of the least charge, lowered by their rounding error.
    # They count only the pairs that fit `caps.max_load`.
    priced_cost: float
    charge: float

    def rules_out(self, room: Ints) -> bool:
        """Whether the jobs need more than all the room is worth, so that no plan fits it (Farkas's lemma)."""
        return self.charge > float(self.prices @ raised(room))


def raised(room: Ints) -> Floats:
    """The room, with a margin for the rounding error of pricing it."""
    return room + ROUNDING * np.abs(room)


class DualSolver:
    """Holds scratch space, so each thread needs its own."""

    def __init__(self, models: Models, aim: str, keep_going: Callable[[], bool]) -> None:
        self._models, self._keep_going = models, keep_going
        self._model = model = models.aiming_at(aim)
        self._derivatives, self._trial_derivatives = new_derivatives(model), new_derivatives(model)
        self._hottest = float(model.cost.mean()) / max(models.options / _FIRST_SHARERS, _MIN_DIVISOR) + 1
        self._tolerance = _TOLERANCE + _TOLERANCE_PER_PAIR * model.cost.size

    def solve(self, caps: Measures, near: Multipliers | None) -> Multipliers:
        """Cools from a temperature that suits the distance to `near`. Every job must fit somewhere under the caps."""
        caps, room = self._models.clipped(caps), self._models.room(caps)
        prices, temperature = np.zeros(len(room)), self._hottest
        if near:
            distance = max(abs(there - here) / (here + 1) for there, here in zip(near.caps, caps, strict=True))
            prices, temperature = near.prices, near.temperature * (1 + _REHEATING * min(distance, _MAX_DISTANCE))
        steps_left = _MAX_STEPS
        while True:
            found, steps = self._climb(caps, room, prices, temperature, min(steps_left, _MAX_STEPS_PER_TEMPERATURE))
            coldest = _COLDEST * (abs(found.priced_cost) / len(self._model.cost) + 1)
            steps_left -= steps
            if (
                temperature <= _NEARLY_COLD * coldest
                or steps_left <= 0
                or found.rules_out(room)
                or not self._keep_going()
            ):
                return found._replace(temperature=coldest)
            prices, temperature = found.prices, max(temperature / _COOLING, coldest)

    def _climb(
        self, caps: Measures, room: Ints, prices: Floats, temperature: float, max_steps: int
    ) -> tuple[Multipliers, int]:
        model = self._model
        values = smoothed_dual(model, room, prices, temperature, self._derivatives)
        best, height = self._multipliers(caps, prices, temperature, values), values.smoothed - prices @ room
        damping, steps = _FIRST_DAMPING, 1
        while steps < max_steps and not best.rules_out(room) and self._keep_going():
            step = newton_step(model, self._derivatives, best.prices, temperature, damping * model.typical**2)
            if (promise := step @ self._derivatives.excess) < self._tolerance * temperature:
                break
            steps += 1
            prices = np.maximum(best.prices + step, 0)
            values = smoothed_dual(model, room, prices, temperature, self._trial_derivatives)
            gain = values.smoothed - prices @ room - height
            if gain > 0:
                best, height = self._multipliers(caps, prices, temperature, values), height + gain
                self._derivatives, self._trial_derivatives = self._trial_derivatives, self._derivatives
            factor = _AFTER_SUCCESS if gain > _KEPT_PROMISE * promise else _AFTER_GAIN if gain > 0 else _AFTER_LOSS
            damping = max(damping * factor, _LEAST_DAMPING)
        return best, steps

    def _multipliers(self, caps: Measures, prices: Floats, temperature: float, values: DualValues) -> Multipliers:
        hidden = cancellation(self._model, prices)
        priced_cost, charge = (each - ROUNDING * (abs(each) + hidden) for each in (values.priced_cost, values.charge))
        return Multipliers(caps, prices, temperature, priced_cost, charge)
