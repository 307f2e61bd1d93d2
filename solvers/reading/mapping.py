"""How a spreadsheet was read, as a document that its user can correct and send back.

A mapping finds its tables and columns by their headings and its rows by their labels, so that it still fits next
week's export, which is longer and may start lower down.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple, NotRequired

from pydantic import Field, TypeAdapter, with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault, InvalidInput, did_you_mean, listed, pointer, quoted, refuse_if_any
from paretoplan.solvers.model.validation import STRICT, validated
from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.found_tables import DATA, MAX_TABLES, UNUSED, Decision, FoundColumn, FoundTable
from paretoplan.solvers.reading.grid import Grid, GridRow, column_letters, is_figure, shown
from paretoplan.solvers.reading.headings import without_unit
from paretoplan.solvers.reading.values.dates import DATE_ORDERS
from paretoplan.solvers.reading.values.units import CLOCKS, UNITS
from paretoplan.solvers.reading.vocabulary import joined

_PREVIEW_ROWS = 5
_LONGEST_PREVIEW = 80
_LONGEST_NAME = 200
_MAX_SPECIAL_ROWS = 200


@with_config(STRICT)
class SheetColumn(TypedDict):
    column: NotRequired[str]
    """Its letter. A column is found by its heading, and by this only where it has none."""
    heading: NotRequired[str]
    role: str | None
    """`unused` if it is not read. Null while that is undecided; sent back so, it is detected afresh."""
    key: NotRequired[str | None]
    """The model, agent or other id that the column is for."""
    unit: NotRequired[str | None]


@with_config(STRICT)
class SheetRow(TypedDict):
    row: NotRequired[int]
    label: str
    """Its id or first text, by which it is found again."""
    role: str | None
    """`data` for an ordinary row, `unused`, or one of the table's row roles. Null stops the import."""


@with_config(STRICT)
class SheetTable(TypedDict):
    sheet: NotRequired[str]
    title: NotRequired[str]
    """The text above it, which tells tables with the same headings apart."""
    header_row: NotRequired[int]
    """From 1. It is 0 where there is no header."""
    first_row: NotRequired[int]
    last_row: NotRequired[int]
    role: str | None
    """`unused` if it is not read. Null while that is undecided; sent back so, it is detected afresh."""
    columns: NotRequired[list[SheetColumn]]
    """Those that are left out are detected."""
    special_rows: NotRequired[list[SheetRow]]
    """The rows that are not, or may not be, items of the table."""
    preview: NotRequired[list[list[str]]]
    """The first rows, in the order of `columns`."""


_MAPPING = TypeAdapter(Annotated[list[SheetTable], Field(max_length=MAX_TABLES)])


class Placed(NamedTuple):
    """A mapping's table, and the header row where the file has it."""

    entry: SheetTable
    grid: Grid
    header_row: int


def units_for(column: Column) -> dict[str, str]:
    """The units that a column can be given, with their titles."""
    times = {unit: each.title for unit, each in UNITS.items() if each.dimension == "time"}
    others = {unit: each.title for unit, each in UNITS.items() if each.dimension != "time"}
    by_kind = {
        "time": times | CLOCKS,
        "quantity": others,
        "load": times | CLOCKS | others,
        "moment": DATE_ORDERS | times,
    }
    return by_kind.get(column.kind, {})


def row_roles_of(table: Table) -> list[str]:
    return [DATA, UNUSED, *(role for role, _ in table.row_roles)]


