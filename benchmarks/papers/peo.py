"""Section 6 of Randall and Lewis: what local search, a population and its interactions each add."""

from statistics import median

from benchmarks.assignment_peers import hypervolume, instance, points_of
from benchmarks.papers.plots import panels, saved
from benchmarks.report import table
from paretoplan.solvers import SolverSettings, solve

SINGLE, ALONE, EO1, EO2 = "Single EO", "No interaction", "EO 1 (replace)", "EO 2 (genetic)"
PLAIN, UNIFORM, NSGA = "EO 2, no local search", "EO 2, uniform start", "NSGA-II"
METHODS = {
    SINGLE: ("peo", {"population_size": 1, "interaction": "none"}),
    ALONE: ("peo", {"interaction": "none"}),
    EO1: ("peo", {"interaction": "replace"}),
    EO2: ("peo", {}),
    PLAIN: ("peo", {"local_search": False}),
    UNIFORM: ("peo", {"start": "uniform"}),
    NSGA: ("nsga2", {}),
}
NAMES = ("b20100", "c20100", "d20100")
# Medians on those three, from Tables 3 to 7.
PUBLISHED = {
    SINGLE: (53_324, 19_937, 399_472),
    ALONE: (87_189, 26_193, 768_416),
    EO1: (87_249, 26_207, 769_826),
    EO2: (87_315, 27_700, 793_975),
    NSGA: (0, 0, 0),
}
CLAIMS = {
    "Local search helps": (EO2, PLAIN),
    "A population beats a single solution": (ALONE, SINGLE),
    "Replacement beats no interaction": (EO1, ALONE),
    "The genetic interaction beats replacement": (EO2, EO1),
    "EO 2 beats NSGA-II with many agents": (EO2, NSGA),
}
EVALUATIONS = 12_000


def run(data, seeds, quick, plots_folder):
    evaluations = EVALUATIONS // 6 if quick else EVALUATIONS
    figure, axes = panels(len(NAMES))
    medians = {method: [] for method in METHODS}
    for name, panel in zip(NAMES, axes, strict=True):
        problem = instance(data, name)
        for method, (algorithm, options) in METHODS.items():
            settings = {"algorithm": algorithm, "options": options, "max_evaluations": evaluations, "time_limit": 600}
            fronts = [points_of(solve(problem, SolverSettings(**settings, seed=seed))) for seed in range(seeds)]
            medians[method].append(median(hypervolume(front, name) for front in fronts))
            if method in (SINGLE, EO2, PLAIN, UNIFORM, NSGA):
                panel.plot([cost for cost, _ in fronts[0]], [load for _, load in fronts[0]], ".-", label=method)
        panel.set(title=name, xlabel="cost", ylabel="largest load")
    axes[0].legend(fontsize="x-small")
    rows = [
        [method, *(cell(method, column, value) for column, value in enumerate(row))] for method, row in medians.items()
    ]
    method = (
        f"Median hypervolume of {seeds} seeds at the paper's reference points, on the three instances of its first "
        f"phase, with the published median in brackets. Our runs have {evaluations:,} evaluations; the paper's have "
        "100,000 (the first two rows) or 500,000, and ten seeds. Its Tables 3 to 5 are headed B10-200, C10-200 and "
        "D10-200, but their text and figures are those of these instances. Its NSGA-II mostly found no feasible plan "
        "here; ours is `nsga2` with its defaults. Verdicts compare medians, without a test of significance."
    )
    plot = saved(figure, plots_folder, "peo", "The fronts of the first seed")
    return "\n\n".join([method, table(["Method", *NAMES], rows), claims(medians), plot])


def cell(method, column, value):
    return f"{value:,.0f}" + (f" ({PUBLISHED[method][column]:,})" if method in PUBLISHED else "")


def claims(medians):
    pairs = {claim: (medians[better], medians[worse]) for claim, (better, worse) in CLAIMS.items()}
    pairs["EO 2 reaches its published median"] = (medians[EO2], PUBLISHED[EO2])
    pairs["It does so from a uniform start too"] = (medians[UNIFORM], PUBLISHED[EO2])
    rows = []
    for claim, (better, worse) in pairs.items():
        failed = [name for name, ours, theirs in zip(NAMES, better, worse, strict=True) if ours <= theirs]
        rows.append([claim, f"**not reproduced** on {', '.join(failed)}" if failed else "reproduced"])
    return table(["Claim", "Here"], rows)
