"""The problem types that can be read from a file, and the roles and options that their spreadsheets offer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from typing_extensions import TypedDict

from paretoplan.solvers.model.file_format import FileFormat
from paretoplan.solvers.model.problem import Problem
from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.found_tables import DATA, UNUSED
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.mapping import row_roles_of, units_for

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDER_OPTIONS = ("dmy", "mdy")
_ROW_TITLES = {DATA: "An ordinary row", UNUSED: "Left out"}


class UnitOffer(TypedDict):
    unit: str
    title: str


class ColumnRole(TypedDict):
    role: str
    title: str
    required: bool
    keyed_by: str | None
    """What the column may come once for. Its `key` then names which."""
    needs_key: bool
    """Whether it comes only so. With no `key`, the heading is the key."""
    units: list[UnitOffer]


class RowRole(TypedDict):
    role: str
    title: str


class TableRole(TypedDict):
    role: str
    title: str
    problem_types: list[str]
    columns: list[ColumnRole]
    row_roles: list[RowRole]


class ImportOption(TypedDict):
    name: str
    title: str
    choices: list[str]
    """Empty where it takes any text."""


class ImportRoles(TypedDict):
    tables: list[TableRole]
    options: list[ImportOption]
    """The query parameters of an import that are for spreadsheets."""


@dataclass(frozen=True)
class Catalog:
    """All that reading knows of problem types. `problems/importing.py` fills it from the registry."""

    # By type name.
    layouts: Mapping[str, Layout]
    # The text formats of single problem types, by their own names.
    formats: Mapping[str, FileFormat]
    parse: Callable[[object], Problem]

    def all_tables(self) -> list[Table]:
        """Of two with one name, the richer comes last."""
        in_order = sorted(self.layouts.values(), key=lambda layout: layout.extends is not None)
        return [table for layout in in_order for table in layout.by_name.values()]

    def import_options(self) -> list[ImportOption]:
        settings = {each.name: each for layout in self.layouts.values() for each in layout.settings if each.is_option}
        return [
            {"name": "type", "title": "Problem type", "choices": list(self.layouts)},
            {"name": "decimal", "title": "Decimal mark", "choices": list(DECIMAL_MARKS)},
            {"name": "date_order", "title": "Order of day, month and year", "choices": list(DATE_ORDER_OPTIONS)},
            {"name": "encoding", "title": "Encoding of a CSV file, such as cp1250", "choices": []},
            *(
                ImportOption(name=name, title=each.title, choices=["s", "min", "h", "d"] * (each.kind == "unit"))
                for name, each in settings.items()
            ),
        ]

    def import_roles(self) -> ImportRoles:
        columns: dict[str, dict[str, Column]] = {}
        for table in self.all_tables():
            columns.setdefault(table.name, {}).update((column.name, column) for column in table.columns)
        tables: list[TableRole] = [
            {
                "role": name,
                "title": table.title,
                "problem_types": [kind for kind, layout in self.layouts.items() if name in layout.by_name],
                "columns": [_column_role(table, column) for column in columns[name].values()],
                "row_roles": [
                    {"role": role, "title": _ROW_TITLES.get(role, role.replace("_", " ").capitalize())}
                    for role in row_roles_of(table)
                ],
            }
            for name, table in {table.name: table for table in self.all_tables()}.items()
        ]
        return {"tables": tables, "options": self.import_options()}


def _column_role(table: Table, column: Column) -> ColumnRole:
    return {
        "role": column.name,
        "title": column.title,
        "required": table.name != "settings" and any(group[0] == column.name for group in table.needs),
        "keyed_by": column.keyed_by or None,
        "needs_key": column.needs_key,
        "units": [{"unit": unit, "title": title} for unit, title in units_for(column).items()],
    }
