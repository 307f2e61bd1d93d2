"""What a tour is measured by, as users write it."""

from typing import Annotated

from pydantic import Field

from paretoplan.solvers.model.numbers import NonNegatives, Numbers
from paretoplan.solvers.model.validation import Id, StrictModel
from paretoplan.solvers.problems.tsp.scaled import Metric


class Criterion(StrictModel):
    """What a tour is measured by: either a matrix, or coordinates and a metric."""

    name: Id
    """The objective's name."""
    matrix: Annotated[list[NonNegatives], Field(min_length=1, fail_fast=True)] | None = None
    """Row i, column j is the leg from city i to city j. It need not be symmetric."""
    coordinates: Annotated[list[Numbers], Field(min_length=1, fail_fast=True)] | None = None
    """Two or three numbers a city."""
    metric: Metric = "euclidean"
    """Those in capitals round as TSPLIB does, and the others to six decimals."""
