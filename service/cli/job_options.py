"""The arguments that `solve` and `submit` share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import update_wrapper
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Concatenate

import typer

from paretoplan.service.cli import display, handouts
from paretoplan.service.cli.requests import build_request


@dataclass(frozen=True)
class JobOptions:
    file: Annotated[
        str,
        typer.Argument(help="A job request, a bare problem, an importable file, an example's name, or - for stdin."),
    ]
    algorithm: Annotated[str | None, typer.Option(help="auto, or a named algorithm.")] = None
    time_limit: Annotated[float | None, typer.Option(help="Seconds of search.")] = None
    seed: Annotated[int | None, typer.Option()] = None
    threads: Annotated[int | None, typer.Option(help="Cores to use.")] = None
    fields: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="Sets a problem field, such as cycle_time=10."),
    ] = None
    format: Annotated[str | None, typer.Option("--format", help="The file's format, when it cannot be detected.")] = (
        None
    )
    import_options: Annotated[
        list[str] | None,
        typer.Option("--import-option", metavar="NAME=VALUE", help="Such as instance=2 or decimal=comma."),
    ] = None
    tables: Annotated[
        Path | None, typer.Option(metavar="FILE", help="How to read the spreadsheet: an edited --save-tables.")
    ] = None
    save_tables: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Writes how the spreadsheet was read, also when it is refused.")
    ] = None
    as_json: display.AsJson = False
    output: display.Output = None
    handout_file: handouts.HandoutFile = None
    plan: handouts.PlanNumber = None

    def request(self) -> dict[str, Any]:
        """Reads the file, once it is known that the results can be written."""
        display.check_writable(self.output, self.file)
        handouts.check_options(self.handout_file, self.plan, self.output, self.file)
        mapping = {"tables": self.tables, "save_tables": self.save_tables}
        solver = {name: getattr(self, name) for name in ("algorithm", "time_limit", "seed", "threads")}
        return build_request(self.file, self.format, self.import_options, self.fields, **mapping, **solver)


def with_job_options(command: Callable[Concatenate[JobOptions, ...], None]) -> Callable[..., None]:
    """Typer reads a command's arguments from its signature, so the fields take the place of the first parameter."""
    shared = signature(JobOptions).parameters
    _, *own = signature(command).parameters.values()

    def run(**given: Any) -> None:
        options = JobOptions(**{name: given.pop(name) for name in shared})
        command(options, **given)

    parameters = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in (*own, *shared.values())]
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return update_wrapper(run, command)
