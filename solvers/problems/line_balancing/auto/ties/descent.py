"""Local descent for ties: moves a task, swaps two or merges two stations, until none of these gives a better plan.

Tied tasks move as one. A plan is better when no objective is worse and the first measure that differs is lower. Each
step is judged on sums made afresh, so the descent cannot go round in a circle.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record, new_records
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.problems.line_balancing.auto.heuristic.moves import (
    Shift,
    WorkingPlan,
    joins_apart_tasks,
    new_working_plan,
    relocate_all,
    restage,
    withdraw,
)
from paretoplan.solvers.problems.line_balancing.auto.heuristic.windows import (
    NO_TASK,
    Windows,
    blockers,
    find_windows,
    keeps_precedence,
    new_windows,
)
from paretoplan.solvers.problems.line_balancing.auto.scope import CLASSIC_LINE
from paretoplan.solvers.problems.line_balancing.auto.totals import count_groups
from paretoplan.solvers.problems.line_balancing.instance import (
    CYCLE_TIME,
    RELATEDNESS,
    WORKLOAD_VARIATION,
    LineInstance,
)
from paretoplan.solvers.problems.line_balancing.kernels import fill_point
from paretoplan.solvers.problems.line_balancing.schema import LineProblem

_NO_SET = -1
# About a tenth of a second. Only a task among thousands at a few stations can have so much to try.
_MAX_STEPS_PER_TURN = 20_000_000


class Sweep:
    # Each tied set has a turn to move or swap, and then each station has one to merge.
    turn: int
    improved: bool
    steps: int
    # Of the plan as it is.
    groups: int
    cycle: int


class Descent(NamedTuple):
    sweep: Sweep
    # The objectives and then the tie measures: their codes, the plan's values, and a neighbour's.
    measures: Ints
    values: Floats
    trial: Floats
    counts_groups: bool
    # Whether closing a station may be worth a longer cycle.
    may_lengthen: bool
    # By tied set, and by station.
    set_loads: Ints
    task_counts: Ints
    windows: Windows
    partners: Ints


def supports(problem: LineProblem) -> bool:
    """It may send any task to any station, and closes the gap that an empty station leaves."""
    return CLASSIC_LINE.covers(problem)


def new_descent(line: LineInstance, station_of: Ints, measures: Ints, values: Floats) -> tuple[WorkingPlan, Descent]:
    tasks, asked = len(station_of), line.objectives.tolist()
    plan = new_working_plan(line, station_of, np.zeros(tasks, np.bool_))._replace(move=new_records(Shift, tasks))
    sweep = new_record(Sweep)
    sweep.groups, sweep.cycle = count_groups(line, station_of), plan.needs.max()
    return plan, Descent(
        sweep=sweep,
        measures=measures,
        values=values.copy(),
        trial=values.copy(),
        counts_groups=RELATEDNESS in asked,
        may_lengthen=CYCLE_TIME not in asked and (WORKLOAD_VARIATION not in asked or len(asked) == 1),
        set_loads=np.add.reduceat(line.loads[line.tied_tasks], line.tied_start[:-1]),
        task_counts=np.bincount(station_of),
        windows=new_windows(line),
        partners=np.zeros(tasks, np.int64),
    )


@lean_kernel
def descend(line: LineInstance, plan: WorkingPlan, descent: Descent, steps: int) -> bool:
    """Works for about `steps` more, and says whether the plan is a local optimum. Stations may be left empty.

    Windows are found once a sweep. They may go stale within it, but not in the last sweep, which changes nothing.
    """
    sweep, sets, stations = descent.sweep, len(descent.set_loads), len(plan.loads)
    last_step = sweep.steps + steps
    while sweep.steps < last_step:
        if not sweep.turn:
            find_windows(line, plan.station, stations, descent.windows)
            sweep.improved = False
        if sweep.turn < sets:
            sweep.improved |= _move_or_swap(line, plan, descent, sweep.turn)
        else:
            sweep.improved |= _merge(line, plan, descent, sweep.turn - sets)
        sweep.turn, sweep.steps = (sweep.turn + 1) % (sets + stations), sweep.steps + 10
        if not sweep.turn and not sweep.improved:
            return True
    return False


@lean_kernel
def is_better(trial: Floats, values: Floats, objectives: int) -> bool:
    """The first `objectives` measures are the objectives."""
    for measure in range(objectives):
        if trial[measure] > values[measure]:
            return False
    for measure in range(len(values)):
        if trial[measure] != values[measure]:
            return bool(trial[measure] < values[measure])
    return False


@lean_kernel
def _move_or_swap(line: LineInstance, plan: WorkingPlan, descent: Descent, tied: int) -> bool:
    """Takes the first step of this tied set that is better. Of two sets, the earlier one tries their swap."""
    windows, sweep, set_loads = descent.windows, descent.sweep, descent.set_loads
    members = line.tied_tasks[line.tied_start[tied] : line.tied_start[tied + 1]]
    source, last_step = plan.station[members[0]], sweep.steps + _MAX_STEPS_PER_TURN
    sweep.steps += windows.latest[tied] - windows.earliest[tied]
    for target in range(windows.earliest[tied], windows.latest[tied] + 1):
        if target == source or not descent.task_counts[target]:
            continue
        gap = plan.loads[source] - plan.loads[target]
        critical = _sets_a_models_cycle(plan.needs, source, target, sweep.cycle)
        worth_trying = critical or _evens_out(set_loads[tied], gap) or descent.task_counts[source] == len(members)
        if worth_trying and _exchange(line, plan, descent, tied, _NO_SET, target):
            return True
        if target < source or not (critical or abs(gap) > 1):
            continue
        for task in descent.partners[: _list_tasks(plan.next_in_ring, target, descent.partners)]:
            other, sweep.steps = line.tied_set[task], sweep.steps + 1
            if not windows.earliest[other] <= source <= windows.latest[other] or sweep.steps > last_step:
                continue
            worth_trying = critical or _evens_out(set_loads[tied] - set_loads[other], gap)
            speaks_for_set = task == line.tied_tasks[line.tied_start[other]]
            if worth_trying and speaks_for_set and _exchange(line, plan, descent, tied, other, target):
                return True
    return line.u_shaped and _swap_with_a_blocker(line, plan, descent, tied)


@lean_kernel
def _swap_with_a_blocker(line: LineInstance, plan: WorkingPlan, descent: Descent, tied: int) -> bool:
    for task in line.tied_tasks[line.tied_start[tied] : line.tied_start[tied + 1]]:
        source = plan.station[task]
        for blocker in blockers(descent.windows.before, task) + blockers(descent.windows.after, task):
            if blocker == NO_TASK or plan.station[blocker] == source:
                continue
            other, target = line.tied_set[blocker], plan.station[blocker]
            sent, gap = descent.set_loads[tied] - descent.set_loads[other], plan.loads[source] - plan.loads[target]
            worth_trying = _evens_out(sent, gap) or _sets_a_models_cycle(
                plan.needs, source, target, descent.sweep.cycle
            )
            if worth_trying and _exchange(line, plan, descent, tied, other, target):
                return True
    return False


@lean_kernel
def _merge(line: LineInstance, plan: WorkingPlan, descent: Descent, source: int) -> bool:
    """Sends all of a station's tasks to the first other station where that is better."""
    longest = line.capacity if descent.may_lengthen else descent.sweep.cycle
    descent.sweep.steps += len(plan.loads)
    for target, tasks in enumerate(descent.task_counts):
        fits = target != source and tasks > 0 and descent.task_counts[source] > 0
        for column in range(plan.needs.shape[1]):
            fits = fits and plan.needs[source, column] + plan.needs[target, column] <= longest
        if fits:
            plan.counters.shifts = 0
            _send(plan, descent.partners[: _list_tasks(plan.next_in_ring, source, descent.partners)], target)
            if _keep_if_better(line, plan, descent, source, target):
                return True
    return False


