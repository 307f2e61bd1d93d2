"""A table as it was found in a file: its place, its role, and the role of each column and odd row."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from paretoplan.solvers.model.faults import InvalidInput
from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.grid import Cell, Content, Grid, GridRow, shown, text_of
from paretoplan.solvers.reading.headings import Heading, read_heading
from paretoplan.solvers.reading.vocabulary import mentions, unit_named

UNUSED = "unused"
DATA = "data"
# How many of a column's cells are looked at to tell what it holds.
_SAMPLE = 200
MAX_TABLES = 500


@dataclass
class Decision:
    """What a table, column or row is taken for. One with a `doubt` stops the import until a mapping settles it."""

    role: str = UNUSED
    doubt: str = ""
    # Whether the user's mapping said so. Detection never changes that.
    given: bool = False

    def take(self, role: str) -> None:
        if not self.given:
            self.role, self.doubt = role, ""

    def question(self, doubt: str) -> None:
        if not self.given:
            self.role, self.doubt = UNUSED, doubt


@dataclass(kw_only=True)
class FoundColumn(Decision):
    index: int
    text: str
    key: str = ""
    unit: str = ""

    @property
    def heading(self) -> Heading:
        return read_heading(self.text)

    def take_keyed(self, role: str, key: str) -> None:
        if not self.given:
            self.role, self.doubt, self.key = role, "", key


@dataclass(kw_only=True)
class SpecialRow(Decision):
    row: GridRow
    label: str


@dataclass(kw_only=True, eq=False)
class FoundTable(Decision):
    grid: Grid
    # Its number is 0 where there is no header.
    header: GridRow
    rows: list[GridRow]
    # The lone texts just above the header.
    titles: list[str] = field(default_factory=list)
    is_first_in_sheet: bool = True
    # Whether it is only a label with its value, such as "Takt | 60".
    is_label: bool = False
    table: Table | None = None
    # The table that its headings come nearest to, also where they are too few.
    resembles: Table | None = None
    columns: list[FoundColumn] = field(default_factory=list)
    special_rows: dict[int, SpecialRow] = field(default_factory=dict)

    def __post_init__(self) -> None:
        headed = {index for row in (self.header, *self.rows) for index in row.cells}
        for index in [] if self.columns else sorted(headed):
            text = shown(self.content(self.header, index))
            self.columns.append(FoundColumn(index=index, text=text, unit=read_heading(text).unit))

    def become(self, table: Table | None) -> None:
        self.table, self.role, self.doubt = table, table.name if table else UNUSED, ""

    def absorb(self, sequel: "FoundTable") -> None:
        known = {column.index for column in self.columns}
        self.rows += sequel.rows
        self.columns += [column for column in sequel.columns if column.index not in known]

    def used(self) -> Iterator[tuple[FoundColumn, Column]]:
        for column in self.columns:
            if self.table and (expected := self.table.column(column.role)):
                yield column, expected

    def unused(self) -> list[FoundColumn]:
        return [column for column in self.columns if column.role == UNUSED]

    def with_role(self, *roles: str) -> list[FoundColumn]:
        return [column for column in self.columns if column.role in roles]

    def missing(self) -> list[str]:
        present = {column.role + ending for column in self.columns for ending in ("", ":" * bool(column.key))}
        return [group[0] for group in (self.table.needs if self.table else ()) if present.isdisjoint(group)]

    def role_of(self, row: GridRow) -> str:
        special = self.special_rows.get(row.number)
        return special.role if special and special.role != DATA else self.role

    def title(self) -> str:
        return self.titles[-1] if self.titles else self.grid.name if self.is_first_in_sheet else ""

    def title_meanings(self) -> frozenset[str]:
        """Those of the nearest title that has any, the sheet's name being the farthest."""
        texts = [*reversed(self.titles), self.grid.name if self.is_first_in_sheet else ""]
        return next(filter(None, ((read_heading(t).meanings or mentions(t)) - {"filler"} for t in texts)), frozenset())

    def content(self, row: GridRow, index: int) -> Content:
        return row.cells.get(index) or self.grid.merged.get((row.number, index), "")

    def sample(self, column: FoundColumn) -> list[Content]:
        rows = (row for row in self.rows if column.index in row.cells and row.number not in self.special_rows)
        return [row.cells[column.index] for row in islice(rows, _SAMPLE)]

    def texts(self, column: FoundColumn) -> list[str]:
        return [text for row in self.rows if (text := text_of(row.cells.get(column.index, "")))]

    def place(self, column: FoundColumn | None = None) -> Cell:
        """The header row, or one heading in it."""
        number = self.header.number or (self.rows[0].number if self.rows else 1)
        if column is None:
            return Cell(self.grid.name, number)
        return Cell(self.grid.name, number, column.index, column.text, column.text)


def too_many_tables() -> InvalidInput:
    return unreadable(f"The file holds more than {MAX_TABLES} tables. Remove what is not needed.")


def having(tables: Iterable[FoundTable], *roles: str) -> list[FoundTable]:
    return [found for found in tables if found.role in roles]


class Columns:
    """A table's columns by role, worked out once for all its rows."""

    def __init__(self, found: FoundTable) -> None:
        self.found = found
        self.plain: dict[str, list[FoundColumn]] = {}
        self.keyed: dict[str, list[FoundColumn]] = {}
        self._kinds: dict[int, str] = {}
        self._unit_columns: dict[str, int] = {}
        for column, expected in found.used():
            (self.keyed if column.key else self.plain).setdefault(column.role, []).append(column)
            self._kinds[column.index] = expected.kind
            self._unit_columns |= dict.fromkeys(expected.unit_of, column.index)

    def cell(self, row: GridRow, column: FoundColumn) -> Cell:
        kind, unit = self._kinds[column.index], column.unit
        # Where a heading has a unit of its own, a column of units may be about another one.
        if kind in self._unit_columns and not (unit and self._has_bare_column(kind)):
            stated = text_of(self.found.content(row, self._unit_columns[kind]))
            unit = unit_named(stated) or stated.casefold().strip("-")[:20] or unit
        content = self.found.content(row, column.index)
        return Cell(self.found.grid.name, row.number, column.index, column.text, content, kind, unit)

    def _has_bare_column(self, kind: str) -> bool:
        return any(expected.kind == kind and not column.unit for column, expected in self.found.used())


@dataclass(frozen=True)
class Row:
    columns: Columns
    source: GridRow

    def __getitem__(self, role: str) -> Cell:
        """An empty cell with no column where the table lacks the role."""
        if columns := self.columns.plain.get(role):
            return self.columns.cell(self.source, columns[0])
        return Cell(self.columns.found.grid.name, self.source.number)

    def has(self, role: str) -> bool:
        return role in self.columns.plain or role in self.columns.keyed

    def all(self, role: str) -> list[Cell]:
        """For a list that goes on over several columns."""
        columns = self.columns.plain.get(role)
        return [self.columns.cell(self.source, column) for column in columns] if columns else []

    def keyed(self, role: str) -> list[tuple[str, Cell]]:
        """The cells under headings such as "time: deluxe", with their keys."""
        return [(column.key, self.columns.cell(self.source, column)) for column in self.columns.keyed.get(role, ())]

    def heading_of(self, cell: Cell) -> Cell:
        return self.columns.found.place()._replace(column=cell.column, heading=cell.heading)
