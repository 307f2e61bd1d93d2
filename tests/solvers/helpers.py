import pytest

from paretoplan.solvers import InvalidInput, SolverSettings, parse_problem, solve


def front_of(document, warm_start=(), **settings):
    return solve(parse_problem(document), SolverSettings(**{"seed": 1} | settings), warm_start=warm_start)


def vectors(front):
    return [tuple(solution.objectives.values()) for solution in front.solutions]


def non_dominated(points):
    """The sorted front of minimised tuples, by the definition."""
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in front):
            front.append(point)
    return front


def faults_of(document):
    with pytest.raises(InvalidInput) as caught:
        parse_problem(document)
    return caught.value.faults
