"""The max-cut problem, as users write it."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from paretoplan.solvers.model.faults import Fault
from paretoplan.solvers.model.numbers import Numbers, PositiveWhole, Wholes, overflow_faults
from paretoplan.solvers.model.problem import Objective, Problem, Size
from paretoplan.solvers.model.validation import StrictModel
from paretoplan.solvers.problems.binary.fields import MAX_OBJECTIVES, length_faults, maximised, node_faults, scaled


class Edge(StrictModel):
    """A link between two nodes, which counts when they are on different sides."""

    ends: Wholes
    """Two nodes, counted from 0."""
    weights: Numbers
    """One per objective; every edge has as many. They may be negative."""


class MaxcutProblem(Problem):
    """Put each node on one of two sides, so that the edges between the sides weigh most."""

    type: Literal["maxcut"] = "maxcut"
    nodes: PositiveWhole
    """How many nodes there are."""
    edges: list[Edge] = Field(min_length=1)
    """Repeated edges add up."""

    def goals(self) -> tuple[Objective, ...]:
        return maximised("cut_", len(self.edges[0].weights))

    def gene_count(self) -> int:
        return self.nodes

    def reference_faults(self) -> Iterator[Fault]:
        objectives = len(self.edges[0].weights)
        if not 1 <= objectives <= MAX_OBJECTIVES:
            yield Fault("/edges/0/weights", "wrong_length", f"Give from 1 to {MAX_OBJECTIVES} weights per edge.")
            return
        for at, edge in enumerate(self.edges):
            yield from length_faults(edge.ends, 2, "an edge joins two nodes", "edges", at, "ends")
            yield from node_faults(edge.ends, self.nodes, "edges", at, "ends")
            yield from length_faults(edge.weights, objectives, "as many as the first edge", "edges", at, "weights")

    def sizes(self) -> Iterator[Size]:
        yield Size("nodes", self.nodes, "/nodes")
        yield Size("weights", len(self.edges) * len(self.goals()), "/edges")

    def value_faults(self) -> Iterator[Fault]:
        for number, column in enumerate(zip(*(edge.weights for edge in self.edges), strict=True), 1):
            yield from overflow_faults(sum(map(abs, scaled(column).counts)), "/edges", f"The total of weight {number}")
