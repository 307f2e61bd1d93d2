"""What a problem type declares, as `LAYOUT` in its `sheets`, about the tables that hold it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from paretoplan.solvers.reading.cell_reader import CellReader
from paretoplan.solvers.reading.columns import Table
from paretoplan.solvers.reading.found_tables import FoundTable
from paretoplan.solvers.reading.grid import Cell
from paretoplan.solvers.reading.settings import Setting, settings_table
from paretoplan.solvers.writing.tables import Value


@dataclass(frozen=True, eq=False)
class Extension:
    """Makes a type the richer form of another. A file is of the simpler type unless it holds one of `signs`."""

    simpler: str
    # Roles of tables, columns and settings.
    signs: frozenset[str]


@dataclass(frozen=True, eq=False)
class Layout:
    tables: tuple[Table, ...]
    settings: tuple[Setting, ...]
    # The problem's fields, less `type`.
    read: Callable[[CellReader], dict[str, Any]]
    # By table name: the header, then rows.
    template: Mapping[str, Sequence[Sequence[Value]]]
    # The unit for durations that are written as clock times, where nothing else names one.
    clock_unit: str
    # Gives roles to what headings alone cannot tell, such as matrices, and may add warnings.
    refine: Callable[[list[FoundTable], list[str]], None] = field(default=lambda tables, warnings: None)
    # The required tables that a file can do without, since others hold what they would.
    spared: Callable[[list[FoundTable]], set[str]] = field(default=lambda tables: set())
    # The numbers in special rows, whose units count too.
    further_numbers: Callable[[CellReader], list[Cell]] = field(default=lambda reader: [])
    # Makes a problem that lacks what the user may supply later whole enough to be checked.
    completed: Callable[[dict[str, Any]], dict[str, Any]] = field(default=lambda problem: problem)
    extends: Extension | None = None

    @cached_property
    def by_name(self) -> dict[str, Table]:
        return {table.name: table for table in (*self.tables, settings_table(self.settings))}
