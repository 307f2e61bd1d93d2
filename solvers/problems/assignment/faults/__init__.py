"""What is wrong with an assignment problem, as far as that shows without a search."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from paretoplan.solvers.model.faults import Fault, did_you_mean, duplicate_ids, listed, pointer, quoted
from paretoplan.solvers.model.numbers import overflow_faults
from paretoplan.solvers.problems.assignment.faults.wording import Limit, limits_of, shown
from paretoplan.solvers.problems.assignment.fields import Agent, Job
from paretoplan.solvers.problems.assignment.instance import NOWHERE, AssignmentInstance
from paretoplan.solvers.problems.assignment.scaled import exceeds, limit_names

_MAX_WARNINGS = 10


def reference_faults(agents: Sequence[Agent], jobs: Sequence[Job]) -> Iterator[Fault]:
    yield from duplicate_ids((agent.id for agent in agents), "agents")
    yield from duplicate_ids((job.id for job in jobs), "jobs")
    known = dict.fromkeys(agent.id for agent in agents)
    for position, job in enumerate(jobs):
        for faults in (_shape_faults(job, known, len(agents)), _negative_loads(job), _today_faults(job, known)):
            yield from (fault.under(pointer("jobs", position)) for fault in faults)


def value_faults(instance: AssignmentInstance) -> Iterator[Fault]:
    faults = [*_homeless_jobs(instance), *_overflows(instance)]
    # The other checks add amounts up, and count on every job having an option.
    yield from faults or [*_overfull_pins(instance), *_count_faults(instance)]


def unlimited_uses(agents: Sequence[Agent], jobs: Sequence[Job]) -> list[str]:
    """Warnings, since a misspelt name would silently lift a limit."""
    limited = dict.fromkeys(limit_names(agents))
    unlimited = list(dict.fromkeys(name for job in jobs for name in job.uses or () if name not in limited))
    return [
        f"Jobs use {quoted(name)}, but no agent has a limit on it, so it has no effect.{did_you_mean(name, limited)}"
        for name in unlimited[:_MAX_WARNINGS]
    ]


def _shape_faults(job: Job, known: dict[str, None], agents: int) -> Iterator[Fault]:
    for field, values in (("cost", job.cost), ("load", job.load)):
        if isinstance(values, list) and len(values) != agents:
            message = (
                f"Job {quoted(job.id)} lists {len(values)} {field}(s) for {agents} agent(s). "
                "Give one per agent, or use a map to leave agents out."
            )
            yield Fault(pointer(field), "wrong_length", message)
        elif isinstance(values, dict) and not values.keys() <= known.keys():
            for name in [name for name in values if name not in known]:
                message = f"Job {quoted(job.id)} has a {field} for {quoted(name)}, which is not an agent."
                yield Fault(pointer(field, name), "unknown_agent", message + _hint(name, known))
    if isinstance(job.cost, dict) and isinstance(job.load, dict):
        odd = job.cost.keys() ^ job.load.keys()
        if odd and odd <= known.keys():
            message = (
                f"Job {quoted(job.id)} has only one of cost and load for {listed(sorted(odd))}. "
                "Give both, or neither if the agent may not take the job."
            )
            yield Fault(pointer("load"), "unmatched_agent", message)


def _negative_loads(job: Job) -> Iterator[Fault]:
    given = job.load
    loads = list(given.values()) if isinstance(given, dict) else given if isinstance(given, list) else [given]
    for position, load in enumerate(loads if min(loads, default=0) < 0 else ()):
        # What six decimals round to 0 is 0.
        if round(load, 6) < 0:
            place = [list(given)[position]] if isinstance(given, dict) else [position] * isinstance(given, list)
            message = f"Job {quoted(job.id)} has a load of {load}. A load must be 0 or more."
            yield Fault(pointer("load", *place), "negative", message)


def _today_faults(job: Job, known: dict[str, None]) -> Iterator[Fault]:
    if job.current_agent is None and job.pinned:
        message = f"Job {quoted(job.id)} is pinned, but has no current_agent. Say who keeps it, or remove the pin."
        yield Fault(pointer("pinned"), "pinned_nowhere", message)
    elif job.current_agent is not None and job.current_agent not in known:
        message = (
            f"Job {quoted(job.id)} is with {quoted(job.current_agent)}, which is not an agent."
            f"{_hint(job.current_agent, known)} To take an agent out of service, keep it listed with max_jobs 0."
        )
        yield Fault(pointer("current_agent"), "unknown_agent", message)


def _hint(name: str, known: Collection[str]) -> str:
    return did_you_mean(name, known) or f" Choose from {listed(known)}."


def _homeless_jobs(instance: AssignmentInstance) -> Iterator[Fault]:
    for position in np.flatnonzero(~instance.allowed.any(axis=1)).tolist():
        job = instance.jobs[position]
        if job.pinned:
            obstacle = _obstacle(job, instance.agents, int(instance.current[position]))
            message = (
                f"Job {quoted(job.id)} is pinned to {quoted(job.current_agent)}, which cannot take it: {obstacle}. "
                "Change that, or remove the pin."
            )
            yield Fault(pointer("jobs", position, "pinned"), "pin_does_not_fit", message)
            continue
        if job.cost == {} or job.load == {}:
            cause = "its map names none. Give a cost and a load for at least one."
        else:
            first = next(place for place, agent in enumerate(instance.agents) if _may_take(job, agent))
            cause = (
                f"on {quoted(instance.agents[first].id)} {_obstacle(job, instance.agents, first)}, and no other agent "
                "can take it. Raise a limit, split the job, or give it an unassigned_cost so that it may be left out."
            )
        yield Fault(pointer("jobs", position, "load"), "fits_no_agent", f"Job {quoted(job.id)} fits no agent: {cause}")


def _may_take(job: Job, agent: Agent) -> bool:
    return all(agent.id in values for values in (job.cost, job.load) if isinstance(values, dict))


def _obstacle(job: Job, agents: Sequence[Agent], position: int) -> str:
    """Why the agent cannot take the job even alone."""
    agent, given = agents[position], job.load
    if not _may_take(job, agent):
        return "the job's cost or load leaves that agent out"
    load = given[agent.id] if isinstance(given, dict) else given[position] if isinstance(given, list) else given
    if exceeds(load, agent.capacity):
        return f"its load of {load} is above the capacity of {agent.capacity}"
    for name, limit in (agent.limits or {}).items():
        if exceeds(used := (job.uses or {}).get(name, 0), limit):
            return f"it uses {used} of {quoted(name)}, and the limit is {limit}"
    return "max_jobs is 0"


def _overflows(instance: AssignmentInstance) -> Iterator[Fault]:
    for field, values in (("cost", instance.cost), ("load", instance.load)):
        yield from overflow_faults(sum(np.abs(values).max(axis=1).tolist()), "/jobs", f"The total {field}")
    for resource in instance.resources:
        yield from overflow_faults(sum(resource.uses.tolist()), "/jobs", f"The total use of {quoted(resource.name)}")


def _overfull_pins(instance: AssignmentInstance) -> Iterator[Fault]:
    pins = np.where([job.pinned for job in instance.jobs], instance.current, NOWHERE).astype(np.int32)
    used, limits = instance.usage(pins), limits_of(instance)
    for row, position in np.argwhere(used > instance.limits).tolist():
        if (limit := limits[row]).field != "min_jobs":
            agent = instance.agents[position]
            names = [instance.jobs[job].id for job in np.flatnonzero(pins == position).tolist()]
            message = (
                f"The jobs pinned to {quoted(agent.id)} come to {shown(int(used[row, position]) * limit.step)}, "
                f"which is over its {limit.worded(agent)}. They are {listed(names)}. Remove a pin or raise the limit."
            )
            yield Fault(limit.pointer_at(position), "pins_over_limit", message)


def _count_faults(instance: AssignmentInstance) -> Iterator[Fault]:
    agents, jobs = instance.agents, instance.jobs
    wanted = sum(agent.min_jobs or 0 for agent in agents)
    if wanted > len(jobs):
        message = f"The agents' min_jobs add up to {wanted}, but there are only {len(jobs)} job(s). Lower a minimum."
        yield Fault("/agents", "too_few_jobs", message)
    required = sum(job.unassigned_cost is None or job.pinned for job in jobs)
    if (places := sum(len(jobs) if agent.max_jobs is None else agent.max_jobs for agent in agents)) < required:
        message = (
            f"The agents' max_jobs add up to {places}, but {required} job(s) must be assigned. "
            "Raise a maximum, or give jobs an unassigned_cost so that they may be left out."
        )
        yield Fault("/agents", "too_many_jobs", message)
    limits = limits_of(instance)
    for position, agent in enumerate(agents):
        if agent.min_jobs and (obstacle := _against_minimum(instance, limits, position, agent.min_jobs)):
            message = f"{quoted(agent.id)} has min_jobs {agent.min_jobs}, but {obstacle}. Lower the minimum."
            yield Fault(pointer("agents", position, "min_jobs"), "minimum_out_of_reach", message)


def _against_minimum(instance: AssignmentInstance, limits: list[Limit], position: int, minimum: int) -> str | None:
    agent, able = instance.agents[position], instance.allowed[:, position]
    if agent.max_jobs is not None and agent.max_jobs < minimum:
        return f"max_jobs {agent.max_jobs}"
    if able.sum() < minimum:
        return f"only {able.sum()} job(s) can go to it"
    needs = [instance.load[able, position], *instance.uses[able].T]
    for limit, amounts, most in zip(limits, needs, instance.limits[:, position], strict=True):
        if (least := int(np.sort(amounts)[:minimum].sum())) > most:
            return f"even the smallest come to {shown(least * limit.step)}, over its {limit.worded(agent)}"
    return None
