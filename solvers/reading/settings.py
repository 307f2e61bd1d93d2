"""The single values of a problem, such as a cycle time, and the table that holds them."""

from collections.abc import Sequence
from dataclasses import dataclass

from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.grid import Content, is_figure, text_of
from paretoplan.solvers.reading.headings import Heading
from paretoplan.solvers.reading.values.dates import date_readings
from paretoplan.solvers.reading.values.units import dimension_of
from paretoplan.solvers.reading.vocabulary import unit_named


@dataclass(frozen=True, eq=False)
class Setting(Column):
    """It stands in a row of the settings table, or is a column of its own where a label has it beside it.

    Outside a settings table it counts only if it `fits`, and its `if_titled` meanings do not.
    """

    # Whether the problem can hardly do without it, so that an unknown label is asked about while it is missing.
    is_sought: bool = False
    # For a word: those of its values that the vocabulary has other spellings of.
    choices: tuple[str, ...] = ()
    # Whether an option of the import may give it too.
    is_option: bool = False
    is_list: bool = False


def is_number(heading: Heading, cells: Sequence[Content]) -> bool:
    return all(is_figure(cell) and not date_readings(cell) for cell in cells)


def _is_time_unit(heading: Heading, cells: Sequence[Content]) -> bool:
    return all(dimension_of(unit_named(text_of(cell))) == "time" for cell in cells)


OBJECTIVES = Setting("objectives", "Objectives", is_list=True)
UNIT_OF_TIMES = Setting(
    "time_unit",
    "Unit of the times that have none",
    ("time_unit",),
    "unit",
    fits=_is_time_unit,
    if_titled=("unit",),
    is_option=True,
)


def settings_table(settings: tuple[Setting, ...]) -> Table:
    pair = (
        Column("setting", "Name of the setting", ("setting",), if_titled=("name", "description")),
        Column("value", "Value of the setting", ("value",)),
        Column("unit", "Unit of the value", ("unit", "time_unit"), "unit"),
    )
    return Table("settings", "Settings", (*pair, *settings), (("setting",), ("value",)), ("setting",), several=True)
