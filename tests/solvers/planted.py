"""Mid-size problems that are built around a hidden plan, so that their optimum is known without a search."""

import random
from itertools import pairwise


def _split(rng, total, parts):
    cuts = sorted(rng.sample(range(1, total), parts - 1))
    return [end - start for start, end in pairwise([0, *cuts, total])]


def plant_with_shifts(seed, mixers=6, families_each=10, products_each=2):
    """The hidden plan has no late order, and enters each further family once, by a changeover of the least time."""
    rng, names = random.Random(seed), [f"mixer-{number}" for number in range(mixers)]
    families = [f"f{number}" for number in rng.sample(range(100), mixers * families_each)]
    times = {(a, b): 0 if a == b else rng.choice([10, 20, 30, 40, 50, 60]) for a in families for b in families}
    orders, recipes = [], []
    for number, mixer in enumerate(names):
        own, day, clock = families[number::mixers], 0, 0
        times |= dict.fromkeys(pairwise(own), 10)
        for family in own:
            for product in (f"{family}-{each}" for each in range(products_each)):
                duration, batches = rng.randint(50, 110), rng.randint(1, 2)
                for batch in range(batches):
                    work = duration + 10 * (product.endswith("-0") and not batch and family != own[0])
                    day, clock = (day, clock + work) if clock + work <= 480 else (day + 1, work)
                able = sorted({mixer, *rng.sample(names, 2)})
                shared = {"family": family, "resources": able}
                recipes.append(shared | {"id": f"{product}-large", "outputs": {product: 4}, "duration": duration})
                recipes.append(shared | {"id": f"{product}-small", "outputs": {product: 2}, "duration": duration - 20})
                orders.append({"commodity": product, "amount": 4 * batches, "due": f"2027-01-{6 + day:02}"})
    problem = {
        "type": "scheduling",
        "calendar": {"start": "2027-01-04T06:00", "unit": "minute"},
        "orders": rng.sample(orders, len(orders)),
        "recipes": rng.sample(recipes, len(recipes)),
        "resources": [{"id": name, "shifts": [{"start": "06:00", "end": "14:00"}]} for name in names],
        "changeovers": [{"families": families, "times": [[times[a, b] for b in families] for a in families]}],
        "objectives": ["tardiness", "changeover_time"],
    }
    return problem, (0, 10 * (len(families) - mixers))


def jobs_on_machines(seed, objective, machines=4, jobs_each=12):
    """The hidden plan runs each job where it is quickest, with the least setups. All machines end together.

    Every job is due at time 0 or at its hidden end, and one job on each machine is due at 0 and cannot end sooner.
    """
    rng, names = random.Random(seed), [f"m{number}" for number in range(machines)]
    jobs = [f"j{number}" for number in rng.sample(range(1000), machines * jobs_each)]
    setups = {(a, b): 0 if a == b else rng.randint(2, 25) for a in jobs for b in jobs}
    orders, recipes, tardiness = [], [], 0
    for number, machine in enumerate(names):
        own, clock = jobs[number::machines], -2
        setups |= dict.fromkeys(pairwise(own), 2)
        for job, duration in zip(own, _split(rng, 30 * jobs_each, jobs_each), strict=True):
            durations = {name: duration + rng.randint(0, 15) * (name != machine) for name in names}
            recipes.append({"id": job, "outputs": {job: 1}, "duration": 0, "durations": durations, "resources": names})
            clock, weight = clock + 2 + duration, rng.randint(1, 5)
            orders.append({"commodity": job, "amount": 1, "due": 0 if job == own[0] else clock, "weight": weight})
            tardiness += weight * clock * (job == own[0])
    jobs.sort()
    problem = {
        "type": "scheduling",
        "orders": rng.sample(orders, len(orders)),
        "recipes": rng.sample(recipes, len(recipes)),
        "changeovers": [{"families": jobs, "times": [[setups[a, b] for b in jobs] for a in jobs]}],
        "objectives": [objective],
    }
    return problem, ({"makespan": clock, "tardiness": tardiness}[objective],)


def factory(seed, mixers=16, products_each=4):
    """The hidden plan makes no surplus, runs only recipes of the best rate, and loads every mixer alike."""
    rng, names, orders, recipes = random.Random(seed), [f"m{number}" for number in range(mixers)], [], []
    for mixer in names:
        for number, share in enumerate(_split(rng, 20, products_each)):
            product, large = f"{mixer}-{number}", rng.randint(26, 49)
            orders.append({"commodity": product, "amount": 50 * share})
            for made, rate in ((large, 6), (50 - large, 6), (rng.randint(51, 70), 6), (rng.randint(5, 25), 7)):
                own = [mixer] if made in (large, 50 - large) else []
                recipe = {"id": f"r{len(recipes)}", "outputs": {product: made}, "duration": rate * made}
                recipes.append(recipe | {"resources": sorted({*own, *rng.sample(names, 2)})})
    return {"type": "production", "orders": orders, "recipes": rng.sample(recipes, len(recipes))}, (6000, 0)


def shop(seed, agents=10, jobs=150):
    """The hidden plan fills every agent, and has no reduced cost at a price of 1 for each unit of capacity."""
    rng, capacities, rows, cost = random.Random(seed), [0] * agents, [], 0
    for job in range(jobs):
        loads, taker = [rng.randint(5, 100) for _ in range(agents)], rng.randrange(agents)
        costs = [110 - load + rng.randint(0, 12) * (agent != taker) for agent, load in enumerate(loads)]
        rows.append({"id": f"j{job}", "cost": costs, "load": loads})
        capacities[taker], cost = capacities[taker] + loads[taker], cost + costs[taker]
    takers = [{"id": f"a{number}", "capacity": capacity} for number, capacity in enumerate(capacities)]
    return {"type": "assignment", "agents": takers, "jobs": rows, "objectives": ["cost"]}, (cost,)


def _full_stations(rng, stations, tasks_each):
    """The tasks of a hidden plan that has no idle time at a cycle of 1,000, station by station."""
    tasks = []
    for _ in range(stations):
        for time in _split(rng, 1000, tasks_each):
            before = [task["id"] for task in tasks[-25:] if rng.random() < 0.06]
            tasks.append({"id": f"t{len(tasks)}", "time": time, "predecessors": before})
    return tasks


def line(seed, stations=30):
    rng = random.Random(seed)
    tasks = _full_stations(rng, stations, 5)
    problem = {"type": "line_balancing", "tasks": rng.sample(tasks, len(tasks)), "max_stations": stations}
    return problem | {"objectives": ["cycle_time"]}, (1000,)


def standing_line(seed, stations=24):
    """Floor space is nearly full in the hidden plan, and today about half of the tasks stand at another station."""
    rng = random.Random(seed)
    tasks = _full_stations(rng, stations, 6)
    spaces = [space for _ in range(stations) for space in _split(rng, 30, 6)]
    for number, (task, space) in enumerate(zip(tasks, spaces, strict=True)):
        today = min(max(number // 6 + 1 + rng.choice([-2, -1, 0, 0, 0, 0, 1, 2]), 1), stations)
        task |= {"uses": {"space": space}, "current_station": today}
    problem = {"type": "line_balancing", "tasks": tasks, "max_stations": stations, "station_limits": {"space": 31}}
    return problem | {"objectives": ["cycle_time", "changes"]}, (1000,)
