"""A CSV file, in whatever encoding and with whatever separator, as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import MAX_CELLS, MAX_ROWS, Content, Grid, GridRow, tidy
from paretoplan.solvers.reading.headings import read_heading

SEPARATORS = ",;\t|"
_ROWS_SNIFFED = 60
_WORD = re.compile(r"[^\W\d_]{2}")


class _Fit(NamedTuple):
    """How well a separator suits a file, the surest sign first."""

    headings: int
    # How many rows have the commonest number of fields, and that number.
    wide_rows: int
    width: int


def heading_count(text: str) -> int:
    """The most known headings in one of the first rows. A header has two or more."""
    return max(_fit(text, separator).headings for separator in SEPARATORS)


def has_columns(text: str) -> bool:
    """Whether it is a table with words in it, whatever their language."""
    return any(_fit(text, separator).wide_rows > 1 for separator in SEPARATORS) and bool(_WORD.search(text[:1000]))


def read_csv(text: str) -> Grid:
    # Excel's own way to name the separator. The line stays, empty, so that rows keep their numbers.
    if named := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text, separator = text[named.end() :], named[1]
    else:
        separator = max(SEPARATORS, key=lambda each: _fit(text, each))
    if text.count("\n") > 5 * MAX_ROWS or text.count(separator) > 10 * MAX_CELLS or separator == '"':
        raise unreadable(f"The file is too large: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells.")
    rows: list[GridRow] = []
    number = cells = 0
    try:
        for number, fields in enumerate(_rows(text, separator, strict=True), 1):
            filled: dict[int, Content] = {at: _as_typed(field) for at, field in enumerate(map(tidy, fields)) if field}
            rows += [GridRow(number, filled, len(fields))] if filled else []
            if (cells := cells + len(filled)) > MAX_CELLS or len(rows) > MAX_ROWS:
                raise unreadable(f"The file is too large: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells.")
    except csv.Error as error:
        raise unreadable(f"Row {number + 1} cannot be read ({error}). Check its double quotes.") from None
    return Grid(rows, separator=separator)


def _rows(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # Spaces between a closing quote and the separator are harmless, but not to the strict reader.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(text: str, separator: str) -> _Fit:
    try:
        rows = list(islice(filter(any, _rows(text[:100_000], separator, strict=False)), _ROWS_SNIFFED))
    except csv.Error:
        return _Fit(0, 0, 0)
    words = ([field for field in map(tidy, row) if field and not field[0].isdigit()] for row in rows)
    known = max((sum(_is_heading(field, separator) for field in row[:200]) for row in words), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = max(widths.items(), key=lambda each: each[1], default=(0, 0))
    return _Fit(known if known > 1 else 0, count, width)


def _is_heading(field: str, separator: str) -> bool:
    return not any(other in field for other in ";\t|" if other != separator) and bool(read_heading(field).meanings)


def _as_typed(field: str) -> str:
    """Without the two guards against a spreadsheet's conversions: ="007" and '=text."""
    guarded = re.fullmatch(r"""="(.*)"|'([=+@-].*)""", field) if field[0] in "='" else None
    return (guarded[1] or guarded[2] or "") if guarded else field
