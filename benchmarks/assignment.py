"""Assignment: `auto`, `peo`, pymoo's NSGA-II and a HiGHS sweep at equal time, and `auto` on two hard shapes."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean

import numpy as np

from benchmarks.assignment_peers import CORNERS, highs_sweep, hypervolume, instance, linear_front, points_of
from benchmarks.pymoo_peer import pymoo_nsga2
from benchmarks.report import arguments, publish, table, verdict
from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.problems.assignment.encoding import encode

SPAN_SECONDS = 2


def ours(algorithm):
    return lambda problem, seconds: points_of(
        solve(problem, SolverSettings(algorithm=algorithm, time_limit=seconds, seed=1))
    )


METHODS = {
    "`auto`": ours("auto"),
    "`peo`": ours("peo"),
    "pymoo's NSGA-II": lambda problem, seconds: pymoo_nsga2(encode(problem), 1, seconds=seconds)[0],
    "HiGHS sweep": highs_sweep,
}


def main():
    parser = arguments(__doc__)
    parser.add_argument("--quick", action="store_true", help="two instances for a second each")
    given = parser.parse_args()
    if given.quick and given.write:
        parser.error("--quick runs too little to be published; leave out --quick or --write")
    publish("assignment.md", "large", large_cases(given.data), given.write)
    names, seconds = (["c10100", "d05100"], 1) if given.quick else (list(CORNERS), 5)
    publish("assignment.md", "equal-time", equal_time(given.data, names, seconds), given.write)


def equal_time(data, names, seconds):
    shares = {}
    for name in names:
        problem = instance(data, name)
        bound = hypervolume(linear_front(problem), name)
        shares[name] = [hypervolume(method(problem, seconds), name) / bound for method in METHODS.values()]
    means = [mean(column) for column in zip(*shares.values(), strict=True)]
    rows = [[name, *(f"{share:.4f}" for share in row)] for name, row in (shares | {"mean": means}).items()]
    ahead = all(row[0] >= max(row) for row in shares.values())
    return (
        f"{table([f'Instance, {seconds} s each', *METHODS], rows)}\n\n"
        f"Target: `auto` is level or ahead on every instance: {verdict(ahead)}."
    )


def six_decimals(jobs=1000, agents=20):
    """Like Chu and Beasley's type D, with loads that are not whole."""
    random = np.random.default_rng(1)
    loads = random.uniform(1, 100, (jobs, agents)).round(6)
    costs = (111 - loads + random.uniform(-10, 10, loads.shape)).round(2)
    capacities = (0.8 * loads.sum(axis=0) / agents).round(6)
    return parse_problem(
        {
            "type": "assignment",
            "agents": [{"id": n, "capacity": capacity} for n, capacity in enumerate(capacities.tolist())],
            "jobs": [{"id": n, "cost": costs[n].tolist(), "load": loads[n].tolist()} for n in range(jobs)],
        }
    )


def large_cases(data):
    rows = []
    # The first process only fills the kernels' cache, since compiling takes memory of its own.
    for name in ("b05100", "d201600", "six decimals"):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            rows.append(pool.submit(large_case, data, name).result())
    header = [
        "Instance",
        "Plans",
        "Cheapest over its bound",
        "Lightest over its bound",
        "Widest hole",
        "Wall",
        "Memory",
    ]
    return table([*header, "Target"], rows[1:])


def large_case(data, name):
    solve(instance(data, "b05100"), SolverSettings(time_limit=0.3))
    problem = six_decimals() if name == "six decimals" else instance(data, name)
    started = time.monotonic()
    solutions = solve(problem, SolverSettings(time_limit=SPAN_SECONDS, seed=1)).solutions
    wall = time.monotonic() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    cost_bound, load_bound = (
        solve(problem.model_copy(update={"objectives": [goal]}), SolverSettings(time_limit=1)).solutions[0].bounds[goal]
        for goal in ("cost", "max_load")
    )
    loads = np.array([solution.objectives["max_load"] for solution in solutions])
    dearer, heavier = solutions[0].objectives["cost"] / cost_bound - 1, loads[-1] / load_bound - 1
    hole = -np.diff(loads).min() / np.ptp(loads) if len(loads) > 1 else 1.0
    met = dearer < 0.01 and heavier < 0.03 and hole < 0.05 and wall < SPAN_SECONDS + 1 and megabytes < 1024
    shares = (f"{share:.2%}" for share in (dearer, heavier, hole))
    return [name, len(solutions), *shares, f"{wall:.2f} s", f"{megabytes:.0f} MB", verdict(met)]


if __name__ == "__main__":
    main()
