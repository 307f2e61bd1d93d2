"""What a user is told about the tables' shapes, and about whatever stays unread."""

from collections.abc import Iterator
from itertools import pairwise

from paretoplan.solvers.model.faults import Fault, did_you_mean, listed, quoted
from paretoplan.solvers.reading.finding import Reading
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable
from paretoplan.solvers.reading.grid import Cell, shown, text_of

_OR_MAP = "You can also give it a role, or 'unused', in the import's tables."


def faults_of(reading: Reading) -> Iterator[Fault]:
    yield from reading.faults
    for name in reading.missing_tables():
        needs = ", ".join(group[0] for group in reading.layout.by_name[name].needs)
        message = f"This problem needs the table {quoted(name)} ({needs}), but no row has these headings."
        yield Fault("", "missing_table", message)
    for found in reading.tables:
        if found.doubt:
            yield found.place().fault("unread_table", f"{found.doubt} {_OR_MAP}")
        if found.table:
            yield from _table_faults(found)


def warnings_of(reading: Reading) -> Iterator[str]:
    for grid in reading.grids:
        own = [found for found in reading.tables if found.grid is grid and not found.is_label]
        first = min((found.header.number for found in own), default=0)
        for row in (row for row in grid.rows if row.number < first and len(row.cells) > 1):
            texts = [*map(shown, row.cells.values())]
            yield Cell(grid.name, row.number).says(f"Ignored above the header: {listed(texts, 3)}.")
    yield from reading.warnings
    for found in reading.tables:
        if found.is_label:
            if found.unused():
                yield found.place(found.columns[0]).says("This is no setting that is known; it was ignored.")
        elif found.table:
            yield from _table_warnings(found)
        elif found.is_first_in_sheet and found.grid.name and found.rows[-1:] == found.grid.rows[-1:]:
            yield f"Sheet {quoted(found.grid.name)} was ignored."
        elif any(len(row.cells) > 1 for row in (found.header, *found.rows)):
            last = found.rows[-1].number if found.rows else found.header.number
            yield found.place().says(f"The rows from here to row {last} were ignored.")


def _table_faults(found: FoundTable) -> Iterator[Fault]:
    for name in [] if found.is_label else found.missing():
        hint = did_you_mean(name, (column.text for column in found.unused())).replace("Did you mean", "Is it")
        message = f"The {found.role} need a column headed {quoted(name)}, or one mapped to that role.{hint}"
        yield found.place().fault("missing_column", message)
    holders: dict[tuple[str, str], FoundColumn] = {}
    for column, expected in found.used():
        if (first := holders.setdefault((column.role, column.key), column)) is not column and not expected.repeats:
            message = f"{quoted(first.text)} already gives the {column.role}. Leave one of them unused."
            yield found.place(column).fault("duplicate_column", message)
    split = (
        list(_split_cell_faults(found)) if found.grid.separator and found.header.number and not found.is_label else []
    )
    yield from split
    for column in found.columns:
        if column.doubt and (column.text or not split):
            yield found.place(column).fault("unread_column", f"{column.doubt} {_OR_MAP}")
    for number, special in found.special_rows.items():
        if special.doubt:
            yield Cell(found.grid.name, number).fault("unread_row", f"{special.doubt} {_OR_MAP}")
    if found.table and found.table.required and not any(found.role_of(row) != UNUSED for row in found.rows):
        yield found.place().fault("empty", f"There are no {found.role} below this header.")


def _table_warnings(found: FoundTable) -> Iterator[str]:
    for column in found.unused():
        cause = f"The {found.role} have no use for this column" if column.text else "This column has no heading"
        yield found.place(column).says(f"{cause}; it was ignored.")
    for number, special in found.special_rows.items():
        if special.role == UNUSED:
            yield Cell(found.grid.name, number).says(
                f"The row {quoted(special.label)} was left out of the {found.role}."
            )


def _split_cell_faults(found: FoundTable) -> Iterator[Fault]:
    """A separator inside an unquoted value, as in 2,5 or 1;2, moves the rest of its row to the right."""
    advice = f"If a value holds {quoted(found.grid.separator)}, put it in double quotes."
    rows = [row for row in found.rows if found.role_of(row) != UNUSED]
    ragged = len({row.width for row in rows}) > 1
    unheaded = {column.index for column in found.unused() if not column.text and not column.given}
    # A header that ends in empty fields was written by a spreadsheet, which quotes what needs it.
    strays = {index for index in unheaded if index >= found.header.width or index - 1 in found.header.cells}
    for row in rows:
        if stray := [index for index in row.cells if index in strays]:
            text = quoted(shown(row.cells[stray[0]]))
            message = f"{text} stands under no heading. {advice} Else give the column a heading."
            yield Cell(found.grid.name, row.number, stray[0]).fault("no_heading", message)
        elif ragged and row.width > found.header.width and found.grid.separator == ",":
            digits = [index for index, content in row.cells.items() if text_of(content).isdigit()]
            for index in [left for left, right in pairwise(digits) if right == left + 1][:1]:
                message = f"The row has more fields than the header. {advice}"
                yield Cell(found.grid.name, row.number, index).fault("no_heading", message)
