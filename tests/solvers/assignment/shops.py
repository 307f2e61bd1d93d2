"""Assignment problems for tests, and their fronts by brute force."""

import random
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from tests.solvers.helpers import non_dominated

BOTH = ["cost", "max_load"]


def shop(capacities, costs, loads, objectives=BOTH):
    """Costs and loads are by job, then agent. None forbids the pair."""

    def by_agent(row):
        return {f"a{agent}": value for agent, value in enumerate(row) if value is not None} if None in row else row

    return {
        "type": "assignment",
        "agents": [{"id": f"a{agent}", "capacity": capacity} for agent, capacity in enumerate(capacities)],
        "jobs": [
            {"id": f"j{job}", "cost": by_agent(cost), "load": by_agent(load)}
            for job, (cost, load) in enumerate(zip(costs, loads, strict=True))
        ],
        "objectives": objectives,
    }


def random_shop(jobs, agents, seed=1, decimals=0, room=0.9, objectives=BOTH):
    """Light loads are dear, which makes for a long front."""
    chance = random.Random(seed)
    loads = [[round(chance.uniform(1, 40), decimals) for _ in range(agents)] for _ in range(jobs)]
    costs = [[round(50 - load + chance.uniform(-8, 8)) for load in row] for row in loads]
    return shop([max(round(room * 20 * jobs / agents), 40)] * agents, costs, loads, objectives)


def exact(number):
    return Fraction(str(number))


def true_front(document, objectives=None):
    names = [agent["id"] for agent in document["agents"]]
    capacities = [exact(agent["capacity"]) for agent in document["agents"]]

    def options(job):
        cost, load = (
            v if isinstance(v, dict) else dict(zip(names, v, strict=True)) for v in (job["cost"], job["load"])
        )
        return [(at, exact(cost[name]), exact(load[name])) for at, name in enumerate(names) if name in load]

    # The least cost of every vector of loads.
    cheapest = {(0,) * len(names): 0}
    for job in document["jobs"]:
        before, cheapest = cheapest, {}
        for (loads, so_far), (at, cost, load) in product(before.items(), options(job)):
            if loads[at] + load <= capacities[at]:
                after = (*loads[:at], loads[at] + load, *loads[at + 1 :])
                cheapest[after] = min(cheapest.get(after, so_far + cost), so_far + cost)
    values = ({"cost": cost, "max_load": max(loads)} for loads, cost in cheapest.items())
    return non_dominated(tuple(float(v[name]) for name in objectives or document["objectives"]) for v in values)


@st.composite
def small_shops(draw):
    """From roomy to infeasible, with forbidden pairs, twin agents, zeros, negative costs and decimals."""
    chance = random.Random(draw(st.integers(0, 10**9)))
    agents = chance.randint(1, 4)
    jobs = chance.randint(1, {1: 4, 2: 11, 3: 7, 4: 6}[agents])
    decimals, scale = chance.choice([(0, 3), (0, 30), (1, 1), (6, 10), (0, 10**11)])

    def table(lowest):
        rows = [[round(chance.uniform(lowest, 1) * scale, decimals) for _ in range(agents)] for _ in range(jobs)]
        return [[row[0]] * agents for row in rows] if chance.random() < 0.25 else rows

    costs, loads = table(chance.choice([0, -1])), table(chance.choice([0, 0.4]))
    fair = sum(map(min, loads)) / agents * chance.choice([0.95, 1.1, 1.3, 1.6, 4])
    spread = chance.choice([0, 0.3])
    capacities = [min(round(fair * (1 + chance.uniform(-spread, spread)), decimals), 10**12) for _ in range(agents)]
    forbidding = chance.choice([0, 0, 0.3])
    for cost, load in zip(costs, loads, strict=True):
        kept = load.index(min(load))
        capacities[kept] = max(capacities[kept], load[kept])
        for agent in range(agents):
            if agent != kept and chance.random() < forbidding:
                cost[agent] = load[agent] = None
    return shop(capacities, costs, loads, chance.choice([BOTH, BOTH, BOTH[::-1], ["cost"], ["max_load"]]))
