"""Runs ruin and recreate from the incumbent of least makespan, in ever longer coolings."""

from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.heuristic.parallel_machines import Jobs, genome_of, sequences_of
from paretoplan.solvers.problems.scheduling.auto.heuristic.ruin_recreate import (
    MAX_STRING,
    MAX_STRINGS,
    Control,
    Machines,
    Search,
    ruin_and_recreate,
)
from paretoplan.solvers.problems.scheduling.auto.incumbents import MAKESPAN_STREAM, SharedState
from paretoplan.solvers.problems.scheduling.auto.scope import BATCH_PLANT
from paretoplan.solvers.problems.scheduling.instance import NamedInstance
from paretoplan.solvers.problems.scheduling.instance.tables import MAKESPAN, NONE

# Temperatures, in mean blocks, and the penalty on ending late, at the start and the end of a run.
_HOT, _COLD = 0.7, 0.15
_LIGHT, _HEAVY = 1.5, 5.0
# Rounds for each job, in the first run and the longest.
_FIRST_ROUNDS, _MAX_ROUNDS = 100, 60_000
_GROWTH = 4
_MIN_TEMPERATURES = 50
# `Control.saving`, in mean setups of the current sequences.
_SAVING = 3


def supports(named: NamedInstance) -> bool:
    return BATCH_PLANT.covers(named.plant.problem) and MAKESPAN in named.goals


def steps(shared: SharedState, jobs: Jobs, thread: int) -> Iterator[None]:
    run, working, count = shared.run, shared.new_schedule(), len(jobs.kinds)
    search = _new_search(jobs, new_rng(run.seed, MAKESPAN_STREAM + thread))
    control, rounds = search.control, float(_FIRST_ROUNDS * count)
    while True:
        _load(jobs, search.now, *sequences_of(jobs, working.instance, shared.best_in(MAKESPAN)))
        started, done, progress = run.fraction, 0, 0.0
        share = run.remaining / run.time_limit
        while progress < 1:
            lengths, loads = search.now.lengths, search.now.loads
            block = max(float((loads - jobs.starts).sum()) / count, 1.0)
            control.saving = (
                int(_SAVING * search.now.arcs.sum(where=np.arange(count + 2) < lengths[:, None]) / count) + 1
            )
            control.temperature = block * _HOT * (_COLD / _HOT) ** progress
            control.penalty = _LIGHT * (_HEAVY / _LIGHT) ** progress
            control.target = shared.least(MAKESPAN) - 1
            if control.target < shared.bounds[MAKESPAN]:
                return
            step = ruin_and_recreate(
                jobs, search, min(int(rounds / _MIN_TEMPERATURES) + 1, max(run.evaluations_left, 1))
            )
            if control.improved:
                shared.add(working, genome_of(jobs, search.best_sequences, search.best_lengths))
            run.count(step)
            done += step
            yield
            progress = max(done / rounds, (run.fraction - started) / max(share, 1e-12))
        affordable = done / max(run.fraction - started, 1e-12) * run.remaining / run.time_limit
        rounds = min(_GROWTH * rounds, _MAX_ROUNDS * count)
        # A run that would leave little for the next takes everything, and the clock then paces it.
        if 3 * rounds > affordable:
            rounds = 2 * affordable + 1


def _new_search(jobs: Jobs, rng: Words) -> Search:
    machines, count = jobs.modes.shape

    def new_machines() -> Machines:
        rows = (np.zeros((machines, count + 2), np.int64) for _ in range(3))
        return Machines(*rows, *(np.zeros(machines, np.int64) for _ in range(2)))

    order = np.argsort(np.where(jobs.modes == NONE, FOREVER, jobs.durations), axis=0, kind="stable")
    preferences = np.where(np.take_along_axis(jobs.modes, order, axis=0) == NONE, NONE, order)
    return Search(
        now=new_machines(),
        saved=new_machines(),
        touched=np.zeros(machines, np.int64),
        removed=np.zeros(MAX_STRINGS * MAX_STRING, np.int64),
        buffer=np.zeros(count + 2, np.int64),
        best_sequences=np.zeros((machines, count + 2), np.int64),
        best_lengths=np.zeros(machines, np.int64),
        setups_into=np.ascontiguousarray(jobs.setups.transpose(0, 2, 1)),
        preferences=np.ascontiguousarray(preferences.T),
        control=new_record(Control),
        rng=rng,
    )


def _load(jobs: Jobs, now: Machines, sequences: Ints, lengths: Ints) -> None:
    now.sequences[:], now.lengths[:], now.kinds[:] = sequences, lengths, jobs.setups.shape[1] - 1
    for machine, length in enumerate(lengths.tolist()):
        held, kinds = sequences[machine, 1 : length + 1], now.kinds[machine]
        kinds[1 : length + 1] = jobs.kinds[held]
        arcs = now.arcs[machine, : length + 1] = jobs.setups[machine, kinds[: length + 1], kinds[1 : length + 2]]
        now.loads[machine] = jobs.starts[machine] + arcs.sum() + jobs.durations[machine, held].sum()
