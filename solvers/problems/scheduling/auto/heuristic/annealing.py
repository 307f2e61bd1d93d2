"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on a weighted sum of measures. It takes every rule.

The rise that a move may cause is drawn first. Many moves exceed it in changeovers or cost alone, and are undone before
any time is worked out. Whatever the weights, every accepted feasible schedule may enter the archive.
"""

import math
from typing import NamedTuple

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.compiled.rng import random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.pareto.archive import Archive, is_covered, offer
from paretoplan.solvers.problems.scheduling.auto.evaluation.incremental import (
    commit,
    read_values,
    settle,
    undo,
    write_genome,
)
from paretoplan.solvers.problems.scheduling.auto.evaluation.state import COMMITTED, NOW, Schedule, Tally
from paretoplan.solvers.problems.scheduling.auto.heuristic.moves import Mix, propose
from paretoplan.solvers.problems.scheduling.auto.params import ANNEALING
from paretoplan.solvers.problems.scheduling.instance.tables import (
    CHANGEOVER_TIME,
    COST,
    LATE_ORDERS,
    MAKESPAN,
    MAX_SURPLUS,
    MEASURES,
    TARDINESS,
    TOTAL_SURPLUS,
    SchedulingInstance,
)

# After the measures come further terms of the energy.
TERMS = MEASURES + 4
BUSY_TIME, BACKLOG, STRESS, MISFITS = range(MEASURES, TERMS)


class Term:
    # In temperatures, for each step of the measure.
    weight: float
    # Going below this earns nothing. The two maxima have targets in the schedule instead.
    floor: int


class Annealing(NamedTuple):
    terms: Records[Term]
    mix: Mix
    rng: Words
    goals: Ints
    values: Ints
    point: Floats
    genome: Genes


@forced_inline_kernel
def _rise(term: Term, new: int, old: int) -> float:
    return term.weight * (max(new, term.floor) - max(old, term.floor))


@forced_inline_kernel
def _rise_without_times(terms: Records[Term], new: Tally, old: Tally) -> float:
    return (
        _rise(terms[CHANGEOVER_TIME], new.changeover_time, old.changeover_time)
        + _rise(terms[COST], new.cost, old.cost)
        + _rise(terms[TOTAL_SURPLUS], new.total_surplus, old.total_surplus)
        + terms[MAX_SURPLUS].weight * (new.excess - old.excess)
        + terms[BUSY_TIME].weight * (new.working_time + new.changeover_time - old.working_time - old.changeover_time)
    )


@forced_inline_kernel
def _energy_of_times(terms: Records[Term], tally: Tally) -> float:
    return (
        _rise(terms[TARDINESS], tally.tardiness, 0)
        + _rise(terms[LATE_ORDERS], tally.late_orders, 0)
        + terms[MAKESPAN].weight * tally.overrun
        + terms[BACKLOG].weight * tally.backlog
        + terms[STRESS].weight * tally.stress
        + terms[MISFITS].weight * tally.misfits
    )


@lean_kernel
def _record(instance: SchedulingInstance, schedule: Schedule, annealing: Annealing, archive: Archive) -> int:
    """Offers the schedule, and returns the effort to spend before the next offer, so that offers stay a small cost."""
    queues, started = schedule.queues, schedule.queues.cursor.effort
    read_values(instance, schedule, annealing.goals, annealing.values)
    for goal in range(len(annealing.goals)):
        annealing.point[goal] = annealing.values[goal]
    if len(annealing.goals) > 2:
        queues.cursor.effort += archive.tally.points >> 2
    if not is_covered(archive, annealing.point):
        write_genome(queues, len(instance.resources), annealing.genome)
        offer(archive, annealing.point, annealing.genome)
        queues.cursor.effort += queues.tally.batches + (len(annealing.genome) >> 4) + archive.tally.points
    return 2 * (queues.cursor.effort - started)


@lean_kernel
def anneal(
    instance: SchedulingInstance, schedule: Schedule, annealing: Annealing, archive: Archive, moves: int, effort: int
) -> int:
    """Tries up to `moves` moves at one temperature, within about `effort`. Returns how many it tried."""
    terms, cursor, new, old = (
        annealing.terms,
        schedule.queues.cursor,
        schedule.tallies[NOW],
        schedule.tallies[COMMITTED],
    )
    cursor.effort = tried = next_offer = 0
    share, unoffered, going = min(ANNEALING.gain_in_resources / len(instance.resources), 1.0), False, True
    while going:
        tried += 1
        kept, urgent = propose(instance, schedule, annealing.mix, annealing.rng)
        if kept:
            allowed = -math.log(1.0 - random_unit(annealing.rng)) - _rise_without_times(terms, new, old)
            before = _energy_of_times(terms, old)
            hoped = allowed + before * (1.0 if urgent else share)
            acceptance_threshold = ANNEALING.tardiness_overestimate * hoped / (terms[TARDINESS].weight + 1e-300) + max(
                terms[TARDINESS].floor - old.tardiness, 0
            )
            kept = hoped >= 0 and settle(instance, schedule, acceptance_threshold)
            kept = kept and _energy_of_times(terms, new) - before <= allowed
        if kept:
            commit(instance, schedule)
            unoffered = new.misfits == 0
        else:
            undo(schedule)
        going = tried < moves and cursor.effort < effort
        if unoffered and (cursor.effort >= next_offer or not going):
            pause = _record(instance, schedule, annealing, archive)
            next_offer, unoffered = cursor.effort + pause, False
    return tried
