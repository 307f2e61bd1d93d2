"""`auto` beside PyJobShop on CP-SAT, on plants with shifts, and as plants grow."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import permutations
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np

from benchmarks.report import arguments, publish, table
from benchmarks.scheduling_data import generated_plant, read
from paretoplan.service.examples import examples
from paretoplan.solvers import SolverSettings, evaluate, parse_problem, solve
from paretoplan.solvers.search.run import Run

# Two of each set, of different sizes or tightness. CP-SAT finds no plan for much larger ones in this time.
SAMPLE = (
    "vallada/I_12_4_S_1-124_1.txt.gz",
    "vallada/I_50_10_S_1-99_1.txt.gz",
    "cicirello/wt_sds_41.instance.gz",
    "cicirello/wt_sds_101.instance.gz",
    "pessoa/wt40-2m-41.txt",
    "pessoa/wt50-4m-71.txt",
)
SIZES = (100, 1000, 5000)
PLANT_SIZES, PLANT_SEEDS = (150, 600), 3


def load_kernels():
    for example in examples().values():
        if example["problem"]["type"] == "scheduling":
            solve(parse_problem(example["problem"]), SolverSettings(time_limit=1))


def pyjobshop(document, seconds, threads):
    """Its value as our checker finds it, or None; whether it is proven; and its seconds, less building the model."""
    from pyjobshop import Model, SolveStatus

    model, recipes = Model(), document["recipes"]
    machines = {name: model.add_machine() for name in recipes[0]["resources"]}
    tasks = []
    for order, recipe in zip(document["orders"], recipes, strict=True):
        tasks.append(model.add_task(model.add_job(order.get("weight", 1), due_date=order.get("due"))))
        for name, duration in recipe["durations"].items():
            model.add_mode(tasks[-1], machines[name], duration)
    for setups in document.get("changeovers", ()):
        machine, times = machines[setups["resources"][0]], setups["times"]
        for before, after in permutations(range(len(tasks)), 2):
            model.add_setup_time(machine, tasks[before], tasks[after], times[before][after])
        if len(times) > len(tasks):
            model.add_mode(start := model.add_task(latest_start=0), machine, 0)
            for task, setup in zip(tasks, times[-1], strict=False):
                model.add_setup_time(machine, start, task, setup)
    (objective,) = document["objectives"]
    model.set_objective(**{"weight_makespan" if objective == "makespan" else "weight_total_tardiness": 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=threads)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return None, False, result.runtime
    timed = sorted(zip(result.best.tasks, recipes, strict=False), key=lambda pair: (pair[0].start, pair[0].end))
    batches = [{"recipe": r["id"], "resource": list(machines)[task.resources[0]], "count": 1} for task, r in timed]
    verdict = evaluate(parse_problem(document), {"batches": batches})
    assert verdict.feasible
    return verdict.objectives[objective], result.status == SolveStatus.OPTIMAL, result.runtime


def auto(problem, seconds, threads):
    """The front, and the moment and first objective of each plan that the search handed over."""
    history, replace = [], Run.replace

    def noting(run, point, genome, decode):
        history.append((run.elapsed, point[0]))
        replace(run, point, genome, decode)

    with patch.object(Run, "replace", noting):
        return solve(problem, SolverSettings(time_limit=seconds, threads=threads, seed=1)), history


def beside_the_peer(data, seconds, threads):
    rows = []
    for name in SAMPLE:
        document = read(data / "scheduling" / name)
        theirs, proven, took = pyjobshop(document, seconds, threads)
        problem = parse_problem(document)
        front, history = auto(problem, seconds, threads)
        ((objective, ours),) = front.solutions[0].objectives.items()
        level = [moment for moment, steps in history if steps * problem.plant.units()[objective] <= (theirs or 1e18)]
        rows.append(
            [
                name.split("/")[1].split(".")[0],
                objective,
                "no plan" if theirs is None else f"{theirs:,}{' (proven)' * proven}",
                f"{took:.1f}",
                f"{ours:,}{' (proven)' * (front.outcome == 'optimal')}",
                f"{front.elapsed:.2f}",
                f"{level[0]:.3f}" if level else "never",
            ]
        )
    header = ["Instance", "Objective", "PyJobShop", "Seconds", "`auto`", "Seconds", "Seconds to PyJobShop's value"]
    return f"Each has {seconds:g} s on {threads} thread(s).\n\n{table(header, rows)}"


def one_size(orders, seconds):
    load_kernels()
    document, started = generated_plant(orders), time.perf_counter()
    problem = parse_problem(document)
    reading = time.perf_counter() - started
    front, history = auto(problem, seconds, 1)
    first = front.solutions[0]
    return [
        f"{orders:,}",
        len(document["resources"]),
        f"{sum(row['count'] for row in first.plan['batches']):,}",
        f"{reading:.3f}",
        f"{history[0][0]:.3f}",
        len(front.solutions),
        f"{history[0][1]:,.0f}",
        f"{first.objectives['tardiness']:,}",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    ]


def as_plants_grow(seconds):
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        rows = [fresh.submit(one_size, orders, seconds).result() for orders in SIZES]
    header = [
        "Orders",
        "Mixers",
        "Batches",
        "Reading, s",
        "First plan, s",
        "Plans",
        "First tardiness",
        "Least tardiness",
    ]
    return f"Each has {seconds:g} s on one thread.\n\n{table([*header, 'Peak memory, MB'], rows)}"


def plants_with_shifts(seconds):
    """`auto` begins with dispatching by due date, so with no time to search it returns that rule's plan."""
    methods = {
        "Dispatching by due date": {"time_limit": 1e-6},
        "`nsga2`": {"algorithm": "nsga2"},
        "`auto`": {},
    }
    rows = []
    for orders in PLANT_SIZES:
        problems = [parse_problem(generated_plant(orders, seed)) for seed in range(PLANT_SEEDS)]
        for name, settings in methods.items():
            fronts = [solve(each, SolverSettings(**{"time_limit": seconds, "seed": 1} | settings)) for each in problems]
            ends = np.array([list(front.solutions[0].objectives.values()) for front in fronts])
            rows.append([f"{orders:,}", name, *(" / ".join(f"{value:,.0f}" for value in column) for column in ends.T)])
    header = ["Orders", "Method", "Least tardiness, min", "Changeover time of that plan, min"]
    return f"Each has {seconds:g} s on one thread.\n\n{table(header, rows)}"


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=["peer", "plants", "growth"])
    parser.add_argument("--seconds", type=float, default=6)
    parser.add_argument("--threads", type=int, default=2, help="for both solvers in the comparison")
    args = parser.parse_args()
    # First, since a child process inherits its parent's peak memory on Linux.
    if args.only in (None, "growth"):
        publish("scheduling.md", "growth", as_plants_grow(args.seconds), args.write)
    if args.only in (None, "plants"):
        publish("scheduling.md", "plants", plants_with_shifts(args.seconds), args.write)
    if args.only in (None, "peer"):
        load_kernels()
        publish("scheduling.md", "peer", beside_the_peer(args.data, args.seconds, args.threads), args.write)


if __name__ == "__main__":
    main()
