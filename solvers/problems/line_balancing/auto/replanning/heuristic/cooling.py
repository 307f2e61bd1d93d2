"""The settings of one annealing run. No setting suits every line, so each run draws its own."""

import math

import numpy as np

from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.annealing import Schedule
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.working_plan import Layout
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine
from paretoplan.solvers.problems.line_balancing.instance import CHANGES, CYCLE_TIME, RELATEDNESS, WORKLOAD_VARIATION

# The updates of the prices in the shortest run. The temperature halves over a run.
_PERIODS, _COOLING = 150, 0.5
# The more tasks there are, the more of them are astray at one temperature. Longer lines than this run cooler.
_TASKS_AT_FULL_HEAT = 60
_PRICE_OF_A_BROKEN_RULE = 2
# The ranges that settings are drawn from, evenly on a log scale. The price of a change is 1.
_TEMPERATURE = (0.1, 0.4)
_PRICE_OF_A_TASK_TOO_MUCH = (2.0, 60.0)
_PRICE_OF_A_TASK_OFF_THE_MEAN = (0.1, 300.0)
_PRICE_OF_A_CUT_ARC = (0.1, 3.0)
_PRICE_STEP = (0.02, 0.25)
# What the prices of all other stations lose together, in steps, while those of overloaded ones rise.
_LEAK = (0.05, 2.0)
_STEPS_OF_A_SWEEP = (10.0, 200.0)


class Schedules:
    def __init__(self, standing: StandingLine, rng: np.random.Generator) -> None:
        self._seeks, self._rng, needs = standing.seeks, rng, standing.needs
        self._task_sizes = (needs.sum(axis=0) / np.count_nonzero(needs, axis=0).clip(1)).clip(1)
        self._mean_load = max(float(standing.line.loads.mean()), 1)
        self._heat = min(math.log(_TASKS_AT_FULL_HEAT) / math.log(len(needs) + 1), 1)

    def draw(self, schedule: Schedule, layout: Layout, stretch: int, sweep_floor: int | None) -> None:
        """Fills the schedule and the layout's prices, for a run `stretch` times as long as the shortest."""
        seeks, prices, stations = self._seeks, layout.prices, len(layout.slots)
        schedule.periods_left = _PERIODS * stretch
        schedule.temperature = self._heat * self._within(_TEMPERATURE)
        schedule.cooling = _COOLING ** (1 / schedule.periods_left)
        step = self._within(_PRICE_STEP)
        schedule.rise, schedule.fall = 1 + step, 1 / (1 + step)
        schedule.leak = 1 / (1 + step * min(self._within(_LEAK) / stations, 1))
        schedule.aims_at_box = not seeks(RELATEDNESS, WORKLOAD_VARIATION)
        schedule.seeks_cycle = seeks(CYCLE_TIME, WORKLOAD_VARIATION)
        schedule.reached, schedule.sweep_step, schedule.sweep_periods = False, 0, _PERIODS
        if sweep_floor is not None:
            schedule.sweep_floor = sweep_floor
            schedule.sweep_step = max(int((layout.targets[0] - sweep_floor) / self._within(_STEPS_OF_A_SWEEP)), 1)
        layout.overload_prices[:] = np.tile(self._within(_PRICE_OF_A_TASK_TOO_MUCH) / self._task_sizes, stations)
        prices.change, prices.broken_rule = seeks(CHANGES), _PRICE_OF_A_BROKEN_RULE
        prices.square = seeks(WORKLOAD_VARIATION) * self._within(_PRICE_OF_A_TASK_OFF_THE_MEAN) / self._mean_load**2
        prices.cut_arc = seeks(RELATEDNESS) * self._within(_PRICE_OF_A_CUT_ARC)

    def _within(self, ends: tuple[float, float]) -> float:
        low, high = ends
        return float(low * (high / low) ** self._rng.random())
