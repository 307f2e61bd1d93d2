"""What routes take from a request."""

from collections.abc import AsyncIterator
from email.message import Message
from email.parser import BytesHeaderParser
from typing import Annotated, Any, NamedTuple

from anyio import Semaphore, to_thread
from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel, ConfigDict

from paretoplan.service.runtime import Runtime
from paretoplan.solvers import InvalidInput
from paretoplan.solvers.reading.json_text import read_json
from paretoplan.solvers.reading.workbooks import is_workbook

# Parsing takes up to twenty times a body's size in memory, so larger bodies take turns.
_SMALL_BODY_BYTES = 2**18
_FORM_PARTS = ("file", "tables")
_LONGEST_PART_HEADER = 8192


class QueryModel(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


async def _runtime(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    return runtime


Service = Annotated[Runtime, Depends(_runtime)]


async def _body(request: Request, service: Service) -> AsyncIterator[bytes]:
    limit = service.settings.max_body_bytes
    too_large = HTTPException(413, f"The body is over the limit of {limit:,} bytes (PARETOPLAN_MAX_BODY_BYTES).")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > limit:
            raise too_large
    # A workbook is small for what it unpacks to.
    large = len(content) > _SMALL_BODY_BYTES or is_workbook(bytes(content[:4])) or _is_form(request)
    async with request.app.state.large_bodies if large else Semaphore(1):
        yield bytes(content)


RawBody = Annotated[bytes, Depends(_body, scope="function")]


async def _json(request: Request, service: Service, content: RawBody) -> Any:
    declared = Message()
    declared["content-type"] = header = request.headers.get("content-type", "")
    if declared.get_content_type() != "application/json" and not declared.get_content_type().endswith("+json"):
        found = f"has the Content-Type {header[:100]!r}" if header else "has no Content-Type header"
        advice = "with curl, use --json @FILE; with PowerShell, add -ContentType 'application/json'"
        raise HTTPException(415, f"The request {found}. Send 'Content-Type: application/json': {advice}.")
    return await to_thread.run_sync(read_json, content, declared.get_content_charset(), service.settings.max_nesting)


JsonBody = Annotated[Any, Depends(_json, scope="function")]


class Upload(NamedTuple):
    content: bytes
    filename: str = ""
    # The mapping of a spreadsheet, as JSON that is not yet checked.
    tables: Any = None


def _is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/")


def _upload(request: Request, content: RawBody) -> Upload:
    """A file's bytes, or a form with the parts `file` and `tables` (RFC 7578).

    The body is in memory and within its limit already, so two parts need no streaming parser.
    """
    if not _is_form(request):
        return Upload(content)
    declared = Message()
    declared["content-type"] = request.headers["content-type"]
    boundary = b"\r\n--" + (declared.get_boundary() or "").encode(errors="replace")
    _, *parts, end = [b"", *(b"\r\n" + content).split(boundary, len(_FORM_PARTS) + 1)]
    found: dict[object, Upload] = {}
    for part in parts[1:]:
        head, _, body = part.partition(b"\r\n\r\n")
        headers = BytesHeaderParser().parsebytes(head[:_LONGEST_PART_HEADER].lstrip())
        found[headers.get_param("name", header="content-disposition")] = Upload(body, headers.get_filename() or "")
    if not end.startswith(b"--") or "file" not in found or len(found.keys() & _FORM_PARTS) < len(parts) - 1:
        advice = "with curl, -F file=@FILE -F tables=@MAPPING, or for the file alone --data-binary @FILE"
        raise HTTPException(415, f"A form must have one part 'file', and may have one part 'tables': {advice}.")
    try:
        return found["file"]._replace(tables=read_json(found["tables"].content) if "tables" in found else None)
    except InvalidInput as error:
        raise error.under("/tables") from None


UploadBody = Annotated[Upload, Depends(_upload, scope="function")]
