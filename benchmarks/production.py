"""Production's `auto` beside a plain HiGHS sweep."""

import json
import time

import numpy as np

from benchmarks.highs_sweep import sweep
from benchmarks.report import arguments, publish, table, verdict
from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.pareto.indicators import default_reference, hypervolume


def both(path, seconds):
    """For `auto` and then the sweep: the points, whether they are proven, and the seconds taken."""
    problem = json.loads(path.read_text())["problem"]
    started = time.monotonic()
    front = solve(parse_problem(problem), SolverSettings(time_limit=seconds, seed=1))
    between = time.monotonic()
    swept, proven = sweep(problem, seconds)
    ours = np.array([list(solution.objectives.values()) for solution in front.solutions], float)
    theirs = np.array([point[:2] for point in swept], float).reshape(-1, 2)
    return (ours, front.outcome == "optimal", between - started), (theirs, proven, time.monotonic() - between)


def paints(files):
    ours, theirs = zip(*(both(path, 60) for path in files), strict=True)
    rows = [
        [name, sum(run[1] for run in runs), f"{sum(run[2] for run in runs):.2f}", f"{max(run[2] for run in runs):.2f}"]
        for name, runs in (("`auto`", ours), ("HiGHS sweep", theirs))
    ]
    ratio = sum(run[2] for run in theirs) / sum(run[2] for run in ours)
    met = ratio >= 5 and all(run[1] for run in ours)
    header = ["method", f"proven of {len(files)}", "seconds in all", "slowest"]
    return f"{table(header, rows)}\n\n`auto` is {ratio:.1f} times as fast. Target, 5 times: {verdict(met)}."


def factories(files, seconds):
    rows = []
    for path in files:
        runs = both(path, seconds)
        corner = default_reference(np.concatenate([run[0] for run in runs]))
        best = max(hypervolume(run[0], corner) for run in runs)
        for name, (points, proven, taken) in zip(("`auto`", "HiGHS sweep"), runs, strict=True):
            ends = [f"{value:g}" for value in points.min(axis=0)] if len(points) else ["", ""]
            share = f"{hypervolume(points, corner) / best:.3f}"
            rows.append([path.stem, name, f"{taken:.1f}", "yes" if proven else "no", *ends, share])
    return table(["factory", "method", "seconds", "proven", "least makespan", "least surplus", "hypervolume"], rows)


def main():
    parser = arguments(__doc__)
    parser.add_argument("--seconds", type=float, default=15, help="for each method on each large factory")
    args = parser.parse_args()
    small, large = (sorted((args.data / "production").glob(f"{kind}_*.json")) for kind in ("paint", "factory"))
    large.sort(key=lambda path: path.stat().st_size)
    for path in (small[0], *large[:2]):
        solve(parse_problem(json.loads(path.read_text())["problem"]), SolverSettings(time_limit=1))
    publish("production.md", "results", f"{paints(small)}\n\n{factories(large, args.seconds)}", args.write)


if __name__ == "__main__":
    main()
