"""Fills a front by the epsilon-constraint method: it aims at the ends, then at the widest gaps, round after round.

An aim is a cap on one objective, with a plan to start from. A heuristic makes one attempt at each aim, and puts what
it finds among the incumbents. Rounds get more effort as they go, so an early stop finds the whole front spanned.
Nothing is proven here; `box_search` does that.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes
from paretoplan.solvers.pareto.sorting import normalised
from paretoplan.solvers.search.incumbents import Incumbents
from paretoplan.solvers.search.run import Run

# An attempt at an end goes this share of the way to the floor in the first rounds, to find the front's extent.
_BOLD_SHARE, _BOLD_ROUNDS = 0.9, 2
# Caps that agree in this many leading bits count as one, since with decimal times there can be 1e15 of them.
_CAP_BITS = 12
# The last round gets more effort than there is time for, so that the clock paces it and no time is left over.
_LAST_ROUND_EXCESS = 1.5


@dataclass(frozen=True)
class RoundParams:
    # The effort of an attempt in the first round and at most, in the heuristic's own unit, and its growth by round.
    first_effort: float = 1
    max_effort: float = 1
    growth: float = 1
    # Effort stops growing once a round takes this share of the job. At 1, the last round takes all that is left.
    max_round_share: float = 1
    # Attempts at gaps, for each end after the first. They double by round, from the first number up to the second.
    gaps: tuple[int, int] = (6, 6)
    # The effort at a gap, against 1 at a usual end.
    gap_length: float = 1
    # The share of caps that lie one step below a plan, which is the easiest cap that asks for a new one.
    just_below: float = 0
    # How far towards its floor an end is pushed at most.
    reach: float = 1
    # Whether an end that has just moved gets another attempt at once.
    follows_ends: bool = False
    # Of this many drawn gaps, the most promising is taken.
    rivals: int = 1


class Aim(NamedTuple):
    # The column of the capped objective.
    objective: int
    # These two are infinite and None while there is no plan.
    cap: float
    start: Genes | None
    # The front, sorted by the capped objective. A gap lies between its row and the next; an end has none.
    points: Floats
    gap: int | None
    # In a gap: the cap again, among caps on the other objectives, for a heuristic that can cap several.
    corner: Floats | None = None
    # Its place in the round, and the earlier attempts at this cap.
    turn: int = 0
    tries: int = 0
    # How long the attempt should be, and the share of the job that it may take if that is less.
    effort: float = 1
    share: float = 1


class EndsThenGaps:
    """For one thread. Objectives are the incumbents' columns, and capped ones are whole numbers.

    `ends` lists each round's first attempts, as an objective and the attempt's relative length. `floors` has a lower
    bound for each objective that can be capped. `promise` may say how much an attempt at an aim could gain.
    """

    def __init__(
        self,
        incumbents: Incumbents,
        run: Run,
        rng: np.random.Generator,
        params: RoundParams,
        ends: Sequence[tuple[int, float]],
        floors: Mapping[int, Callable[[], float]],
        promise: Callable[[Aim], float] = lambda aim: 1.0,
    ) -> None:
        self._incumbents, self._run, self._rng, self._params = incumbents, run, rng, params
        self._ends, self._floors, self._promise = ends, floors, promise
        self._capped = list(floors) or [objective for objective, _ in ends]
        self._tries: Counter[tuple[int, float]] = Counter()
        self._rounds = 0

    def aims(self) -> Iterator[Aim]:
        """Endless. Ask for the next aim when the attempt at the last has ended, since that is how rounds are timed."""
        params, run, effort = self._params, self._run, self._params.first_effort
        gaps, dimensions = params.gaps[0], len(dict(self._ends)) - 1
        while True:
            turns: list[tuple[int | None, float]] = [*self._ends, *[(None, params.gap_length)] * (gaps * dimensions)]
            started, length_left = run.fraction, sum(length for _, length in turns)
            for turn, (end, length) in enumerate(turns):
                for aim in [self._into_gap()] if end is None else self._at_end(end):
                    self._tries[_key(aim)] += 1
                    share = run.fraction_left * length / length_left
                    yield aim._replace(turn=turn, effort=effort * length, share=share)
                length_left -= length
            effort, gaps = self._next_effort(effort, run.fraction - started), min(2 * gaps, params.gaps[1])
            self._rounds += 1

    def _next_effort(self, effort: float, share_taken: float) -> float:
        params, per_job = self._params, effort / max(share_taken, 1e-12)
        longest, affordable = (
            min(params.max_effort, per_job * params.max_round_share),
            per_job * self._run.fraction_left,
        )
        effort = min(params.growth * effort, longest)
        if params.max_round_share < 1 or params.growth == 1:
            return max(min(effort, affordable), params.first_effort)
        leaves_room_for_more = effort * (1 + (params.growth if effort < longest else 1)) <= affordable
        return effort if leaves_room_for_more else max(_LAST_ROUND_EXCESS * affordable, 1.0)

    def _at_end(self, objective: int) -> Iterator[Aim]:
        yield (aim := self._beyond_end(objective))
        while self._params.follows_ends and objective in self._floors and len(aim.points):
            best, aim = aim.points[0, objective], self._beyond_end(objective)
            if aim.points[0, objective] >= best:
                return
            yield aim

    def _beyond_end(self, objective: int) -> Aim:
        with self._incumbents.lock:
            points = self._incumbents.points()
            if not len(rows := np.argsort(points[:, objective], kind="stable")):
                return Aim(objective, math.inf, None, points, None)
            start, best = self._incumbents.genome(rows[0]), points[rows[0], objective]
        floor = self._floors[objective]() if objective in self._floors else best
        share = _BOLD_SHARE if self._rounds < _BOLD_ROUNDS else self._rng.random() ** 2
        step = 1 if self._rng.random() < self._params.just_below else (best - floor) * share * self._params.reach
        return self._tried(Aim(objective, max(best - max(math.ceil(step), 1), floor), start, points[rows], None))

    def _into_gap(self) -> Aim:
        rng, objective = self._rng, self._capped[self._rng.integers(len(self._capped))]
        with self._incumbents.lock:
            if len(points := self._incumbents.points()) < 2:
                return self._beyond_end(objective)
            rows = np.argsort(points[:, objective], kind="stable")
            points = points[rows]
            # Roots stretch the good end of each objective, where small differences matter.
            widths = np.linalg.norm(np.diff(np.sqrt(normalised(points)), axis=0), axis=1)
            rivals = []
            for gap in rng.choice(len(widths), self._params.rivals, p=widths / widths.sum()).tolist():
                low, high = points[gap : gap + 2, objective]
                cap = high - 1 if rng.random() < self._params.just_below else math.floor(rng.uniform(low, high))
                start = self._incumbents.genome(rows[gap + rng.integers(2)])
                # Much of the range of several caps holds no plan, so half of the corners stay right next to the front.
                corner = points[gap + 1].copy() if rng.integers(2) else rng.uniform(points.min(0), points.max(0) + 1)
                corner[objective] = cap = max(cap, low)
                rivals.append(self._tried(Aim(objective, cap, start, points, gap, corner)))
        return max(rivals, key=lambda aim: self._promise(aim) / (1 + aim.tries))

    def _tried(self, aim: Aim) -> Aim:
        return aim._replace(tries=self._tries[_key(aim)])


def _key(aim: Aim) -> tuple[int, float]:
    mantissa, exponent = math.frexp(aim.cap)
    return aim.objective, math.ldexp(np.floor(mantissa * 2**_CAP_BITS), exponent)
