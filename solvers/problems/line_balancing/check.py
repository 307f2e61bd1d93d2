"""Judges a line plan in whole steps and fractions."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from operator import mul
from typing import Any, NamedTuple

from paretoplan.solvers.model.faults import did_you_mean, listed, pointer, quoted
from paretoplan.solvers.model.numbers import MILLION, Exact, from_millionths, json_number
from paretoplan.solvers.model.problem import Assessment, Checker, Violation
from paretoplan.solvers.problems.line_balancing.fields import TIE_ORDER
from paretoplan.solvers.problems.line_balancing.scaled import count_times, count_uses
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

# Today's plan may break thousands of rules, and the details of every solution repeat them.
_MAX_TODAY_VIOLATIONS = 20


class _Place(NamedTuple):
    turn: int
    station: int
    leg: str
    position: int

    @property
    def pointer(self) -> str:
        return pointer("stations", self.station, self.leg, self.position)


class _Reading(NamedTuple):
    """A plan's known tasks. A task that is listed twice counts where the product first meets it."""

    places: dict[str, _Place]
    # By station: steps for each model, and their sum weighted by demand.
    times: list[list[int]]
    weighted: list[int]
    # The stations that count. With numbered stations an empty one is closed.
    open: list[int]
    violations: list[Violation]


