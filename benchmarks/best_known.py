"""How far `auto` ends from the best known values of public sets, over several seeds."""

import csv
from collections import defaultdict
from statistics import mean
from unittest.mock import patch

from benchmarks.report import arguments, publish, table
from benchmarks.scheduling_data import read
from paretoplan.solvers import SolverSettings, import_problem, parse_problem, solve
from paretoplan.solvers.problems.scheduling.auto import stages

# By folder: what the set is, and its one objective.
SETS = {
    "scheduling/vallada": ("Vallada and Ruiz: unrelated machines with setups", "makespan"),
    "scheduling/cicirello": ("Cicirello: one machine with setups", "tardiness"),
    "scheduling/pessoa": ("Pessoa and others: identical machines", "tardiness"),
    "line/scholl": ("Scholl: assembly lines", "stations"),
    "line/otto": ("Otto, Otto and Scholl: assembly lines", "stations"),
    "assignment": ("Chu and Beasley: generalised assignment", "cost"),
}


def cases_in(data):
    """By folder: each problem with its best known value."""
    cases = defaultdict(list)
    with (data / "best_known.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            path, folder = data / row["file"], row["file"].rpartition("/")[0]
            if folder.startswith("scheduling"):
                document = read(path)
            else:
                document = import_problem(path.read_bytes(), filename=path.name).problem
            document |= {"cycle_time": int(row["cycle_time"])} if row["cycle_time"] else {}
            cases[folder].append((parse_problem(document | {"objectives": [SETS[folder][1]]}), float(row["value"])))
    return cases


def figures(cases, seconds, seeds):
    """A gap is the share by which a run ends above the best known value, so it is negative for a new record."""
    gaps = []
    for problem, best in cases:
        for seed in range(1, seeds + 1):
            (solution,) = solve(problem, SolverSettings(time_limit=seconds, seed=seed)).solutions
            (value,) = solution.objectives.values()
            gaps.append((value - best) / max(best, 1))
    return [f"{mean(gaps):.2%}", f"{max(gaps):.1%}", f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}"]


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=["auto", "annealing"])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    cases = cases_in(args.data)
    header = ["Set", "Objective", "Problems", "Mean gap", "Largest gap", "Runs that reach it"]

    def report(section, folders):
        rows = [[*SETS[name], len(cases[name]), *figures(cases[name], args.seconds, args.seeds)] for name in folders]
        conditions = f"Each run has {args.seconds:g} s on one thread, with the seeds 1 to {args.seeds}."
        publish("best_known.md", section, f"{conditions}\n\n{table(header, rows)}", args.write)

    if args.only != "annealing":
        report("auto", cases)
    if args.only != "auto":
        with patch.object(stages, "specialists_for", lambda _: []):
            report("annealing", [name for name in cases if name.startswith("scheduling")])


if __name__ == "__main__":
    main()
