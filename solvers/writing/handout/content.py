"""What a hand-out says, apart from how it is laid out."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

Row = Mapping[str, Any]
# A date stands for the end of that day.
Cell = str | int | float | datetime | date | None


class Column(NamedTuple):
    """Shows the entry `key` of each row. A column that no row has a value for is left out."""

    key: str
    title: str
    percent: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    # Rows that need attention, such as a late order or a moved task.
    stands_out: Callable[[Row], object] = lambda row: False
    # Rows that are not the main work, such as changeovers.
    recedes: Callable[[Row], object] = lambda row: False
    total: Row | None = None


@dataclass(frozen=True)
class Page:
    """A sheet of its own, such as the run list of one machine."""

    title: str
    table: Table
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # Adds an empty column in which the floor ticks off each row.
    to_tick: bool = False
    # Printed on its side even if it would fit upright, so that all pages of a kind look alike.
    sideways: bool = False


@dataclass(frozen=True)
class Chart:
    """Bars for each row of the overview, named by the overview's first column."""

    title: str
    bars: Collection[str]
    stacked: bool = False
    limit: str | None = None


class Figure(NamedTuple):
    title: str
    value: Cell
    meaning: str = ""
    percent: bool = False
    today: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Handout:
    # By the name of the objective that measures the same, if there is one, so that nothing is shown twice.
    figures: Mapping[str, Figure]
    chart: Chart
    overview: Table
    pages: Sequence[Page]
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()


def natural(name: str) -> list[str | tuple[int, str]]:
    """A sort key that puts mixer 2 before mixer 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(digits := part.lstrip("0")), digits) if place % 2 else part for place, part in enumerate(parts)]


def grouped(rows: Iterable[Row], key: str) -> defaultdict[Any, list[Row]]:
    groups: defaultdict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def some_of(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(number: int, one: str, several: str = "") -> str:
    return f"{number} {one if number == 1 else several or one + 's'}"
