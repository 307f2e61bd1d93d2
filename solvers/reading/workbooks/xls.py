"""The size and appearance of an Excel 97-2003 workbook.

It is a stream of BIFF records ([MS-XLS]) inside a compound file ([MS-CFB]).
"""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import MAX_CELLS
from paretoplan.solvers.reading.workbooks.calamine import HAS_PASSWORD
from paretoplan.solvers.reading.workbooks.cells import Appearance, Area, error_cell
from paretoplan.solvers.reading.workbooks.limits import MAX_UNPACKED_BYTES, Allowance, too_large, unpacks_too_far

SIGNATURE = b"\xd0\xcf\x11\xe0"

_BIFF_8 = 0x0600
_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES, _SMALL_SECTOR_BYTES, _SMALLEST_LARGE_STREAM = 128, 64, 4096
_ROW_IS_HIDDEN = 0x20
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class _Record(IntEnum):
    FORMULA = 0x0006
    END = 0x000A
    FILE_PASSWORD = 0x002F
    SHEET = 0x0085
    SEVERAL_NUMBERS = 0x00BD
    CELL_STYLE = 0x00E0
    MERGED = 0x00E5
    SHARED_TEXT = 0x00FD
    NUMBER = 0x0203
    TEXT = 0x0204
    FLAG_OR_ERROR = 0x0205
    ROW = 0x0208
    SHORT_NUMBER = 0x027E
    NUMBER_FORMAT = 0x041E
    BEGIN = 0x0809


_NUMBERS = (_Record.NUMBER, _Record.SHORT_NUMBER, _Record.SEVERAL_NUMBERS, _Record.FORMULA)
_CELLS = frozenset((*_NUMBERS, _Record.SHARED_TEXT, _Record.TEXT, _Record.FLAG_OR_ERROR))


class _Entry(NamedTuple):
    first_sector: int
    size: int


def xls_appearances(content: bytes, allowance: Allowance) -> list[Appearance]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    if len(content) > MAX_UNPACKED_BYTES:
        raise unpacks_too_far()
    stream = _workbook_stream(content)
    formats, styles, starts = dict(BUILTIN_FORMATS), [], []
    for kind, body in _records(stream, 0):
        if kind == _Record.BEGIN and struct.unpack_from("<H", body)[0] != _BIFF_8:
            raise unreadable("This workbook is from before Excel 97. Save it as xlsx.")
        if kind == _Record.FILE_PASSWORD:
            raise unreadable(HAS_PASSWORD)
        if kind == _Record.NUMBER_FORMAT:
            number, _, is_wide = struct.unpack_from("<HHB", body)
            formats[number] = body[5:].decode("utf-16-le" if is_wide & 1 else "latin-1", "replace")
        elif kind == _Record.CELL_STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _Record.SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
    by_style = {style: formats[number] for style, number in enumerate(styles) if number and number in formats}
    return [_sheet(stream, start, by_style, allowance) for start in starts]


def _sheet(stream: bytes, start: int, formats: dict[int, str], allowance: Allowance) -> Appearance:
    sheet, height, width, filled, records = Appearance(), 0, 0, 0, 0
    for kind, body in _records(stream, start):
        records += 1
        if kind in _CELLS:
            row, left = struct.unpack_from("<HH", body)
            count = (len(body) - 6) // 6 if kind == _Record.SEVERAL_NUMBERS else 1
            height, width, filled = max(height, row + 1), max(width, left + count), filled + count
            for step in range(count if kind in _NUMBERS else 0):
                if number_format := formats.get(struct.unpack_from("<H", body, 4 + 6 * step)[0]):
                    sheet.formats[row + 1, left + step] = number_format
            if error := _error_in(kind, body):
                sheet.unusable[row + 1, left] = error_cell(error)
            if filled > MAX_CELLS:
                raise too_large()
        elif kind == _Record.ROW:
            sheet.hidden_rows += bool(body[12] & _ROW_IS_HIDDEN)
        elif kind == _Record.MERGED:
            areas = struct.iter_unpack("<4H", body[2:])
            sheet.merged += [Area(top + 1, left, bottom + 1, right) for top, bottom, left, right in areas]
    allowance.visit(max(height * width, records))
    return sheet


def _error_in(kind: int, body: bytes) -> str | None:
    if kind == _Record.FLAG_OR_ERROR and body[7]:
        return _ERRORS.get(body[6], "#")
    if kind == _Record.FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
        return _ERRORS.get(body[8], "#")
    return None


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook's own part, less the charts that lie within it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        depth += (kind == _Record.BEGIN) - (kind == _Record.END)
        if depth <= 0:
            return
        yield kind if depth == 1 else 0, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << min(struct.unpack_from("<H", content, 30)[0], 12)
    sectors = content[size:]
    directory, _, _, small_table, _, more_tables = struct.unpack_from("<6I", content, 48)
    table_sectors = _numbers(content[76:512])
    while more_tables < _LAST_SECTOR and len(table_sectors) * size < len(content):
        *listed, more_tables = _numbers(sectors[more_tables * size : (more_tables + 1) * size])
        table_sectors += listed
    table = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors if at < _LAST_SECTOR))
    listing, entries = _chain(sectors, size, table, directory), dict[str, _Entry]()
    for at in range(0, len(listing), _ENTRY_BYTES):
        name = listing[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        entries.setdefault(name.lower(), _Entry(*struct.unpack_from("<II", listing, at + 116)))
    if "encryptedpackage" in entries:
        raise unreadable(HAS_PASSWORD)
    if not (entry := entries.get("workbook") or entries.get("book")):
        raise unreadable("This is an Office file, but no workbook.")
    if entry.size >= _SMALLEST_LARGE_STREAM:
        return _chain(sectors, size, table, entry.first_sector)[: entry.size]
    small_sectors = _chain(sectors, size, table, next(iter(entries.values())).first_sector)
    small = _numbers(_chain(sectors, size, table, small_table))
    return _chain(small_sectors, _SMALL_SECTOR_BYTES, small, entry.first_sector)[: entry.size]


def _numbers(content: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", content)]


def _chain(sectors: bytes, size: int, table: list[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at < _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("A chain of sectors runs in a circle.")
        parts.append(sectors[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(parts)
