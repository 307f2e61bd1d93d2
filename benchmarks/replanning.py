"""Rebalancing Scholl's lines beside a CP-SAT sweep, and time and memory on Otto's 1,000-task lines."""

import multiprocessing
import random
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from graphlib import TopologicalSorter

import moocore

from benchmarks.report import arguments, publish, table
from paretoplan.solvers import SolverSettings, evaluate, import_problem, parse_problem, solve

PAGE = "replanning.md"
SECONDS_PER_POINT = 2
TIME_RATIO = 20
LARGE_TIME_LIMIT = 10
# The file, today's stations, and what the planner asks.
SMALL_LINES = [
    ("BUXEY", 7, "rules"),
    ("GUNTHER", 9, "cycle"),
    ("KILBRID", 8, "rules"),
    ("WARNECKE", 12, "cycle"),
    ("TONGE70", 14, "stations"),
    ("LUTZ2", 14, "rules"),
    ("ARC111", 12, "cycle"),
]
LARGE_LINES = [("instance_n=1000_1", 140, "rules"), ("instance_n=1000_226", 240, "stations")]
QUESTIONS = {"cycle": "cycle time", "rules": "cycle time, with rules", "stations": "stations"}


def standing_line(path, stations, question, seed=1):
    """Balances the published line, and then changes a third of its times by up to a quarter."""
    rng = random.Random(seed)
    tasks = import_problem(path.read_bytes(), filename=path.name).problem["tasks"]
    cycle = max(-(-sum(task["time"] for task in tasks) // stations), *(task["time"] for task in tasks))
    while max((today := longest_task_first(tasks, cycle)).values()) > stations:
        cycle += 1 + cycle // 200
    for task in tasks:
        task["current_station"] = today[task["id"]]
        if rng.random() < 1 / 3:
            task["time"] = max(round(task["time"] * rng.uniform(0.75, 1.25)), 1)
    document = {"type": "line_balancing", "tasks": tasks}
    if question == "stations":
        return document | {"cycle_time": round(1.3 * cycle), "objectives": ["changes", "stations"]}
    if question == "rules":
        space = dict.fromkeys(today.values(), 0)
        for task in tasks:
            task["uses"], task["pinned"] = {"space": rng.randint(0, 6)}, rng.random() < 0.06
            space[task["current_station"]] += task["uses"]["space"]
            if rng.random() < 0.15:
                task["stations"] = sorted({task["current_station"], *rng.sample(range(1, stations + 1), stations // 2)})
        document["station_limits"] = {"space": max(space.values())}
    return document | {"max_stations": stations, "objectives": ["changes", "cycle_time"]}


def longest_task_first(tasks, cycle):
    times, sorter = {task["id"]: task["time"] for task in tasks}, TopologicalSorter()
    for task in tasks:
        sorter.add(task["id"], *task["predecessors"])
    sorter.prepare()
    station_of, station, room, ready = {}, 1, cycle, []
    while ready := [*ready, *sorter.get_ready()]:
        if not (fitting := [name for name in ready if times[name] <= room]):
            station, room = station + 1, cycle
            continue
        ready.remove(name := max(fitting, key=times.get))
        station_of[name], room = station, room - times[name]
        sorter.done(name)
    return station_of


def cp_sat_model(document):
    """A Boolean for each task and each of today's stations. Returns the model, those, and the two objectives."""
    from ortools.sat.python import cp_model

    model, tasks = cp_model.CpModel(), document["tasks"]
    numbers = range(1, 1 + document.get("max_stations", max(task["current_station"] for task in tasks)))
    at = {task["id"]: {number: model.new_bool_var("") for number in numbers} for task in tasks}
    station = {name: model.new_int_var(1, numbers[-1], name) for name in at}
    total = sum(task["time"] for task in tasks)
    cycle = model.new_int_var(-(-total // len(numbers)), document.get("cycle_time", total), "cycle")
    is_open = {number: model.new_bool_var("") for number in numbers}
    for task in tasks:
        choices = at[task["id"]]
        allowed = [task["current_station"]] if task.get("pinned") else task.get("stations", numbers)
        model.add_exactly_one(choices.values())
        model.add_exactly_one(choices[number] for number in allowed)
        model.add(station[task["id"]] == sum(number * chosen for number, chosen in choices.items()))
        for before in task["predecessors"]:
            model.add(station[before] <= station[task["id"]])
    for number in numbers:
        room = document["cycle_time"] * is_open[number] if "cycle_time" in document else cycle
        model.add(sum(task["time"] * at[task["id"]][number] for task in tasks) <= room)
        for name, limit in document.get("station_limits", {}).items():
            model.add(sum(task["uses"][name] * at[task["id"]][number] for task in tasks) <= limit)
    changes = sum(1 - at[task["id"]][task["current_station"]] for task in tasks)
    return model, station, changes, sum(is_open.values()) if "cycle_time" in document else cycle


def cp_sat_sweep(document):
    """The epsilon-constraint method: the fewest changes, under an ever lower cap on the other objective."""
    from ortools.sat.python import cp_model

    model, station, changes, other = cp_sat_model(document)
    model.minimize(sum(task["time"] for task in document["tasks"]) * changes + other)
    solver, problem = cp_model.CpSolver(), parse_problem(document)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SECONDS_PER_POINT
    order = list(TopologicalSorter({task["id"]: task["predecessors"] for task in document["tasks"]}).static_order())
    points, seconds = [], 0
    while True:
        status = solver.solve(model)
        seconds += solver.wall_time
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return points, seconds
        chosen = {name: solver.value(station[name]) for name in order}
        numbers = range(1, max(chosen.values()) + 1)
        verdict = evaluate(problem, {"stations": [{"tasks": [t for t in order if chosen[t] == n]} for n in numbers]})
        assert verdict.feasible
        points.append(tuple(verdict.objectives.values()))
        model.add(other <= points[-1][1] - 1)


def with_auto(document, time_limit):
    return solve(parse_problem(document), SolverSettings(time_limit=time_limit, seed=1, threads=1))


def points_of(front):
    return [tuple(solution.objectives.values()) for solution in front.solutions]


def proven_points(front):
    proven = sum(solution.bounds["changes"] == solution.objectives["changes"] for solution in front.solutions)
    return f"{proven} of {len(front.solutions)}"


def small_row(data, name, stations, question):
    document = standing_line(data / "line" / "scholl" / f"{name}.IN2", stations, question)
    swept, seconds = cp_sat_sweep(document)
    front = with_auto(document, seconds / TIME_RATIO)
    # A tenth beyond the sweep's own extremes, so that the measure is set without looking at `auto`.
    corner = [max(values) + max((max(values) - min(values)) / 10, 1) for values in zip(*swept, strict=True)]
    ratio = moocore.hypervolume(points_of(front), ref=corner) / moocore.hypervolume(swept, ref=corner)
    sweep = [f"{seconds:.2f}", int(moocore.is_nondominated(swept).sum())]
    ours = [f"{seconds / TIME_RATIO:.3f}", f"{front.elapsed:.3f}", proven_points(front), f"{ratio:.3f}"]
    return [name, len(document["tasks"]), QUESTIONS[question], *sweep, *ours]


def large_row(data, name, stations, question):
    document = standing_line(data / "line" / "otto" / f"{name}.alb", stations, question)
    with_auto(document, 1)
    started = time.monotonic()
    front = with_auto(document, LARGE_TIME_LIMIT)
    seconds, megabytes = time.monotonic() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    ends = [f"{other:,} at {changes:,}" for changes, other in (points_of(front)[0], points_of(front)[-1])]
    return [f"`{name}`", QUESTIONS[question], proven_points(front), *ends, f"{seconds:.1f}", f"{megabytes:.0f}"]


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=["sweep", "large"], help="run one of the two tables")
    given = parser.parse_args()
    if given.only != "sweep":
        rows = []
        for case in LARGE_LINES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                rows.append(fresh.submit(large_row, given.data, *case).result())
        header = ["Line", "Against changes", "Points proven", "First point", "Last point", "Seconds", "Peak MB"]
        publish(PAGE, "large", table(header, rows), given.write)
    if given.only != "large":
        with_auto(standing_line(given.data / "line" / "scholl" / "WARNECKE.IN2", 12, "cycle"), 1)
        header = ["Line", "Tasks", "Against changes", "CP-SAT s", "CP-SAT points", "`auto` limit s", "`auto` took s"]
        rows = [small_row(given.data, *case) for case in SMALL_LINES]
        publish(PAGE, "sweep", table([*header, "`auto` points proven", "Hypervolume ratio"], rows), given.write)


if __name__ == "__main__":
    main()
