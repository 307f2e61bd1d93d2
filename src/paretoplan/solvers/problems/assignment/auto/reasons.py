"""Says why no plan exists, in terms that a planner can act on."""

import numpy as np

from paretoplan.solvers.faults import listed
from paretoplan.solvers.numbers import from_millionths, millionths
from paretoplan.solvers.problems.assignment.auto.pricing import Quote
from paretoplan.solvers.problems.assignment.auto.shop import NEVER, Shop
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem


def why_infeasible(problem: AssignmentProblem, shop: Shop, load_step: int, witness: Quote | None) -> str:
    """`witness` holds the prices that proved it, if prices did."""
    capacities = [millionths(agent.capacity) for agent in problem.agents]
    least = shop.load.min(axis=1)
    needed, total = int(least.sum()) * load_step, sum(capacities)
    if needed > total:
        return (
            f"The jobs need a capacity of at least {from_millionths(needed)} in all, and the agents have "
            f"{from_millionths(total)}. Add at least {from_millionths(needed - total)} or remove jobs."
        )
    if witness is None:
        return (
            f"The agents have a capacity of {from_millionths(total)} in all and the jobs need at least "
            f"{from_millionths(needed)}, but no way of sharing out whole jobs fits every agent. "
            "Raise a capacity, split a large job or remove one."
        )
    dearest = np.argsort(-witness.prices, kind="stable")[: np.count_nonzero(witness.prices)]
    names = [problem.agents[agent].id for agent in dearest.tolist()]
    place = np.full(len(capacities), len(capacities))
    place[dearest] = np.arange(len(dearest))
    last_place = np.where(shop.load < NEVER, place, 0).max(axis=1)
    available = 0
    for count, agent in enumerate(dearest.tolist(), 1):
        available += capacities[agent]
        confined = np.flatnonzero(last_place < count)
        if (needed := int(least[confined].sum()) * load_step) > available:
            return (
                f"The jobs {listed([problem.jobs[job].id for job in confined.tolist()])} can only go to "
                f"{listed(names[:count])}. They need a capacity of at least {from_millionths(needed)}, and there is "
                f"{from_millionths(available)}. Add capacity there, or let other agents take some of them."
            )
    return (
        f"The jobs would not fit even if they could be split between agents. The bottleneck is {listed(names)}, "
        "tightest first. Add capacity there or remove jobs."
    )
