"""Factories for tests and benchmarks, and their fronts by brute force."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

from hypothesis import strategies as st

from tests.solvers.helpers import non_dominated


def recipe(name, outputs, duration, *resources, cost=0):
    return {"id": name, "outputs": outputs, "duration": duration, "resources": list(resources), "cost": cost}


def factory(orders, *recipes, **fields):
    orders = [{"commodity": commodity, "amount": amount} for commodity, amount in orders.items()]
    return {"type": "production", "orders": orders, "recipes": list(recipes)} | fields


TWO_MIXERS = factory(
    {"white": 10, "grey": 8},
    recipe("white-3t", {"white": 3}, 40, "mixer-1", "mixer-2", cost=120),
    recipe("duo", {"white": 5, "grey": 2.5}, 55, "mixer-2"),
    recipe("grey-1t", {"grey": 1}, 25, "mixer-1"),
)


def random_factory(commodities, resources, seed, shared=True, order_size=30, **fields):
    """Machines in four sizes; each commodity has recipes for two or three of them, some with a by-product."""
    rng = random.Random(seed)
    orders = {f"c{number}": round(rng.uniform(0.2, 1.3) * order_size, 1) for number in range(commodities)}
    kinds = min(resources, 4) if shared else resources
    recipes = []
    for commodity in orders:
        pace = rng.uniform(15, 60)
        for kind in rng.sample(range(kinds), min(rng.randint(2, 3), kinds)):
            size = (0.5, 1, 2, 5)[kind % 4]
            pool = [f"m{number}" for number in range(kind, resources, kinds)]
            outputs = {rng.choice(list(orders)): round(size * rng.uniform(0.05, 0.3), 2)} if rng.random() < 0.1 else {}
            outputs[commodity] = round(size * rng.uniform(0.8, 1), 2)
            duration = round(pace * size**0.5 * rng.uniform(0.8, 1.2))
            machines = rng.sample(pool, rng.randint(1, min(len(pool), 8)))
            cost = round(size * rng.uniform(40, 90))
            recipes.append(recipe(f"{commodity}-{kind}", outputs, duration, *machines, cost=cost))
    return factory(orders, *recipes, **fields)


@st.composite
def small_factories(draw):
    commodities = ["a", "b", "c"][: draw(st.integers(1, 3))]
    amounts = st.sampled_from([0.7, 0.9, 1, 1.5, 2, 3.000001])
    recipes = []
    for number in range(draw(st.integers(len(commodities), 4))):
        outputs = draw(st.dictionaries(st.sampled_from([*commodities, "waste"]), amounts | st.just(0), max_size=1))
        outputs[commodities[number % len(commodities)]] = draw(amounts)
        resources = draw(st.lists(st.sampled_from("wxyz"), min_size=1, max_size=2))
        duration = draw(st.sampled_from([0, 0.1, 0.2, 0.3, 1, 2.5, 7]))
        recipes.append(recipe(f"r{number}", outputs, duration, *resources, cost=draw(st.integers(0, 5))))
    orders = {commodity: draw(st.sampled_from([0, 0.9, 1.4, 2, 2.1])) for commodity in commodities}
    names = ["makespan", "max_surplus", "total_surplus", "cost", *(f"surplus:{each}" for each in commodities)]
    objectives = draw(st.just(names[:2]) | st.lists(st.sampled_from(names), min_size=1, max_size=4, unique=True))
    return factory(orders, *recipes, objectives=objectives)


def brute_force_front(problem):
    def exact(number):
        return Fraction(str(number))

    demand = {order["commodity"]: exact(order["amount"]) for order in problem["orders"]}
    recipes, points = problem["recipes"], set()
    most = [
        max([math.ceil(demand.get(name, 0) / exact(made)) for name, made in each["outputs"].items() if made])
        for each in recipes
    ]
    for counts in itertools.product(*(range(limit + 1) for limit in most)):
        chosen = list(zip(recipes, counts, strict=True))
        surplus = {c: sum(n * exact(r["outputs"].get(c, 0)) for r, n in chosen) - due for c, due in demand.items()}
        if min(surplus.values()) < 0:
            continue
        spans = []
        for places in itertools.product(
            *(itertools.combinations_with_replacement(r["resources"], n) for r, n in chosen)
        ):
            busy = Counter()
            for each, resources in zip(recipes, places, strict=True):
                for resource in resources:
                    busy[resource] += round(each["duration"] * 10)
            spans.append(Fraction(max(busy.values(), default=0), 10))
        values = {f"surplus:{commodity}": excess for commodity, excess in surplus.items()}
        values |= {"max_surplus": max(surplus.values()), "total_surplus": sum(surplus.values())}
        values |= {"makespan": min(spans), "cost": sum(n * r["cost"] for r, n in chosen)}
        points.add(tuple(float(values[name]) for name in problem.get("objectives", ["makespan", "max_surplus"])))
    return non_dominated(points)
