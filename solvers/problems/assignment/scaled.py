"""The problem's numbers as tables, and the scales on which the checker and the solvers both count them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Floats
from paretoplan.solvers.model.scale import Scale, as_meant, scale_of
from paretoplan.solvers.problems.assignment.fields import Agent, Job

# Floats that are further apart than this compare as the fractions that they stand for do.
_NEAR = 1e-6


class NamedAmounts(NamedTuple):
    """One name under `limits`: what each job uses of it, and the scale of those amounts."""

    uses: Floats
    scale: Scale


class AmountTables(NamedTuple):
    # By job and agent. A pair fits when the agent may take the job and has the capacity for it alone.
    fits: Flags
    # 0 where the pair does not fit, so that a load meant as "never" has no say in the scale.
    cost: Floats
    load: Floats
    # By job; NaN where the job must be assigned.
    unassigned_cost: Floats
    cost_scale: Scale
    load_scale: Scale
    named: dict[str, NamedAmounts]


def tabulate(agents: Sequence[Agent], jobs: Sequence[Job]) -> AmountTables:
    cost = _table(agents, [0 if job.cost is None else job.cost for job in jobs])
    load = np.maximum(_table(agents, [job.load for job in jobs]), 0)
    fits = ~np.isnan(cost) & _within(load, np.array([agent.capacity for agent in agents], np.float64))
    cost, load = np.where(fits, cost, 0), np.where(fits, load, 0)
    unassigned = np.array([job.unassigned_cost for job in jobs], np.float64)
    named = {}
    for name in limit_names(agents):
        uses = np.array([(job.uses or {}).get(name, 0) for job in jobs], np.float64)
        named[name] = NamedAmounts(uses, _scale(uses[:, None]))
    cost_scale = _scale(np.column_stack([cost, np.nan_to_num(unassigned)]))
    return AmountTables(fits, cost, load, unassigned, cost_scale, _scale(load), named)


def limit_names(agents: Sequence[Agent]) -> list[str]:
    return list(dict.fromkeys(name for agent in agents for name in agent.limits or ()))


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit - _NEAR and as_meant(amount) > as_meant(limit)


def steps_within(limit: float, scale: Scale) -> int:
    """The most whole steps that a limit holds. Limits have no say in the scale, so they need not be whole in it."""
    return scale.down(limit) if scale.exact else scale.up(limit)


def _table(agents: Sequence[Agent], rows: list[list[float] | dict[str, float] | float]) -> Floats:
    """NaN where a map leaves the agent out."""
    place = {agent.id: position for position, agent in enumerate(agents)}
    table = np.full((len(rows), len(agents)), np.nan)
    for row, values in zip(table, rows, strict=True):
        if isinstance(values, dict):
            row[[place[name] for name in values]] = list(values.values())
        else:
            row[:] = values
    return table


def _within(load: Floats, capacity: Floats) -> Flags:
    within = load <= capacity
    for job, agent in np.argwhere((load != capacity) & (np.abs(load - capacity) < _NEAR)).tolist():
        within[job, agent] = not exceeds(load.item(job, agent), capacity.item(agent))
    return within


def _scale(by_job: Floats) -> Scale:
    if (by_job == np.rint(by_job)).all():
        # The usual case needs no sorting, which is what a table of millions would wait for.
        return Scale(Fraction(int(np.gcd.reduce(by_job.astype(np.int64), axis=None)) or 1), exact=True)
    return scale_of(np.unique(by_job), float(np.abs(by_job).max(axis=1).sum()))
