"""Among plans with the same objective values, prefers the best in the measures that were not asked for.

It runs once the search has ended, so it costs nothing on plans that are later beaten, and it also runs after a stop.
"""

from collections.abc import Callable

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.sorting import coarse_to_fine
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.run import Run

HasTime = Callable[[], bool]
# Returns a preferable solution that is no worse in any objective, or None. Long work asks `HasTime` as it goes.
Stage = Callable[[Floats, Genes, HasTime], tuple[Floats, Genes] | None]

# A job ends within a second of its limit or of a stop. Ties may use this much of that second.
GRACE_SECONDS = 0.25
# A search that ends early, with a proof, leaves more time than ties should take.
_MAX_SHARE = 0.2


def time_for_ties(run: Run) -> HasTime:
    """Starts the clock for ties. Set `run.seconds_for_ties` before the search where the grace would be too short."""
    started = run.elapsed
    allowed = max(min(run.time_limit - started, _MAX_SHARE * run.time_limit), 0.0)
    return lambda: run.elapsed - started < GRACE_SECONDS + (0.0 if run.stopped else allowed)


def improve_in_stages(incumbents: Incumbents, run: Run, *stages: Stage) -> bool:
    """Applies each stage to every point, coarse to fine, so put the cheapest first.

    Says whether the points stayed as they were. If one improved, the front was not optimal, whatever was proven.
    """
    has_time, unchanged = time_for_ties(run), True
    for stage in stages:
        points, genomes = incumbents.snapshot()
        for row in coarse_to_fine(points).tolist():
            if not has_time():
                return unchanged
            if better := stage(points[row], genomes[row], has_time):
                unchanged &= bool((better[0] == points[row]).all())
                incumbents.replace(*better)
    return unchanged
