"""The calendar of a workbook that has dates or shifts, which seldom says when the plan starts."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.plant.calendar import time_zones
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.grid import Content, shown
from paretoplan.solvers.reading.headings import Heading, read_heading
from paretoplan.solvers.reading.settings import Setting
from paretoplan.solvers.reading.values.dates import date_readings

_UNIT_NAMES = {"s": "second", "min": "minute", "h": "hour", "d": "day"}
# A typical batch of this length would take most of a day in hours, and be over within minutes in seconds.
_PLAUSIBLE_MINUTES = (20, 600)


def _is_date(heading: Heading, cells: Sequence[Content]) -> bool:
    return all(map(date_readings, cells))


CALENDAR_SETTINGS = (
    Setting(
        "start", "Start of the plan", ("plan_start",), "moment", fits=_is_date, if_titled=("start",), is_option=True
    ),
    Setting("time_zone", "Time zone", ("time_zone",), "description", fits=lambda heading, cells: True, is_option=True),
)


def read_calendar(
    reader: CellReader, durations: Sequence[Located], dues: Sequence[str], *, needed: bool
) -> dict[str, Any]:
    """Empty where the file has no date, shift or start."""
    start, zone = reader.settings.pop("start", None), reader.settings.pop("time_zone", None)
    if not (needed or start) or not durations:
        return {}
    if start and start.value is not None and not isinstance(start.value, str):
        reader.refuse(
            start.cell, "not_a_date", f"{quoted(shown(start.cell.content))} is no date. Write it as 2027-01-31 06:00."
        )
    first = start.value if start else _next_full_hour(zone.value if zone else "")
    if not start:
        reader.warnings.append(
            f"The file does not say when the plan starts, so the next full hour was taken: {first} "
            f"{f'in {zone.value}' if zone else 'on the clock of the computer that read it'}. "
            "Give the setting or option 'start' to change that."
        )
    if dues and isinstance(first, str) and max(dues) < first[:10]:
        reader.warnings.append("Every due date lies before the plan's start, so every order is late.")
    calendar = {"start": start or first, "unit": _unit(reader, durations)}
    return {"calendar": calendar | ({"time_zone": zone} if zone else {})}


def _next_full_hour(zone: str) -> str:
    """With no time zone the dates are the plant's own clock times, which the server's clock is the best guess at."""
    now = datetime.now(ZoneInfo(zone) if zone in time_zones() else None)
    return (now + timedelta(hours=1)).strftime("%Y-%m-%dT%H:00")


def _unit(reader: CellReader, durations: Sequence[Located]) -> str:
    unit = reader.amounts.leading_unit("time") or reader.amounts.unit_for("time")
    if unit in _UNIT_NAMES:
        return _UNIT_NAMES[unit]
    typical = median(duration.value or 0 for duration in durations)
    advice = "Head the column 'duration (min)' or 'duration (h)', or give the setting or option 'time_unit'."
    if not unit and _PLAUSIBLE_MINUTES[0] <= typical <= _PLAUSIBLE_MINUTES[1] and not _hint_at_other_unit(durations):
        reader.warnings.append(f"The durations have no unit and were taken as minutes. If that is wrong: {advice}")
    else:
        message = f"To be held against dates, durations must be in seconds, minutes, hours or days. {advice}"
        reader.refuse(durations[0].cell, "missing_unit", f"{message} The option type=production plans without dates.")
    return "minute"


def _hint_at_other_unit(durations: Sequence[Located]) -> bool:
    """A machine's cycle time is usually in seconds, and 24, 48 and 72 are whole days in hours."""
    values = [duration.value or 0 for duration in durations]
    are_days = all(value % 24 == 0 for value in values) and any(value % 60 for value in values)
    return are_days or "cycle_time" in read_heading(durations[0].cell.heading).meanings
