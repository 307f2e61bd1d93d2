"""Runs ruin and recreate from the incumbent of least makespan, in ever longer coolings."""

from collections.abc import Iterator

import numpy as np

from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import new_rng
from paretoplan.solvers.model.arrays import Ints, Words
from paretoplan.solvers.plant.availability import FOREVER
from paretoplan.solvers.problems.scheduling.auto.heuristic.parallel_machines import Jobs, genome_of, sequences_of
from paretoplan.solvers.problems.scheduling.auto.heuristic.ruin_recreate import (
    Control,
    Machines,
    Search,
    ruin_and_recreate,
)
from paretoplan.solvers.problems.scheduling.auto.incumbents import MAKESPAN_STREAM, SchedulingIncumbents
from paretoplan.solvers.problems.scheduling.auto.params import RUIN, RUIN_ROUNDS
from paretoplan.solvers.problems.scheduling.auto.scope import BATCH_PLANT
from paretoplan.solvers.problems.scheduling.instance import NamedInstance
from paretoplan.solvers.problems.scheduling.instance.tables import MAKESPAN, NONE
from paretoplan.solvers.search.ends_then_gaps import EndsThenGaps


def supports(named: NamedInstance) -> bool:
    return BATCH_PLANT.covers(named.plant.problem) and MAKESPAN in named.goals


def steps(shared: SchedulingIncumbents, jobs: Jobs, thread: int) -> Iterator[None]:
    run, working, count = shared.run, shared.new_schedule(), len(jobs.kinds)
    search = _new_search(jobs, new_rng(run.seed, MAKESPAN_STREAM + thread))
    control, column = search.control, shared.named.goals.tolist().index(MAKESPAN)
    rng = np.random.default_rng([run.seed, MAKESPAN_STREAM + thread])
    for aim in EndsThenGaps(shared.incumbents, run, rng, RUIN_ROUNDS, [(column, 1.0)], floors={}).aims():
        assert aim.start is not None
        _load(jobs, search.now, *sequences_of(jobs, working.instance, aim.start))
        started, done, progress, rounds = run.fraction, 0, 0.0, aim.effort * count
        while progress < 1:
            lengths, loads = search.now.lengths, search.now.loads
            block = max(float((loads - jobs.starts).sum()) / count, 1.0)
            control.saving = (
                int(RUIN.saving * search.now.arcs.sum(where=np.arange(count + 2) < lengths[:, None]) / count) + 1
            )
            control.temperature = block * RUIN.hot * (RUIN.cold / RUIN.hot) ** progress
            control.penalty = RUIN.light * (RUIN.heavy / RUIN.light) ** progress
            control.target = shared.least(MAKESPAN) - 1
            if control.target < shared.bounds[MAKESPAN]:
                return
            step = ruin_and_recreate(
                jobs, search, min(int(rounds / RUIN.min_temperatures) + 1, max(run.evaluations_left, 1))
            )
            if control.improved:
                shared.add(working, genome_of(jobs, search.best_sequences, search.best_lengths))
            run.count(step)
            done += step
            yield
            progress = max(done / rounds, (run.fraction - started) / max(aim.share, 1e-12))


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
        removed=np.zeros(RUIN.max_strings * RUIN.max_string, np.int64),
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
