"""Solves the example `paint_plant` and draws its front as docs/images/front.svg. It needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

from paretoplan.service.examples import examples
from paretoplan.solvers import SolverSettings, parse_problem, pick, solve

BLUE, ORANGE, GREY = "#1f5fa8", "#c2570c", "#555555"

front = solve(parse_problem(examples()["paint_plant"]["problem"]), SolverSettings(time_limit=60, seed=1))
assert front.outcome == "optimal", "The picture says that no better plan exists."
points = [(each.objectives["makespan"], each.objectives["max_surplus"]) for each in front.solutions]
knee = points[front.solutions.index(pick(front))]
times, surpluses = zip(*points, strict=True)
left, right, top = times[0] - 10, times[-1] + 15, surpluses[0] + 0.25

# Text stays text, and the file stays the same from run to run.
plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "front", "font.size": 11})
figure, axes = plt.subplots(figsize=(8, 3.7), layout="constrained")
axes.fill_between([*times, right], [*surpluses, surpluses[-1]], top, step="post", color="#e4edf7", linewidth=0)
axes.scatter(times, surpluses, s=70, color=[ORANGE if point == knee else BLUE for point in points], zorder=2)
for point, label in ((points[0], "Done soonest"), (knee, "A balanced plan"), (points[-1], "Least surplus")):
    colour = ORANGE if point == knee else BLUE
    axes.annotate(label, point, xytext=(7, 7), textcoords="offset points", color=colour, weight="bold")
axes.text(
    0.72,
    0.78,
    "Any other plan lies here:\na dot is at least as good in both",
    transform=axes.transAxes,
    ha="center",
    color=GREY,
)
axes.text(0.2, 0.15, "Proven: no plan lies here", transform=axes.transAxes, ha="center", color=GREY)
axes.set(
    xlim=(left, right),
    ylim=(0, top),
    xlabel="Time until the last batch ends (minutes)",
    ylabel="Largest surplus (tonnes)",
)
axes.set_title(f"A paint plant's Pareto front: its {len(points)} best plans", loc="left", weight="bold")
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).parent.parent / "docs" / "images" / "front.svg", metadata={"Date": None})
