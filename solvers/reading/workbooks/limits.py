"""The bounds on a workbook of any format. A few bytes can claim cells by the billion."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from paretoplan.solvers.model.faults import InvalidInput
from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import MAX_AREA, MAX_CELLS, MAX_ROWS, Grid

MAX_UNPACKED_BYTES = 48 * 2**20
_MAX_PARTS = 1000


@dataclass
class Allowance:
    """What the whole workbook may still claim."""

    visits: int = MAX_AREA
    merges: int = MAX_CELLS

    def visit(self, cells: int) -> None:
        self.visits -= cells
        if self.visits < 0:
            raise too_large()

    def merge(self, cells: int) -> None:
        self.merges -= cells
        if self.merges < 0:
            raise too_large()


def too_large() -> InvalidInput:
    return unreadable(
        f"The workbook is too large: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells, gaps included."
    )


def unpacks_too_far() -> InvalidInput:
    return unreadable(f"The workbook unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB. Remove what is not needed.")


def unpacked_parts(content: bytes) -> Iterator[tuple[str, bytes]]:
    """zipfile never unpacks more than a part declares, so the sum of those sizes is a bound."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise unpacks_too_far()
        for part in parts:
            with archive.open(part) as file:
                text = file.read(part.file_size)
            if b"<!ENTITY" in text.replace(b"\0", b""):
                raise unreadable("The workbook defines XML entities, which no spreadsheet writes.")
            yield part.filename, text


def checked_size(grids: list[Grid]) -> list[Grid]:
    """Also leaves out the empty sheets."""
    rows = [row for grid in grids for row in grid.rows]
    if len(rows) > MAX_ROWS or sum(len(row.cells) for row in rows) > MAX_CELLS:
        raise too_large()
    return [grid for grid in grids if grid.rows]


@contextmanager
def damage_refused() -> Iterator[None]:
    """A damaged workbook can make zipfile, an XML parser or openpyxl raise nearly anything."""
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:
        raise unreadable(f"This is not a readable workbook ({type(error).__name__}). Save it again as xlsx.") from None
