"""One sheet of a hand-out, written from top to bottom and set up for printing."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from paretoplan.solvers.writing.handout.content import Cell
from paretoplan.solvers.writing.tables import put_text

# In characters: what fills the width of an A4 page at full size.
_UPRIGHT_WIDTH, _SIDEWAYS_WIDTH = 92, 135
# In points.
_LINE_SPACING = 1.35
_PADDING = 5
_TALLEST_ROW = 409
_RULE = Border(bottom=Side("thin", color="C5CCD8"))
_FIRST_YEAR_OF_SPREADSHEETS = 1900


class Look(NamedTuple):
    size: int = 11
    bold: bool = False
    ink: str = "17233A"
    fill: str | None = None
    ruled: bool = False


TITLE = Look(size=20, bold=True)
SECTION = Look(size=13, bold=True)
TEXT = Look()
QUIET = Look(size=10, ink="5A677D")
WARNING = Look(ink="6B4B00", fill="FFF5DC")
HEADING = Look(bold=True, fill="DDE3EC", ruled=True)
PLAIN_ROW = Look(ruled=True)
QUIET_ROW = QUIET._replace(ruled=True)
BOLD_ROW = Look(bold=True, ruled=True)
# Bold as well as tinted, since most factory printers have no colour.
MARKED_ROW = Look(bold=True, fill="FDE9D5", ruled=True)


class Entry(NamedTuple):
    value: Cell
    look: Look
    number_format: str = "General"
    right: bool = False
    # How many columns it covers.
    span: int = 1


class Sheet:
    def __init__(self, worksheet: Any, widths: Sequence[float], *, sideways: bool) -> None:
        self.worksheet = worksheet
        stretch = max((_SIDEWAYS_WIDTH if sideways else _UPRIGHT_WIDTH) / sum(widths), 1)
        self.widths = [width * stretch for width in widths]
        self.rows_written = 0
        # A row is written out at once, so its cells can be used again. Styling a new one takes far longer.
        self._styled: dict[tuple[object, ...], Any] = {}
        for column, width in enumerate(self.widths, 1):
            worksheet.column_dimensions[get_column_letter(column)].width = width
        self._set_up_printing("landscape" if sideways else "portrait")

    def add_row(self, entries: Sequence[Entry], height: float | None = None) -> None:
        self.rows_written += 1
        cells: list[Any] = []
        needed = 0.0
        for entry in entries:
            first = len(cells)
            cells.append(self._cell(first, entry))
            cells += [self._cell(first + step, entry._replace(value=None)) for step in range(1, entry.span)]
            if entry.span > 1:
                corners = (f"{get_column_letter(column)}{self.rows_written}" for column in (first + 1, len(cells)))
                self.worksheet.merged_cells.add(":".join(corners))
            needed = max(needed, _height_of(entry, sum(self.widths[first : len(cells)])))
        # Spreadsheets do not fit a row to merged cells by themselves.
        self.worksheet.row_dimensions[self.rows_written].height = min(height or needed, _TALLEST_ROW)
        self.worksheet.append(cells)

    def add_line(self, text: str, look: Look) -> None:
        self.add_row([Entry(text, look, span=len(self.widths))])

    def add_space(self, height: float = 8) -> None:
        self.add_row([], height)

    def _cell(self, column: int, entry: Entry) -> Any:
        value, look = entry.value, entry.look
        if isinstance(value, date) and value.year <= _FIRST_YEAR_OF_SPREADSHEETS:
            value = str(value)
        key = (column, *entry[1:])
        if (cell := self._styled.get(key)) is None:
            cell = self._styled[key] = WriteOnlyCell(self.worksheet)
            cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=look.ink)
            cell.alignment = Alignment(
                "right" if entry.right else "left", "center", wrap_text=True, indent=1 - entry.right
            )
            cell.number_format = entry.number_format
            if look.fill:
                cell.fill = PatternFill("solid", fgColor=look.fill)
            if look.ruled:
                cell.border = _RULE
        if isinstance(value, str):
            put_text(cell, value)
        else:
            cell.value = value
        return cell

    def _set_up_printing(self, orientation: str) -> None:
        sheet = self.worksheet
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToHeight = 0
        sheet.page_setup.paperSize = 9  # A4
        sheet.page_setup.orientation = orientation
        margins = sheet.page_margins
        margins.left = margins.right = margins.top = 0.5
        margins.bottom, margins.footer = 0.75, 0.35
        sheet.oddFooter.left.text = "&A"
        sheet.oddFooter.right.text = "Page &P of &N"


def _height_of(entry: Entry, width: float) -> float:
    lines = 1
    if isinstance(entry.value, str):
        per_line = max(width - 2, 1) * TEXT.size / entry.look.size
        lines = sum(_lines_of(paragraph, per_line) for paragraph in entry.value.split("\n"))
    return lines * entry.look.size * _LINE_SPACING + _PADDING


def _lines_of(paragraph: str, per_line: float) -> int:
    lines, used = 1, 0.0
    for word in paragraph.split(" "):
        length = text_width(word)
        if used and used + length > per_line:
            lines, used = lines + 1, 0
        further = max(math.ceil(length / per_line) - 1, 0)
        lines += further
        used += length - further * per_line + 1
    return lines


def text_width(text: str) -> int:
    """In characters. Those of East Asian scripts are twice as wide."""
    return len(text) if text.isascii() else sum(2 if letter >= "\u2e80" else 1 for letter in text)
