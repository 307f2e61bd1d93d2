"""The size and appearance of an OpenDocument spreadsheet, in which one cell can stand for a billion repeats."""

import re
from xml.parsers import expat

from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import MAX_CELLS, Unusable
from paretoplan.solvers.reading.workbooks.calamine import HAS_PASSWORD
from paretoplan.solvers.reading.workbooks.cells import Appearance, Area, error_cell
from paretoplan.solvers.reading.workbooks.limits import (
    MAX_UNPACKED_BYTES,
    Allowance,
    too_large,
    unpacked_parts,
    unpacks_too_far,
)

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def ods_appearances(content: bytes, allowance: Allowance) -> list[Appearance]:
    parts = {name: part for name, part in unpacked_parts(content) if name in ("content.xml", "META-INF/manifest.xml")}
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise unreadable(HAS_PASSWORD)
    scan, parser = _Scan(allowance), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = scan.start, scan.end, scan.text
    parser.Parse(parts["content.xml"], True)
    return scan.sheets


class _Scan:
    """Goes by the usual prefixes of the element names, as calamine does."""

    def __init__(self, allowance: Allowance) -> None:
        self.sheets: list[Appearance] = []
        self._allowance = allowance
        self._row, self._column, self._row_repeats = 1, 0, 1
        self._row_is_hidden = False
        self._last_row = self._width = 0
        self._cell: dict[str, str] | None = None
        self._shown: list[str] = []
        self._in_comment = False
        self._filled = self._letters = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.sheets.append(Appearance())
            self._row, self._last_row, self._width = 1, 0, 0
        elif name == "table:table-row":
            self._column, self._row_repeats = 0, _count(attributes, "table:number-rows-repeated")
            self._row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif name in _CELLS:
            self._cell, self._shown = attributes, []
        elif name == "office:annotation":
            self._in_comment = True
        elif name == "text:s":
            self._add_letters(spaces := _count(attributes, "text:c"))
            self.text(" " * spaces)

    def text(self, text: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._shown.append(text)

    def end(self, name: str) -> None:
        if name == "office:annotation":
            self._in_comment = False
        elif name == "table:table-row":
            self.sheets[-1].hidden_rows += self._row_repeats * (self._row_is_hidden and self._last_row >= self._row)
            self._row += self._row_repeats
        elif name == "table:table":
            self._allowance.visit(self._last_row * self._width)
        elif name in _CELLS and self._cell is not None:
            repeats = _count(self._cell, "table:number-columns-repeated")
            if self._shown or any(key.startswith("office:") or key == "table:formula" for key in self._cell):
                self._note(self._cell, "".join(self._shown), repeats)
            self._column, self._cell = self._column + repeats, None

    def _note(self, cell: dict[str, str], shown: str, repeats: int) -> None:
        sheet, copies = self.sheets[-1], repeats * self._row_repeats
        self._filled += copies
        if self._filled > MAX_CELLS:
            raise too_large()
        self._add_letters(copies * max(len(shown), len(cell.get("office:string-value", ""))))
        self._last_row, self._width = self._row + self._row_repeats - 1, max(self._width, self._column + repeats)
        unusable, number_format = _unusable(cell, shown), _number_format(cell, shown.strip())
        for row in range(self._row, self._last_row + 1) if unusable or number_format else ():
            for column in range(self._column, self._column + repeats):
                sheet.formats[row, column] = number_format
                if unusable:
                    sheet.unusable[row, column] = unusable
        rows, columns = _count(cell, "table:number-rows-spanned"), _count(cell, "table:number-columns-spanned")
        if rows * columns > 1:
            sheet.merged.append(Area(self._row, self._column, self._row + rows - 1, self._column + columns - 1))

    def _add_letters(self, count: int) -> None:
        self._letters += count
        if self._letters > MAX_UNPACKED_BYTES:
            raise unpacks_too_far()


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)


def _unusable(cell: dict[str, str], shown: str) -> Unusable | None:
    if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and shown.startswith(("#", "Err:"))):
        return error_cell(shown)
    return None


def _number_format(cell: dict[str, str], shown: str) -> str:
    """The part of its format that carries meaning, told from how the cell is shown."""
    kind = cell.get("office:value-type")
    if kind == "date":
        return "d h" if ":" in shown else "d"
    if kind == "time":
        parts, duration = re.findall(r"\d+", shown), _DURATION.fullmatch(cell.get("office:time-value", ""))
        if shown.count(":") > 1 or not duration or len(parts) < 2:
            return "h:mm:ss"
        in_seconds = int(duration[1]) * 3600 + int(duration[2]) * 60 + int(float(duration[3]))
        return "m:ss" if int(parts[0]) * 60 + int(parts[1]) == in_seconds else "h:mm"
    if kind != "float":
        return ""
    if re.fullmatch(r"0\d+|\d+\.\d*0", shown):
        return re.sub(r"\d", "0", shown)
    unit = re.search(r"[^\W\d]\w{0,12}\.?$", shown)
    return f'0 "{unit[0]}"' if unit else ""
