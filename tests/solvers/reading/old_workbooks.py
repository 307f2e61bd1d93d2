"""The smallest ods and xls files that their specifications allow, so that the tests need no office program."""

import io
import struct
import zipfile

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)
_SECTOR, _FREE, _END, _TABLE = 512, 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD


def ods_cell(value, shown=None, attributes=""):
    """`attributes` replace the value's own where they name its type."""
    if "value-type" not in attributes:
        typed = isinstance(value, int | float)
        attributes += f' office:value-type="float" office:value="{value}"' if typed else ' office:value-type="string"'
    return f"<table:table-cell {attributes}><text:p>{shown or value}</text:p></table:table-cell>"


def ods(rows, row_attributes="", prologue=""):
    """A cell is a value, None, or XML. `row_attributes` go on the last row."""

    def cell(value):
        return "<table:table-cell/>" if value is None else value if str(value).startswith("<") else ods_cell(value)

    body = "".join(
        f"<table:table-row {row_attributes * (row is rows[-1])}>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    sheet = f'<office:spreadsheet><table:table table:name="Line">{body}</table:table></office:spreadsheet>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        document = (
            f"<office:document-content {_NAMESPACES}><office:body>{sheet}</office:body></office:document-content>"
        )
        archive.writestr("content.xml", prologue + document)
    return content.getvalue()


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls_number(row, column, value, style=0):
    return record(0x0203, struct.pack("<HHHd", row, column, style, value))


def xls(rows, further=b"", formats=(), first=b""):
    """`further` are more records of the sheet and `first` of the workbook. Style n has the n-th of `formats`."""

    def text(value):
        return struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")

    def begin(kind):
        return record(0x0809, struct.pack("<HH12x", 0x0600, kind))

    cells = b"".join(
        record(0x0204, struct.pack("<HHH", r, c, 0) + text(value))
        if isinstance(value, str)
        else xls_number(r, c, value)
        for r, row in enumerate(rows)
        for c, value in enumerate(row)
    )
    head = begin(0x0005) + first
    head += b"".join(record(0x041E, struct.pack("<H", 200 + n) + text(each)) for n, each in enumerate(formats))
    head += b"".join(record(0x00E0, struct.pack("<HH16x", 0, n)) for n in (0, *range(200, 200 + len(formats))))
    name = b"\x00\x00\x04\x00Line"
    head += record(0x0085, struct.pack("<I", len(head) + 12 + len(name)) + name) + record(0x000A)
    return _compound_file((head + begin(0x0010) + cells + further + record(0x000A)).ljust(4096, b"\0"))


def _compound_file(stream):
    """Sector 0 is the table of sectors, sector 1 the directory, and the rest the stream."""

    def entry(name, kind, child, start, size):
        coded = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBIII36xIQ", coded, len(coded), kind, 1, _FREE, _FREE, child, start, size)

    count = -(-len(stream) // _SECTOR)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9I", 1, 1, 0, 4096, _END, 0, _END, 0, 0)
    table = struct.pack(f"<{count + 2}I", _TABLE, _END, *range(3, count + 2), _END)
    directory = entry("Root Entry", 5, 1, _END, 0) + entry("Workbook", 2, _FREE, 2, len(stream))
    parts = (header.ljust(_SECTOR, b"\xff"), table.ljust(_SECTOR, b"\xff"), directory.ljust(_SECTOR, b"\0"))
    return b"".join(parts) + stream.ljust(count * _SECTOR, b"\0")
