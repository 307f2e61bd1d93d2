"""Answers that are files."""

from typing import Any

from fastapi import Response

from paretoplan.solvers.writing.export import MEDIA_TYPES

TABLE_REPLIES: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type.split(";")[0]: {} for media_type in MEDIA_TYPES.values()}}
}


def download(content: bytes, name: str, format: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)
