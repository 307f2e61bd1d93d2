"""The tables that a problem type expects, and their columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from paretoplan.solvers.reading.grid import Content, is_blank, is_figure, text_of
from paretoplan.solvers.reading.headings import Heading
from paretoplan.solvers.reading.values.units import dimension_of
from paretoplan.solvers.reading.vocabulary import unit_named

# All numbers of one of the first four kinds are brought to one unit. A moment is a date, or a time from the start.
Kind = Literal["time", "quantity", "load", "money", "count", "moment", "text", "description", "unit", "flag"]
AMOUNTS = ("time", "quantity", "load", "money", "count")
# Says whether a column with this heading and these cells can have the role.
Fits = Callable[[Heading, Sequence[Content]], bool]


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    title: str
    # The vocabulary's meanings that head it, the surest first. Its `name` always does.
    meanings: tuple[str, ...] = ()
    kind: Kind = "text"
    # What it may come once for, such as each "model" in "time: deluxe", and whether it comes only so.
    keyed_by: str = ""
    needs_key: bool = False
    # Whether a list may go on in further columns, as in "Predecessor 1" and "Predecessor 2".
    repeats: bool = False
    # The tables whose ids it holds, in its cells or in its keys.
    refers_to: tuple[str, ...] = ()
    fits: Fits | None = None
    # Whether the other numbers of its kind are converted to its unit.
    leads: bool = False
    # For a column of units: the kinds that it speaks of.
    unit_of: tuple[str, ...] = ()
    # Further meanings, which head it only where the table's title says what the table is.
    if_titled: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    title: str
    # The first says what a row is about.
    columns: tuple[Column, ...]
    # One column of each group must be there. "duration:" stands for keyed columns of that role.
    needs: tuple[tuple[str, ...], ...]
    # The meanings by which a sheet's name or a title announces it.
    titles: tuple[str, ...] = ()
    required: bool = False
    # Whether a file may hold several, which then add up.
    several: bool = False
    # Meanings that it has no automatic use for, but that would change the plan.
    suspects: tuple[str, ...] = ()
    # The tables whose ids, in a column with an unknown heading, would be a rule.
    watches: tuple[str, ...] = ()
    # Rows that give something other than an item, as a role and the meanings of such a row's label.
    row_roles: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Whether any label would pass for an item, so that a row unlike the others must be asked about.
    open_ended: bool = False

    def column(self, name: str | None) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)


def named(*things: str) -> tuple[str, ...]:
    """The meanings of a column that names things: "machine id", "machine" and "machine name"."""
    return tuple(thing + ending for thing in things for ending in ("_id", "", "_name"))


def description(*further: str) -> Column:
    return Column("description", "Description", ("description", *further, "name"), "description", fits=has_words)


def has_words(heading: Heading, cells: Sequence[Content]) -> bool:
    return not cells or any(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)


def names_things(heading: Heading, cells: Sequence[Content]) -> bool:
    """ "Machine 2" over numbers is one machine's column of a matrix, and no further list of machines."""
    return not heading.numbered or any(not is_figure(cell) and len(text_of(cell)) > 1 for cell in cells)


def has_figures(heading: Heading, cells: Sequence[Content]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return not filled or any(map(is_figure, filled))


def is_no_rate(heading: Heading, cells: Sequence[Content]) -> bool:
    """Minutes per kilogram are not the time of a batch, and kilograms per hour not its size."""
    return not heading.per


def unit_column(name: str, title: str, kinds: tuple[str, ...]) -> Column:
    """A heading such as "Unit" does not say of what, but the cells below it do."""

    def fits(heading: Heading, cells: Sequence[Content]) -> bool:
        times = [dimension_of(unit_named(text_of(cell))) == "time" for cell in cells]
        return not any(map(is_figure, cells)) and ("load" in kinds or any(times) == ("time" in kinds))

    return Column(name, title, ("time_unit", "unit"), "unit", fits=fits, unit_of=kinds)


TIME_UNIT = unit_column("time_unit", "Unit of the times", ("time",))
QUANTITY_UNIT = unit_column("unit", "Unit of the amount", ("quantity",))
