"""What commands show: progress on stderr, results on stdout or in a file."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from paretoplan.solvers.writing.export import export_front

AsJson = Annotated[bool, typer.Option("--json", help="Print the JSON document instead of a table.")]
Output = Annotated[
    Path | None, typer.Option(dir_okay=False, help="Also write the front: as a table if .csv or .xlsx, else as JSON.")
]

_COMPILING = "Compiling (first use only, outside the time limit)"
_PHASES = {"waiting": "Waiting", "compiling": _COMPILING, "searching": "Searching", "done": "Done"}
_MAX_ROWS = 60


class CommandFailed(Exception):
    pass


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float, int], None]]:
    """Gives a function of the phase, the fraction done and the size of the front."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[plans]} plans"))
    told_of: set[str] = set()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(_PHASES["waiting"], total=1, plans=0)

        def show(phase: str, fraction: float, plans: int) -> None:
            bar.update(task, description=_PHASES[phase], completed=fraction, plans=plans)
            if not console.is_terminal and phase not in told_of:
                told_of.add(phase)
                print(_PHASES[phase], file=sys.stderr)

        yield show


def check_writable(output: Path | None, input_file: str = "-") -> None:
    """Before the search, so that its result is not lost to a typing error."""
    if output and not output.absolute().parent.is_dir():
        raise CommandFailed(f"Cannot write {output}: there is no folder {output.parent}.")
    if output and output.exists() and Path(input_file).exists() and output.samefile(input_file):
        raise CommandFailed(f"That would overwrite {input_file}. Choose another file to write.")
    if output and output.suffix.lower() in (".xls", ".ods"):
        raise CommandFailed(f"Cannot write {output}: end its name in .xlsx, .csv or .json.")


def print_table(header: list[str], rows: Iterable[Iterable[object]], numeric: bool = False) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for name in header:
        table.add_column(_printable(name), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_printable, row))
    # Users' text is never read as markup, and a pipe gets whole lines.
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1000).print(table)


def show_front(document: dict[str, Any], as_json: bool, output: Path | None) -> None:
    for warning in document["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(document))
    else:
        _print_front(document)
    if output:
        write_file(output, _file_content(document, output.suffix.lower()))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise CommandFailed(f"Cannot write {path}: {error.strerror}.") from None


def _file_content(document: dict[str, Any], suffix: str) -> bytes:
    if suffix in (".csv", ".xlsx"):
        return export_front(document, "csv" if suffix == ".csv" else "xlsx")
    return json.dumps(document).encode()


def _print_front(document: dict[str, Any]) -> None:
    names, solutions = [objective["name"] for objective in document["objectives"]], document["solutions"]
    last = len(solutions) - 1
    shown = [
        solutions[row] for row in sorted({last * step // (_MAX_ROWS - 1) for step in range(_MAX_ROWS)}) if solutions
    ]
    if shown:
        rows = ([each["id"], *(round(each["objectives"][name], 6) for name in names)] for each in shown)
        print_table(["plan", *names], rows, numeric=True)
    summary = f"{len(solutions)} plan(s), {document['outcome'] or 'so far'}."
    if len(shown) < len(solutions):
        summary += f" The table shows {len(shown)}; --json gives all."
    print(f"{summary} {document['reason'] or ''}".strip())


def _printable(value: object) -> str:
    return "".join(character if character.isprintable() else " " for character in str(value))
