"""Fits an earlier assignment plan to a changed problem. From an empty plan, this is a greedy construction."""

from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints
from paretoplan.solvers.problems.assignment.fields import AssignmentPlan
from paretoplan.solvers.problems.assignment.instance import NOWHERE, AssignmentInstance
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem

# In cells of tables looked at, about a fifth of a second. A repair that needs more would eat the search's time.
_MAX_WORK = 20_000_000
# What a round of calls to NumPy costs besides its cells.
_WORK_PER_ROUND = 5_000


def repair(problem: AssignmentProblem, plan: AssignmentPlan) -> AssignmentPlan | None:
    instance = problem.instance()
    draft = Draft(instance, instance.to_genome(plan), instance.cost.astype(np.float64))
    return instance.to_plan(draft.genome) if draft.mend() else None


def first_plan(problem: AssignmentProblem) -> AssignmentPlan | None:
    instance = problem.instance()
    return next((instance.to_plan(draft.genome) for draft in greedy_drafts(instance) if draft.mend()), None)


def greedy_drafts(instance: AssignmentInstance) -> Iterator["Draft"]:
    """Today's plan; failing that, each job on the agent of whose capacity it takes least."""
    starts = [(np.full(len(instance.jobs), NOWHERE, np.int32), instance.load / (instance.capacity + 1))]
    if instance.has_optional_jobs or instance.has_today:
        starts.insert(0, (instance.where_allowed(instance.current), instance.cost.astype(np.float64)))
    return (Draft(instance, genome, price) for genome, price in starts)


class Draft:
    """Keeps the given options and places the jobs that are `NOWHERE`, each where it fits and `price` is least."""

    def __init__(self, instance: AssignmentInstance, genome: Genes, price: Floats) -> None:
        self.genome = genome.copy()
        self._instance, self._price = instance, price
        # In the shape of the instance's limits. A negative entry is a broken rule.
        self._room = instance.limits - instance.usage(genome)
        self._work = 0
        unplaced = np.flatnonzero(genome == NOWHERE)
        lightest = instance.load[unplaced].min(axis=1, where=instance.allowed[unplaced], initial=2**62)
        has_choice = instance.allowed[unplaced].sum(axis=1) > 1
        favourite = np.where(instance.allowed, price, np.inf).argmin(axis=1).tolist()
        for job in unplaced[np.lexsort((-lightest, has_choice))].tolist():
            self._place(job, favourite[job])

    def mend(self, max_work: int = _MAX_WORK) -> bool:
        """Moves and swaps jobs until every rule is kept, and says whether it got there. No step worsens a rule."""
        while len(broken := np.argwhere(self._room < 0)):
            row, agent = broken[0].tolist()
            if self._work > max_work or not (self._shift(row, agent) or self._swap(row, agent, max_work)):
                return False
        return True

    def _place(self, job: int, favourite: int) -> None:
        instance, room, option = self._instance, self._room, favourite
        if instance.resources or instance.load[job, option] > room[0, option]:
            over = np.maximum(instance.load[job] - room[0], 0)
            for row, use in enumerate(instance.uses[job].tolist(), 1):
                if use > 0:
                    over += np.maximum(use - room[row], 0)
            over[~instance.allowed[job]] = 2**62
            option = int(np.where(over == over.min(), self._price[job], np.inf).argmin())
            room[1:, option] -= instance.uses[job]
        self.genome[job] = option
        room[0, option] -= instance.load[job, option]

    def _needs(self, jobs: Ints, options: Ints | Genes) -> Ints:
        """By pair and row of the limits."""
        self._work += _WORK_PER_ROUND + len(jobs) * len(self._room)
        return np.column_stack([self._instance.load[jobs, options], self._instance.uses[jobs]])

    def _bears(self, options: Ints | Genes, added: Ints) -> Flags:
        return np.array((added <= np.maximum(self._room.T[options], 0)).all(axis=1))

    def _shift(self, row: int, agent: int) -> bool:
        """Makes the move that costs least per unit of relief: off the agent or, for its `min_jobs`, onto it."""
        allowed, held = self._instance.allowed, self.genome == agent
        wants_more = row > 0 and self._instance.resources[row - 1].field == "min_jobs"
        if wants_more:
            jobs = np.flatnonzero(allowed[:, agent] & ~held)
            targets = np.full(len(jobs), agent)
        else:
            among, targets = np.nonzero(allowed[held] & (np.arange(allowed.shape[1]) != agent))
            jobs = np.flatnonzero(held)[among]
        sources = self.genome[jobs]
        freed, added = self._needs(jobs, sources), self._needs(jobs, targets)
        relief = np.minimum(-added[:, row] if wants_more else freed[:, row], -self._room[row, agent])
        usable = np.flatnonzero((relief > 0) & self._bears(targets, added) & self._bears(sources, -freed))
        if len(usable):
            dearer = self._price[jobs, targets] - self._price[jobs, sources]
            best = usable[(dearer[usable] / relief[usable]).argmin()]
            self._move(jobs[best], targets[best])
        return bool(len(usable))

    def _swap(self, row: int, agent: int, max_work: int) -> bool:
        """Makes the first swap that relieves the agent."""
        allowed, genome = self._instance.allowed, self.genome
        for job in np.flatnonzero(genome == agent).tolist():
            others = np.flatnonzero((genome != agent) & allowed[:, agent] & allowed[job, genome])
            jobs, here, there = np.full(len(others), job), np.full(len(others), agent), genome[others]
            added_here = self._needs(others, here) - self._needs(jobs, here)
            added_there = self._needs(jobs, there) - self._needs(others, there)
            usable = (added_here[:, row] < 0) & self._bears(here, added_here) & self._bears(there, added_there)
            if usable.any():
                self._move(job, there[usable.argmax()])
                self._move(others[usable.argmax()], agent)
                return True
            if self._work > max_work:
                break
        return False

    def _move(self, job: int, option: int) -> None:
        for place, sign in ((self.genome[job], 1), (option, -1)):
            self._room[0, place] += sign * self._instance.load[job, place]
            self._room[1:, place] += sign * self._instance.uses[job]
        self.genome[job] = option
