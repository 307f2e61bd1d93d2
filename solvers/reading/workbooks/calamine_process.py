"""A program that reads a workbook from standard input and writes its sheets' values, pickled, to standard output.

calamine lays each sheet out in full before anything can be asked of it, and ends its process if that memory is refused.
So it runs here, under a limit, where a damaged file cannot take the service with it. This imports nothing of ours.
"""

import contextlib
import io
import pickle
import sys

_MAX_BYTES = 2**30


def main() -> None:
    # Windows has no such limit, and macOS may refuse it.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_BYTES, _MAX_BYTES))
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        pickle.dump(None, sys.stdout.buffer)
        return
    sheets = []
    for position, about in enumerate(book.sheets_metadata):
        cells = []
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_index(position)).start:
            top, left = sheet.start
            for number, row in enumerate(sheet.to_python(), top + 1):
                cells += [(number, column, value) for column, value in enumerate(row, left) if value != ""]
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, cells))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