@inline_kernel
def _evens_out(sent: int, gap: int) -> bool:
    """Whether sending so much load narrows the gap of two stations. Nothing else lowers the peak or the variation."""
    return 0 < sent < gap or gap < sent < 0


@lean_kernel
def _sets_a_models_cycle(needs: Ints, source: int, target: int, cycle: int) -> bool:
    """With a time for each model, a step at such a station may shorten the cycle without evening out the loads."""
    critical = False
    for column in range(needs.shape[1] if needs.shape[1] > 1 else 0):
        critical |= max(needs[source, column], needs[target, column]) == cycle
    return critical


@lean_kernel
def _list_tasks(next_in_ring: Ints, station: int, tasks: Ints) -> int:
    """Copies a station's ring, whose order changes when a step is tried, and returns its length."""
    count, task = 0, next_in_ring[len(tasks) + station]
    while task < len(tasks):
        tasks[count], count, task = task, count + 1, next_in_ring[task]
    return count


@inline_kernel
def _send(plan: WorkingPlan, tasks: Ints, station: int) -> None:
    for task in tasks:
        restage(plan.stage, plan.move[plan.counters.shifts], task, station)
        plan.counters.shifts += 1


@lean_kernel
def _exchange(line: LineInstance, plan: WorkingPlan, descent: Descent, tied: int, other: int, target: int) -> bool:
    """Tries a tied set at the target station, with another or `_NO_SET` coming back in its place."""
    source, plan.counters.shifts = plan.station[line.tied_tasks[line.tied_start[tied]]], 0
    _send(plan, line.tied_tasks[line.tied_start[tied] : line.tied_start[tied + 1]], target)
    if other != _NO_SET:
        _send(plan, line.tied_tasks[line.tied_start[other] : line.tied_start[other + 1]], source)
    return _keep_if_better(line, plan, descent, source, target)


