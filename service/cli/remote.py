"""Commands that talk to a server. The key comes from PARETOPLAN_API_KEY, to keep it out of process lists."""

import json
import sys
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from paretoplan.service.cli import display, handouts, requests
from paretoplan.service.cli.job_options import JobOptions, with_job_options
from paretoplan.service.client import DEFAULT_URL, Client
from paretoplan.service.documents import Job
from paretoplan.service.job_request import parse_request

Url = Annotated[str, typer.Option(envvar="PARETOPLAN_URL", help="The server.")]
JobId = Annotated[str, typer.Argument(metavar="ID")]


@with_job_options
def submit(
    options: JobOptions,
    url: Url = DEFAULT_URL,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the job and show its front.")] = False,
    priority: Annotated[int | None, typer.Option(help="Among your own waiting jobs, higher starts first.")] = None,
) -> None:
    """Submit a file and print the job's id."""
    request = options.request()
    try:
        json.dumps(request, allow_nan=False)
    except ValueError:
        parse_request(request)  # NaN cannot be sent, so its place is found here
    with Client(url) as client:
        job = client.submit(request, priority=priority)
        if not (wait or options.output or options.handout_file):
            for warning in request.get("import_warnings", ()):
                print(f"Warning: {warning}", file=sys.stderr)
            print(job.model_dump_json() if options.as_json else job.id)
            return
        print(f"Job {job.id}", file=sys.stderr)
        with display.progress_bar() as show:
            job = client.wait(
                job.id, on_progress=lambda now: show(now.progress.phase, now.progress.fraction, now.progress.front_size)
            )
        document = _show_front(client, job.id, options.as_json, options.output)
        if job.error:
            raise display.CommandFailed(job.error)
        _write_handout(client, document, options.handout_file, options.plan)


def jobs(
    url: Url = DEFAULT_URL,
    status: Annotated[str | None, typer.Option(help="queued, running, succeeded, stopped or failed.")] = None,
    problem_type: Annotated[str | None, typer.Option("--type")] = None,
    labels: Annotated[list[str] | None, typer.Option("--label", metavar="KEY:VALUE")] = None,
    limit: Annotated[int, typer.Option(min=1)] = 20,
    as_json: display.AsJson = False,
) -> None:
    """List jobs, newest first."""
    with Client(url) as client:
        found = list(
            islice(client.jobs(status=status, problem_type=problem_type, labels=requests.pairs(labels, ":")), limit)
        )
    if as_json:
        print(json.dumps({"jobs": [job.model_dump(mode="json") for job in found]}))
        return
    rows = ([j.id, j.name or "", j.problem_type, _status(j), j.outcome or "", j.progress.front_size] for j in found)
    display.print_table(["id", "name", "type", "status", "outcome", "plans"], rows)


def front(
    job_id: JobId,
    url: Url = DEFAULT_URL,
    as_json: display.AsJson = False,
    output: display.Output = None,
    handout_file: handouts.HandoutFile = None,
    plan: handouts.PlanNumber = None,
) -> None:
    """Show a job's front."""
    display.check_writable(output)
    handouts.check_options(handout_file, plan, output)
    with Client(url) as client:
        _write_handout(client, _show_front(client, job_id, as_json, output), handout_file, plan)


def stop(job_id: JobId, url: Url = DEFAULT_URL) -> None:
    """End a job and keep its best front so far."""
    with Client(url) as client:
        job = client.stop(job_id)
    print(f"{job.id} {job.status}, with {job.progress.front_size} plan(s).")


def _status(job: Job) -> str:
    return f"{job.status} (compiling)" if job.progress.phase == "compiling" else job.status


def _show_front(client: Client, job_id: str, as_json: bool, output: Path | None) -> dict[str, Any]:
    document = client.front(job_id, plans=as_json or bool(output)).model_dump(mode="json")
    display.show_front(document, as_json, output)
    return document


def _write_handout(client: Client, front: dict[str, Any], path: Path | None, plan: int | None) -> None:
    if path:
        handouts.write(path, plan, front, lambda n: client.handout(front["job_id"], n, revision=front["revision"]))
