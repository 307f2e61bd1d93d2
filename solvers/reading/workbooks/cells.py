"""A workbook's values as a grid's contents. A number format can carry meaning: 007, 1.2 t, or 0:40."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.grid import Clock, Content, GridRow, Moment, Typed, Unusable, tidy
from paretoplan.solvers.reading.values.numerals import whole_if_possible
from paretoplan.solvers.reading.vocabulary import unit_named
from paretoplan.solvers.reading.workbooks.limits import Allowance

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
# A spreadsheet shows a duration of a day or more as a date in its first year.
_DAY_ZERO = datetime(1899, 12, 31)


class Area(NamedTuple):
    """Rows count from 1 and columns from 0, as in a grid. Both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Appearance:
    """What calamine does not tell of a sheet, by row and column."""

    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    unusable: dict[tuple[int, int], Unusable] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: int = 0


def content_of(value: object, number_format: str) -> Content:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        number = whole_if_possible(float(value))
        return Typed(number, _as_shown(number, number_format), _unit_in(number_format))
    codes = _LITERAL.sub("", number_format).lower()
    if isinstance(value, datetime) and value.year <= 1900 and "d" not in codes:
        value = value - _DAY_ZERO
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
    if isinstance(value, timedelta):
        return Clock(value.total_seconds(), "h:mm" if "s" not in codes else "h:mm:ss" if "h" in codes else "m:ss")
    if isinstance(value, datetime):
        # Days are stored as fractions, so six o'clock can come back a moment short.
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return Moment(value, "h" in codes or value.time() != time())
    if isinstance(value, date):
        return Moment(datetime.combine(value, time()), "h" in codes)
    return error_cell(value)


def error_cell(error: object) -> Unusable:
    return Unusable("cell_error", f"The cell holds the error {str(error)[:20]}.")


def hidden_sheet_note(name: str) -> str:
    return f"The hidden sheet {quoted(name)} was ignored."


def hidden_rows_note(name: str, count: int) -> str:
    return f"Sheet {quoted(name)} has {count:,} hidden or filtered row(s). They were read too."


def merged_cells(areas: Iterable[Area], rows: list[GridRow], allowance: Allowance) -> dict[tuple[int, int], Content]:
    cells = {row.number: row.cells for row in rows}
    covered: dict[tuple[int, int], Content] = {}
    for top, left, bottom, right in areas:
        if content := cells.get(top, {}).get(left):
            # A reversed range covers nothing, but `product` still lists its other side.
            allowance.merge(max(bottom - top + 1, 1) * max(right - left + 1, 1))
            covered |= dict.fromkeys(product(range(top, bottom + 1), range(left, right + 1)), content)
    return covered


def _as_shown(number: float, number_format: str) -> str:
    """With the zeros that a format such as 000 or 0.00 adds, but never rounded."""
    if not re.fullmatch(r"0{1,30}(\.0{1,15})?", number_format):
        return str(number)
    shown = f"{number:0{len(number_format)}.{len(number_format.partition('.')[2])}f}"
    return shown if float(shown) == number else str(number)


@lru_cache(maxsize=256)
def _unit_in(number_format: str) -> str:
    return unit_named("".join(map("".join, _LITERAL.findall(number_format.partition(";")[0]))))
