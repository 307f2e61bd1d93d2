"""Routes for a job's front and its solutions."""

import json
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Path, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import Field, TypeAdapter
from pydantic_core import to_json

from paretoplan.service.api.access import Owner
from paretoplan.service.api.downloads import TABLE_REPLIES, download
from paretoplan.service.api.errors import documented
from paretoplan.service.api.inputs import JsonBody, QueryModel, Service
from paretoplan.service.api.openapi import json_body
from paretoplan.service.api.requests import PickRequest
from paretoplan.service.documents import DetailedSolution, JobFront
from paretoplan.service.jobs.presenting import front_chunks, front_header, numbered_entries, points_of
from paretoplan.service.jobs.serialization import PackedFront, unpack_lines
from paretoplan.service.jobs.store.records import JobRecord
from paretoplan.solvers.model.problem import Problem
from paretoplan.solvers.model.validation import validated
from paretoplan.solvers.pareto.picking import pick_row
from paretoplan.solvers.problems.handouts import handout
from paretoplan.solvers.problems.parsing import parse_accepted_problem
from paretoplan.solvers.problems.registry import problem_type
from paretoplan.solvers.writing.export import export_front, export_solution

router = APIRouter(tags=["fronts"], responses=documented(404))

_PICK = TypeAdapter(PickRequest)


class FrontQuery(QueryModel):
    plans: bool = True
    limit: int | None = Field(default=None, ge=0, le=10**9)
    offset: int = Field(default=0, ge=0, le=10**9)
    format: Literal["json", "csv", "xlsx"] = "json"


class SolutionQuery(QueryModel):
    format: Literal["json", "csv", "xlsx", "handout"] = "json"
    """`csv` and `xlsx` are plain tables for programs. `handout` is a workbook laid out for printing."""
    revision: str | None = None
    """The `revision` of the front that the number was read from; 409 if the front has changed since."""


@router.get("/jobs/{job_id}/front", response_model=JobFront, responses=TABLE_REPLIES)
def get_front(service: Service, owner: Owner, job_id: str, query: Annotated[FrontQuery, Query()]) -> Response:
    """One plan per non-dominated objective vector, best first. While the job runs, the best so far."""
    with_plans = query.plans and query.format == "json"
    job, front = service.store.front(owner, job_id, with_plans)
    end = None if query.limit is None else query.offset + query.limit
    if with_plans:
        return StreamingResponse(front_chunks(job, front, query.offset, end), media_type="application/json")
    document = front_header(job) | {"solutions": numbered_entries(front, query.offset, end)}
    if query.format == "json":
        return Response(to_json(document), media_type="application/json")
    return download(export_front(document, query.format), f"front-{job.id[:8]}", query.format)


@router.get(
    "/jobs/{job_id}/solutions/{number}", response_model=DetailedSolution, responses=TABLE_REPLIES | documented(409)
)
def get_solution(
    service: Service,
    owner: Owner,
    job_id: str,
    number: Annotated[int, Path(ge=0)],
    query: Annotated[SolutionQuery, Query()],
) -> Response:
    """One solution with the details that the floor needs."""
    job, front = service.store.front(owner, job_id)
    if query.revision not in (None, str(job.front_revision)):
        raise HTTPException(409, "The front has changed since that revision. Fetch it again.")
    if number >= front.size:
        raise HTTPException(404, f"The front has {front.size} solutions, numbered from 0.")
    problem = _problem_of(service, job)
    solution = _detailed(problem, front, number)
    if query.format == "json":
        return Response(to_json(solution), media_type="application/json")
    if query.format == "handout":
        workbook = handout(problem, front_header(job), solution, job.name)
        return download(workbook, f"handout-{job.id[:8]}-{number}", "xlsx")
    return download(export_solution(solution, query.format, job.warnings), f"plan-{job.id[:8]}-{number}", query.format)


@router.post("/jobs/{job_id}/pick", openapi_extra=json_body("PickRequest"), responses=documented(400, 409, 413, 415))
def pick_solution(service: Service, owner: Owner, job_id: str, document: JsonBody) -> DetailedSolution:
    """The best solution within the limits: by the weights, or the knee when there are none."""
    job, front = service.store.front(owner, job_id)
    choice = validated(_PICK, document)
    if not front.size:
        raise HTTPException(409, "The job has no solution" + ("." if job.ended else " yet."))
    number = pick_row(points_of(job, front.summary), job.goals, choice.weights, choice.limits)
    return DetailedSolution(**_detailed(_problem_of(service, job), front, number))


def _problem_of(service: Service, job: JobRecord) -> Problem:
    return parse_accepted_problem(json.loads(service.store.request(job.owner, job.id))["problem"])


def _detailed(problem: Problem, front: PackedFront, number: int) -> dict[str, Any]:
    plan = json.loads(next(islice(unpack_lines(front.plans), number, None)))
    details = problem_type(problem.type).checker(problem).details(plan)
    return numbered_entries(front, number, number + 1)[0] | {"plan": plan, "details": details}
