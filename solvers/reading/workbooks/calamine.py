"""An ods or xls workbook's sheets as grids.

calamine gives the values. It shows an error as an empty cell and knows no number formats, so `ods` and `xls` look
those up, and check the workbook's size before calamine sees it.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import Content, Grid, GridRow
from paretoplan.solvers.reading.workbooks.cells import (
    Appearance,
    content_of,
    hidden_rows_note,
    hidden_sheet_note,
    merged_cells,
)
from paretoplan.solvers.reading.workbooks.limits import Allowance, checked_size, damage_refused

HAS_PASSWORD = "This workbook has a password. Save a copy with none."
# The largest workbook within the limits takes a few seconds.
_MAX_SECONDS = 60


def read_with_calamine(
    content: bytes, notes: list[str], appearances_of: Callable[[bytes, Allowance], list[Appearance]]
) -> list[Grid]:
    allowance, grids = Allowance(), []
    with damage_refused():
        appearances = appearances_of(content, allowance)
        for (name, is_visible, values), appearance in zip(_sheets(content), appearances, strict=True):
            if not is_visible:
                notes.append(hidden_sheet_note(name))
                continue
            if appearance.hidden_rows:
                notes.append(hidden_rows_note(name, appearance.hidden_rows))
            cells: dict[tuple[int, int], Content] = {
                (row, column): content_of(value, appearance.formats.get((row, column), ""))
                for row, column, value in values
            }
            by_row: dict[int, dict[int, Content]] = {}
            for (row, column), cell in sorted((cells | appearance.unusable).items(), key=lambda each: each[0]):
                if cell != "":
                    by_row.setdefault(row, {})[column] = cell
            rows = [GridRow(number, filled) for number, filled in by_row.items()]
            grids.append(Grid(rows, name=name, merged=merged_cells(appearance.merged, rows, allowance)))
    return checked_size(grids)


def _sheets(content: bytes) -> Any:
    # -P keeps this folder, whose modules would hide others of the same name, off the search path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py"))]
    done = subprocess.run(command, input=content, capture_output=True, timeout=_MAX_SECONDS, check=False)
    if done.returncode:
        raise unreadable("This is not a readable workbook: it is damaged, or too large. Save it again as xlsx.")
    if (sheets := pickle.loads(done.stdout)) is None:
        raise unreadable(HAS_PASSWORD)
    return sheets
