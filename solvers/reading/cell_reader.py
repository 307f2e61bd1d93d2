"""A file's tables, read cell by cell into values that remember where they came from."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from paretoplan.solvers.model.faults import MAX_FAULTS, Fault, InvalidInput, did_you_mean, quoted
from paretoplan.solvers.reading.columns import AMOUNTS
from paretoplan.solvers.reading.found_tables import UNUSED, Columns, FoundTable, Row
from paretoplan.solvers.reading.grid import (
    Cell,
    Clock,
    GridRow,
    Moment,
    Typed,
    Unusable,
    is_blank,
    plain_word,
    shown,
    text_of,
)
from paretoplan.solvers.reading.values.amounts import Amounts
from paretoplan.solvers.reading.values.dates import (
    DATE_ORDERS,
    DAY_FIRST,
    MONTH_FIRST,
    SERIAL,
    SERIALS,
    date_readings,
    from_serial,
)
from paretoplan.solvers.reading.values.id_lists import IdList
from paretoplan.solvers.reading.values.name_lists import NameList
from paretoplan.solvers.reading.values.numerals import readings, whole_if_possible
from paretoplan.solvers.reading.values.unclear import Unclear
from paretoplan.solvers.reading.vocabulary import mentions, says

_TICKS = ("\u2713", "\u2714", "\u00d7", "\u25cf", "\u2022", "*")
_LONGEST_DESCRIPTION = 2000


class Located(NamedTuple):
    """A part of a problem and its cell. The value of a faulty number is None."""

    value: Any
    cell: Cell


def is_ticked(text: str) -> bool:
    return text in _TICKS or (len(text) < 12 and text.isalnum() and says(text, "yes"))


class CellReader:
    """Reading goes on after a fault, so that `faults` ends up with all of them."""

    def __init__(
        self, tables: Sequence[FoundTable], amounts: Amounts, date_order: str | None, warnings: list[str]
    ) -> None:
        self.tables, self.amounts, self.warnings = tables, amounts, warnings
        self.faults: dict[Cell, Fault] = {}
        # By name. The importer fills them before a type's `read` runs.
        self.settings: dict[str, Located] = {}
        self.has_dates = False
        self._date_order = date_order
        self._numbers: dict[object, float] = {}
        self._rows: dict[str, list[Row]] = {}
        for found in tables:
            columns, used = Columns(found), {column.index for column, _ in found.used()}
            for row in found.rows:
                if (role := found.role_of(row)) != UNUSED and not used.isdisjoint(row.cells):
                    self._rows.setdefault(role, []).append(Row(columns, row))

    def rows(self, role: str) -> list[Row]:
        """The rows of all tables with this role, or the special rows with it."""
        return self._rows.get(role, [])

    def survey(self, settings: Iterable[Cell]) -> None:
        """Shows `amounts` every number, so that it knows the file's units and its decimal mark."""
        for cell, leads in self._cells(*AMOUNTS, "moment"):
            if cell.kind != "moment":
                self.amounts.survey(cell, leads)
            elif not date_readings(cell.content):
                self.amounts.survey(_as_time(cell))
        for cell in settings:
            self.amounts.survey(cell)

    def refuse(self, cell: Cell, code: str, message: str) -> None:
        self.faults.setdefault(cell, cell.fault(code, message))
        if len(self.faults) >= MAX_FAULTS:
            raise InvalidInput(self.faults.values())

    def attempt(self, cell: Cell, read: Callable[[], Any], otherwise: Any = None) -> Located:
        try:
            return Located(read(), cell)
        except Unclear as unclear:
            self.refuse(cell, unclear.code, str(unclear))
            return Located(otherwise, cell)

    def is_blank(self, cell: Cell) -> bool:
        return is_blank(cell.content)

    def text(self, cell: Cell) -> Located:
        if self._check_filled(cell):
            self._check_typed(cell)
        return Located(text_of(cell.content) or cell.place(), cell)

    def described(self, *rows: Row) -> dict[str, Located]:
        """The field `description`, from the first of an item's rows that has one."""
        for cell in (row["description"] for row in rows):
            if not self.is_blank(cell) and not isinstance(cell.content, Unusable):
                return {"description": Located(shown(cell.content)[:_LONGEST_DESCRIPTION], cell)}
        return {}

    def grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        rows: dict[str, list[Row]] = {}
        for row in self.rows(table):
            rows.setdefault(self.text(row[column]).value, []).append(row)
        return rows

    def by_id(self, table: str, column: str) -> dict[str, Row]:
        """The rows of a table in which each has an id of its own."""
        groups = self.grouped(table, column)
        for rows in groups.values():
            for row in rows[1:]:
                self.refuse_repeat(row, rows[0], column)
        return {name: rows[0] for name, rows in groups.items()}

    def refuse_repeat(self, row: Row, first: Row, column: str) -> None:
        name = quoted(text_of(row[column].content))
        message = f"{name} is already in row {first.source.number}. Give each {column} its own id."
        self.refuse(row[column], "duplicate_id", message)

    def once(self, field: str, rows: Sequence[Row], read: Callable[[Cell], Located]) -> dict[str, Located]:
        """An optional field that holds for a whole item: it stands in one of its rows, or alike in several."""
        values = [read(cell) for row in rows if row.has(field) and not self.is_blank(cell := row[field])]
        for other in values[1:]:
            if other.value != values[0].value and None not in (other.value, values[0].value):
                message = (
                    f"Row {values[0].cell.row} gives {quoted(values[0].value)} here. Repeat that, or empty this cell."
                )
                self.refuse(other.cell, "conflicting_rows", message)
        return {field: values[0]} if values else {}

    def number(self, cell: Cell, *, is_setting: bool = False) -> Located:
        """A column's number that was read before has had its warnings, and is not worked out again."""
        alike = (cell.sheet, cell.column, cell.heading, cell.content, cell.kind, cell.unit, is_setting)
        if alike in self._numbers:
            return Located(self._numbers[alike], cell)
        if not self._check_filled(cell):
            return Located(None, cell)
        number = self.attempt(cell, lambda: self.amounts.read(cell, is_setting=is_setting))
        if number.value is not None:
            self._numbers[alike] = number.value
        return number

    def with_added(self, time: Located, cells: Iterable[Cell]) -> Located:
        further = [self.number(cell).value or 0 for cell in cells if not self.is_blank(cell)]
        if not further or time.value is None:
            return time
        return time._replace(
            value=whole_if_possible(float(sum(Fraction(str(each)) for each in (time.value, *further))))
        )

    def flag(self, cell: Cell) -> Located:
        text = text_of(cell.content)
        if not is_ticked(text) and not self.is_blank(cell) and not (text.isalnum() and says(text, "no")):
            self.refuse(cell, "not_yes_or_no", f"Write yes or no, not {quoted(shown(cell.content))}.")
        return Located(is_ticked(text), cell)

    def cells_by_key(self, row: Row, column: str, known: Collection[str] | None, table: str = "") -> dict[str, Cell]:
        """The filled cells under headings such as "time: deluxe", by the id in `table` that each heading names."""
        cells: dict[str, Cell] = {}
        for key, cell in row.keyed(column):
            if self.is_blank(cell) or (self.faults and row.heading_of(cell) in self.faults):
                continue
            is_known = known is None or key in known
            alike = [key] if is_known else [name for name in known or () if plain_word(name) == plain_word(key)]
            if len(alike) != 1:
                hint = did_you_mean(key, known or ()) or " Add it there."
                self.refuse(
                    row.heading_of(cell), "unknown_id", f"The table of {table} does not list {quoted(key)}.{hint}"
                )
            elif cells.setdefault(alike[0], cell) is not cell:
                message = f"Another column gives the {column} of {quoted(alike[0])}."
                self.refuse(row.heading_of(cell), "duplicate_column", message)
        return cells

    def numbers_by_key(
        self, row: Row, column: str, known: Collection[str] | None, table: str = ""
    ) -> dict[str, Located]:
        return {key: self.number(cell) for key, cell in self.cells_by_key(row, column, known, table).items()}

    def names(self, cell: Cell, lists: IdList | NameList) -> Located:
        self._check_typed(cell)
        return Located([], cell) if cell in self.faults else self.attempt(cell, lambda: lists.read(cell.content), [])

    def date(self, cell: Cell) -> Moment | None:
        """None where the cell holds no date, or a faulty one."""
        meanings = date_readings(cell.content)
        if not meanings and (numbers := set(readings(text_of(cell.content)).values())):
            number = cell.content.number if isinstance(cell.content, Typed) else min(numbers)
            return from_serial(number) if cell.unit == SERIAL and 0 < number < SERIALS.stop else None
        order = cell.unit if cell.unit in (DAY_FIRST, MONTH_FIRST) else self._date_order
        if meanings and order and order not in meanings:
            self.refuse(cell, "not_a_date", f"{quoted(text_of(cell.content))} is no date as {DATE_ORDERS[order]}.")
            return None
        if not meanings or order or (len(set(meanings.values())) == 1 and len(self._date_orders) < 2):
            return meanings.get(order or next(iter(meanings), ""))
        if len(self._date_orders) == 1:
            return meanings[next(iter(self._date_orders))]
        if len(meanings) == 2 and len(set(meanings.values())) == 1:
            return meanings[DAY_FIRST]
        dates = " or ".join(f"{each.value.day} {each.value:%B %Y}" for each in meanings.values())
        cause = "Other dates here put the day and the month the other way round" if len(meanings) == 1 else ""
        message = f"{quoted(text_of(cell.content))} can mean {dates}. {cause}".rstrip(". ")
        advice = "Set the option 'date_order' to 'dmy' or 'mdy', or write dates as 2027-01-31."
        self.refuse(cell, "ambiguous_date", f"{message}. {advice}")
        return None

    def moment(self, cell: Cell, *, whole_days: bool = False) -> Located:
        """A date as ISO text, or a time from the plan's start as a number.

        With `whole_days`, midnight in a column that has no other time of day is only how dates were exported.
        """
        if date := self.date(cell):
            self.has_dates = True
            timed = date.timed and not (whole_days and (cell.sheet, cell.column) not in self._timed_columns)
            return Located(date.value.isoformat(timespec="seconds") if timed else date.value.date().isoformat(), cell)
        if cell in self.faults:
            return Located(None, cell)
        time = _as_time(cell)
        numbers = readings(text_of(cell.content))
        if any(SERIALS.start <= number < SERIALS.stop for number in numbers.values()) and not time.unit:
            message = "This may be a date that lost its format. Format it as a date, or give the column a unit."
            self.refuse(cell, "ambiguous_date", message)
        elif numbers and "week" in mentions(cell.heading):
            self.refuse(cell, "not_a_date", "A week's number is no date. Write the day, as in 2027-01-29.")
        elif not numbers and (isinstance(cell.content, Clock) or not self.amounts.unit_of(time._replace(unit=""))):
            self.refuse(cell, "not_a_date", f"{quoted(shown(cell.content))} is no date. Write it as 2027-01-31 14:00.")
        else:
            return self.attempt(cell, lambda: self.amounts.read(time))
        return Located(None, cell)

    def warn_of_lookalikes(self, names: Iterable[tuple[str, Cell]]) -> None:
        """For names that no table lists, where a slip of the hand would make a second product."""
        spellings: dict[str, list[str]] = {}
        for name, cell in names:
            seen = spellings.setdefault(re.sub(r"[\s_-]", "", name.casefold()), [name])
            if name not in seen and len(seen) < 5:
                seen.append(name)
                self.warnings.append(cell.says(f"{quoted(name)} and {quoted(seen[0])} count as two different names."))

    def _cells(self, *kinds: str) -> Iterator[tuple[Cell, bool]]:
        """The filled cells of these kinds, less each column's repeats, and whether their column leads."""
        for found in (found for found in self.tables if found.role != "settings"):
            columns = Columns(found)
            rows = [row for row in found.rows if found.role_of(row) == found.role]
            units = [column.index for column, expected in found.used() if expected.unit_of]
            stated = [tuple(found.content(row, index) for index in units) for row in rows]
            for column, expected in found.used():
                firsts: dict[object, GridRow] = {}
                for row, unit in zip(rows, stated, strict=True) if expected.kind in kinds else ():
                    if column.index in row.cells:
                        firsts.setdefault((row.cells[column.index], unit), row)
                yield from ((columns.cell(row, column), expected.leads) for row in firsts.values())

    @cached_property
    def _date_orders(self) -> set[str]:
        """The orders of day and month in the dates that can be read in only one way."""
        meanings = (date_readings(cell.content) for cell, _ in self._cells("moment"))
        return {order for meaning in meanings if len(meaning) == 1 for order in meaning}

    @cached_property
    def _timed_columns(self) -> set[tuple[str, int | None]]:
        dates = ((cell, date) for cell, _ in self._cells("moment") for date in date_readings(cell.content).values())
        return {(cell.sheet, cell.column) for cell, date in dates if date.value.hour or date.value.minute}

    def _check_filled(self, cell: Cell) -> bool:
        if isinstance(cell.content, Unusable):
            self.refuse(cell, *cell.content)
        elif not cell.content:
            self.refuse(cell, "empty_cell", "The cell is empty. Fill it in.")
        return not self.faults or cell not in self.faults

    def _check_typed(self, cell: Cell) -> None:
        """A spreadsheet turns a typed id or list such as 1-3 into a date."""
        if isinstance(cell.content, Unusable):
            self.refuse(cell, *cell.content)
        elif isinstance(cell.content, Clock | Moment):
            message = (
                f"This is stored as the date or time {shown(cell.content)}. Format the cell as text and retype it."
            )
            self.refuse(cell, "date_in_cell", message)


def _as_time(cell: Cell) -> Cell:
    return cell._replace(kind="time", unit="" if cell.unit in DATE_ORDERS else cell.unit)
