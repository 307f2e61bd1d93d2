"""The fields that production's own exact methods know. HiGHS and annealing must know every field."""

from paretoplan.solvers.model.scope import Scope

COVERING = Scope(
    objectives="makespan max_surplus total_surplus cost surplus",
    fields="type objectives orders recipes",
    parts={"orders": "commodity amount description", "recipes": "id outputs duration resources cost description"},
)