def described(found: FoundTable, *, is_understood: bool) -> SheetTable:
    """To send "unused" back is to dismiss. So what could not be judged yet, in a file not understood, has no role."""

    def role(decision: Decision) -> str | None:
        is_open = decision.role == UNUSED and not decision.given and (found.doubt or not is_understood)
        return None if decision.doubt or is_open else decision.role

    columns: list[SheetColumn] = [
        {
            "column": column_letters(each.index),
            "heading": each.text[:_LONGEST_NAME],
            "role": role(each),
            "key": each.key[:_LONGEST_NAME] or None,
        }
        for each in found.columns
    ]
    for column, each in zip(columns, found.columns, strict=True):
        expected = found.table and found.table.column(each.role)
        column["unit"] = each.unit if each.unit and (not expected or each.unit in units_for(expected)) else None
    specials = list(found.special_rows.values())[:_MAX_SPECIAL_ROWS]
    return {
        "sheet": found.grid.name[:_LONGEST_NAME],
        "title": found.titles[-1][:_LONGEST_NAME] if found.titles else "",
        "header_row": found.header.number,
        "first_row": found.rows[0].number if found.rows else found.header.number,
        "last_row": found.rows[-1].number if found.rows else found.header.number,
        "role": role(found),
        "columns": columns,
        "special_rows": [
            {"row": each.row.number, "label": each.label, "role": None if each.doubt else each.role}
            for each in specials
        ],
        "preview": [
            [shown(found.content(row, each.index))[:_LONGEST_PREVIEW] for each in found.columns]
            for row in found.rows[:_PREVIEW_ROWS]
        ],
    }


def parsed_mapping(document: object, tables: Sequence[Table]) -> list[SheetTable]:
    """`tables` has every table on offer, the richest of each name last."""
    try:
        entries = validated(_MAPPING, document)
        by_name = {table.name: table for table in tables}
        settings = [column for table in tables if table.name == "settings" for column in table.columns]
        for position, entry in enumerate(entries):
            refuse_if_any(fault.under(pointer(position)) for fault in _entry_faults(entry, by_name, settings))
    except InvalidInput as error:
        raise error.under("/tables") from None
    return entries


def is_label(entry: SheetTable, grids: Sequence[Grid]) -> bool:
    """Whether the entry is about a label with a value, and no table with a header."""
    if entry["role"] not in ("settings", UNUSED, None):
        return False
    if columns := entry.get("columns"):
        return len(columns) == 1 and bool(columns[0].get("heading"))
    rows = [row for grid in _sheets(entry, grids) if (row := _row_at(grid, entry.get("header_row", 0)))]
    return any(len(row.cells) <= 3 and any(map(str.isdigit, "".join(map(shown, row.cells.values())))) for row in rows)


def place(entries: Sequence[SheetTable], grids: Sequence[Grid]) -> tuple[list[Placed], list[Fault]]:
    placed: list[Placed] = []
    faults = []
    wanted = {heading for entry in entries for heading in _headings_of(entry)}
    rows = {id(grid): _rows_by_heading(grid, wanted) for grid in grids}
    for position, entry in sorted(enumerate(entries), key=lambda each: not each[1].get("columns")):
        if is_label(entry, grids):
            continue
        taken = {(id(each.grid), each.header_row) for each in placed}
        fitting = (each for grid in _sheets(entry, grids) for each in _options(entry, grid, rows[id(grid)]))
        options = [each for each in fitting if (id(each[1].grid), each[1].header_row) not in taken]
        if options:
            placed.append(max(options, key=lambda each: each[0])[1])
        elif entry["role"] not in (UNUSED, None):
            headings = [column.get("heading", "") for column in entry.get("columns", ())]
            where = f"the headings {listed(headings, 5)}" if any(headings) else f"a row {entry.get('header_row', 1)}"
            message = f"The mapping has a table of {entry['role']} with {where}, but this file has none. Map it afresh."
            faults.append(Fault(pointer("tables", position), "table_not_found", message))
    return placed, faults


def apply_columns(found: FoundTable, entry: SheetTable, table: Table | None) -> Iterator[Fault]:
    """Sets the roles that the entry gives. The faults are for columns that it reads and the file lacks."""
    left = list(found.columns)
    by_heading: dict[str, list[FoundColumn]] = {}
    for column in left:
        by_heading.setdefault(_spelling(column.text) or column_letters(column.index), []).append(column)
    for wanted in entry.get("columns", ()):
        expected = table.column(wanted["role"]) if table else None
        heading = wanted.get("heading", "")
        alike = by_heading.get(_spelling(heading) or wanted.get("column", "").upper(), [])
        if "heading" not in wanted:
            alike = [column for column in left if column_letters(column.index) == wanted.get("column", "").upper()]
        if not alike:
            if expected and heading and not wanted.get("key") and not expected.repeats:
                message = f"The mapping reads a column {quoted(heading)}, which is not here. Map the file afresh."
                yield found.place().fault("column_not_found", message)
            continue
        column = alike.pop(0)
        if "unit" in wanted:
            column.unit = wanted["unit"] or ""
        if expected or wanted["role"] == UNUSED:
            key = wanted.get("key") or (without_unit(column.text) if expected and expected.needs_key else "")
            column.role, column.doubt, column.given = wanted["role"] or UNUSED, "", True
            column.key = key if expected and expected.keyed_by else ""


