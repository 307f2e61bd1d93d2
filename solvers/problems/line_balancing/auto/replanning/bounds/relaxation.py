"""The line without its pins, allowed stations, station limits and least number of stations, solved the classic way.

Every plan of the real problem is, with its closed stations left out, a plan of this one. So the classic solver's bounds
hold for the real problem, although its dominance rules would not. Its plans may break the dropped rules.
"""

from collections.abc import Sequence
from typing import Any, Protocol

from paretoplan.solvers.model.arrays import Floats
from paretoplan.solvers.model.settings import SolverSettings
from paretoplan.solvers.problems.line_balancing.auto.replanning.bounds.lower_bounds import LowerBounds
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import StandingLine
from paretoplan.solvers.problems.line_balancing.fields import Task
from paretoplan.solvers.problems.line_balancing.instance import CYCLE_TIME, RELATEDNESS, STATIONS
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem
from paretoplan.solvers.search.run import Decode, Infeasible, Proof, Run

# Plans that are handed on, spread over the relaxation's front.
_MAX_PLANS = 16


class ClassicSearch(Protocol):
    def __call__(self, problem: LineProblem, run: Run, breaks_ties: bool = True) -> Proof | None: ...


class _Plans:
    """The sink of the relaxation's run. It keeps the newest plan for each value of the first objective."""

    def __init__(self, by_first_objective: bool) -> None:
        self.units: Sequence[float] = ()
        self.newest: dict[float, tuple[Any, Decode]] = {}
        self._by_first_objective = by_first_objective

    def offer(self, points: Floats, genomes: Sequence[Any], decode: Decode) -> None:
        for point, genome in zip(points, genomes, strict=True):
            self.replace(point, genome, decode)

    def replace(self, point: Floats, genome: Any, decode: Decode) -> None:
        self.newest[float(point[0]) if self._by_first_objective else 0.0] = genome, decode

    def seconds_to_finish(self) -> float:
        return 0.0


class _PartOfRun(Run):
    def __init__(self, whole: Run, seconds: float, plans: _Plans) -> None:
        super().__init__(
            SolverSettings(time_limit=seconds, threads=1, max_evaluations=whole.evaluations_left // 4 + 1),
            whole.seed,
            plans,
        )
        self._whole = whole

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._whole.remaining)


def solve_relaxation(
    problem: LineProblem, standing: StandingLine, classic: ClassicSearch, bounds: LowerBounds, run: Run, seconds: float
) -> list[LinePlan]:
    by_stations = standing.seeks(STATIONS, RELATEDNESS) or not standing.seeks(CYCLE_TIME)
    tasks = [Task.model_construct(id=task.id, time=task.time, predecessors=task.predecessors) for task in problem.tasks]
    objectives = ["stations"] * by_stations + ["cycle_time"] * standing.seeks(CYCLE_TIME)
    relaxed = problem.model_copy(
        update={"tasks": tasks, "station_limits": {}, "min_stations": None, "objectives": objectives}
    )
    plans = _Plans(len(objectives) > 1)
    part, most, too_long = _PartOfRun(run, seconds, plans), standing.line.max_open, standing.work.capacity + 1
    if isinstance(classic(relaxed, part, breaks_ties=False), Infeasible):
        bounds.raise_cycle(most, too_long)
    elif part.bounds:
        for stations in range(bounds.fewest_stations(), most + 1) if len(objectives) > 1 else [most]:
            known = part.bounds({"stations": stations} if by_stations else {})
            bounds.raise_cycle(int(known.get("stations", 1)) - 1, too_long)
            bounds.raise_cycle(stations, round(known.get("cycle_time", 0) / float(standing.work.need_unit)))
    run.count(part.evaluations)
    found = [plans.newest[key] for key in sorted(plans.newest)]
    return [decode(genome) for genome, decode in found[:: len(found) // _MAX_PLANS + 1]]