@lean_kernel
def _keep_if_better(line: LineInstance, plan: WorkingPlan, descent: Descent, source: int, target: int) -> bool:
    sweep, task_counts = descent.sweep, descent.task_counts
    _book(line, plan, task_counts, 1)
    longest, fits = line.capacity if descent.may_lengthen and not task_counts[source] else sweep.cycle, True
    for column in range(plan.needs.shape[1]):
        fits &= max(plan.needs[source, column], plan.needs[target, column]) <= longest
    sweep.steps += 10 + plan.counters.shifts * plan.needs.shape[1] + (len(line.order) if fits and line.u_shaped else 0)
    if fits and keeps_precedence(line, plan, descent.windows.returning):
        groups = sweep.groups + relocate_all(line, plan, descent.counts_groups, True)
        sweep.steps += task_counts[source] + task_counts[target] + plan.needs.size
        if not joins_apart_tasks(line, plan):
            cycle = _measure(plan, descent, groups)
            if is_better(descent.trial, descent.values, len(line.objectives)):
                sweep.groups, sweep.cycle = groups, cycle
                for measure, value in enumerate(descent.trial):
                    descent.values[measure] = value
                return True
        relocate_all(line, plan, descent.counts_groups, False)
    _book(line, plan, task_counts, -1)
    withdraw(plan)
    return False


@inline_kernel
def _book(line: LineInstance, plan: WorkingPlan, task_counts: Ints, sign: int) -> None:
    """Books the move's times and tasks at their new stations, or with a sign of -1 takes them back."""
    for row in range(plan.counters.shifts):
        shift = plan.move[row]
        for station, change in ((shift.old_stage, -sign), (shift.new_stage, sign)):
            task_counts[station] += change
            plan.loads[station] += change * line.loads[shift.task]
            for column in range(plan.needs.shape[1]):
                plan.needs[station, column] += change * line.needs[shift.task, column]


@inline_kernel
def _measure(plan: WorkingPlan, descent: Descent, groups: int) -> int:
    """Fills `trial`, and returns the cycle."""
    stations, peak, cycle, squares = 0, 0, 0, 0.0
    for station, load in enumerate(plan.loads):
        peak = max(peak, load)
        for column in range(plan.needs.shape[1]):
            cycle = max(cycle, plan.needs[station, column])
    for station, load in enumerate(plan.loads):
        if descent.task_counts[station]:
            stations, squares = stations + 1, squares + float(peak - load) ** 2
    fill_point(descent.measures, stations, groups, squares, cycle, 0, descent.trial)
    return cycle
