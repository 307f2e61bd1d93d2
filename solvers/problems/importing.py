"""Files as problems of the registered types, and the templates that show each type's tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from typing import Any

from paretoplan.solvers.model.faults import Fault, InvalidInput, listed, quoted
from paretoplan.solvers.model.file_format import Imported
from paretoplan.solvers.problems.parsing import parse_problem
from paretoplan.solvers.problems.registry import TYPE_NAMES, module_of, problem_types
from paretoplan.solvers.reading.catalog import Catalog
from paretoplan.solvers.reading.detection import read_file
from paretoplan.solvers.writing.tables import OutputTable, SheetFormat, write_tables


@cache
def catalog() -> Catalog:
    with_sheets = [name for name in TYPE_NAMES if find_spec(f"{__package__}.{name}.sheets")]
    return Catalog(
        layouts={name: module_of(name, "sheets").LAYOUT for name in with_sheets},
        formats={each.name: each for kind in problem_types() for each in kind.formats},
        parse=parse_problem,
    )


def import_problem(
    content: bytes,
    format: str | None = None,
    *,
    filename: str = "",
    options: Mapping[str, str] | None = None,
    fields: Mapping[str, Any] | None = None,
    tables: object = None,
) -> Imported:
    """Reads a spreadsheet, a JSON file or a benchmark file as a problem document.

    Args:
        content: The file's bytes.
        format: The format's name, such as `xlsx` or `alb`. It is detected by default.
        filename: Helps to detect the format.
        options: The format's own options, such as `{"date_order": "dmy"}`.
        fields: These replace the problem's own before it is checked, as in `{"cycle_time": 60}`.
        tables: How to read a spreadsheet: the `tables` of an earlier import, or of its refusal, with corrections.

    Raises:
        InvalidInput: The file cannot be read. When a spreadsheet is refused, the error also has `tables`.
    """
    imported = read_file(catalog(), content, format and format.lower(), filename, options or {}, fields or {}, tables)
    return replace(imported, problem=imported.problem | dict(fields or {}))


def template_types() -> list[str]:
    return list(catalog().layouts)


def template(type_name: str, format: SheetFormat) -> bytes:
    """A filled-in spreadsheet that imports as it is. Raises `InvalidInput` for a type that has no tables."""
    if type_name not in catalog().layouts:
        message = f"There is no template for {quoted(type_name)}. Choose from {listed(template_types())}."
        raise InvalidInput([Fault("/type", "no_template", message)])
    tables = []
    for name, (header, *rows) in catalog().layouts[type_name].template.items():
        is_text = [all(isinstance(value, str | None) for value in column) for column in zip(*rows, strict=True)]
        text_columns = [index for index, text in enumerate(is_text) if text]
        tables.append(OutputTable(name.capitalize(), [str(heading) for heading in header], rows, text_columns))
    return write_tables(tables, format)
