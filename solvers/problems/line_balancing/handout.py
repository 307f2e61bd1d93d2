"""A balanced line for the floor: the load of each station, the moves, and a work list for each station."""

from collections.abc import Sequence

from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem
from paretoplan.solvers.writing.handout.content import (
    Chart,
    Column,
    Figure,
    Handout,
    Page,
    Row,
    Table,
    counted,
    grouped,
    some_of,
)
from paretoplan.solvers.writing.handout.moves import Moves
from paretoplan.solvers.writing.handout.number_formats import written

# With more models than fit across a page, the overview gives only each station's longest time.
_MOST_MODEL_COLUMNS = 5
_LEGS = {"entry": "Out", "return": "Back"}


def content(problem: LineProblem, plan: LinePlan, details: Row) -> Handout:
    cycle, models = details["cycle_time"], list(problem.models or ())
    by_model = [Column(f"time:{model}", model) for model in models] if len(models) <= _MOST_MODEL_COLUMNS else []
    moves = Moves(details, "task", "Station {}")
    tasks_at = grouped(details["tasks"], "station")
    loads = {row["station"]: row for row in details["stations"] if tasks_at[row["station"]]}
    time_columns = [Column("load", "Mean time" if models else "Time"), *by_model]
    task_columns = [Column("task", "Task"), Column("description", "Description")]
    task_columns += [Column("pass", "Pass")] if problem.layout == "u" else []
    task_columns += [*time_columns, Column("note", "Note")]
    pages = list(moves.pages({task.id: task.description for task in problem.tasks}))
    stations: list[Row] = []
    for number in range(1, len(plan["stations"]) + 1):
        name = f"Station {number}"
        if (station := loads.get(number)) is None:
            stations.append({"name": f"{name} (closed)", "tasks": 0, "cycle": cycle})
            continue
        tasks = [{**moves.noted(row), "pass": _LEGS[row["leg"]]} for row in tasks_at[number]]
        overruns = _overruns(station, models, cycle)
        longest = max(station[f"time:{model}"] for model in models) if models and not by_model else None
        stations.append(
            {**station, "name": name, "tasks": len(tasks), "cycle": cycle, "longest": longest, "over": overruns}
        )
        load = f"load {written(station['load'])} of a cycle time of {written(cycle)}"
        table = Table(task_columns, tasks, stands_out=lambda row: row.get("moved"), total=station)
        remarks = [f"{counted(len(tasks), 'task')} in this order, {load}.", moves.leaving(number)]
        pages.append(Page(name, table, remarks, [f"Over the cycle time: {overruns}."] if overruns else []))
    columns = [Column("name", "Station"), Column("tasks", "Tasks"), Column("load", "Mean load" if models else "Load")]
    columns += [*by_model, Column("longest", "Slowest model"), Column("idle_time", "Idle")]
    overview = Table([*columns, Column("cycle", "Cycle time")], stations, stands_out=lambda row: row.get("over"))
    bars = ["load", "longest", *(column.key for column in by_model)]
    chart = Chart("Load of each station against the cycle time", bars, limit="cycle")
    warnings = []
    if over := [str(row["station"]) for row in stations if row.get("over")]:
        warnings.append(
            f"A model takes longer than the cycle time at {'stations' if over[1:] else 'station'} {some_of(over)}. "
            "Only the mean load fits there, so that model must not come many times in a row."
        )
    return Handout(_figures(details, len(loads)), chart, overview, pages, warnings)


def _overruns(station: Row, models: Sequence[str], cycle: float) -> str:
    times = {model: station[f"time:{model}"] for model in models}
    return some_of([f"{model} takes {written(time)}" for model, time in times.items() if time > cycle])


def _figures(details: Row, open_stations: int) -> dict[str, Figure]:
    # Where the two are the same, an objective's figure takes this one's place.
    cycle = "cycle_time" if details["cycle_time"] == details["shortest_cycle_time"] else "planned_cycle_time"
    return {
        "stations": Figure("Stations", open_stations, "The number of stations that have work."),
        cycle: Figure("Planned cycle time", details["cycle_time"], "What each station has per product."),
        "line_efficiency": Figure(
            "Line efficiency", details["line_efficiency"], "The share of the stations' time that is work.", True
        ),
        "idle_time": Figure("Idle time", details["idle_time"], "Per cycle, over all stations."),
    }
