"""What can be wrong with a line and is cheap to see."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from paretoplan.solvers.model.faults import Fault, did_you_mean, duplicate_ids, listed, pointer, quoted
from paretoplan.solvers.model.numbers import json_number, overflow_faults
from paretoplan.solvers.plant.precedence import cycle_within, strong_components
from paretoplan.solvers.problems.line_balancing.fields import LineFields
from paretoplan.solvers.problems.line_balancing.scaled import Work

_LONGEST_CYCLE_SHOWN = 40


def reference_faults(problem: LineFields) -> Iterator[Fault]:
    yield from duplicate_ids((task.id for task in problem.tasks), "tasks")
    number = {task.id: position for position, task in enumerate(problem.tasks)}
    for position, task in enumerate(problem.tasks):
        yield from _unknown_tasks(task.predecessors, number, "unknown_predecessor", "tasks", position, "predecessors")
        for model in task.time if isinstance(task.time, dict) else ():
            if model not in (problem.models or ()):
                hint = did_you_mean(model, problem.models or ()) or " Give its demand in 'models'."
                message = f"There is no model {quoted(model)}.{hint}"
                yield Fault(pointer("tasks", position, "time", model), "unknown_model", message)
    for field, groups in (("together", problem.together), ("apart", problem.apart)):
        for position, group in enumerate(groups):
            yield from _unknown_tasks(group, number, "unknown_task", field, position)
    for position, group in enumerate(problem.apart):
        if repeated := [name for name, count in Counter(group).items() if count > 1]:
            message = f"A task cannot be kept apart from itself. List {listed(repeated)} once."
            yield Fault(pointer("apart", position), "zoning_conflict", message)
    yield from _cycles(problem, number)
    if problem.cycle_time is None and "cycle_time" not in problem.objectives:
        yield Fault("/cycle_time", "missing", "Give a 'cycle_time', or make it one of the 'objectives'.")
    if problem.models and not any(problem.models.values()):
        yield Fault("/models", "no_demand", "Every model's demand is 0. Give at least one a demand.")


def value_faults(problem: LineFields, work: Work) -> Iterator[Fault]:
    total = max(sum(work.loads), *work.needs_of(range(len(work.ids))))
    yield from overflow_faults(total, "/tasks", "The total task time, multiplied by the models' demands,")
    for task, name in enumerate(work.ids):
        if excess := time_excess(problem, work, [task]):
            message = f"The task {quoted(name)} takes {excess}. Split the task or raise the cycle time."
            yield Fault(pointer("tasks", task, "time"), "task_too_long", message)
    yield from _zoning_faults(problem, work)


def _unknown_tasks(names: list[str], known: Collection[str], code: str, *path: str | int) -> Iterator[Fault]:
    for position, name in enumerate(names):
        if name not in known:
            hint = did_you_mean(name, known) or " Add the task or remove this entry."
            yield Fault(pointer(*path, position), code, f"There is no task {quoted(name)}.{hint}")


def _cycles(problem: LineFields, number: dict[str, int]) -> Iterator[Fault]:
    before = [[number[name] for name in task.predecessors if name in number] for task in problem.tasks]
    for component in strong_components(before):
        if len(component) > 1 or component[0] in before[component[0]]:
            first, *others = cycle_within(component, before)
            steps = [quoted(problem.tasks[task].id) for task in (first, *reversed(others), first)]
            if (hidden := len(steps) - _LONGEST_CYCLE_SHOWN) > 1:
                steps[_LONGEST_CYCLE_SHOWN // 2 : -_LONGEST_CYCLE_SHOWN // 2] = [f"({hidden:,} more)"]
            message = f"These tasks must each come before the next: {' -> '.join(steps)}. Remove one of these arcs."
            yield Fault(pointer("tasks", first, "predecessors"), "precedence_cycle", message)


def time_excess(problem: LineFields, work: Work, tasks: Sequence[int]) -> str:
    """Words for the tasks' time if it is more than the cycle time; else empty."""
    needs = work.needs_of(tasks)
    if (longest := max(needs)) <= work.capacity:
        return ""
    scope = ""
    if problem.models:
        each = problem.cycle_time_applies_to == "each_model"
        scope = f" for {quoted(list(problem.models)[needs.index(longest)])}" if each else " on average"
    return f"{json_number(longest * work.need_unit)}{scope}, more than the cycle time of {problem.cycle_time}"


def _zoning_faults(problem: LineFields, work: Work) -> Iterator[Fault]:
    tied = work.tied_sets()
    set_of = {task: position for position, tasks in enumerate(tied) for task in tasks}
    grouped = {task for group in work.together for task in group}
    first_group = {set_of[group[0]]: position for position, group in reversed(list(enumerate(work.together))) if group}

    def cause(position: int) -> str:
        between = "" if grouped.issuperset(tied[position]) else ", with the tasks that precedence puts between"
        return f"'together' puts {listed(work.names(tied[position]))} at one station{between}"

    for position, group_position in sorted(first_group.items(), key=lambda entry: entry[1]):
        if len(tied[position]) > 1 and (excess := time_excess(problem, work, tied[position])):
            message = f"{cause(position)}. They take {excess}. Split the group or raise the cycle time."
            yield Fault(pointer("together", group_position), "group_too_long", message)
    for position, group in enumerate(work.apart):
        seen: dict[int, int] = {}
        for task in group:
            if (other := seen.setdefault(set_of[task], task)) != task:
                pair = f"{quoted(work.ids[other])} and {quoted(work.ids[task])}"
                message = f"{pair} must be apart, but {cause(set_of[task])}. Drop one of the rules."
                yield Fault(pointer("apart", position), "zoning_conflict", message)
                break