def _spelling(heading: str) -> str:
    """In lower case, so that it is never a column's letter."""
    return joined(heading) or heading


def _sheets(entry: SheetTable, grids: Sequence[Grid]) -> Sequence[Grid]:
    """An export may name its sheet after the week, so any sheet will do where none has the name."""
    return [grid for grid in grids if grid.name == entry.get("sheet", "")] or grids


def _row_at(grid: Grid, number: int) -> GridRow | None:
    position = bisect_left(grid.rows, number, key=lambda row: row.number)
    return next((row for row in grid.rows[position : position + 1] if row.number == number), None)


def _headings_of(entry: SheetTable) -> set[str]:
    return {_spelling(text) for column in entry.get("columns", ()) if (text := column.get("heading"))}


def _rows_by_heading(grid: Grid, wanted: set[str]) -> dict[str, list[int]]:
    """The positions of the first rows that hold each of these headings."""
    rows: dict[str, list[int]] = {}
    for position, row in enumerate(grid.rows if wanted else ()):
        for heading in wanted.intersection(_spelling(shown(cell)) for cell in row.cells.values()):
            if len(positions := rows.setdefault(heading, [])) < MAX_TABLES:
                positions.append(position)
    return rows


def _options(entry: SheetTable, grid: Grid, rows: dict[str, list[int]]) -> Iterator[tuple[tuple[int, ...], Placed]]:
    """The places in a sheet where the table may be, each with how well it fits."""
    wanted, number = _headings_of(entry), entry.get("header_row", 1)
    if number == 0 or (not wanted and _row_at(grid, number)):
        yield (0,), Placed(entry, grid, number)
        return
    for position, shared in Counter(at for heading in wanted for at in rows.get(heading, ())).items():
        row, above = grid.rows[position], grid.rows[position - 1].cells if position else {}
        # Headings that are numbers, as a matrix may have, also turn up in other tables' rows.
        if shared * 2 > len(wanted) or (shared > 1 and not any(map(is_figure, row.cells.values()))):
            has_title = [*map(shown, above.values())] == [entry.get("title")]
            yield (shared, has_title, row.number == number, -position), Placed(entry, grid, row.number)


def _entry_faults(entry: SheetTable, tables: dict[str, Table], settings: Sequence[Column]) -> Iterator[Fault]:
    if entry["role"] in (UNUSED, None):
        return
    if not (table := tables.get(entry["role"] or "")):
        yield _unknown("/role", "table role", entry["role"], [*tables, UNUSED])
        return
    columns = {column.name: column for column in (settings if table.name == "settings" else table.columns)}
    for position, column in enumerate(entry.get("columns", ())):
        expected, unit = columns.get(column["role"] or ""), column.get("unit")
        if not expected and column["role"] not in (UNUSED, None):
            yield _unknown(
                pointer("columns", position, "role"), f"role for the {table.name}", column["role"], [*columns, UNUSED]
            )
        elif unit and unit not in (*UNITS, *CLOCKS, *DATE_ORDERS):
            yield _unknown(
                pointer("columns", position, "unit"), "unit", unit, [*units_for(expected)] if expected else []
            )
    for position, row in enumerate(entry.get("special_rows", ())):
        if row["role"] is not None and row["role"] not in row_roles_of(table):
            yield _unknown(pointer("special_rows", position, "role"), "row role", row["role"], row_roles_of(table))


def _unknown(where: str, what: str, given: str | None, known: list[str]) -> Fault:
    hint = did_you_mean(given or "", known) or (f" Choose from {listed(known, 30)}." if known else " Remove it.")
    return Fault(where, "unknown_role", f"There is no {what} {quoted(given)}.{hint}")
