"""MO-P3's evaluations a second beside pymoo's NSGA-II, on paint_20_02 with the same compiled evaluator."""

import json
from statistics import median

from benchmarks.pymoo_peer import pymoo_nsga2
from benchmarks.report import arguments, publish, table, verdict
from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.problems.production.encoding import encode

SECONDS, SEEDS = 3, (1, 2, 3)


def main():
    parser = arguments(__doc__)
    parser.add_argument("--quick", action="store_true", help="one seed")
    args = parser.parse_args()
    problem = parse_problem(json.loads((args.data / "production" / "paint_20_02.json").read_text())["problem"])
    ours, theirs = [], []
    for seed in SEEDS[: 1 if args.quick else None]:
        front = solve(problem, SolverSettings(algorithm="mo_p3", time_limit=SECONDS, seed=seed))
        _, evaluations, seconds = pymoo_nsga2(encode(problem), seed, seconds=SECONDS)
        ours.append(front.evaluations / front.elapsed)
        theirs.append(evaluations / seconds)
    rows = [["`mo_p3`", f"{median(ours):,.0f}"], ["pymoo's NSGA-II", f"{median(theirs):,.0f}"]]
    ratio = median(ours) / median(theirs)
    text = f"{table(['method', 'evaluations a second'], rows)}\n\nThat is {ratio:.0f} times. Target, 100 times: "
    publish("mo_p3_speed.md", "results", f"{text}{verdict(ratio >= 100)}.", args.write)


if __name__ == "__main__":
    main()
