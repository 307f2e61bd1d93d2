"""Plans the tutorial's paint plant with typed models, chooses a plan, and plans again for a rush order."""

import csv
import sys

from paretoplan.problems import ChangeoverTable, PlantCalendar, SchedulingOrder, SchedulingProblem, SchedulingRecipe
from paretoplan.solvers import Front, SolverSettings, evaluate, pick, solve

ORDERS = [
    ("SO-1", "white", 4, "08:30"),
    ("SO-2", "black", 2, "08:00"),
    ("SO-3", "red", 3, "09:30"),
    ("SO-4", "white", 4, "11:00"),
    ("SO-5", "black", 2, "12:00"),
    ("SO-6", "red", 3, "12:30"),
]
# The colour, and the tonnes and minutes of one batch.
RECIPES = [("white", 4, 90), ("red", 3, 75), ("black", 2, 60)]


def show(front: Front) -> None:
    print(f"\nThe front is {front.outcome}.", *front.warnings, sep="\n")
    # pandas.DataFrame(rows) takes them as they are.
    rows = front.to_rows()
    table = csv.DictWriter(sys.stdout, list(rows[0]), lineterminator="\n")
    table.writeheader()
    table.writerows(rows)


problem = SchedulingProblem(
    calendar=PlantCalendar(start="2027-01-11T06:00", unit="minute"),
    orders=[
        SchedulingOrder(id=name, commodity=colour, amount=tonnes, due=f"2027-01-11T{time}")
        for name, colour, tonnes, time in ORDERS
    ],
    recipes=[
        SchedulingRecipe(id=colour, outputs={colour: tonnes}, duration=minutes, resources=["Mixer 1", "Mixer 2"])
        for colour, tonnes, minutes in RECIPES
    ],
    changeovers=[ChangeoverTable(families=["white", "red", "black"], times=[[0, 10, 10], [45, 0, 15], [60, 40, 0]])],
    objectives=["tardiness", "changeover_time"],
)
settings = SolverSettings(time_limit=60, seed=1)
front = solve(problem, settings)
show(front)

chosen = pick(front, weights={"changeover_time": 1}, limits={"tardiness": 30})
print(f"\nThe least washing with at most 30 minutes of delay: {dict(chosen.objectives)}")
for order in evaluate(problem, chosen.plan).details["orders"]:
    print(order)

problem.orders.append(SchedulingOrder(id="rush", commodity="red", amount=3, due="2027-01-11T08:00", weight=5))
show(solve(problem, settings, warm_start=[chosen.plan]))
