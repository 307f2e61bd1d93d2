"""Lays out a hand-out's table: which columns it has, how wide they are, and how each row looks."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from paretoplan.solvers.writing.handout.content import Cell, Column, Row, Table
from paretoplan.solvers.writing.handout.number_formats import END_OF_DAY, number_format
from paretoplan.solvers.writing.handout.sheet import (
    BOLD_ROW,
    HEADING,
    MARKED_ROW,
    PLAIN_ROW,
    QUIET_ROW,
    Entry,
    Look,
    Sheet,
    text_width,
)

# In characters. Longer text wraps.
_WIDEST_TEXT = 30
_WIDEST_HEADING = 12
_MARGIN = 4


class LaidColumn(NamedTuple):
    key: str
    title: str
    number_format: str
    right: bool
    width: float
    # What stands where a row has no value.
    blank: str | None = None


def laid_out(table: Table) -> list[LaidColumn]:
    first, *others = table.columns
    used = [column for column in others if any(row.get(column.key) not in (None, "") for row in table.rows)]
    rows = [*table.rows, table.total or {}]
    return [_laid_column(column, rows) for column in (first, *used)]


def add_table(sheet: Sheet, table: Table, columns: Sequence[LaidColumn]) -> None:
    def add(row: Row, look: Look) -> None:
        sheet.add_row(
            [_entry(row.get(each.key, None if look is BOLD_ROW else each.blank), look, each) for each in columns]
        )

    add({column.key: column.title for column in columns}, HEADING)
    for row in table.rows:
        add(row, MARKED_ROW if table.stands_out(row) else QUIET_ROW if table.recedes(row) else PLAIN_ROW)
    if table.total:
        add({columns[0].key: "Total", **table.total}, BOLD_ROW)


def _entry(value: Cell, look: Look, column: LaidColumn) -> Entry:
    return Entry(value, look, END_OF_DAY if type(value) is date else column.number_format, column.right)


def _laid_column(column: Column, rows: Sequence[Row]) -> LaidColumn:
    values = {row.get(column.key) for row in rows} - {None}
    pattern = number_format(values, column.percent)
    numbers = [value for value in values if isinstance(value, int | float)]
    lengths = [min(text_width(column.title), _WIDEST_HEADING)]
    lengths += [min(text_width(value), _WIDEST_TEXT) for value in values if isinstance(value, str)]
    if numbers:
        whole = max(map(abs, numbers)) * (100 if column.percent else 1)
        lengths.append(len(f"{whole:,.0f}") + len(pattern.partition(".")[2]) + 1)
    if any(isinstance(value, date) for value in values):
        lengths.append(max(len(pattern), len(END_OF_DAY) - 2))
    return LaidColumn(column.key, column.title, pattern, bool(numbers), max(lengths) + _MARGIN)
