"""A sheet or CSV file as rows of values, and the names of places in it."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from paretoplan.solvers.model.faults import Fault, quoted

MAX_ROWS = 250_000
MAX_CELLS = 1_000_000
MAX_COLUMNS = 5_000
# Counting the empty ones.
MAX_AREA = 5_000_000

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_CONTROLS = "".join(map(chr, range(33))) + "\x7f"
_DASHES = ("", "-", "--", "---", "\u2013", "\u2014", "\u2212")


class Typed(NamedTuple):
    """A workbook's number, and the text that stands for it where it is an id: 7 shown as 007 is "007"."""

    number: float
    text: str
    # The unit that its number format shows, as in 0 "kg".
    unit: str = ""


class Clock(NamedTuple):
    """A workbook's time of day or duration."""

    seconds: float
    # The parts that its number format shows: "h:mm", "m:ss" or "h:mm:ss".
    shown_as: str


class Moment(NamedTuple):
    """A date, with or without a time of day."""

    value: datetime
    timed: bool


class Unusable(NamedTuple):
    """A workbook's cell that holds no value: an error, or a formula with no result."""

    code: str
    message: str


Content = str | Typed | Clock | Moment | Unusable


class GridRow(NamedTuple):
    number: int
    # By column, counted from 0; empty cells are left out.
    cells: dict[int, Content]
    # How many fields a CSV row has, empty ones too.
    width: int = 0


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A workbook's sheet has a `name`, and a CSV file a `separator`."""

    rows: list[GridRow]
    name: str = ""
    separator: str = ""
    # By row and column: what a merged cell shows in the places that it covers.
    merged: dict[tuple[int, int], Content] = field(default_factory=dict)


class Cell(NamedTuple):
    sheet: str
    # 0 for a value that was given beside the file, as an option.
    row: int
    # None for a whole row, or an optional column that the table lacks.
    column: int | None = None
    heading: str = ""
    content: Content = ""
    # What kind of value the column holds, and the unit that a heading or a column of units gives this cell.
    kind: str = "text"
    unit: str = ""

    def place(self) -> str:
        if not self.row:
            return f"The option {quoted(self.heading)}"
        place = f"Sheet {quoted(self.sheet)}, row {self.row}" if self.sheet else f"Row {self.row}"
        if self.column is not None:
            place += f", column {column_letters(self.column)}"
        return f"{place} ({quoted(self.heading)})" if self.heading else place

    def says(self, message: str) -> str:
        return f"{self.place()}: {message}"

    def fault(self, code: str, message: str, pointer: str = "") -> Fault:
        return Fault(pointer, code, self.says(message))


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def text_of(content: Content) -> str:
    if isinstance(content, str):
        return content
    return content.text if isinstance(content, Typed) else ""


def shown(content: Content) -> str:
    """Any content, roughly as a spreadsheet shows it."""
    if isinstance(content, Clock):
        minutes, seconds = divmod(round(content.seconds), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}"
        return {"h:mm": clock, "m:ss": f"{minutes}:{seconds:02}"}.get(content.shown_as, f"{clock}:{seconds:02}")
    if isinstance(content, Moment):
        return content.value.isoformat(" ", "minutes") if content.timed else content.value.date().isoformat()
    if isinstance(content, Typed):
        return f"{content.text} {content.unit}".rstrip()
    return content if isinstance(content, str) else "#"


def is_blank(content: Content) -> bool:
    return content in _DASHES


def is_figure(content: Content) -> bool:
    """Whether it is, or starts like, a number, a time or a date."""
    return not isinstance(content, str) or content.lstrip("+-.,$\u20ac\u00a3 ")[:1].isdigit()


def tidy(text: str) -> str:
    """Without what nobody sees: outer spaces and control codes, no-break spaces, accents stored apart."""
    if text.isascii():
        return text.strip(_CONTROLS)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip(_INVISIBLE + _CONTROLS).strip()


def plain_word(text: str) -> str:
    """A heading or keyword without its letter case, spaces, punctuation and bracketed unit."""
    return _plain_word(text[:100])


@lru_cache(maxsize=MAX_COLUMNS * 2)
def _plain_word(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", text)) or text
