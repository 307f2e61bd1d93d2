"""An assignment problem in whole steps, as the solvers see it. A genome gives each job's option."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.model.scale import Scale
from paretoplan.solvers.problems.assignment.fields import Agent, AssignmentPlan, Job
from paretoplan.solvers.problems.assignment.scaled import AmountTables, steps_within, tabulate

# In a genome or in `current`: the job has no option.
NOWHERE = -1
# No sum of steps comes near it, and it fits 64 bits.
_LARGEST_LIMIT = 10**18


class Measures(NamedTuple):
    """What a plan scores, in steps, or caps on that. `cost` counts from the instance's `least_cost`."""

    cost: int
    max_load: int
    changes: int
    unassigned: int

    def of(self, name: str) -> int:
        return self[self._fields.index(name)]

    def but(self, name: str, value: int) -> "Measures":
        return self._replace(**{name: value})


class Resource(NamedTuple):
    """A further rule: on each option, the jobs' `uses` add up to at most its `limit`.

    A count of jobs is a resource of which each job uses 1. For `min_jobs`, uses and limits are negated.
    """

    field: Literal["limits", "max_jobs", "min_jobs"]
    name: str
    uses: Ints
    limit: Ints
    step: Fraction = Fraction(1)


@dataclass(frozen=True, eq=False)
class AssignmentInstance:
    """The options are the agents and then, if any job may be left out, one more that stands for that."""

    agents: Sequence[Agent]
    jobs: Sequence[Job]
    objectives: Sequence[str]
    # By job and option. A pair is allowed unless a map, a pin or a limit that the job breaks alone rules it out.
    allowed: Flags
    cost: Ints
    load: Ints
    # By option.
    capacity: Ints
    # By job.
    current: Ints
    resources: Sequence[Resource]
    cost_step: Fraction
    load_step: Fraction

    @property
    def has_optional_jobs(self) -> bool:
        return len(self.capacity) > len(self.agents)

    @cached_property
    def has_today(self) -> bool:
        return bool((self.current != NOWHERE).any())

    @property
    def is_classic(self) -> bool:
        """Whether this is the plain generalised assignment problem. A pin is only a forbidden pair, so it may be."""
        return not self.resources and not self.has_optional_jobs and set(self.objectives) <= {"cost", "max_load"}

    @cached_property
    def cheapest(self) -> Ints:
        costs: Ints = self.cost.min(axis=1, where=self.allowed, initial=_LARGEST_LIMIT)
        return costs

    @cached_property
    def least_cost(self) -> int:
        return int(self.cheapest.sum())

    @cached_property
    def uses(self) -> Ints:
        """By job and resource."""
        table = np.array([resource.uses for resource in self.resources], np.int64)
        return np.ascontiguousarray(table.reshape(len(self.resources), len(self.jobs)).T)

    @cached_property
    def limits(self) -> Ints:
        """By option: the capacity in the first row, and then a row for each resource."""
        return np.array([self.capacity, *(resource.limit for resource in self.resources)])

    @cached_property
    def typical(self) -> Floats:
        """By row of `limits`: about how much one job adds."""
        return np.maximum([self.load.mean(where=self.allowed), *np.abs(self.uses).mean(axis=0)], 1)

    def usage(self, genome: Genes) -> Ints:
        """In the shape of `limits`."""
        jobs, used = np.flatnonzero(genome != NOWHERE), np.zeros_like(self.limits)
        for row, amounts in zip(used, [self.load[jobs, genome[jobs]], *self.uses[jobs].T], strict=True):
            np.add.at(row, genome[jobs], amounts)
        return used

    def measure(self, genome: Genes) -> Measures:
        return Measures(
            cost=int(self.cost[np.arange(len(genome)), genome].sum()) - self.least_cost,
            max_load=int(self.usage(genome)[0].max()),
            changes=int(np.count_nonzero((self.current != NOWHERE) & (genome != self.current))),
            unassigned=int(np.count_nonzero(genome == len(self.agents))),
        )

    def step_of(self, objective: str) -> Fraction:
        one = Fraction(1)
        return {"cost": self.cost_step, "max_load": self.load_step, "changes": one, "unassigned": one}[objective]

    def units(self) -> list[float]:
        return [float(self.step_of(name)) for name in self.objectives]

    def to_value(self, objective: str, steps: int) -> float:
        """From a field of `Measures` to the user's number."""
        return json_number((steps + self.least_cost * (objective == "cost")) * self.step_of(objective))

    def to_steps(self, objective: str, value: float) -> int:
        return round(Fraction(value) / self.step_of(objective)) - self.least_cost * (objective == "cost")

    def to_plan(self, genome: Genes) -> AssignmentPlan:
        assigned = genome != len(self.agents)
        jobs, agents = self._job_ids[assigned].tolist(), self._agent_ids[genome[assigned]].tolist()
        return {"assignments": dict(zip(jobs, agents, strict=True))}

    def to_genome(self, plan: AssignmentPlan) -> Genes:
        """A job that the plan does not list counts as left out. One whose option is not allowed is `NOWHERE`."""
        place = {None: len(self.agents)} | {name: position for position, name in enumerate(self._agent_ids)}
        return self.where_allowed(np.array([place.get(plan["assignments"].get(job), NOWHERE) for job in self._job_ids]))

    def where_allowed(self, options: Ints) -> Genes:
        known = np.where(options < len(self.capacity), options, NOWHERE)
        return np.where(self.allowed[np.arange(len(options)), known], known, NOWHERE).astype(np.int32)

    @cached_property
    def _agent_ids(self) -> NDArray[np.object_]:
        return np.array([agent.id for agent in self.agents], object)

    @cached_property
    def _job_ids(self) -> NDArray[np.object_]:
        return np.array([job.id for job in self.jobs], object)


