"""TSPLIB files, and the bare upper triangle in which some two-criteria instances are published."""

import math
import re
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.model.file_format import FileFormat, Imported, unreadable
from paretoplan.solvers.problems.tsp.scaled import Metric

_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]*)\s*:?\s*(.*)")
_DESCRIPTIVE = ("NAME", "COMMENT", "TYPE", "DIMENSION", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
# By format: whether its numbers run through the lower triangle row by row, and whether with the diagonal.
_TRIANGLES = {
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
}


def _read(text: str, options: Mapping[str, str]) -> Imported:
    """Several files end to end give a criterion each."""
    criteria, warnings = list[dict[str, Any]](), list[str]()
    for header, sections in _parts(text):
        name = header.get("NAME", "").removesuffix(".tsp") or f"length_{len(criteria) + 1}"
        criteria.append({"name": name} | _criterion(header, sections))
        warnings += [f"{name}: {section} is not part of the problem and was left out." for section in sections]
        unknown = (key for key in header if key not in _DESCRIPTIVE and not key.startswith("EDGE_WEIGHT_"))
        warnings += [f"{name}: the entry {key} was ignored." for key in unknown]
    if not criteria:
        raise unreadable("There is no TSPLIB header.")
    return Imported({"type": "tsp", "criteria": criteria}, warnings)


def _parts(text: str) -> list[tuple[dict[str, str], dict[str, list[float]]]]:
    parts: list[tuple[dict[str, str], dict[str, list[float]]]] = []
    numbers, ended = None, True
    for line, content in enumerate(text.split("\n"), 1):
        if keyword := _KEYWORD.match(content):
            key, content, numbers = keyword[1].upper(), keyword[2].strip(), None
            if key == "EOF":
                ended = True
                continue
            if ended or (key == "NAME" and parts[-1][1]):
                parts.append(({}, {}))
            ended = False
            if key.endswith("_SECTION"):
                numbers = parts[-1][1].setdefault(key, [])
            else:
                parts[-1][0][key], content = content, ""
        if content.strip() and numbers is None:
            raise unreadable("These values stand in no section.", line)
        if numbers is not None:
            numbers += (_number(word, line) for word in content.split())
    return parts


def _number(word: str, line: int) -> float:
    try:
        value = float(word)
        return int(value) if value == int(value) else value
    except (ValueError, OverflowError):
        raise unreadable(f"{quoted(word)} is not a number.", line) from None


def _criterion(header: dict[str, str], sections: dict[str, list[float]]) -> dict[str, Any]:
    """Takes the section that it uses out of `sections`."""

    def word(key: str, default: str = "") -> str:
        return (header.get(key) or default or "?").split()[0].upper()

    if word("TYPE", "TSP") not in ("TSP", "ATSP"):
        raise unreadable(f"The TYPE is {quoted(header['TYPE'])}, but only TSP and ATSP are tours.")
    if not re.fullmatch("[1-9][0-9]{0,8}", word("DIMENSION")):
        raise unreadable("The header needs a DIMENSION: the number of cities.")
    cities, metric = int(word("DIMENSION")), word("EDGE_WEIGHT_TYPE")
    if metric == "EXPLICIT":
        return {"matrix": _matrix(sections.pop("EDGE_WEIGHT_SECTION", []), cities, word("EDGE_WEIGHT_FORMAT"))}
    if metric not in get_args(Metric):
        raise unreadable(f"The EDGE_WEIGHT_TYPE {quoted(metric)} is not supported. Give the weights as EXPLICIT.")
    numbers, width = sections.pop("NODE_COORD_SECTION", []), 4 if "3D" in metric else 3
    if len(numbers) != cities * width or sorted(numbers[::width]) != list(range(1, cities + 1)):
        raise unreadable(
            f"NODE_COORD_SECTION needs a row for each of the cities 1 to {cities}, with {width - 1} coordinates."
        )
    rows = sorted(numbers[first : first + width] for first in range(0, len(numbers), width))
    return {"coordinates": [row[1:] for row in rows], "metric": metric}


def _matrix(numbers: list[float], cities: int, layout: str) -> Any:
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise unreadable(f"The EDGE_WEIGHT_FORMAT {quoted(layout)} is unknown.")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = cities**2 if layout == "FULL_MATRIX" else cities * (cities + (1 if diagonal else -1)) // 2
    if len(numbers) != expected:
        raise unreadable(f"{layout} of {cities} cities takes {expected:,} weights, but there are {len(numbers):,}.")
    if layout == "FULL_MATRIX":
        return [numbers[first : first + cities] for first in range(0, expected, cities)]
    rows, columns = np.tril_indices(cities, diagonal - 1) if lower else np.triu_indices(cities, 1 - diagonal)
    matrix = np.zeros((cities, cities), object)
    matrix[rows, columns] = matrix[columns, rows] = np.array(numbers, object)
    return matrix.tolist()


def _is_triangle(text: str) -> bool:
    """Whole numbers alone, with a 0 wherever a row of the upper triangle would start."""
    words = text.split()
    cities = math.isqrt(2 * len(words))
    starts = (row * cities - row * (row - 1) // 2 for row in range(cities))
    whole = cities > 2 and len(words) == cities * (cities + 1) // 2
    return whole and all(words[start] == "0" for start in starts) and all(map(str.isdecimal, words))


def _read_triangle(text: str, options: Mapping[str, str]) -> Imported:
    numbers = [_number(word, line) for line, content in enumerate(text.split("\n"), 1) for word in content.split()]
    matrix = _matrix(numbers, math.isqrt(2 * len(numbers)), "UPPER_DIAG_ROW")
    return Imported({"type": "tsp", "criteria": [{"name": "length", "matrix": matrix}]})


TSPLIB = FileFormat(
    name="tsplib",
    summary="TSPLIB tours, symmetric or not",
    suffixes=(".tsp", ".atsp"),
    recognises=lambda text: bool(re.search(r"(?im)^[ \t]*EDGE_WEIGHT_TYPE[ \t]*:", text[:10_000])),
    read=_read,
)
TRIANGLE = FileFormat(
    "triangle", "A distance matrix's upper triangle, with its diagonal", (), _is_triangle, _read_triangle
)
