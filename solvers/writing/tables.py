"""Tables as CSV or xlsx bytes, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

SheetFormat = Literal["csv", "xlsx"]
Value = str | int | float | bool | None

# Also after a semicolon, tab or line break, where a spreadsheet that expects another separator starts a cell.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \"]{0,64}[=+\-@\uff1d\uff0b\uff0d\uff20])")
_UNPRINTABLE = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
# ECMA-376 writes what XML cannot hold as _xHHHH_, so text that already looks like that is escaped too.
_NEEDS_ESCAPE = re.compile(_UNPRINTABLE + r"|_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST_COLUMN = 60


class OutputTable(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    # Columns formatted as text, so that a spreadsheet keeps 007 and 1-2 as they are typed.
    text_columns: Sequence[int] = ()


def write_tables(tables: Sequence[OutputTable], format: SheetFormat) -> bytes:
    return {"csv": _as_csv, "xlsx": _as_xlsx}[format](tables)


def put_text(cell: Any, text: str) -> None:
    """Fills an xlsx cell so that no spreadsheet takes the text for anything else."""
    cell.value = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    # openpyxl takes "=..." for a formula and "#N/A" for an error.
    cell.data_type = "s"
    if _FORMULA_START.match(text):
        cell.quotePrefix = True  # Keeps it text when someone edits the cell.


def _as_csv(tables: Sequence[OutputTable]) -> bytes:
    """Several tables stand one below another, each under its name. The byte-order mark tells Excel it is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    for position, table in enumerate(tables):
        if position:
            writer.writerow([])
        if len(tables) > 1:
            writer.writerow([_csv_field(table.name)])
        writer.writerows(map(_csv_field, row) for row in (table.header, *table.rows))
    return text.getvalue().encode("utf-8-sig")


def _csv_field(value: Value) -> Value:
    if not isinstance(value, str):
        return value
    return _FORMULA_START.sub(r"\1'", re.sub(_UNPRINTABLE, "\ufffd", value))


def _as_xlsx(tables: Sequence[OutputTable]) -> bytes:
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    workbook.properties.creator = "ParetoPlan"
    for table in tables:
        # Leaves room for the number that openpyxl adds to a repeated name.
        sheet = workbook.create_sheet(re.sub(r"[^\w -]", " ", table.name)[:28])
        _lay_out(sheet, table)
        sheet.append(list(_xlsx_cells(sheet, table.header, (), heading=True)))
        for row in table.rows:
            sheet.append(list(_xlsx_cells(sheet, row, table.text_columns)))
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _lay_out(sheet: Any, table: OutputTable) -> None:
    """Columns wide enough to read, and a header that stays in sight on screen and on every printed page."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    for index, column in enumerate(zip(table.header, *islice(table.rows, 200), strict=True)):
        dimension = sheet.column_dimensions[get_column_letter(index + 1)]
        dimension.width = min(max(len(str(value)) for value in column) + 4, _WIDEST_COLUMN)
        if index in table.text_columns:
            dimension.number_format = "@"
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0


def _xlsx_cells(
    sheet: "WriteOnlyWorksheet", row: Sequence[Value], text_columns: Sequence[int], *, heading: bool = False
) -> Iterator[object]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill

    for index, value in enumerate(row):
        if not isinstance(value, str):
            yield value
            continue
        cell = WriteOnlyCell(sheet)
        put_text(cell, value)
        if index in text_columns:
            cell.number_format = "@"
        if heading:
            cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")
        elif len(value) > _WIDEST_COLUMN:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        yield cell
