"""The peer for production: a plain HiGHS sweep over the surplus limit, as a user would write it."""

import time
from collections import defaultdict

import highspy


def sweep(problem, seconds):
    """The (makespan, largest surplus) front, and whether the sweep ran to its end."""
    deadline, highs = time.monotonic() + seconds, highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    makespan, surplus = highs.addVariable(obj=1), highs.addVariable()
    ordered, made, busy = defaultdict(float), defaultdict(list), defaultdict(list)
    for order in problem["orders"]:
        ordered[order["commodity"]] += order["amount"]
    for recipe in problem["recipes"]:
        for resource in recipe["resources"]:
            count = highs.addIntegral()
            busy[resource].append(recipe["duration"] * count)
            for commodity, amount in recipe["outputs"].items():
                made[commodity].append(amount * count)
    excess = [highs.qsum(made[commodity]) - amount for commodity, amount in ordered.items()]
    for each in excess:
        highs.addConstrs(each >= 0, each <= surplus)
    for terms in busy.values():
        highs.addConstr(highs.qsum(terms) <= makespan)
    front = []
    while (left := deadline - time.monotonic()) > 0:
        # A quarter at a time, or a large factory would get one point.
        highs.setOptionValue("time_limit", min(left, max(seconds / 4, 2)))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return front, all(proven for *_, proven in front)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            break
        worst = round(max(highs.val(each) for each in excess), 5)
        front.append(
            (round(highs.val(makespan), 6), worst, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        )
        highs.changeColBounds(surplus.index, 0, worst - 1e-4)
    return front, False
