"""Judges a tour in whole millionths."""

from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from paretoplan.solvers.model.faults import listed, pointer
from paretoplan.solvers.model.numbers import MILLION, from_millionths, millionths
from paretoplan.solvers.model.problem import Assessment, Checker, Violation
from paretoplan.solvers.problems.tsp.scaled import leg_lengths
from paretoplan.solvers.problems.tsp.schema import TspPlan, TspProblem


class TspChecker(Checker):
    def __init__(self, problem: TspProblem) -> None:
        self._criteria, self._cities = problem.criteria, list(range(problem.gene_count()))
        self._places = [np.array(criterion.coordinates or (), float) for criterion in problem.criteria]

    def assess(self, plan: TspPlan) -> Assessment:
        tour = plan["tour"]
        violations = [] if sorted(tour) == self._cities else self._violations(tour)
        return Assessment(violations, {name: Fraction(sum(legs), MILLION) for name, legs in self._legs(tour).items()})

    def details(self, plan: TspPlan) -> dict[str, Any]:
        tour, legs = plan["tour"], self._legs(plan["tour"])
        rows = [
            {"from": city, "to": tour[(step + 1) % len(tour)]}
            | {f"leg:{name}": from_millionths(lengths[step]) for name, lengths in legs.items()}
            for step, city in enumerate(tour)
        ]
        return {"legs": rows}

    def _legs(self, tour: list[int]) -> dict[str, list[int]]:
        """Nothing for a tour that leaves the map."""
        if not tour or min(tour) < 0 or max(tour) >= len(self._cities):
            return {}
        ends = tour[1:] + tour[:1]
        return {
            criterion.name: [millionths(criterion.matrix[a][b]) for a, b in zip(tour, ends, strict=True)]
            if criterion.matrix
            else leg_lengths(places[tour], places[ends], criterion.metric).tolist()
            for criterion, places in zip(self._criteria, self._places, strict=True)
        }

    def _violations(self, tour: list[int]) -> list[Violation]:
        violations, visits = [], Counter[int]()
        for step, city in enumerate(tour):
            visits[city] += 1
            if not 0 <= city < len(self._cities):
                message = f"There is no city {city}; they count from 0 to {self._cities[-1]}."
                violations.append(Violation(pointer("tour", step), "unknown_city", message))
            elif visits[city] > 1:
                violations.append(Violation(pointer("tour", step), "repeated_city", f"City {city} is visited again."))
        if missed := [city for city in self._cities if city not in visits]:
            violations.append(Violation("/tour", "missed_cities", f"The tour misses {listed(missed)}.", len(missed)))
        return violations
