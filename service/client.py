"""A small client for a running service."""

import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

from paretoplan.service.documents import DetailedSolution, ErrorDocument, Job, JobFront, JobPage
from paretoplan.service.loopback import is_loopback

if TYPE_CHECKING:
    from paretoplan.solvers import Problem

DEFAULT_URL = "http://127.0.0.1:8000"
_WORTH_RETRYING = (429, 502, 503, 504)


class ServiceError(Exception):
    """The service refused a request, or could not be reached, in which case `status` is None."""

    def __init__(self, message: str, status: int | None = None, problem: ErrorDocument | None = None) -> None:
        super().__init__(message)
        self.status = status
        """The HTTP status."""
        self.errors = problem.errors if problem else []
        """The faults of a refused input, each with a `pointer`, a `code` and a `message`."""


class Client:
    """A connection to a running service. Every method raises `ServiceError` when its request fails.

    Args:
        url: By default `PARETOPLAN_URL`, or else `http://127.0.0.1:8000`.
        api_key: By default `PARETOPLAN_API_KEY`.
        retries: How often a request is sent again when the service is unreachable or answers 429, 502, 503 or 504.
            That never doubles a job, since every submit carries an idempotency key.
        timeout: Seconds to wait for each answer.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, retries: int = 5, timeout: float = 60
    ) -> None:
        self._url = (url or os.environ.get("PARETOPLAN_URL") or DEFAULT_URL).rstrip("/").removesuffix("/v1")
        if not self._url.startswith(("http://", "https://")):
            raise ServiceError(f"The service's URL must start with http:// or https://, unlike {self._url!r}.")
        key = (api_key or os.environ.get("PARETOPLAN_API_KEY") or "").strip()
        headers = {b"Authorization": f"Bearer {key}".encode()} if key else {}
        # A proxy from the environment cannot reach this machine's loopback.
        direct = httpx.HTTPTransport() if is_loopback(httpx.URL(self._url).host) else None
        try:
            self._http = httpx.Client(base_url=self._url, headers=headers, timeout=timeout, transport=direct)
        except (ImportError, ValueError) as error:
            raise ServiceError(f"The proxy in ALL_PROXY, HTTP_PROXY or HTTPS_PROXY cannot be used: {error}") from None
        self._retries, self._timeout = retries, timeout

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection, as the end of a `with` block does."""
        self._http.close()

    def submit(
        self, request: "Mapping[str, Any] | Problem", *, idempotency_key: str | None = None, priority: int | None = None
    ) -> Job:
        """Makes a job, and returns without waiting for it.

        Args:
            request: A problem, typed or as a dict, or a job request. The request's `problem` may be typed too, and
                its `solver` may be `SolverSettings`.
            idempotency_key: Give one of your own to be safe across your program's restarts.
            priority: Among your own waiting jobs, a higher one starts first.
        """
        fields = {name: _plain(value) for name, value in _plain(request).items()}
        body = {"problem": fields} if "type" in fields else fields
        if priority is not None:
            body["priority"] = priority
        headers = {"Idempotency-Key": idempotency_key or uuid.uuid4().hex}
        return Job.model_validate_json(self._call("POST", "/v1/jobs", json=body, headers=headers))

    def job(self, job_id: str) -> Job:
        """The job as it is now."""
        return Job.model_validate_json(self._call("GET", _path(job_id)))

    def wait(
        self, job_id: str, *, timeout: float | None = None, on_progress: Callable[[Job], None] | None = None
    ) -> Job:
        """The job once it has ended, in any status.

        Args:
            job_id: The job's `id`.
            timeout: After this many seconds `TimeoutError` is raised, and the job runs on.
            on_progress: Is called with the job about twice a second.
        """
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            hold = max(min(0.5 if on_progress else 30, self._timeout / 2, deadline - time.monotonic()), 0)
            job = Job.model_validate_json(self._call("GET", _path(job_id), params={"wait": round(hold, 3)}))
            if on_progress:
                on_progress(job)
            if job.finished_at:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {job_id} is still {job.status}.")

    def jobs(
        self, *, status: str | None = None, problem_type: str | None = None, labels: Mapping[str, str] | None = None
    ) -> Iterator[Job]:
        """Your jobs that match every filter given, newest first. Further pages are fetched as they are needed."""
        filters = {"status": status, "type": problem_type, "label": [f"{k}:{v}" for k, v in (labels or {}).items()]}
        cursor: str | None = ""
        while cursor is not None:
            page = JobPage.model_validate_json(self._call("GET", "/v1/jobs", params=filters | {"cursor": cursor}))
            yield from page.jobs
            cursor = page.next_cursor

    def front(self, job_id: str, *, plans: bool = True) -> JobFront:
        """The job's front, or the best so far while it runs. `plans=False` leaves the plans out."""
        return JobFront.model_validate_json(self._call("GET", _path(job_id, "/front"), params={"plans": plans}))

    def solution(self, job_id: str, number: int) -> DetailedSolution:
        """One solution with its details. `number` is its `id` in the front."""
        return DetailedSolution.model_validate_json(self._call("GET", _path(job_id, f"/solutions/{number}")))

    def handout(self, job_id: str, number: int, *, revision: str | None = None) -> bytes:
        """One solution as an xlsx workbook to print. With the front's `revision`, one that has changed is refused."""
        query = {"format": "handout"} | ({"revision": revision} if revision else {})
        return self._call("GET", _path(job_id, f"/solutions/{number}"), params=query)

    def pick(
        self, job_id: str, *, weights: Mapping[str, float] | None = None, limits: Mapping[str, float] | None = None
    ) -> DetailedSolution:
        """The best solution within the limits: by the weights, or the knee when there are none.

        Args:
            job_id: The job's `id`.
            weights: As for `paretoplan.solvers.pick`.
            limits: By objective, the worst acceptable value.
        """
        body = {"weights": dict(weights or {}), "limits": dict(limits or {})}
        return DetailedSolution.model_validate_json(self._call("POST", _path(job_id, "/pick"), json=body))

    def stop(self, job_id: str) -> Job:
        """Ends the job, which keeps its best front so far."""
        return Job.model_validate_json(self._call("POST", _path(job_id, "/stop")))

    def _call(self, method: str, path: str, **arguments: Any) -> bytes:
        for retry in count():
            pause = min(0.25 * 2**retry, 10)
            try:
                response = self._http.request(method, path, **arguments)
            except httpx.TransportError as error:
                if retry >= self._retries:
                    raise ServiceError(f"No service answers at {self._url}: {error}") from error
            else:
                if response.status_code not in _WORTH_RETRYING or retry >= self._retries:
                    break
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = min(int(asked), 60)
            time.sleep(pause)
        if not response.is_success:
            raise _refusal(response)
        return response.content


def _plain(value: object) -> Any:
    if not isinstance(value, BaseModel):
        return value
    # Imported here so that a program that sends only dicts need not load the solvers.
    from paretoplan.solvers.model.validation import as_document

    return as_document(value)


def _path(job_id: str, rest: str = "") -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}{rest}"


def _refusal(response: httpx.Response) -> ServiceError:
    try:
        problem = ErrorDocument.model_validate_json(response.content)
    except ValidationError:
        return ServiceError(f"The service answered {response.status_code}.", response.status_code)
    lines = [f"{fault.pointer}: {fault.message}".removeprefix(": ") for fault in problem.errors]
    return ServiceError("\n".join(lines) or problem.detail, response.status_code, problem)
