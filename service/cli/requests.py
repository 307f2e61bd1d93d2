"""A file and the command line's options as a job request."""

import json
import sys
from pathlib import Path
from typing import Any

from paretoplan.service.cli.display import CommandFailed, check_writable
from paretoplan.service.examples import examples
from paretoplan.solvers import Fault, InvalidInput, import_problem
from paretoplan.solvers.model.faults import listed, quoted
from paretoplan.solvers.reading.decoding import unicode_encoding
from paretoplan.solvers.reading.json_text import read_json
from paretoplan.solvers.reading.spreadsheets import SheetRefused

_MAPPABLE = ("no_table", "missing_table", "missing_column", "unread_table", "unread_column", "unread_row")


def build_request(
    file: str,
    format: str | None,
    import_options: list[str] | None,
    fields: list[str] | None,
    *,
    tables: Path | None = None,
    save_tables: Path | None = None,
    **solver: Any,
) -> dict[str, Any]:
    changes = {name: _value(name, text) for name, text in pairs(fields, "=").items()}
    request = _read(file, format, pairs(import_options, "="), changes, tables, save_tables)
    if isinstance(request.get("problem"), dict):
        request["problem"] = request["problem"] | changes
    if isinstance(request.get("solver", {}), dict):
        request["solver"] = request.get("solver", {}) | {k: v for k, v in solver.items() if v is not None}
    return request


def pairs(entries: list[str] | None, separator: str) -> dict[str, str]:
    for entry in entries or []:
        if separator not in entry:
            raise _refusal(f"Write {quoted(entry)} as NAME{separator}VALUE.")
    return dict(entry.split(separator, 1) for entry in entries or [])


def _read(
    file: str,
    format: str | None,
    import_options: dict[str, str],
    fields: dict[str, Any],
    tables: Path | None,
    save_tables: Path | None,
) -> dict[str, Any]:
    check_writable(save_tables, file)
    if file in examples() and not Path(file).exists():
        _refuse_mapping(tables or save_tables)
        return dict(examples()[file])
    try:
        content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise _refusal(f"Cannot read {file}: {error.strerror}. The examples are {listed(examples(), 20)}.") from None
    looks_like_json = content[:1024].decode(unicode_encoding(content), "ignore").lstrip().startswith("{")
    if format == "json" or (format is None and looks_like_json):
        _refuse_mapping(tables or save_tables)
        return _from_json(read_json(content))
    mapping = _mapping_in(tables) if tables else None
    try:
        imported = import_problem(content, format, filename=file, options=import_options, fields=fields, tables=mapping)
    except SheetRefused as refusal:
        if save_tables:
            _save(refusal.tables, save_tables)
        elif any(fault.code in _MAPPABLE for fault in refusal.faults):
            advice = (
                "To say how to read it, add --save-tables FILE, edit the roles there, and pass it as --tables FILE."
            )
            raise InvalidInput([*refusal.faults, *_refusal(advice).faults]) from None
        raise
    if save_tables:
        _refuse_mapping(None if imported.tables else save_tables)
        _save(imported.tables, save_tables)
    request = {"name": Path(file).name[:200], "problem": imported.problem}
    return request | ({"import_warnings": imported.warnings} if imported.warnings else {})


def _from_json(document: Any) -> dict[str, Any]:
    """A bare problem, a job request, or a saved answer of /v1/import."""
    if not isinstance(document, dict) or "problem" not in document:
        return {"problem": document}
    request = {name: value for name, value in document.items() if name not in ("warnings", "tables")}
    warnings = document.get("warnings")
    is_text = isinstance(warnings, list) and all(isinstance(warning, str) for warning in warnings)
    return ({"import_warnings": warnings} if warnings and is_text else {}) | request


def _mapping_in(path: Path) -> Any:
    """The list of tables, alone or within a saved answer of /v1/import."""
    try:
        document = read_json(path.read_bytes())
    except OSError as error:
        raise _refusal(f"Cannot read {path}: {error.strerror}.") from None
    except InvalidInput as error:
        raise error.under("/tables") from None
    return document.get("tables", document) if isinstance(document, dict) else document


def _save(tables: list[Any], path: Path) -> None:
    """With each column, special row and row of the preview on a line of its own, so that it is easy to edit."""

    def entry(name: str, value: Any) -> str:
        if isinstance(value, list) and value:
            rows = ",\n".join(f"      {json.dumps(each, ensure_ascii=False)}" for each in value)
            return f'    "{name}": [\n{rows}\n    ]'
        return f'    "{name}": {json.dumps(value, ensure_ascii=False)}'

    bodies = (",\n".join(entry(*pair) for pair in table.items()) for table in tables)
    try:
        path.write_text("[\n" + ",\n".join(f"  {{\n{body}\n  }}" for body in bodies) + "\n]\n", encoding="utf-8")
    except OSError as error:
        raise CommandFailed(f"Cannot write {path}: {error.strerror}.") from None
    print(f"How the file was read is in {path}.", file=sys.stderr)


def _refuse_mapping(path: Path | None) -> None:
    if path:
        raise _refusal("--tables and --save-tables are for spreadsheets, and this is none.")


def _value(name: str, text: str) -> Any:
    """JSON where it is JSON, and else text; objectives may be a plain list with commas."""
    try:
        return json.loads(text)
    except ValueError:
        return [part.strip() for part in text.split(",")] if name == "objectives" else text


def _refusal(message: str) -> InvalidInput:
    return InvalidInput([Fault("", "bad_argument", message)])
