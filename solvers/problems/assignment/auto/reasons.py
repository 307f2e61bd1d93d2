"""Says why there is no plan, or what came closest to one, in terms that a planner can act on."""

import threading
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.faults import listed, quoted
from paretoplan.solvers.model.scale import as_meant
from paretoplan.solvers.problems.assignment.auto.bounds.multipliers import Multipliers
from paretoplan.solvers.problems.assignment.faults.wording import Limit, limits_of, shown
from paretoplan.solvers.problems.assignment.instance import AssignmentInstance

_MAX_NAMED = 4
_PLENTY = 2**62
# A row whose price is under this share of the highest, per typical job, has no part in the conflict.
_NEGLIGIBLE = 0.01


class NearestMiss:
    """Keeps the plan that breaks the limits least, counted in typical jobs. Safe to use from several threads."""

    def __init__(self, instance: AssignmentInstance) -> None:
        self._instance, self._lock = instance, threading.Lock()
        self._least = np.inf
        self.genome: Genes | None = None

    def note(self, genome: Genes | None) -> None:
        if genome is not None:
            excess = float(self._excess(genome).sum())
            with self._lock:
                if 0 < excess < self._least:
                    self._least, self.genome = excess, genome

    def sentence(self) -> str | None:
        if self.genome is None:
            return None
        instance, excess = self._instance, self._excess(self.genome)
        used, limits, breaches = instance.usage(self.genome), limits_of(instance), []
        broken = sorted(np.argwhere(excess).tolist(), key=lambda cell: -excess[cell[0], cell[1]])
        for row, position in broken[:_MAX_NAMED]:
            limit, agent = limits[row], instance.agents[position]
            off = abs(abs(int(used[row, position])) * limit.step - as_meant(limit.given(agent) or 0))
            side = "under" if limit.field == "min_jobs" else "over"
            breaches.append(f"{quoted(agent.id)} is {side} its {limit.worded(agent)} by {shown(off)}")
        more = f", and {len(broken) - _MAX_NAMED} more limit(s) are broken" if len(broken) > _MAX_NAMED else ""
        return f"In the plan that came closest, {', '.join(breaches)}{more}."

    def _excess(self, genome: Genes) -> Floats:
        instance = self._instance
        excess: Floats = np.maximum(instance.usage(genome) - instance.limits, 0) / instance.typical[:, None]
        return excess


def why_infeasible(instance: AssignmentInstance, certificate: Multipliers | None, miss: NearestMiss) -> str:
    """Tries the plainest explanations first. `certificate` holds the prices that proved it, if prices did."""
    shape = instance.limits.shape
    prices = certificate.prices[: instance.limits.size].reshape(shape) if certificate else np.zeros(shape)
    reason = next(_shortages(instance, prices), None) or _conflict(instance, prices * instance.typical[:, None])
    if reason is None:
        reason = "No way of sharing out whole jobs keeps every limit. Raise a limit, split a large job or remove one."
        reason = " ".join(filter(None, [reason, miss.sentence()]))
    return reason + " Pinned jobs count too, so removing a pin may help." * any(job.pinned for job in instance.jobs)


def _shortages(instance: AssignmentInstance, prices: Floats) -> Iterator[str]:
    """Where some jobs need more of one thing than all the agents that they can go to have."""
    agents = len(instance.agents)
    required = np.flatnonzero(~instance.allowed[:, agents:].any(axis=1))
    allowed = instance.allowed[required, :agents]
    needs = [instance.load[required, :agents], *(uses[required, None] for uses in instance.uses.T)]
    for limit, need, by_agent in zip(limits_of(instance), needs, prices, strict=True):
        if limit.field == "min_jobs" or not len(required):
            continue
        need = np.broadcast_to(need, allowed.shape)
        least = need.min(axis=1, where=allowed, initial=_PLENTY)
        given = [limit.given(agent) for agent in instance.agents]
        have = [Fraction(_PLENTY) if amount is None else as_meant(amount) for amount in given]
        if (needed := int(least.sum()) * limit.step) > (total := sum(have)):
            yield (
                f"The jobs need {_amount(limit, needed)} in all, and the agents have {shown(total)}. "
                f"Add at least {shown(needed - total)}, remove jobs, or give some an unassigned_cost."
            )
        # Without prices, agents are as tight as what they could be asked to take.
        asked = need.sum(axis=0, where=allowed) / (np.array(have, np.float64) / float(limit.step) + 1)
        tightest = np.argsort(-(by_agent[:agents] if by_agent.any() else asked), kind="stable")
        last_place = np.where(allowed, np.argsort(tightest), 0).max(axis=1)
        yield from _confined(instance, limit, required, least, last_place, tightest, have)


def _confined(
    instance: AssignmentInstance,
    limit: Limit,
    jobs: Ints,
    least: Ints,
    last_place: Ints,
    tightest: Ints,
    have: list[Fraction],
) -> Iterator[str]:
    available = Fraction(0)
    for count, agent in enumerate(tightest.tolist(), 1):
        available += have[agent]
        confined = (last_place < count) & (least > 0)
        if (wanted := int(least[confined].sum()) * limit.step) > available:
            yield (
                f"The jobs {listed([instance.jobs[job].id for job in jobs[confined].tolist()])} can only go to "
                f"{listed([instance.agents[each].id for each in tightest[:count].tolist()])}. "
                f"They need {_amount(limit, wanted)}, and there is {shown(available)}. "
                f"Raise the {limit.title} there, or let other agents take some of them."
            )


def _amount(limit: Limit, amount: Fraction) -> str:
    return f"a {limit.title} of at least {shown(amount)}"


def _conflict(instance: AssignmentInstance, weights: Floats) -> str | None:
    """Names the limits that carry a price, since together they rule out every plan."""
    limits, agents = limits_of(instance), instance.agents
    parts = []
    for row in np.argsort(-weights.max(axis=1), kind="stable").tolist():
        by_agent = weights[row, : len(agents)]
        priced = [
            agents[at] for at in np.argsort(-by_agent, kind="stable") if by_agent[at] > _NEGLIGIBLE * weights.max()
        ]
        if names := [agent.id for agent in priced if limits[row].given(agent) is not None]:
            parts.append(f"the {limits[row].title} of {listed(names)}")
    if not parts:
        return None
    return (
        f"The jobs cannot be shared out within the limits. The bottleneck is {'; '.join(parts)}, tightest first. "
        "Relax one of these, or change the jobs."
    )
