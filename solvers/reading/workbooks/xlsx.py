"""An xlsx workbook's sheets as grids."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest
from typing import Any

from paretoplan.solvers.reading.grid import Content, Grid, GridRow, Unusable
from paretoplan.solvers.reading.workbooks.cells import (
    Area,
    content_of,
    error_cell,
    hidden_rows_note,
    hidden_sheet_note,
    merged_cells,
)
from paretoplan.solvers.reading.workbooks.limits import Allowance, checked_size, damage_refused, unpacked_parts

_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row [^<>]*hidden=["'](?:1|true)""")
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")


def read_xlsx(content: bytes, notes: list[str]) -> list[Grid]:
    with damage_refused():
        has_formulas = [re.search(rb"<(\w+:)?f[ >/]", part) is not None for _, part in unpacked_parts(content)]
        with warnings.catch_warnings(action="ignore"), closing(_open(content, results=True)) as book:
            formulas = _open(content, results=False) if any(has_formulas) else None
            allowance = Allowance()
            hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
            notes += [hidden_sheet_note(title) for title in hidden]
            shown = (sheet for sheet in book.worksheets if sheet.title not in hidden)
            return checked_size([_grid(sheet, formulas and formulas[sheet.title], allowance, notes) for sheet in shown])


def _open(content: bytes, results: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)


def _grid(sheet: Any, formulas: Any, allowance: Allowance, notes: list[str]) -> Grid:
    # The size that a sheet states is often wrong, either way.
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()
    rows = []
    for number, (cells, typed) in enumerate(
        zip_longest(sheet.rows, formulas.rows if formulas else (), fillvalue=()), 1
    ):
        filled: dict[int, Content] = {}
        for column, (cell, source) in enumerate(zip_longest(cells, typed) if cells else [(None, None)]):
            allowance.visit(1)
            if cell is not None and (content := _content(cell, source)) != "":
                filled[column] = content
        rows += [GridRow(number, filled)] if filled else []
    # A sheet that is opened read-only tells neither what is merged nor what is hidden.
    with sheet._get_source() as file:  # noqa: SLF001 (openpyxl has no public way)
        source = file.read()
    if hidden := sum(1 for _ in _HIDDEN_ROW.finditer(source)):
        notes.append(hidden_rows_note(sheet.title, hidden))
    return Grid(rows, name=sheet.title, merged=merged_cells(_merged_areas(source), rows, allowance))


def _merged_areas(source: bytes) -> Iterator[Area]:
    from openpyxl.utils import range_boundaries

    for match in _MERGED_RANGE.finditer(source):
        left, top, right, bottom = (bound or 0 for bound in range_boundaries(match[1].decode()))
        yield Area(top, left - 1, bottom, right - 1)


def _content(cell: Any, source: Any) -> Content:
    if cell.value is None:
        if source is not None and source.data_type == "f" and cell.data_type not in ("s", "str"):
            return Unusable("formula_without_value", "This formula has no stored result. Open and save the workbook.")
        return ""
    if cell.data_type == "e":
        return error_cell(cell.value)
    if isinstance(cell.value, str):
        return content_of(re.sub("_x([0-9A-Fa-f]{4})_", _unescaped, cell.value), "")
    return content_of(cell.value, cell.number_format or "")


def _unescaped(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    return escape[0] if 0xD800 <= code <= 0xDFFF else chr(code)
