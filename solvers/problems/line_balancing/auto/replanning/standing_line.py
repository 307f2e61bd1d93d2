"""From a problem to its instance, and between plans and slots."""

from dataclasses import dataclass, replace

import numpy as np

from paretoplan.solvers.model.arrays import Genes, Ints
from paretoplan.solvers.plant.precedence import finishing_order, reversed_arcs
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE, ReplanningInstance
from paretoplan.solvers.problems.line_balancing.auto.replanning.slots import Slots
from paretoplan.solvers.problems.line_balancing.faults.station_rules import allowed_stations
from paretoplan.solvers.problems.line_balancing.fields import OBJECTIVES
from paretoplan.solvers.problems.line_balancing.instance import packed
from paretoplan.solvers.problems.line_balancing.instance.legs import plan_of
from paretoplan.solvers.problems.line_balancing.scaled import Work, count_uses, work_of
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem, Station


@dataclass(frozen=True)
class StandingLine:
    line: ReplanningInstance
    work: Work
    slots: Slots
    # By column of `needs`: the name of its station limit, from the first that is no time.
    use_names: list[str]
    # By set of tasks that always share a station, and by column.
    tied_needs: Ints

    @property
    def needs(self) -> Ints:
        """By task and column."""
        return self.line.needs.reshape(len(self.line.order), -1)

    @property
    def units(self) -> list[float]:
        """What one unit of each kernel objective is to the user."""
        units = {"workload_variation": self.work.load_unit, "cycle_time": self.work.need_unit}
        return [float(units.get(OBJECTIVES[code], 1)) for code in self.line.objectives]

    def seeks(self, *measures: int) -> bool:
        return not set(self.line.objectives.tolist()).isdisjoint(measures)

    def seeking(self, *measures: int) -> "StandingLine":
        return replace(self, line=self.line._replace(objectives=np.array(measures, np.int64)))

    def standing_at(self, slot_of: Ints) -> "StandingLine":
        """The same rules with another plan as today's. That may name any slot, so no run of spare ones is left."""
        return replace(
            self, line=self.line._replace(home=slot_of, follows_spare=np.zeros_like(self.line.follows_spare))
        )

    def plan_of(self, slot_of: Ints | Genes) -> LinePlan:
        numbers = self.slots.numbers_of(slot_of.astype(np.int64)).tolist()
        busy = plan_of(self.work, self.line.order.tolist(), numbers)["stations"]
        stations: list[Station] = [{"tasks": [], "return_tasks": []} for _ in range(max(numbers))]
        for number, station in zip(sorted(set(numbers)), busy, strict=True):
            stations[number - 1] = station
        return {"stations": stations}

    def station_numbers(self, plan: LinePlan) -> Ints:
        """By task, for any plan. It is 0 for a task that the plan lacks."""
        found = {
            name: number
            for number, station in enumerate(plan["stations"], 1)
            for name in station["tasks"] + station.get("return_tasks", [])
        }
        return np.array([found.get(name, 0) for name in self.work.ids], np.int64)

    def slots_of(self, plan: LinePlan) -> Ints:
        """The reverse of `plan_of`. A task that the plan lacks is NOWHERE."""
        numbers = self.station_numbers(plan)
        slot_of = np.full(len(numbers), NOWHERE, np.int64)
        slot_of[numbers > 0] = self.slots.slots_of(numbers[numbers > 0])
        return slot_of


def build(problem: LineProblem) -> StandingLine:
    work = work_of(problem)
    count, tied = len(work.ids), work.tied_sets()
    max_open = min(problem.max_stations or count, len(tied))
    named = (number for task in problem.tasks for number in (task.current_station, *(task.stations or ())) if number)
    slots = Slots(named, max_open)
    slot_of = {number: slot for slot, number in enumerate(slots.numbers.tolist())}
    columns, limits, use_names = [np.array(work.needs, np.int64)], [work.capacity] * len(work.needs[0]), []
    for use in count_uses(problem):
        if use.limit is not None and use.limit < sum(use.by_task.values()) * use.step:
            columns.append(np.array([[use.by_task.get(name, 0)] for name in work.ids], np.int64))
            limits.append(use.limit // use.step)
            use_names.append(use.name)
    needs = np.hstack(columns)
    next_tied = np.arange(count)
    for tasks in tied:
        next_tied[tasks] = tasks[1:] + tasks[:1]
    apart = [group for group in work.apart if len(group) > 1]
    groups_of: list[list[int]] = [[] for _ in range(count)]
    for number, group in enumerate(apart):
        for task in group:
            groups_of[task].append(number)
    line = ReplanningInstance(
        work.u_shaped,
        len(slots),
        problem.min_stations or 1,
        max_open,
        len(work.needs[0]),
        np.array(limits, np.int64),
        needs.ravel(),
        np.array(work.loads, np.int64),
        np.array(finishing_order(work.predecessors), np.int64),
        *packed(work.predecessors),
        *packed(reversed_arcs(work.predecessors)),
        next_tied,
        np.argsort(next_tied),
        *packed(groups_of),
        *packed(apart),
        np.array([slot_of.get(task.current_station or 0, NOWHERE) for task in problem.tasks], np.int64),
        *_allowed_slots(problem, tied, slot_of),
        slots.follows_spare.astype(np.int64),
        np.array([OBJECTIVES.index(name) for name in problem.objectives], np.int64),
    )
    tied_start, tied_tasks = packed(tied)
    return StandingLine(line, work, slots, use_names, np.add.reduceat(needs[tied_tasks], tied_start[:-1]))


def _allowed_slots(
    problem: LineProblem, tied: list[list[int]], slot_of: dict[int, int]
) -> tuple[Ints, Ints, Ints, Ints]:
    """The instance's fields from `allowed_start` to `only_allowed`. Tied tasks share their rules."""
    count, words = len(problem.tasks), len(slot_of) // 64 + 1
    start, last, only = np.full(count, NOWHERE), np.full(count, len(slot_of) - 1), np.full(count, NOWHERE)
    rows: dict[bytes, int] = {}
    for tasks in tied:
        if numbers := allowed_stations([problem.tasks[task] for task in tasks]):
            allowed = [slot_of[number] for number in numbers]
            bits = sum(1 << slot for slot in allowed).to_bytes(8 * words, "little")
            start[tasks], last[tasks] = rows.setdefault(bits, words * len(rows)), max(allowed)
            only[tasks] = allowed[0] if len(allowed) == 1 else NOWHERE
    return start, np.frombuffer(b"".join(rows), "<i8").astype(np.int64), last, only
