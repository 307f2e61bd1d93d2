"""Two-phase Pareto local search (Lust and Teghem, 2010): solve weighted sums, then fill the gaps between them."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.numbers import MILLION
from paretoplan.solvers.pareto.archive import new_archive, offer
from paretoplan.solvers.pareto.sorting import non_dominated_rows
from paretoplan.solvers.problems.tsp.auto.chained_lin_kernighan import chain_on, start_chain
from paretoplan.solvers.problems.tsp.auto.exact import MAX_ENUMERATED, MAX_FOR_HELD_KARP, every_tour, held_karp
from paretoplan.solvers.problems.tsp.auto.pareto_local_search import Neighbourhood, offer_neighbours
from paretoplan.solvers.problems.tsp.auto.ring import Ring
from paretoplan.solvers.problems.tsp.encoding import plan_of
from paretoplan.solvers.problems.tsp.instance import matrix_in_steps
from paretoplan.solvers.problems.tsp.schema import TspProblem
from paretoplan.solvers.search.run import Optimal, Run
from paretoplan.solvers.search.time_sharing import Activity, take_turns

# Some tens of milliseconds.
_WORK_PER_SLICE = 5_000_000
# Candidate legs from each city in Pareto local search.
_ONWARD = 8
# Weighted sums alone get this much of the time, to show which legs good tours use.
_WEIGHTED_SHARE = 0.2
# Each turn of Pareto local search draws its legs afresh, so it gets many short ones.
_SPREADING_TURN = 1 / 30
# Enough to bring a tour to its first local optimum, so that a first plan comes early.
_FIRST_WORK_PER_CITY = 3000.0
# A weighted sum's share of the time, and the growth of its work until it has that. A front needs hundreds of sums.
_ONE_CRITERION_PACE, _MANY_CRITERIA_PACE = (0.15, 2.5), (0.003, 1.3)
# Steps of the golden ratio spread the weights evenly however many there turn out to be.
_GOLDEN = 0.6180339887498949
# Below 1, random weights lean towards the front's edges, which even ones would neglect.
_CONCENTRATION = 0.7
# The ends of the front are solved again this often, with a slight weight on the other criteria to break ties.
_ROUNDS_PER_END, _LEAST_WEIGHT = 40, 1e-5
# Criteria are scaled by the front's span, taken as at least this share of their size while the front is still narrow.
_LEAST_SPAN = 1 / 20
# The starting temperature in mean leg lengths, and the fewest steps in which it falls to 0.
_HEAT_RANGE, _COOLING_STEPS = (0.1, 0.5), 4
# A leg that this many good tours use is as likely a candidate as any.
_ENOUGH_USES = 3
# These bound the memory of explored tours, and the work between two looks at the clock.
_MAX_EXPLORED, _TOURS_PER_BATCH, _CITIES_PER_SLICE = 10**6, 100, 50


def search(problem: TspProblem, run: Run) -> Optimal | None:
    matrices, steps = zip(*map(matrix_in_steps, problem.criteria), strict=True)
    legs, cities = np.array(matrices), len(matrices[0])
    del matrices
    run.set_units([step / MILLION for step in steps])
    if cities <= (MAX_FOR_HELD_KARP if len(legs) == 1 else MAX_ENUMERATED):
        tours = held_karp(legs[0])[None] if len(legs) == 1 and cities > 2 else every_tour(cities)
        points = np.column_stack([leg[tours, np.roll(tours, -1, axis=1)].sum(axis=1) for leg in legs]).astype(float)
        run.count(len(tours))
        for row in non_dominated_rows(points):
            run.offer(points[row], tours[row], plan_of)
        return Optimal()
    symmetric = all(np.array_equal(leg, leg.T) for leg in legs)
    run.on_threads(lambda thread: _Explorer(legs, symmetric, run, thread).explore())
    return None


class _Explorer:
    def __init__(self, legs: Ints, symmetric: bool, run: Run, thread: int) -> None:
        self._legs, self._symmetric, self._run, self._thread = legs, symmetric, run, thread
        self._random, self._rng = np.random.default_rng([run.seed, thread]), new_rng(run.seed, thread)
        self._archive = new_archive(len(legs), legs.shape[1], capacity=max(run.max_solutions, 1000))
        # How often the weighted sums' tours use each leg.
        self._uses = np.zeros(legs.shape[1:], np.float32)
        self._explored: set[bytes] = set()
        self._sums_solved = 0

    def explore(self) -> None:
        self._keep(np.arange(self._legs.shape[1], dtype=np.int32))
        for plan in self._run.starts_in_time():
            self._keep(np.array(plan["tour"], np.int32))
        activities = [Activity(self._weighted_sums(), lambda: 1), Activity(self._spreading(), self._spreading_share)]
        take_turns(activities, self._run)

    def _weighted_sums(self) -> Iterator[None]:
        """Each gets more work than the last, until one takes its proper share of the time."""
        run, criteria, work = self._run, len(self._legs), _FIRST_WORK_PER_CITY * self._legs.shape[1]
        share, growth = _ONE_CRITERION_PACE if criteria == 1 else _MANY_CRITERIA_PACE
        for rounds in count():
            started = run.fraction
            self._solve_weighted(self._weights(rounds), work, afresh=rounds < criteria)
            self._sums_solved = rounds + 1
            work *= growth if run.fraction - started < share else 1
            yield

    def _spreading(self) -> Iterator[None]:
        while True:
            self._spread(self._run.elapsed + _SPREADING_TURN * self._run.time_limit)
            yield

    def _spreading_share(self) -> float:
        """Weighted sums come first; after that, two thirds of the effort go to the gaps between them."""
        has_ends = 1 < len(self._legs) < self._sums_solved
        return 2 if has_ends and self._run.fraction > _WEIGHTED_SHARE else 0

    def _weights(self, rounds: int) -> Floats:
        """Each criterion alone at first, and then mixes that fill the front evenly."""
        criteria, points = len(self._legs), self._archive.points[: self._archive.tally.points]
        shares = self._random.dirichlet(np.full(criteria, _CONCENTRATION))
        if rounds < criteria or not rounds % _ROUNDS_PER_END:
            shares = np.eye(criteria)[(rounds + rounds // _ROUNDS_PER_END) % criteria] + _LEAST_WEIGHT
        elif criteria == 2:
            shares[0] = ((rounds + self._thread / self._run.threads) * _GOLDEN) % 1
            shares[1] = 1 - shares[0]
        weights: Floats = shares / np.maximum(np.ptp(points, axis=0), points.max(axis=0) * _LEAST_SPAN + 1)
        return weights

    def _solve_weighted(self, weights: Floats, work: float, afresh: bool) -> None:
        archive, cost = self._archive, np.einsum("c,cij->ij", weights, self._legs)
        np.fill_diagonal(cost, np.inf)
        scores = archive.points[: archive.tally.points] @ weights
        tour = archive.genomes[archive.slots[scores.argmin()]]
        if afresh and cost[greedy := _nearest_neighbour(cost), np.roll(greedy, -1)].sum() < scores.min():
            tour = greedy
        chain, ring = start_chain(cost, self._symmetric, tour, self._rng)
        heat = self._random.uniform(*_HEAT_RANGE) / len(tour)
        slices = max(int(work // _WORK_PER_SLICE), _COOLING_STEPS)
        for done in range(slices):
            kicks = int(chain.tally.kicks)
            chain_on(
                chain,
                ring,
                heat * min(chain.lengths.now, chain.lengths.best) * (1 - (done + 1) / slices),
                int(work / slices),
            )
            self._run.count(chain.tally.kicks - kicks + 1)
            self._keep(chain.best.tour if chain.tally.kicks else ring.tour)
            if not self._run.keep_going():
                break
        self._uses[chain.best.tour, np.roll(chain.best.tour, -1)] += 1

    def _spread(self, until: float) -> None:
        archive, run, cities = self._archive, self._run, self._legs.shape[1]
        uses = self._uses + self._uses.T if self._symmetric else self._uses
        # Drawn afresh each time, so that legs which few tours use get their turn.
        chances = np.minimum(uses, _ENOUGH_USES) * self._random.random(uses.shape, np.float32)
        onward = np.ascontiguousarray(np.argpartition(-chances, _ONWARD, axis=1)[:, :_ONWARD])
        rings = (Ring(np.zeros(cities, np.int32), np.zeros(cities, np.int32)) for _ in range(2))
        around = Neighbourhood(self._legs, self._symmetric, onward, next(rings), next(rings), np.zeros(len(self._legs)))
        while run.keep_going() and run.elapsed < until:
            rows = [
                r
                for r in self._random.permutation(archive.tally.points)
                if archive.points[r].tobytes() not in self._explored
            ]
            if not rows or len(self._explored) > _MAX_EXPLORED:
                self._explored.clear()
                return
            rows = rows[:_TOURS_PER_BATCH]
            for tour, point in zip(archive.genomes[archive.slots[rows]], archive.points[rows], strict=True):
                self._explored.add(point.tobytes())
                for first in range(0, cities, _CITIES_PER_SLICE):
                    if run.elapsed < until and run.keep_going():
                        run.count(
                            offer_neighbours(
                                around, archive, tour, point, first, min(first + _CITIES_PER_SLICE, cities)
                            )
                        )
            run.collect(archive, plan_of)

    def _keep(self, tour: Genes) -> None:
        offer(self._archive, self._legs[:, tour, np.roll(tour, -1)].sum(axis=1).astype(float), tour)
        self._run.collect(self._archive, plan_of)


def _nearest_neighbour(cost: Floats) -> Genes:
    tour, barred = [0], np.zeros(len(cost))
    for _ in range(len(cost) - 1):
        barred[tour[-1]] = np.inf
        tour.append(int((cost[tour[-1]] + barred).argmin()))
    return np.array(tour, np.int32)
