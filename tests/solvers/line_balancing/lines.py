"""Lines for the tests, and their fronts by brute force."""

import math
import random
from fractions import Fraction
from itertools import product

from tests.solvers.helpers import non_dominated

OBJECTIVES = ["stations", "relatedness", "workload_variation", "cycle_time"]


def line(times, arcs=(), **fields):
    """Tasks are named by single letters, and an arc is two of them."""
    tasks = [{"id": n, "time": t, "predecessors": [a for a, b in arcs if b == n]} for n, t in times.items()]
    return {"type": "line_balancing", "tasks": tasks, **fields}


def random_line(seed, count, zoning=True):
    rng = random.Random(seed)
    names, density = [f"t{number}" for number in range(count)], rng.choice([0.5, 1, 2, 3]) / count
    models = rng.choice([None, None, {"x": rng.randint(1, 3), "y": rng.randint(0, 2)}])
    scale = rng.choice([1, 1, 10])
    tasks = [
        {
            "id": name,
            "time": {model: rng.randint(0, 9) / scale for model in models} if models else rng.randint(0, 9) / scale,
            "predecessors": [other for other in names[:position] if rng.random() < 2 * density],
        }
        for position, name in enumerate(names)
    ]
    rng.shuffle(tasks)
    document = {
        "type": "line_balancing",
        "tasks": tasks,
        "layout": rng.choice(["straight", "u"]),
        "cycle_time": rng.randint(9, 16) / scale,
        "cycle_time_applies_to": rng.choice(["average", "each_model"]),
        "objectives": rng.sample(OBJECTIVES, rng.randint(1, 4)),
    }
    if models:
        document["models"] = models
    if zoning and count > 2 and rng.random() < 0.5:
        document["together"] = [rng.sample(names, 2) for _ in range(rng.randint(0, 2))]
        document["apart"] = [rng.sample(names, rng.randint(2, 3)) for _ in range(rng.randint(0, 2))]
    if rng.random() < 0.3:
        document["max_stations"] = rng.randint(1, count)
    if "cycle_time" in document["objectives"] and rng.random() < 0.5:
        del document["cycle_time"]
    return document


def brute_force_front(document):
    points = (values_of(document, stations) for stations in _all_layouts(document))
    return non_dominated([tuple(values[name] for name in document["objectives"]) for values in points if values])


def _all_layouts(document):
    """Builds the line station by station, trying every subset of what is left on every leg."""
    before = {task["id"]: set(task["predecessors"]) for task in document["tasks"]}
    legs = ("later", "out", "back") if document["layout"] == "u" else ("later", "out")
    known = {(): [[]]}

    def layouts(left):
        if left not in known:
            loads = set()
            for choice in product(legs, repeat=len(left)):
                turn = {name: ("out", "later", "back").index(leg) for name, leg in zip(left, choice, strict=True)}
                if all(turn.get(other, 0) <= turn[name] for name in left for other in before[name]):
                    loads.add(frozenset(name for name in left if turn[name] != 1))
            known[left] = [
                [load, *rest]
                for load in loads - {frozenset()}
                for rest in layouts(tuple(name for name in left if name not in load))
            ]
        return known[left]

    return {frozenset(layout) for layout in layouts(tuple(before))}


def values_of(document, stations):
    """None when the stations break a rule other than precedence."""
    tasks, demand = {task["id"]: task for task in document["tasks"]}, document.get("models", {"": 1})

    def time(name, model):
        given = tasks[name]["time"]
        return Fraction(str(given[model] if isinstance(given, dict) else given))

    times = [{model: sum(time(name, model) for name in station) for model in demand} for station in stations]
    loads = [sum(row[model] * demand[model] for model in demand) / sum(demand.values()) for row in times]
    each = document["cycle_time_applies_to"] == "each_model"
    cycle, count = max(max(row.values()) for row in times) if each else max(loads), len(stations)
    if (
        cycle > Fraction(str(document.get("cycle_time", cycle)))
        or count > document.get("max_stations", count)
        or any(
            0 < len(station & set(group)) < len(group) for group in document.get("together", []) for station in stations
        )
        or any(len(station & set(group)) > 1 for group in document.get("apart", []) for station in stations)
    ):
        return None
    groups = 0
    for station in stations:
        label = {name: name for name in station}
        for name in station:
            for other in station & set(tasks[name]["predecessors"]):
                label = {each: label[name] if mark == label[other] else mark for each, mark in label.items()}
        groups += len(set(label.values()))
    return {
        "stations": count,
        "relatedness": float(count - Fraction(count, groups)),
        "workload_variation": math.sqrt(sum((max(loads) - load) ** 2 for load in loads) / count),
        "cycle_time": float(cycle),
    }