def build_instance(agents: Sequence[Agent], jobs: Sequence[Job], objectives: Sequence[str]) -> AssignmentInstance:
    tables = tabulate(agents, jobs)
    allowed, cost, load = tables.fits, tables.cost, tables.load
    capacities = [agent.capacity for agent in agents]
    if (optional := ~np.isnan(tables.unassigned_cost)).any():
        allowed = np.column_stack([allowed, optional])
        cost = np.column_stack([cost, np.nan_to_num(tables.unassigned_cost)])
        load = np.column_stack([load, np.zeros(len(jobs))])
        capacities.append(0)
    resources = _resources(agents, tables, *allowed.shape)
    for resource in resources:
        if resource.field != "min_jobs":
            allowed &= resource.uses[:, None] <= resource.limit
    place = {None: NOWHERE} | {agent.id: position for position, agent in enumerate(agents)}
    current = np.array([place[job.current_agent] for job in jobs], np.int64)
    pinned = np.array([job.pinned for job in jobs])
    allowed[pinned] &= np.arange(len(capacities)) == current[pinned, None]
    return AssignmentInstance(
        agents=agents,
        jobs=jobs,
        objectives=objectives,
        allowed=allowed,
        cost=_counted(cost, tables.cost_scale),
        load=_counted(load, tables.load_scale),
        capacity=np.array([_limit(capacity, tables.load_scale) for capacity in capacities], np.int64),
        current=current,
        resources=resources,
        cost_step=tables.cost_scale.step,
        load_step=tables.load_scale.step,
    )


def _resources(agents: Sequence[Agent], tables: AmountTables, jobs: int, options: int) -> list[Resource]:
    """An option with no limit gets the sum of all uses. A resource that no plan can exceed is dropped."""
    resources = []

    def add(resource: Resource, limits: list[int | None]) -> None:
        most = min(sum(np.maximum(resource.uses, 0).tolist()), _LARGEST_LIMIT)
        resource.limit[:] = most
        resource.limit[: len(agents)] = [most if limit is None else min(limit, most) for limit in limits]
        if (resource.limit < most).any():
            resources.append(resource)

    for name, (uses, scale) in tables.named.items():
        given = [(agent.limits or {}).get(name) for agent in agents]
        resource = Resource("limits", name, _counted(uses, scale), np.zeros(options, np.int64), scale.step)
        add(resource, [None if limit is None else _limit(limit, scale) for limit in given])
    each = np.ones(jobs, np.int64)
    add(Resource("max_jobs", "", each, np.zeros(options, np.int64)), [agent.max_jobs for agent in agents])
    add(Resource("min_jobs", "", -each, np.zeros(options, np.int64)), [-(agent.min_jobs or 0) for agent in agents])
    return resources


def _counted(values: Floats, scale: Scale) -> Ints:
    if scale.step.denominator == 1:
        # Every value is whole then, and dividing is quicker than looking up the distinct ones.
        return np.rint(values).astype(np.int64) // scale.step.numerator
    return scale.all_down(values)


def _limit(limit: float, scale: Scale) -> int:
    return min(steps_within(limit, scale), _LARGEST_LIMIT)
