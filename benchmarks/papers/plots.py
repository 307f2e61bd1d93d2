"""Plots as small SVG files that come out the same for the same results."""

import matplotlib
from matplotlib.figure import Figure


def panels(count):
    figure = Figure(figsize=(3.6 * count, 3.2), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False)[0]


def saved(figure, folder, name, description):
    """The Markdown that shows the plot."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})
    return f"![{description}]({name}.svg)"
