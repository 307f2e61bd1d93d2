"""What each of `auto`'s further engines earns: the same problems with it, and with it switched off."""

from contextlib import ExitStack
from statistics import mean
from unittest.mock import patch

import numpy as np

from benchmarks.assignment_shops import published
from benchmarks.lines import at_each_cycle
from benchmarks.production import SHOPS
from benchmarks.production_problems import moulding_shop, random_factory, unrelated_machines
from benchmarks.replanning import standing_line
from benchmarks.report import arguments, publish, table
from paretoplan.solvers import SolverSettings, parse_problem, solve
from paretoplan.solvers.pareto.indicators import default_reference, hypervolume
from paretoplan.solvers.problems.registry import problem_type

SECONDS = 2


def nothing(*_):
    return None


def fronts(documents, switches=None):
    with ExitStack() as stack:
        for name, stand_in in (switches or {}).items():
            stack.enter_context(patch(f"paretoplan.solvers.problems.{name}", stand_in))
        return [solve(parse_problem(each), SolverSettings(time_limit=SECONDS, seed=1)) for each in documents]


def proofs(documents, on, off):
    return [
        f"{sum(f.outcome == 'optimal' for f in each)} of {len(each)} proven, {mean(f.elapsed for f in each):.2f} s each"
        for each in (on, off)
    ]


def volumes(documents, on, off):
    shares = []
    for pair in zip(on, off, strict=True):
        points = [np.array([list(s.objectives.values()) for s in front.solutions], float) for front in pair]
        corner = default_reference(np.concatenate(points))
        shares.append(hypervolume(points[1], corner) / hypervolume(points[0], corner))
    return ["hypervolume 1", f"{mean(shares):.4f} on average, {min(shares):.4f} at worst"]


def tie_measure(name, place):
    """Compares the plans at the points that both fronts have."""

    def compare(documents, on, off):
        rises = []
        for document, *pair in zip(documents, on, off, strict=True):
            checker = problem_type(document["type"]).checker(parse_problem(document))
            ours, theirs = (
                {tuple(s.objectives.values()): float(checker.tie_measures(s.plan)[place]) for s in front.solutions}
                for front in pair
            )
            rises += [theirs[point] / max(ours[point], 1) - 1 for point in ours.keys() & theirs.keys()]
        return [f"{name} 1", f"{1 + mean(rises):.3f} on average, {1 + max(rises):.2f} at worst"]

    return compare


def trials(data):
    """By set of problems: its words, its problems, and each engine with its switches and its measure."""
    lattice = {"production.auto.exact.branch_and_bound.supports": nothing}
    large = [shop(seed, 1000) for shop in SHOPS.values() for seed in range(3)]
    large += [unrelated_machines(20, 6, seed) for seed in range(3)]
    yield "15 shops with large orders", large, [("Production's simplex and lattice search", lattice, proofs)]

    attempts, shops = "assignment.auto.heuristic.attempts", ("b10200", "c10200", "d05100", "d10200", "d20200")
    beliefs = ("Belief propagation with its beam", {f"{attempts}._MAX_BELIEVED_PAIRS": 0}, volumes)
    beam = ("The beam alone, cut to a width of one", {f"{attempts}._BEAM_WIDTH": 1}, volumes)
    yield "5 of Chu and Beasley's shops", [published(data, name) for name in shops], [beliefs, beam]
    sweep = ("The sweep over load limits", {"assignment.auto.load_sweep.supports": nothing}, proofs)
    yield "2 small ones", [published(data, name) for name in ("b05100", "c05100")], [sweep]

    breaker = "production.auto.ties._TieBreaker"
    factories = [random_factory(8, 4 * seed, seed) for seed in (1, 2)]
    factories += [moulding_shop(8, 1, objectives=["max_surplus"]), random_factory(30, 8, 1, objectives=["makespan"])]
    beyond = {f"{breaker}.{stage}": nothing for stage in ("_enumerate", "_branch", "_search_neighbourhoods")}
    yield "4 factories", factories, [("Production's ties beyond descent", beyond, tie_measure("cost", 0))]

    even = [published(data, name) | {"objectives": ["max_load"]} for name in ("b05100", "c10100", "d05100")]
    beyond = {"assignment.auto.ties._TieBreaker.by_search": nothing}
    yield "3 shops, for `max_load`", even, [("Assignment's ties beyond descent", beyond, tie_measure("cost", 2))]

    graphs = [data / "line" / "scholl" / f"{name}.IN2" for name in ("ARC83", "TONGE70", "WARNECKE", "LUTZ2")]
    lines = [line for path in graphs for line in at_each_cycle(path)]
    beyond = {f"line_balancing.auto.ties.TieBreaker.{stage}": nothing for stage in ("_by_salbp_f", "_by_labelling")}
    yield "16 lines, for `stations`", lines, [("Lines' ties beyond descent", beyond, tie_measure("cycle time", 2))]

    standing = [standing_line(path, 14, "rules") | {"objectives": ["cycle_time"]} for path in graphs[1:]]
    breaker = "line_balancing.auto.replanning.ties._TieBreaker"
    beyond = {f"{breaker}.{stage}": nothing for stage in ("anneal_changes", "search_exactly")}
    engine = ("Re-planning's ties beyond descent", beyond, tie_measure("tasks moved", 0))
    yield "3 standing lines, for `cycle_time`", standing, [engine]


def main():
    args, rows = arguments(__doc__).parse_args(), []
    for words, documents, engines in trials(args.data):
        on = fronts(documents)
        rows += [[name, words, *measure(documents, on, fronts(documents, off))] for name, off, measure in engines]
    text = f"Each run has {SECONDS} s on one thread.\n\n{table(['Engine', 'Problems', 'With it', 'Without it'], rows)}"
    publish("engines.md", "engines", text, args.write)


if __name__ == "__main__":
    main()
