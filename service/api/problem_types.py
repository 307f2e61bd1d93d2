"""The route that describes the problem types, so that a page or a client need not list their fields."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal

from fastapi import APIRouter

from paretoplan.service.documents import Document
from paretoplan.solvers.model.problem import ProblemType
from paretoplan.solvers.problems.handouts import handout_types
from paretoplan.solvers.problems.importing import template_types
from paretoplan.solvers.problems.registry import problem_types

router = APIRouter()

_KINDS: dict[str, Literal["number", "text"]] = {"number": "number", "integer": "number", "string": "text"}


class ObjectiveEntry(Document):
    name: str
    """A part in angle brackets, as in `surplus:<commodity>`, stands for a name from the problem."""
    title: str
    meaning: str
    sense: Literal["min", "max"]


class SettingEntry(Document):
    """A single value of a problem that a planner may want to change after importing it."""

    pointer: str
    """Its place in the problem, such as `/cycle_time`."""
    title: str
    description: str
    kind: Literal["number", "text"]
    choices: list[str]
    """The values allowed; empty when any value of the kind is."""
    default: str | None
    """The value in force when it is left out, as text."""


class FormatEntry(Document):
    """A text format that `POST /v1/import` reads as this type."""

    name: str
    summary: str
    options: dict[str, str]
    """The query parameters that it takes, with their meanings."""


class ProblemTypeEntry(Document):
    name: str
    title: str
    summary: str
    objectives: list[ObjectiveEntry]
    default_objectives: list[str]
    """Empty for a type whose objectives cannot be chosen."""
    settings: list[SettingEntry]
    formats: list[FormatEntry]
    has_template: bool
    """Whether `GET /v1/templates/{name}` gives a spreadsheet to fill in."""
    has_handout: bool
    """Whether its solutions can be fetched with `format=handout`."""


class ProblemTypeList(Document):
    problem_types: list[ProblemTypeEntry]


@router.get("/problem-types")
def list_problem_types() -> ProblemTypeList:
    """Each problem type with its objectives and their meanings, its defaults and its settings."""
    return _described()


@cache
def _described() -> ProblemTypeList:
    return ProblemTypeList(problem_types=[_entry(kind) for kind in problem_types()])


def _entry(kind: ProblemType) -> ProblemTypeEntry:
    schema = kind.problem.model_json_schema()
    # What is required is the problem's data, such as a graph's number of nodes.
    optional = {name: field for name, field in schema["properties"].items() if name not in schema["required"]}
    return ProblemTypeEntry(
        name=kind.name,
        title=kind.title,
        summary=kind.summary,
        objectives=[ObjectiveEntry(**objective._asdict()) for objective in kind.objectives],
        default_objectives=optional.get("objectives", {}).get("default", []),
        settings=list(_settings(optional, schema.get("$defs", {}), "")),
        formats=[FormatEntry(name=f.name, summary=f.summary, options=dict(f.options)) for f in kind.formats],
        has_template=kind.name in template_types(),
        has_handout=kind.name in handout_types(),
    )


def _settings(fields: dict[str, Any], definitions: dict[str, Any], parent: str) -> Iterator[SettingEntry]:
    """The single values among a JSON Schema's properties, and among those of the objects that they hold."""
    for name, field in fields.items():
        shape = field.get("anyOf", [field])[0]
        shape = definitions.get(shape.get("$ref", "").rpartition("/")[2], shape)
        place = f"{parent}/{name}"
        if "properties" in shape:
            yield from _settings(shape["properties"], definitions, place)
        elif shape.get("type") in _KINDS:
            default = field.get("default")
            yield SettingEntry(
                pointer=place,
                title=place.replace("/", " ").replace("_", " ").strip().capitalize(),
                description=field.get("description", ""),
                kind=_KINDS[shape["type"]],
                choices=shape.get("enum", []),
                default=None if default is None else str(default),
            )
