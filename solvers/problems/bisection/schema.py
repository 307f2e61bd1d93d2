"""The bisection problem, as users write it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from paretoplan.solvers.model.faults import Fault
from paretoplan.solvers.model.numbers import (
    NonNegative,
    NonNegatives,
    PositiveWhole,
    Wholes,
    from_millionths,
    millionths,
    overflow_faults,
)
from paretoplan.solvers.model.problem import Objective, Problem, Size
from paretoplan.solvers.problems.binary.fields import length_faults, node_faults, scaled


class BisectionProblem(Problem):
    """Split a hypergraph's nodes into two sides of like weight, cutting few nets."""

    type: Literal["bisection"] = "bisection"
    nodes: PositiveWhole
    """How many nodes there are."""
    nets: list[Wholes] = Field(min_length=1)
    """Each net lists its nodes, counted from 0. It is cut when it has nodes on both sides."""
    net_weights: NonNegatives = Field(default_factory=list)
    """One per net; 1 each when left out."""
    node_weights: NonNegatives = Field(default_factory=list)
    """One per node; 1 each when left out."""
    max_imbalance: NonNegative | None = None
    """The most by which the sides' weights may differ."""

    def goals(self) -> tuple[Objective, ...]:
        return Objective("cut"), Objective("imbalance")

    def gene_count(self) -> int:
        return self.nodes

    def weights_of_nets(self) -> list[float]:
        return self.net_weights or [1] * len(self.nets)

    def weights_of_nodes(self) -> list[float]:
        return self.node_weights or [1] * self.nodes

    def reference_faults(self) -> Iterator[Fault]:
        for position, net in enumerate(self.nets):
            yield from node_faults(net, self.nodes, "nets", position)
        if self.net_weights:
            yield from length_faults(self.net_weights, len(self.nets), "one per net", "net_weights")
        if self.node_weights:
            yield from length_faults(self.node_weights, self.nodes, "one per node", "node_weights")

    def sizes(self) -> Iterator[Size]:
        yield Size("nodes", self.nodes, "/nodes")
        yield Size("pins", sum(map(len, self.nets)), "/nets")

    def value_faults(self) -> Iterator[Fault]:
        weights, step = scaled(self.weights_of_nodes())
        total, heaviest = sum(weights), max(weights)
        yield from overflow_faults(sum(scaled(self.weights_of_nets()).counts), "/net_weights", "The total net weight")
        yield from overflow_faults(total, "/node_weights", "The total node weight")
        least = max(2 * heaviest - total, total % 2) * step
        if self.max_imbalance is not None and millionths(self.max_imbalance) < least:
            outweighs = 2 * heaviest - total > 1
            cause = (
                f"Node {weights.index(heaviest)} outweighs the rest" if outweighs else "The nodes have no even split"
            )
            message = f"{cause}: the sides differ by at least {from_millionths(least)}. Raise max_imbalance."
            yield Fault("/max_imbalance", "cannot_balance", message)
