"""Shifts and downtime in a workbook: their tables, how they are found, and how their rows are read."""

import re
from collections.abc import Iterator, Sequence

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.plant.fields import WEEKDAYS
from paretoplan.solvers.plant.sheets.machines import MACHINES
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.finding.cautions import question_hours
from paretoplan.solvers.reading.finding.matching import assign, match
from paretoplan.solvers.reading.found_tables import UNUSED, FoundTable, Row, having
from paretoplan.solvers.reading.grid import Cell, Clock, Content, is_blank, is_figure, shown, text_of
from paretoplan.solvers.reading.headings import Heading
from paretoplan.solvers.reading.values.dates import EVERY_DAY, date_readings, shift_in, time_of_day, weekdays_in
from paretoplan.solvers.reading.values.id_lists import means_none
from paretoplan.solvers.reading.vocabulary import mentions, says


def are_moments(heading: Heading, cells: Sequence[Content]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return not filled or any(is_figure(cell) or any(map(str.isdigit, text_of(cell))) for cell in filled)


def _are_dates_or_numbers(heading: Heading, cells: Sequence[Content]) -> bool:
    is_clock = (isinstance(cell, Clock) or (":" in text_of(cell) and time_of_day(cell)) for cell in cells)
    return are_moments(heading, cells) and not any(is_clock)


def _are_times_of_day(heading: Heading, cells: Sequence[Content]) -> bool:
    return not cells or any(map(time_of_day, cells))


# What a table of resources may say about their time.
RESOURCE_COLUMNS = (
    Column("available_from", "Available from", ("available_from",), "moment"),
    Column("last_family", "The family that it ran last", ("last_family",)),
    Column("pausable", "Downtime only pauses a batch", ("pausable",), "flag"),
    Column("shifts", "Shifts, as Mon-Fri 06:00-14:00", ("shift",), repeats=True),
)
SHIFTS = Table(
    "shifts",
    "Weekly shifts",
    (
        MACHINES,
        Column("days", "Days of the week", ("days",)),
        Column("start", "Start", ("start", "from"), fits=_are_times_of_day),
        Column("end", "End", ("end", "to"), fits=_are_times_of_day),
    ),
    needs=(("start",), ("end",)),
    titles=("shift",),
    several=True,
    suspects=("date", "product"),
)
DOWNTIME = Table(
    "downtime",
    "Downtime",
    (
        MACHINES,
        Column("start", "Start", ("start", "from"), "moment", fits=_are_dates_or_numbers, if_titled=("date",)),
        Column("end", "End", ("end", "to"), "moment", fits=_are_dates_or_numbers),
    ),
    needs=(("start",),),
    titles=("downtime",),
    several=True,
    suspects=("product", "material", "recipe", "order", "days", "time"),
)


def find_working_time(tables: list[FoundTable], resources: Table) -> None:
    """`resources` is the type's table of resources."""
    for found in having(tables, UNUSED, "resources"):
        _find_weekdays(found, resources)
    for found in having(tables, UNUSED):
        _find_holidays(found)
    for found in having(tables, "downtime", "shifts"):
        _check_announced(found)


def question_working_time(tables: list[FoundTable]) -> None:
    """Due dates would be held against machines that run day and night."""
    if not any(found.role == "shifts" or found.with_role("shifts") for found in tables):
        for found in having(tables, "resources"):
            question_hours(found, "Machines run day and night unless a column 'shifts' says, as 'Mon-Fri 06:00-14:00'.")
    for found in having(tables, UNUSED):
        if not found.doubt and found.title_meanings() & {"calendar", "shift"} and len(found.rows) > 1:
            found.question("Working time is read from tables of 'Shifts' (days, start, end) and 'Downtime' (date).")


def _find_weekdays(found: FoundTable, resources: Table) -> None:
    """A row for each machine, with its working hours under each day of the week."""
    days = [column for column in found.unused() if weekdays_in(column.text)]
    if not any(shift_in(text_of(cell).split(";")[0]) for column in days for cell in found.sample(column)):
        return
    if not found.table and not found.given and match(found, resources).is_complete:
        assign(found, resources)
    if found.table:
        for column in days:
            column.take("shifts")
    else:
        found.question("If these are the machines' shifts, list them in a table with the columns days, start and end.")


def _find_holidays(found: FoundTable) -> None:
    """A list of dates has too few known headings to be found by them."""
    if found.given or "downtime" not in found.title_meanings():
        return
    if match(found, DOWNTIME).is_complete:
        assign(found, DOWNTIME)
    elif any(date_readings(cell) for column in found.columns for cell in found.sample(column)):
        found.question("If no machine runs on these days, put them under the headings 'date' and 'reason'.")


def _check_announced(found: FoundTable) -> None:
    """Starts and ends could as well be last week's plan, or the times at which a machine is there."""
    words = found.title_meanings().union(*(mentions(column.text) for column in found.columns))
    if not found.given and not words & ({"downtime"} if found.role == "downtime" else {"shift", "days"}):
        role = found.role
        assign(found, None)
        found.question(
            f"If these are the machines' {role}, write '{role.capitalize()}' above them or as the sheet's name."
        )


def shifts_in(reader: CellReader, cell: Cell) -> Iterator[Located]:
    days = weekdays_in(cell.heading) or EVERY_DAY
    is_off = means_none(cell.content) or says(text_of(cell.content), "off")
    for part in () if is_off else re.split(r"[;\n]|(?<=\d) ?[,&+]", shown(cell.content)):
        if not (shift := shift_in(part)):
            reader.refuse(
                cell, "not_a_shift", f"Write shifts as 'Mon-Fri 06:00-14:00; Sat 06:00-12:00', not {quoted(part)}."
            )
            return
        days = days if part.strip()[0].isdigit() else shift[0]
        yield Located({"days": [WEEKDAYS[day] for day in days], "start": shift[1], "end": shift[2]}, cell)


def read_shift(reader: CellReader, row: Row) -> dict[str, Located]:
    days = EVERY_DAY if reader.is_blank(row["days"]) else weekdays_in(text_of(row["days"].content))
    if days is None:
        reader.refuse(
            row["days"], "not_days", f"Write days as 'Mon-Fri' or 'Sat, Sun', not {quoted(shown(row['days'].content))}."
        )
    shift = {"days": Located([WEEKDAYS[day] for day in days or EVERY_DAY], row["days"])}
    for end in ("start", "end"):
        shift[end] = Located(time_of_day(row[end].content), row[end])
        if shift[end].value is None:
            reader.refuse(
                row[end], "not_a_time", f"Write a time of day as 06:00, not {quoted(shown(row[end].content))}."
            )
    return shift


def read_downtime(reader: CellReader, row: Row) -> dict[str, Located]:
    """A date with no end is that whole day."""
    start = reader.moment(row["start"], whole_days=reader.is_blank(row["end"]))
    is_day = isinstance(start.value, str) and "T" not in start.value
    if reader.is_blank(row["end"]) and not is_day:
        reader.refuse(row["start"], "missing_end", "This downtime has no end. Give one in a column 'end'.")
    return {"start": start, "end": start if reader.is_blank(row["end"]) else reader.moment(row["end"])}
