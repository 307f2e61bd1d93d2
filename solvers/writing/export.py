"""A front, or one plan, as plain tables. Programs read these, so their shape does not change."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from paretoplan.solvers.writing.tables import OutputTable, SheetFormat, Value, write_tables

MEDIA_TYPES: dict[str, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def export_front(document: dict[str, Any], format: SheetFormat) -> bytes:
    """A row per solution with its objective values and bounds. `document` is as `Front.to_document` returns it."""
    names = [objective["name"] for objective in document["objectives"]]
    solutions = document["solutions"]
    bounded = [name for name in names if any(name in (each.get("bounds") or ()) for each in solutions)]
    rows = [
        [s["id"], *(s["objectives"][name] for name in names), *((s.get("bounds") or {}).get(name) for name in bounded)]
        for s in solutions
    ]
    tables = [OutputTable("Front", ["solution", *names, *(f"bound on {name}" for name in bounded)], rows)]
    if format == "xlsx":
        tables.append(OutputTable("Summary", ["item", "value"], list(_about_front(document))))
    return write_tables(tables, format)


def export_solution(solution: dict[str, Any], format: SheetFormat, warnings: Sequence[str] = ()) -> bytes:
    """A summary, the tables of the solution's `details`, and whatever its `plan` adds to them."""
    details = solution.get("details") or {}
    listed = {name: rows for name, rows in details.items() if isinstance(rows, list)}
    summary = [
        ["solution", solution["id"]],
        *solution["objectives"].items(),
        *([f"bound on {name}", bound] for name, bound in (solution.get("bounds") or {}).items()),
        *([name, _flat(value)] for name, value in details.items() if name not in listed | solution["objectives"]),
        *(["warning", warning] for warning in warnings),
    ]
    planned = {name: part for name, part in (solution.get("plan") or {}).items() if name not in listed}
    tables = [_table(name, part) for name, part in (listed | planned).items() if part]
    return write_tables([OutputTable("Summary", ["item", "value"], summary), *tables], format)


def _about_front(document: Mapping[str, Any]) -> Iterator[Sequence[Value]]:
    yield from ([key, document[key]] for key in ("job_id", "final", "outcome", "reason") if document.get(key))
    yield ["solutions", document.get("total", len(document["solutions"]))]
    for objective in document["objectives"]:
        yield ["minimised" if objective["sense"] == "min" else "maximised", objective["name"]]
    yield from (["warning", warning] for warning in document.get("warnings") or ())


def _table(name: str, part: Any) -> OutputTable:
    title = name.replace("_", " ").capitalize()
    if isinstance(part, dict):
        return OutputTable(title, ["id", name], [[key, _flat(value)] for key, value in part.items()])
    items = part if isinstance(part, list) else [part]
    if not isinstance(items[0], dict):
        return OutputTable(title, ["index", name], [[index, _flat(item)] for index, item in enumerate(items)])
    header = list(dict.fromkeys(key for row in items for key in row))
    return OutputTable(title, header, [[_flat(row.get(key)) for key in header] for row in items])


def _flat(value: Any) -> Value:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {item}" for key, item in value.items())
    flat: Value = ", ".join(map(str, value)) if isinstance(value, list) else value
    return flat