class LineChecker(Checker):
    def __init__(self, problem: LineProblem) -> None:
        self._problem = problem
        self._tasks = {task.id: task for task in problem.tasks}
        self._numbered = problem.keeps_station_numbers()
        self._each_model = problem.cycle_time_applies_to == "each_model"
        times = count_times(problem)
        self._times = dict(zip(self._tasks, times.by_task, strict=True))
        self._weights, self._cycle = times.weights, times.cycle
        self._time_unit, self._load_unit = times.step, times.step / sum(times.weights)
        self._need_unit = self._time_unit if self._each_model else self._load_unit
        self._uses = count_uses(problem)
        self._current = {task.id: task.current_station - 1 for task in problem.tasks if task.current_station}
        self._restricted = [task for task in problem.tasks if task.pinned or task.stations]
        self._arcs = [(before, task.id) for task in problem.tasks for before in dict.fromkeys(task.predecessors)]

    def assess(self, plan: LinePlan) -> Assessment:
        reading = self._read(plan)
        violations = [
            *reading.violations,
            *self._count_violations(len(reading.open)),
            *self._station_violations(plan, reading),
            *self._limit_violations(reading),
            *self._placement_violations(reading.places),
            *self._precedence_violations(reading.places),
            *self._zoning_violations(reading.places),
        ]
        return Assessment(violations, self._values(reading) if reading.places else {})

    def tie_measures(self, plan: LinePlan) -> tuple[Exact, ...]:
        values = self._values(self._read(plan))
        return tuple(values[name] for name in TIE_ORDER)

    def details(self, plan: LinePlan) -> dict[str, Any]:
        reading = self._read(plan)
        cycle = shortest = max(self._needs(reading), default=0) * self._need_unit
        if self._cycle and "cycle_time" not in self._problem.objectives:
            cycle = self._cycle
        available, worked = cycle * len(reading.open), sum(reading.weighted) * self._load_unit
        return {
            "cycle_time": _rounded(cycle),
            "shortest_cycle_time": _rounded(shortest),
            "line_efficiency": _rounded(worked / available) if available else None,
            "idle_time": _rounded(available - worked),
            "stations_lower_bound": self._fewest_stations(cycle),
            "stations": list(self._station_rows(reading, cycle)),
            "tasks": list(self._task_rows(reading)),
            **(self._beside_today(reading) if self._current else {}),
        }

    def _station_rows(self, reading: _Reading, cycle: Fraction) -> Iterator[dict[str, Any]]:
        groups, counted = self._groups(reading), set(reading.open)
        used = [(use, self._used(use.by_task, reading)) for use in self._uses]
        for station, weighted in enumerate(reading.weighted):
            load = weighted * self._load_unit
            yield {
                "station": station + 1,
                **({"closed": station not in counted} if self._numbered else {}),
                "load": _rounded(load),
                "idle_time": _rounded(cycle - load) if station in counted else 0,
                "connected_groups": groups[station],
                **self._by_model(reading.times[station]),
                **{f"uses:{use.name}": _rounded(amounts[station] * use.step) for use, amounts in used},
            }

    def _task_rows(self, reading: _Reading) -> Iterator[dict[str, Any]]:
        described = any(task.description for task in self._problem.tasks)
        pinning = any(task.pinned for task in self._problem.tasks)
        moved = set(self._moved(reading.places))
        for name, place in sorted(reading.places.items(), key=lambda entry: entry[1].station):
            yield {
                "task": name,
                **({"description": self._tasks[name].description or ""} if described else {}),
                "station": place.station + 1,
                "leg": "entry" if place.leg == "tasks" else "return",
                "load": _rounded(self._weigh(self._times[name]) * self._load_unit),
                **self._by_model(self._times[name]),
                **({"moved": name in moved} if self._current else {}),
                **({"pinned": self._tasks[name].pinned} if pinning else {}),
            }

    def _beside_today(self, reading: _Reading) -> dict[str, Any]:
        violations, today = self._today
        planned = self._values(reading) if reading.places else {}
        measures = dict.fromkeys([*self._problem.objectives, *TIE_ORDER])
        return {
            "moves": [
                {"task": name, "from": self._current[name] + 1, "to": reading.places[name].station + 1}
                for name in self._moved(reading.places)
            ],
            "today_feasible": not violations,
            "today": [
                {
                    "measure": name,
                    "today": json_number(today[name]),
                    "plan": json_number(planned[name]) if planned else None,
                }
                for name in measures
            ],
            "today_violations": [
                {"code": each.code, "message": each.message} for each in violations[:_MAX_TODAY_VIOLATIONS]
            ],
        }

    @cached_property
    def _today(self) -> Assessment:
        """Today's line, without the new tasks. On a U-line a task waits for the way back only if it has to."""
        plan: LinePlan = {
            "stations": [{"tasks": [], "return_tasks": []} for _ in range(max(self._current.values()) + 1)]
        }
        turning_point = len(plan["stations"])
        stage: dict[str, int] = {}
        for name in TopologicalSorter({task.id: task.predecessors for task in self._problem.tasks}).static_order():
            stage[name] = max((stage[other] for other in self._tasks[name].predecessors), default=0)
            if (station := self._current.get(name)) is not None:
                returning = self._problem.layout == "u" and stage[name] > station
                stage[name] = 2 * turning_point - station if returning else station
                plan["stations"][station]["return_tasks" if returning else "tasks"].append(name)
        return self.assess(plan)

    def _read(self, plan: LinePlan) -> _Reading:
        stations = list(enumerate(plan["stations"]))
        route = [(number, "tasks", station["tasks"]) for number, station in stations]
        route += [(number, "return_tasks", station.get("return_tasks", [])) for number, station in reversed(stations)]
        places: dict[str, _Place] = {}
        rows: defaultdict[int, list[list[int]]] = defaultdict(list)
        violations: list[Violation] = []
        for station, leg, names in route:
            for position, name in enumerate(names):
                place = _Place(len(places), station, leg, position)
                if name not in self._times:
                    hint = did_you_mean(name, self._times) if len(violations) < 20 else ""
                    message = f"There is no task {quoted(name)}.{hint}"
                    violations.append(Violation(place.pointer, "unknown_task", message))
                elif name in places:
                    message = f"{quoted(name)} is already done at station {places[name].station + 1}."
                    violations.append(Violation(place.pointer, "repeated_task", message))
                else:
                    places[name] = place
                    rows[station].append(self._times[name])
        if missing := [name for name in self._times if name not in places]:
            message = f"No station does {listed(missing)}."
            violations.append(Violation("/stations", "missing_task", message, len(missing)))
        nothing = [0] * len(self._weights)
        times = [list(map(sum, zip(*rows[n], strict=True))) if n in rows else nothing for n, _ in stations]
        counted = [number for number, _ in stations if number in rows or not self._numbered]
        return _Reading(places, times, [self._weigh(row) for row in times], counted, violations)

    def _weigh(self, times: list[int]) -> int:
        return sum(map(mul, times, self._weights))

    def _needs(self, reading: _Reading) -> list[int]:
        """By station: what the cycle time bounds."""
        return [max(times) for times in reading.times] if self._each_model else reading.weighted

    def _used(self, amounts: dict[str, int], reading: _Reading) -> list[int]:
        """By station: the sum of its tasks' amounts."""
        used = [0] * len(reading.times)
        for name in amounts.keys() & reading.places.keys():
            used[reading.places[name].station] += amounts[name]
        return used

    def _moved(self, places: dict[str, _Place]) -> list[str]:
        return [name for name, station in self._current.items() if name in places and places[name].station != station]

    def _count_violations(self, count: int) -> Iterator[Violation]:
        most, fewest = self._problem.max_stations, self._problem.min_stations
        if most and count > most:
            message = f"The plan has {count} stations; at most {most} are allowed."
            yield Violation("/stations", "too_many_stations", message, count - most)
        if fewest and count < fewest:
            message = f"The plan has {count} station(s); at least {fewest} must have work."
            yield Violation("/stations", "too_few_stations", message, fewest - count)

    def _station_violations(self, plan: LinePlan, reading: _Reading) -> Iterator[Violation]:
        limit = self._cycle // self._need_unit if self._cycle else math.inf
        for number, (station, need) in enumerate(zip(plan["stations"], self._needs(reading), strict=True)):
            returning = station.get("return_tasks")
            if not station["tasks"] and not returning and not self._numbered:
                yield Violation(pointer("stations", number), "empty_station", f"Station {number + 1} has no task.")
            if returning and self._problem.layout != "u":
                message = f"Station {number + 1} has return tasks, but the line is straight."
                yield Violation(pointer("stations", number, "return_tasks"), "not_a_u_line", message, len(returning))
            if self._cycle and need > limit:
                excess, scope = json_number(need * self._need_unit - self._cycle), ""
                if self._each_model and self._problem.models:
                    scope = f" for {quoted(list(self._problem.models)[reading.times[number].index(need)])}"
                message = f"Station {number + 1} is over the cycle time by {excess}{scope}."
                yield Violation(pointer("stations", number), "cycle_time_exceeded", message, excess)

    def _limit_violations(self, reading: _Reading) -> Iterator[Violation]:
        for use in self._uses:
            for station, steps in enumerate(self._used(use.by_task, reading)):
                if use.limit is not None and steps * use.step > use.limit:
                    excess = json_number(steps * use.step - use.limit)
                    message = f"Station {station + 1} is over its limit of {quoted(use.name)} by {excess}."
                    yield Violation(pointer("stations", station), "station_limit_exceeded", message, excess)

    def _placement_violations(self, places: dict[str, _Place]) -> Iterator[Violation]:
        for task in self._restricted:
            if place := places.get(task.id):
                name, number = quoted(task.id), place.station + 1
                if task.pinned and number != task.current_station:
                    message = f"{name} is pinned to station {task.current_station}, but is at station {number}."
                    yield Violation(place.pointer, "pinned_task_moved", message)
                elif task.stations and number not in task.stations:
                    message = f"{name} is at station {number}, but may only be at {listed(task.stations)}."
                    yield Violation(place.pointer, "station_not_allowed", message)

    def _precedence_violations(self, places: dict[str, _Place]) -> Iterator[Violation]:
        for before, after in self._arcs:
            if before in places and after in places and (early := places[before].turn - places[after].turn) > 0:
                message = (
                    f"{quoted(after)} at station {places[after].station + 1} comes before its predecessor "
                    f"{quoted(before)} at station {places[before].station + 1}."
                )
                yield Violation(places[after].pointer, "precedence", message, early)

    def _zoning_violations(self, places: dict[str, _Place]) -> Iterator[Violation]:
        for group in self._problem.together:
            by_station = {places[name].station: name for name in group if name in places}
            if len(by_station) > 1:
                spread = listed([station + 1 for station in sorted(by_station)])
                message = f"{listed(group)} must share a station, but are at stations {spread}."
                where = places[by_station[max(by_station)]].pointer
                yield Violation(where, "not_together", message, len(by_station) - 1)
        for group in self._problem.apart:
            sharing = defaultdict(list)
            for name in filter(places.__contains__, group):
                sharing[places[name].station].append(name)
            for station, names in sharing.items():
                if len(names) > 1:
                    message = f"{listed(names)} must be apart, but share station {station + 1}."
                    yield Violation(places[names[-1]].pointer, "not_apart", message, len(names) - 1)

    def _values(self, reading: _Reading) -> dict[str, Exact]:
        count, largest = len(reading.open), max(reading.weighted)
        squares = sum((largest - reading.weighted[station]) ** 2 for station in reading.open)
        values: dict[str, Exact] = {
            "stations": count,
            "workload_variation": math.sqrt(squares * self._load_unit**2 / count),
            "cycle_time": max(self._needs(reading)) * self._need_unit,
            "changes": len(self._moved(reading.places)),
        }
        if "relatedness" in self._problem.objectives:
            values["relatedness"] = count - Fraction(count, sum(self._groups(reading)))
        return values

    def _groups(self, reading: _Reading) -> list[int]:
        """By station: how many connected groups its tasks form."""
        station_of = {name: place.station for name, place in reading.places.items()}
        linked = defaultdict(list)
        for before, after in self._arcs:
            if station_of.get(before, -1) == station_of.get(after):
                linked[before].append(after)
                linked[after].append(before)
        groups = [0] * len(reading.times)
        while station_of:
            name, station = station_of.popitem()
            groups[station] += 1
            reached = [name]
            for member in reached:
                reached += [other for other in linked[member] if station_of.pop(other, None) is not None]
        return groups

    def _by_model(self, times: list[int]) -> dict[str, float]:
        models = self._problem.models or ()
        return {f"time:{model}": _rounded(time * self._time_unit) for model, time in zip(models, times, strict=False)}

    def _fewest_stations(self, cycle: Fraction) -> int:
        """From each limit's total and the count of tasks over half of it, the apart groups and `min_stations`."""
        rows = list(self._times.values())
        columns = zip(*rows, strict=True) if self._each_model else [tuple(map(self._weigh, rows))]
        limited = [(needs, cycle // self._need_unit) for needs in columns]
        limited += [(tuple(use.by_task.values()), use.limit // use.step) for use in self._uses if use.limit]
        bounds = [self._problem.min_stations or 1, *map(len, self._problem.apart)]
        for needs, limit in limited:
            if limit:
                bounds += [-(-sum(needs) // limit), sum(2 * need > limit for need in needs)]
        return max(bounds)


def _rounded(value: Fraction) -> float:
    return from_millionths(round(value * MILLION))
