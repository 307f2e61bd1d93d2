"""Workbooks as grids. Their libraries are imported late, to keep the API process small until they are needed."""

import io
import zipfile

from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.grid import Grid
from paretoplan.solvers.reading.workbooks.calamine import read_with_calamine
from paretoplan.solvers.reading.workbooks.limits import damage_refused
from paretoplan.solvers.reading.workbooks.ods import ods_appearances
from paretoplan.solvers.reading.workbooks.xls import SIGNATURE, xls_appearances
from paretoplan.solvers.reading.workbooks.xlsx import read_xlsx

WORKBOOK_FORMATS = ("xlsx", "xls", "ods")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", SIGNATURE))


def read_workbook(content: bytes, notes: list[str]) -> list[Grid]:
    """Goes by the content alone, since exports often bear the wrong suffix."""
    if content.startswith(SIGNATURE):
        return read_with_calamine(content, notes, xls_appearances)
    with damage_refused(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
    if "content.xml" in names or "encrypted-package" in names:
        return read_with_calamine(content, notes, ods_appearances)
    if "xl/workbook.bin" in names:
        raise unreadable("This is a binary workbook (xlsb). Save it as xlsx.")
    if "[Content_Types].xml" not in names:
        raise unreadable("This is a zip archive, but no workbook. Send the xlsx, xls, ods or CSV file itself.")
    return read_xlsx(content, notes)
