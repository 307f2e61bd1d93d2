"""A schedule for the floor: the orders with their completion and delay, and a run list for each machine."""

import math
from datetime import datetime, time, timedelta

from paretoplan.solvers.problems.scheduling.fields import SchedulingPlan
from paretoplan.solvers.problems.scheduling.schema import SchedulingProblem
from paretoplan.solvers.writing.handout.content import (
    Cell,
    Chart,
    Column,
    Figure,
    Handout,
    Page,
    Row,
    Table,
    counted,
    grouped,
    natural,
    some_of,
)
from paretoplan.solvers.writing.handout.number_formats import written

_TIMES = (
    Column("working", "Working"),
    Column("changeover", "Changeover"),
    Column("down", "Down"),
    Column("idle", "Idle"),
)
_STEPS = (
    Column("batch", "No."),
    Column("start", "Start"),
    Column("end", "End"),
    Column("recipe", "Recipe"),
    Column("description", "Description"),
    Column("outputs", "Makes"),
    Column("orders", "For orders"),
    Column("note", "Note"),
)
_COMMODITIES = tuple(Column(key, key.capitalize()) for key in ("commodity", "ordered", "stock", "made", "surplus"))
_CUT_SHORT = "The schedule is too long to list, so the run lists stop early. Plan a shorter period."


def content(problem: SchedulingProblem, plan: SchedulingPlan, details: Row) -> Handout:
    unit = details.get("time_unit")
    in_units = f" in {unit}s" if unit else ""
    machines = sorted(details["resources"], key=lambda row: natural(row["resource"]))
    late = [order["order"] for order in details["orders"] if order["late"]]
    warnings = [f"{counted(len(late), 'order is', 'orders are')} late: {some_of(late)}."] if late else []
    warnings += [] if details["schedule_complete"] else [_CUT_SHORT]
    pages = [_orders(details, in_units), Page("Quantities", Table(_COMMODITIES, details["commodities"]))]
    steps_on = grouped(details["schedule"], "resource")
    for machine in machines:
        if steps := [_step(row, unit) for row in steps_on[machine["resource"]]]:
            table = Table(_STEPS, steps, lambda row: row["late"], lambda row: row["kind"] == "changeover")
            work = f"{counted(machine['batches'], 'batch', 'batches')} in this order. {_calendar_remark(details)}"
            remarks = [machine.get("description", ""), work]
            pages.append(Page(machine["resource"], table, remarks, to_tick=True, sideways=True))
    figures = {
        "late_orders": Figure("Late orders", len(late), f"Of {counted(len(details['orders']), 'order')}."),
        "makespan": Figure("Makespan", details["makespan"], "The time at which the last batch ends."),
        "changeover_time": Figure("Changeover time", details["changeover_time"], "The time that all changeovers take."),
        "batches": Figure("Batches", sum(machine["batches"] for machine in machines), "On all machines together."),
    }
    remarks = []
    if unit and details["end_time"]:
        start, end = (datetime.fromisoformat(details[name]) for name in ("start_time", "end_time"))
        period = f"From {start:%a %d %b %Y %H:%M} to {end:%a %d %b %Y %H:%M}, {details['time_zone']} time."
        remarks.append(f"{period} Lengths of time are{in_units}.")
    chart = Chart(f"Time of each machine{in_units}", [column.key for column in _TIMES], stacked=True)
    overview = Table([Column("resource", "Machine"), Column("batches", "Batches"), *_TIMES], machines)
    return Handout(figures, chart, overview, pages, warnings, remarks)


def _orders(details: Row, in_units: str) -> Page:
    unit = details.get("time_unit")
    rows = [
        {**row, "due": _due(row, unit), "completion": _moment(row, "completion", unit), "delay": row["delay"] or None}
        for row in sorted(details["orders"], key=lambda row: math.inf if row["due"] is None else row["due"])
    ]
    columns = [Column(key, key.capitalize()) for key in ("order", "description", "commodity", "amount", "due")]
    columns += [Column("completion", "Complete"), Column("delay", f"Delay{in_units}")]
    return Page("Orders", Table(columns, rows, stands_out=lambda row: row["late"]), [_calendar_remark(details)])


def _step(row: Row, unit: str | None) -> Row:
    times = {name: _moment(row, name, unit) for name in ("start", "end")}
    pauses = not math.isclose(row["end"] - row["start"], row["duration"], abs_tol=1e-5)
    pause = f"Pauses; {written(row['duration'])}{f' {unit}s' if unit else ''} of work" if pauses else ""
    if row["kind"] == "changeover":
        change = f"{row['from_family']} to {row['family']}"
        return {**row, **times, "batch": None, "recipe": "Changeover", "description": change, "note": pause}
    notes = ["Late" if row["late"] else "", "Fixed" if row["fixed"] else "", pause]
    return {**row, **times, "note": ", ".join(filter(None, notes))}


def _moment(row: Row, name: str, unit: str | None) -> Cell:
    """The time on the plant's clock, or the plain number where there is no calendar."""
    if not (text := row.get(f"{name}_time")):
        number: float | None = row[name]
        return number
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    return moment if unit == "second" else moment.replace(second=0)


def _due(row: Row, unit: str | None) -> Cell:
    """An order that is due at midnight belongs to the day that ends then."""
    due = _moment(row, "due", unit)
    if isinstance(due, datetime) and due.time() == time() and due > datetime.min:
        return due.date() - timedelta(days=1)
    return due


def _calendar_remark(details: Row) -> str:
    return f"Clock times are for {details['time_zone']}." if "time_zone" in details else ""
