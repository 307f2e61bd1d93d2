"""Line balancing: station counts beside a CP-SAT model, stations against cycle time, and lines of 1,000 tasks."""

import multiprocessing
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.report import arguments, publish, table
from paretoplan.solvers import SolverSettings, import_problem, parse_problem, solve

PAGE = "lines.md"
SECTIONS = ("stations", "tradeoff", "long")
# An .IN2 file has no cycle time, so each graph gets these multiples of its longest task.
CYCLE_FACTORS = (1.05, 1.3, 1.7, 2.5)
TIME_LIMIT, LONG_TIME_LIMIT = 2, 5
SAMPLE_STEP = 9
TRADEOFF_LEAST_TASKS, TRADEOFF_STATIONS = 80, 25


def read_line(path, **fields):
    return import_problem(path.read_bytes(), filename=path.name).problem | fields


def at_each_cycle(path):
    document = read_line(path, objectives=["stations"])
    longest = max(task["time"] for task in document["tasks"])
    return [document | {"cycle_time": round(factor * longest)} for factor in CYCLE_FACTORS]


def front_of(document, time_limit):
    return solve(parse_problem(document), SolverSettings(time_limit=time_limit, seed=1, threads=1))


def with_auto(document):
    """The stations found, whether they are proven the fewest, and the seconds taken."""
    front = front_of(document, TIME_LIMIT)
    return front.solutions[0].objectives["stations"], front.outcome == "optimal", front.elapsed


def with_cp_sat(document, most_stations):
    """A Boolean per task and station, within the window that the work before and after the task leaves."""
    from ortools.sat.python import cp_model

    started, cycle = time.monotonic(), document["cycle_time"]
    times = {task["id"]: task["time"] for task in document["tasks"]}
    arcs = [(before, task["id"]) for task in document["tasks"] for before in task["predecessors"]]
    heads, tails = stations_through(times, arcs, cycle), stations_through(times, [arc[::-1] for arc in arcs], cycle)
    model = cp_model.CpModel()
    count = model.new_int_var(-(-sum(times.values()) // cycle), most_stations, "count")
    station, at = {}, {}
    for name in times:
        window = range(heads[name], most_stations + 2 - tails[name])
        at[name] = {number: model.new_bool_var("") for number in window}
        station[name] = model.new_int_var(window[0], window[-1], name)
        model.add_exactly_one(at[name].values())
        model.add(station[name] == sum(number * chosen for number, chosen in at[name].items()))
        model.add(station[name] + tails[name] - 1 <= count)
    for before, after in arcs:
        model.add(station[before] <= station[after])
    for number in range(1, most_stations + 1):
        model.add(sum(times[name] * at[name][number] for name in times if number in at[name]) <= cycle)
    model.minimize(count)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, TIME_LIMIT
    status = solver.solve(model)
    found = solver.value(count) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return found, status == cp_model.OPTIMAL, time.monotonic() - started


def stations_through(times, arcs, cycle):
    """By task: the stations that it and all that precedes it fill."""
    reached, size = {name: {name} for name in times}, 0
    while size < (size := sum(map(len, reached.values()))):
        for before, after in arcs:
            reached[after] |= reached[before]
    return {name: max(-(-sum(map(times.get, tasks)) // cycle), 1) for name, tasks in reached.items()}


def with_peak_memory(document, time_limit):
    front = front_of(document, time_limit)
    # getrusage would report the parent's peak, which a new process inherits.
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) // 1024
    return front.solutions[0].objectives["stations"], peak


def in_new_process(function, jobs):
    """Keeps measures of memory apart, and OR-Tools' copy of HiGHS away from ours."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return [pool.submit(function, *job).result() for job in jobs]


def summary(name, results):
    median = statistics.median(taken for _, _, taken in results)
    return [name, len(results), sum(proven for _, proven, _ in results), f"{median:.3f}"]


def station_counts(graphs):
    instances = [document for path in graphs for document in at_each_cycle(path)]
    straight = [with_auto(document) for document in instances]
    u_shaped = [with_auto(document | {"layout": "u"}) for document in instances]
    sample = straight[::SAMPLE_STEP]
    jobs = [(document, found + 2) for document, (found, _, _) in zip(instances[::SAMPLE_STEP], sample, strict=True)]
    peer = in_new_process(with_cp_sat, jobs)
    rows = [
        summary("`auto`, straight lines", straight),
        summary("`auto`, U-lines", u_shaped),
        summary("`auto`, the sample", sample),
        summary("CP-SAT, the sample", peer),
    ]
    pairs = [(ours[0], theirs[0] or float("inf")) for ours, theirs in zip(sample, peer, strict=True)]
    return (
        f"{table(['Solver', 'Lines', f'Proven in {TIME_LIMIT} s', 'Median seconds'], rows)}\n\n"
        f"On the sample, CP-SAT ended with more stations or no plan on {sum(ours < theirs for ours, theirs in pairs)} "
        f"lines, and with fewer on {sum(ours > theirs for ours, theirs in pairs)}."
    )


def tradeoffs(graphs, time_limit):
    rows = []
    for path in graphs:
        document = read_line(path, objectives=["stations", "cycle_time"], max_stations=TRADEOFF_STATIONS)
        if len(document["tasks"]) >= TRADEOFF_LEAST_TASKS:
            front = front_of(document, time_limit)
            gaps = [each.objectives["cycle_time"] / each.bounds["cycle_time"] - 1 for each in front.solutions]
            tasks, proven = len(document["tasks"]), gaps.count(0)
            rows.append([path.stem, tasks, len(gaps), proven, f"{max(gaps):.2%}", f"{front.elapsed:.1f}"])
    return table(["Graph", "Tasks", "Points", "Proven points", "Largest gap", "Seconds"], rows)


def long_lines(paths, time_limit):
    rows = []
    for path in paths:
        (alone,) = front_of(read_line(path, objectives=["stations"]), time_limit).solutions
        ((stations, peak),) = in_new_process(with_peak_memory, [(read_line(path), time_limit)])
        rows.append([path.stem, alone.bounds["stations"], alone.objectives["stations"], stations, peak])
    return table(["Line", "Lower bound", "Stations, one objective", "Stations, three objectives", "Peak MB"], rows)


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=SECTIONS, help="one section of the page")
    parser.add_argument("--quick", action="store_true", help="a few lines, to try the benchmark")
    options = parser.parse_args()
    graphs = sorted((options.data / "line" / "scholl").glob("*.IN2"))[:: 13 if options.quick else 1]
    large = sorted((options.data / "line" / "otto").glob("*n=1000_*.alb"))[:: 1000 if options.quick else 3]
    if not graphs or not large:
        parser.error("DATA needs line/scholl/*.IN2 and line/otto/*n=1000_*.alb. See docs/benchmarks/lines.md.")
    time_limit = 1 if options.quick else LONG_TIME_LIMIT
    # Compiles the kernels here, so that the processes measured below only load them.
    front_of(read_line(large[0]), 1)
    measures = {
        "stations": lambda: station_counts(graphs),
        "tradeoff": lambda: tradeoffs(graphs, time_limit),
        "long": lambda: long_lines(large, time_limit),
    }
    for section in [options.only] if options.only else SECTIONS:
        publish(PAGE, section, measures[section](), options.write)


if __name__ == "__main__":
    main()
