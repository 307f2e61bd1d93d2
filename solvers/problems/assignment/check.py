"""Judges an assignment plan in exact arithmetic."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from paretoplan.solvers.model.faults import did_you_mean, pointer, quoted
from paretoplan.solvers.model.numbers import json_number
from paretoplan.solvers.model.problem import Assessment, Checker, Violation
from paretoplan.solvers.model.scale import as_meant
from paretoplan.solvers.problems.assignment.faults.wording import shown
from paretoplan.solvers.problems.assignment.fields import TIE_ORDER, Agent, AssignmentPlan, Job
from paretoplan.solvers.problems.assignment.scaled import exceeds, steps_within, tabulate
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem

_MAX_HINTS = 20
# A plan that breaks one of these has no cost or load to speak of.
_INCOMPLETE = {"forbidden_agent", "unassigned_job"}

Row = dict[str, Any]
# In steps. Only a job that is too heavy for its agent even alone has amounts that are not whole.
Steps = int | Fraction


class _Terms(NamedTuple):
    position: int
    cost: Steps
    load: Steps
    too_heavy: bool


class _Totals(NamedTuple):
    # By agent.
    costs: list[Steps]
    loads: list[Steps]
    # The agents with a job that is too heavy even alone.
    overfilled: set[int]
    violations: list[Violation]


class AssignmentChecker(Checker):
    tie_order = TIE_ORDER

    def __init__(self, problem: AssignmentProblem) -> None:
        self._agents, self._jobs = problem.agents, {job.id: job for job in problem.jobs}
        self._positions = {agent.id: position for position, agent in enumerate(problem.agents)}
        tables = tabulate(problem.agents, problem.jobs)
        self._cost_step, self._load_step = tables.cost_scale.step, tables.load_scale.step
        self._count_cost, self._count_load = cache(tables.cost_scale.down), cache(tables.load_scale.down)
        self._capacities = [steps_within(agent.capacity, tables.load_scale) for agent in problem.agents]
        self._scales = {name: named.scale for name, named in tables.named.items()}
        self._uses = {
            name: {job.id: count(job.uses[name]) for job in problem.jobs if job.uses and name in job.uses}
            for name, count in ((name, cache(scale.down)) for name, scale in self._scales.items())
        }
        self._today = {job.id: job.current_agent for job in problem.jobs if job.current_agent is not None}
        self._pins = {job.id: job.current_agent for job in problem.jobs if job.pinned}
        self._counted_agents = [agent for agent in problem.agents if agent.min_jobs or agent.max_jobs is not None]
        self._has_optional_jobs = any(job.unassigned_cost is not None for job in problem.jobs)
        self._described = any(job.description is not None for job in problem.jobs)
        # Filled as plans need it: a front uses few of a million pairs.
        self._known_terms: dict[str, dict[str, _Terms]] = {name: {} for name in self._jobs}

    def assess(self, plan: AssignmentPlan) -> Assessment:
        chosen = plan["assignments"]
        costs, loads, overfilled, violations = self._totals(chosen)
        left_out = self._left_out(chosen) if violations or len(chosen) != len(self._jobs) else []
        violations += [
            Violation("/assignments", "unassigned_job", f"Job {quoted(job.id)} has no agent.")
            for job in left_out
            if job.unassigned_cost is None
        ]
        for position, (agent, load) in enumerate(zip(self._agents, loads, strict=True)):
            if load > self._capacities[position] or position in overfilled:
                violations.append(_over("over_capacity", agent, "capacity", agent.capacity, load * self._load_step))
        violations += [*self._broken_limits(chosen), *self._broken_counts(chosen), *self._broken_pins(chosen)]
        cost = sum(costs) + sum(self._count_cost(job.unassigned_cost or 0) for job in left_out)
        values = {"cost": cost * self._cost_step, "max_load": max(loads) * self._load_step}
        changes = len(self._today.items() - chosen.items()) if self._today else 0
        return Assessment(violations, values | {"changes": changes, "unassigned": len(left_out)})

    def details(self, plan: AssignmentPlan) -> dict[str, Any]:
        chosen = plan["assignments"]
        values = {name: json_number(value) for name, value in self.assess(plan).values.items()}
        details: Row = {"cost": values["cost"], "max_load": values["max_load"]} | self._agent_tables(chosen)
        if self._has_optional_jobs:
            details["unassigned"] = values["unassigned"]
            details["unassigned_jobs"] = [
                {"job": job.id, "cost": job.unassigned_cost} | self._marks(job, None) for job in self._left_out(chosen)
            ]
        else:
            del values["unassigned"]
        if self._scales:
            details["limits"] = [
                {"agent": agent.id, "name": name, "used": json_number(used * self._scales[name].step), "limit": limit}
                for agent, name, used, limit in self._limit_usage(chosen)
            ]
        return details | (self._against_today(chosen, values) if self._today else {})

    def _terms(self, job_id: str, agent_id: str) -> _Terms | None:
        """None when either is unknown, or the agent may not take the job."""
        job, position = self._jobs.get(job_id), self._positions.get(agent_id)
        if job is None or position is None:
            return None
        cost, load = (
            given.get(agent_id) if isinstance(given, dict) else given[position] if isinstance(given, list) else given
            for given in (0 if job.cost is None else job.cost, job.load)
        )
        if cost is None or load is None:
            return None
        if exceeds(load, self._agents[position].capacity):
            return _Terms(position, as_meant(cost) / self._cost_step, as_meant(load) / self._load_step, True)
        return _Terms(position, self._count_cost(cost), self._count_load(max(load, 0)), False)

    def _totals(self, chosen: dict[str, str]) -> _Totals:
        totals, known = _Totals([0] * len(self._agents), [0] * len(self._agents), set(), []), self._known_terms
        costs, loads, overfilled, violations = totals
        for job, agent in chosen.items():
            try:
                position, cost, load, too_heavy = known[job][agent]
            except KeyError:
                if (terms := self._terms(job, agent)) is None:
                    violations.append(self._bad_pair(job, agent, with_hint=len(violations) < _MAX_HINTS))
                    continue
                position, cost, load, too_heavy = known[job][agent] = terms
            costs[position] += cost
            loads[position] += load
            if too_heavy:
                overfilled.add(position)
        return totals

    def _bad_pair(self, job: str, agent: str, with_hint: bool) -> Violation:
        where = pointer("assignments", job)
        for kind, name, known in (("job", job, self._jobs), ("agent", agent, self._positions)):
            if name not in known:
                hint = did_you_mean(name, known) if with_hint else ""
                return Violation(where, f"unknown_{kind}", f"There is no {kind} {quoted(name)}.{hint}")
        return Violation(where, "forbidden_agent", f"{quoted(agent)} may not take job {quoted(job)}.")

    def _left_out(self, chosen: dict[str, str]) -> list[Job]:
        return [job for name, job in self._jobs.items() if name not in chosen]

    def _limit_usage(self, chosen: dict[str, str]) -> Iterator[tuple[Agent, str, int, float]]:
        used = {name: dict.fromkeys(self._positions, 0) for name in self._uses}
        for name, by_job in self._uses.items():
            by_agent = used[name]
            for job, steps in by_job.items():
                if (taker := chosen.get(job, "")) in by_agent:
                    by_agent[taker] += steps
        for agent in self._agents if used else ():
            for name, limit in (agent.limits or {}).items():
                yield agent, name, used[name][agent.id], limit

    def _broken_limits(self, chosen: dict[str, str]) -> Iterator[Violation]:
        for agent, name, used, limit in self._limit_usage(chosen):
            if used > steps_within(limit, scale := self._scales[name]):
                yield _over("over_limit", agent, f"{quoted(name)} limit", limit, used * scale.step)

    def _broken_counts(self, chosen: dict[str, str]) -> Iterator[Violation]:
        if not self._counted_agents:
            return
        counts = Counter(agent for job, agent in chosen.items() if job in self._jobs)
        for agent in self._counted_agents:
            count = counts[agent.id]
            if agent.max_jobs is not None and count > agent.max_jobs:
                yield _over("too_many_jobs", agent, "max_jobs", agent.max_jobs, count)
            if (short := (agent.min_jobs or 0) - count) > 0:
                message = f"{quoted(agent.id)} is under its min_jobs of {agent.min_jobs} by {short}."
                yield Violation("/assignments", "too_few_jobs", message, short)

    def _broken_pins(self, chosen: dict[str, str]) -> Iterator[Violation]:
        for job, agent in self._pins.items():
            if chosen.get(job) != agent:
                message = f"Job {quoted(job)} is pinned to {quoted(agent)}, but the plan moves it."
                yield Violation(pointer("assignments", job), "pinned_job_moved", message)

    def _agent_tables(self, chosen: dict[str, str]) -> Row:
        taken: list[list[tuple[Job, _Terms]]] = [[] for _ in self._agents]
        for name, job in self._jobs.items():
            if terms := self._terms(name, chosen.get(name, "")):
                taken[terms.position].append((job, terms))
        fields = ("min_jobs", "max_jobs", "description")
        in_use = [field for field in fields if any(getattr(agent, field) is not None for agent in self._agents)]
        agents, assignments = [], []
        for agent, held in zip(self._agents, taken, strict=True):
            load, capacity = sum(terms.load for _, terms in held) * self._load_step, as_meant(agent.capacity)
            row = {
                "agent": agent.id,
                "jobs": len(held),
                "load": json_number(load),
                "capacity": json_number(capacity),
                "utilisation": round(float(load / capacity), 6) if capacity else None,
                "cost": json_number(sum(terms.cost for _, terms in held) * self._cost_step),
            }
            agents.append(row | {field: getattr(agent, field) for field in in_use})
            for job, terms in held:
                amounts = {"load": terms.load * self._load_step, "cost": terms.cost * self._cost_step}
                numbers = {name: json_number(amount) for name, amount in amounts.items()}
                assignments.append({"agent": agent.id, "job": job.id} | numbers | self._marks(job, agent.id))
        return {"agents": agents, "assignments": assignments}

    def _marks(self, job: Job, agent: str | None) -> Row:
        marks: Row = {"moved": job.current_agent not in (None, agent), "pinned": job.pinned} if self._today else {}
        return marks | ({"description": job.description} if self._described else {})

    def _against_today(self, chosen: dict[str, str], values: dict[str, float]) -> Row:
        violations, exact = self.assess({"assignments": self._today})
        today: Row = {name: json_number(value) for name, value in exact.items()}
        if any(violation.code in _INCOMPLETE for violation in violations):
            today |= {"cost": None, "max_load": None}
        moved = ((job, agent) for job, agent in self._today.items() if chosen.get(job) != agent)
        return {
            "changes": values["changes"],
            "moves": [{"job": job, "from": agent, "to": chosen.get(job)} for job, agent in moved],
            "today_feasible": not violations,
            "today": [{"measure": name, "today": today[name], "plan": value} for name, value in values.items()],
        }


def _over(code: str, agent: Agent, title: str, limit: float, used: Steps) -> Violation:
    excess = json_number(used - as_meant(limit))
    message = f"{quoted(agent.id)} is over its {title} of {shown(limit)} by {shown(excess)}."
    return Violation("/assignments", code, message, excess)
