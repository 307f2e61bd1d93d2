"""The travelling salesman problem and its plan, as users write them. Cities count from 0."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field, with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault, pointer, quoted
from paretoplan.solvers.model.numbers import MILLION, Wholes, overflow_faults
from paretoplan.solvers.model.problem import Objective, Problem, Size
from paretoplan.solvers.model.validation import STRICT
from paretoplan.solvers.problems.tsp.fields import Criterion
from paretoplan.solvers.problems.tsp.instance import matrix_in_steps
from paretoplan.solvers.problems.tsp.scaled import leg_lengths


class TspProblem(Problem):
    """Visit every city once and return."""

    type: Literal["tsp"] = "tsp"
    criteria: list[Criterion] = Field(min_length=1, max_length=16)
    """Each is an objective, minimised."""

    def goals(self) -> tuple[Objective, ...]:
        return tuple(Objective(criterion.name) for criterion in self.criteria)

    def gene_count(self) -> int:
        return len(self.criteria[0].matrix or self.criteria[0].coordinates or ())

    def reference_faults(self) -> Iterator[Fault]:
        names, cities = [criterion.name for criterion in self.criteria], self.gene_count()
        for position, criterion in enumerate(self.criteria):
            where = pointer("criteria", position)
            if names.index(criterion.name) != position:
                yield Fault(f"{where}/name", "duplicate_id", f"Two criteria are named {quoted(criterion.name)}.")
            if (criterion.matrix is None) == (criterion.coordinates is None):
                yield Fault(where, "matrix_or_coordinates", "Give either a 'matrix' or 'coordinates'.")
                continue
            field, rows = (
                ("matrix", criterion.matrix) if criterion.matrix else ("coordinates", criterion.coordinates or [])
            )
            if cities and len(rows) != cities:
                message = f"This has {len(rows)} cities, but the first criterion has {cities}."
                yield Fault(f"{where}/{field}", "wrong_length", message)
            spatial = "3D" in criterion.metric or (criterion.metric.islower() and len(rows[0]) == 3)
            width = len(rows) if criterion.matrix else 3 if spatial else 2
            for number, row in enumerate(rows):
                if len(row) != width:
                    yield Fault(f"{where}/{field}/{number}", "wrong_length", f"Give {width} numbers, not {len(row)}.")

    def sizes(self) -> Iterator[Size]:
        yield Size("cities", self.gene_count(), "/criteria/0")
        yield Size("legs", self.gene_count() ** 2 * len(self.criteria), "/criteria", "Use fewer cities or criteria.")

    def value_faults(self) -> Iterator[Fault]:
        for position, criterion in enumerate(self.criteria):
            if criterion.matrix:
                total = sum(matrix_in_steps(criterion)[0].max(axis=1).tolist())
            else:
                places = np.array(criterion.coordinates, float)
                longest = int(leg_lengths(places.min(axis=0), places.max(axis=0), "manhattan")) + MILLION
                total = len(places) * longest // (MILLION if criterion.metric.isupper() else 1)
            yield from overflow_faults(total, pointer("criteria", position), "A tour's length")


@with_config(STRICT)
class TspPlan(TypedDict):
    tour: Wholes
    """Each city once; the last leg returns to the first."""
