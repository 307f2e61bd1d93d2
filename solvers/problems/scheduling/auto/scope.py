"""The fields that scheduling's bounds, proofs and specialised searches know. Annealing must know every field."""

from paretoplan.solvers.model.scope import Scope

BATCH_PLANT = Scope(
    objectives="makespan tardiness late_orders changeover_time max_surplus total_surplus cost",
    fields="type objectives orders stock recipes resources changeovers calendar",
    parts={
        "orders": "id commodity amount due weight description",
        "recipes": "id family outputs duration durations resources cost release description",
        "resources": "id available_from last_family downtime pausable shifts fixed description",
        "resources.downtime": "start end",
        "resources.shifts": "days start end",
        "resources.fixed": "recipe count",
        "changeovers": "families times resources",
        "calendar": "start unit time_zone",
    },
)
