"""Works through the open zones with exact methods, trying all of them cheaply before any of them dearly."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from paretoplan.solvers.arrays import Floats
from paretoplan.solvers.problems.production.auto.groups import groups_of
from paretoplan.solvers.problems.production.auto.halls import Hall
from paretoplan.solvers.problems.production.auto.load_dp import LoadProgramme
from paretoplan.solvers.problems.production.auto.milp import ZoneModel
from paretoplan.solvers.problems.production.auto.zones import Certificate, Zones
from paretoplan.solvers.problems.production.factory import MAKESPAN
from paretoplan.solvers.search.run import Run

# The effort at each level: a width for the dynamic programme, or seconds for HiGHS.
_WIDTHS = (100, 2000, 20_000, 200_000)
_FIRST_MILP_SECONDS = 0.3
_MOST_PROGRAMME_RESOURCES = 8
_MOST_TRAIL = 30_000_000
_QUICK_MILP_SLOTS = 16
_MOST_MILP_SLOTS = 3000
_MOST_BOXES = 20_000


class ZoneSolver:
    """One hall's exact methods."""

    def __init__(self, hall: Hall, run: Run) -> None:
        self.hall, self._run = hall, run

    def can_try(self, level: int) -> bool:
        return level < len(self._widths) or len(self.hall.slots) <= _MOST_MILP_SLOTS

    def is_quick(self, level: int) -> bool:
        return level < min(len(self._widths), 2) or (level == 0 and len(self.hall.slots) <= _QUICK_MILP_SLOTS)

    def solve(self, caps: Floats, level: int) -> Certificate | None:
        run = self._run
        if self._programme and level < len(self._widths):
            return self._programme.solve(caps, self._widths[level])
        seconds = _FIRST_MILP_SECONDS * 4 ** min(level - len(self._widths) + bool(self._widths), 10)
        return self._model.solve(caps, min(seconds, run.remaining), run.keep_going)

    @cached_property
    def _programme(self) -> LoadProgramme | None:
        factory = self.hall.factory
        if MAKESPAN in factory.objectives and factory.resource_count > _MOST_PROGRAMME_RESOURCES:
            return None
        groups = groups_of(factory)
        return LoadProgramme(self.hall, groups, self._run) if groups else None

    @cached_property
    def _widths(self) -> list[int]:
        return [w for w in _WIDTHS if self._programme and w * len(self.hall.factory.demand) <= _MOST_TRAIL]

    @cached_property
    def _model(self) -> ZoneModel:
        return ZoneModel(self.hall, self._run.seed)


class Prover:
    """Proves one front. That may be of several halls if all objectives are maxima: one hall can then empty a zone."""

    def __init__(self, halls: Sequence[Hall], front: Callable[[], Floats], run: Run) -> None:
        self._solvers = [ZoneSolver(hall, run) for hall in halls]
        self._front, self._run = front, run
        self._zones = Zones(len(halls[0].factory.objectives))
        # By zone: the level of effort to try next.
        self._levels: Counter[bytes] = Counter()
        self._level = 0
        self.gave_up = False

    @property
    def proven(self) -> bool:
        return not len(self._zones.boxes) and not self._zones.contradicted

    @property
    def is_quick(self) -> bool:
        """Whether the next step costs milliseconds."""
        return any(solver.is_quick(self._level) for solver in self._solvers)

    def step(self) -> bool:
        """Tries one zone, and says whether that got anywhere."""
        if not self.catch_up():
            return False
        boxes = self._zones.boxes
        levels = [self._levels[box.tobytes()] for box in boxes]
        level = min(levels)
        caps = boxes[levels.index(level)]
        solvers = [each for each in self._solvers if not each.hall.reaches(caps) and each.can_try(level)]
        self.gave_up = not solvers and not all(each.hall.reaches(caps) for each in self._solvers)
        certificates = []
        for solver in solvers:
            if self._run.keep_going() and (certificate := solver.solve(caps, level)):
                certificates.append(certificate)
                if not solver.hall.reaches(caps):
                    break
        self._levels[caps.tobytes()] = level + 1
        self.catch_up()
        for certificate in certificates:
            self._zones.close(certificate)
        self._level = min((self._levels[box.tobytes()] for box in self._zones.boxes), default=0)
        return not np.all(self._zones.boxes == caps, axis=1).any()

    def catch_up(self) -> bool:
        """Cuts the zones by the newest points, and says whether any zone is left to try."""
        for point in self._zones.unseen(self._front()):
            if not self._run.keep_going() and len(self._zones.boxes):
                return False
            if len(self._zones.boxes) > _MOST_BOXES:
                self.gave_up = True
                return False
            self._zones.cut_by(point)
        self.gave_up |= self._zones.contradicted
        return bool(len(self._zones.boxes)) and not self.gave_up
