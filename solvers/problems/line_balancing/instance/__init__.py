"""A line as integer arrays, for the kernels. Tasks keep the numbers of their places in the problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Genes, Ints
from paretoplan.solvers.plant.precedence import finishing_order, reversed_arcs
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES
from paretoplan.solvers.problems.line_balancing.instance.legs import plan_of
from paretoplan.solvers.problems.line_balancing.scaled import Work, work_of
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

# The kernels' codes for the measures of a plan: their places in `OBJECTIVES`.
STATIONS, RELATEDNESS, WORKLOAD_VARIATION, CYCLE_TIME, CHANGES = range(len(OBJECTIVES))
MEASURES = len(OBJECTIVES)


class LineInstance(NamedTuple):
    """Task t's predecessors are `predecessors[predecessor_start[t] : predecessor_start[t + 1]]`, and so on."""

    # Demand-weighted times, which workload variation is measured on.
    loads: Ints
    # By task and column: each column's sum over a station is at most `capacity`.
    needs: Ints
    capacity: int
    max_stations: int
    u_shaped: bool
    # An order that respects precedence.
    order: Ints
    predecessor_start: Ints
    predecessors: Ints
    successor_start: Ints
    successors: Ints
    # By task: its tied set, whose tasks always share a station. Most sets hold one task.
    tied_set: Ints
    # By tied set: its tasks.
    tied_start: Ints
    tied_tasks: Ints
    # By task: the `apart` groups that it is in.
    apart_start: Ints
    apart_groups: Ints
    apart_count: int
    objectives: Ints


@dataclass(frozen=True)
class NamedLine:
    line: LineInstance
    work: Work
    # What one unit of each kernel objective is to the user.
    units: list[float]

    def plan_of(self, station_of: Ints | Genes) -> LinePlan:
        """The plan of a feasible station per task. Legs and the order within a station follow from it."""
        return plan_of(self.work, self.line.order.tolist(), station_of.tolist())

    def stations_of(self, plan: LinePlan) -> Ints:
        """The reverse, for a feasible plan."""
        found = {
            name: number
            for number, station in enumerate(plan["stations"])
            for name in station["tasks"] + station.get("return_tasks", [])
        }
        return np.array([found[name] for name in self.work.ids], np.int64)


def build_line(problem: LineProblem) -> NamedLine:
    work = work_of(problem)
    count, tied = len(work.ids), work.tied_sets()
    tied_start, tied_tasks = packed(tied)
    tied_set = np.zeros(count, np.int64)
    tied_set[tied_tasks] = np.repeat(np.arange(len(tied)), np.diff(tied_start))
    groups_of: list[list[int]] = [[] for _ in range(count)]
    apart = [group for group in work.apart if len(group) > 1]
    for number, group in enumerate(apart):
        for task in group:
            groups_of[task].append(number)
    line = LineInstance(
        np.array(work.loads, np.int64),
        np.array(work.needs, np.int64),
        work.capacity,
        min(problem.max_stations or count, len(tied)),
        work.u_shaped,
        np.array(finishing_order(work.predecessors), np.int64),
        *packed(work.predecessors),
        *packed(reversed_arcs(work.predecessors)),
        tied_set,
        tied_start,
        tied_tasks,
        *packed(groups_of),
        len(apart),
        np.array([OBJECTIVES.index(name) for name in problem.objectives], np.int64),
    )
    units = {
        STATIONS: 1.0,
        RELATEDNESS: 1.0,
        WORKLOAD_VARIATION: float(work.load_unit),
        CYCLE_TIME: float(work.need_unit),
    }
    return NamedLine(line, work, [units[code] for code in line.objectives.tolist()])


def packed(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each row starts, and all rows end to end."""
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    return starts, np.array([item for row in rows for item in row], np.int64)
