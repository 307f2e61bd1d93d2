"""A criterion as a matrix of small whole numbers."""

import numpy as np

from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.model.numbers import MILLION, millionths
from paretoplan.solvers.problems.tsp.fields import Criterion
from paretoplan.solvers.problems.tsp.scaled import leg_lengths


def matrix_in_steps(criterion: Criterion) -> tuple[Ints, int]:
    """The matrix, and the millionths in one of its units."""
    if criterion.matrix:
        given = np.array(criterion.matrix, float)
        matrix = np.rint(given * MILLION).astype(np.int64)
        for origin, end in np.argwhere(given >= 1e9).tolist():
            matrix[origin, end] = millionths(criterion.matrix[origin][end])
    else:
        places = np.array(criterion.coordinates, float)
        matrix = np.array([leg_lengths(place, places, criterion.metric) for place in places])
    # Only a tour of one city uses the diagonal, where files often put a huge number.
    if len(matrix) > 1:
        np.fill_diagonal(matrix, 0)
    step = int(np.gcd.reduce(matrix, axis=None)) or MILLION
    matrix //= step
    return matrix, step
