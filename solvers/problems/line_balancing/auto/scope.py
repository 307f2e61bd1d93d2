"""The fields that the methods for lines know."""

from paretoplan.solvers.model.scope import Scope

# Its stations are all alike and limited by time and zoning alone, as `LineInstance` describes them.
CLASSIC_LINE = Scope(
    objectives="stations relatedness workload_variation cycle_time",
    fields="type objectives tasks layout cycle_time models cycle_time_applies_to together apart max_stations",
    parts={"tasks": "id time predecessors description"},
)
