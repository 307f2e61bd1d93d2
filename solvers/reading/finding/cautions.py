"""Columns that a problem type knows by their headings, cannot read, and must not pass over where they matter."""

from collections.abc import Callable, Sequence

from paretoplan.solvers.reading.finding.keys import holds_marks
from paretoplan.solvers.reading.found_tables import FoundTable
from paretoplan.solvers.reading.grid import Content, is_blank, text_of
from paretoplan.solvers.reading.values.dates import date_readings
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.vocabulary import mentions, says, unit_named, words_of

Matters = Callable[[Sequence[Content]], bool]
# Days are those of a shelf life or a lead time, and no part of any work.
HOURS_OR_LESS = ("s", "min", "h")
_PRICES = {"hourly_rate", "cost", "remark"}


def caution(found: FoundTable, meaning: str, matters: Matters, doubt: str) -> None:
    """Questions each unread column with this meaning, if its filled cells show that it `matters`."""
    for column in found.unused():
        is_meant = not column.doubt and meaning in (column.heading.meanings or mentions(column.text))
        if is_meant and matters([cell for cell in found.sample(column) if not is_blank(cell)]):
            column.question(doubt)


def differ(cells: Sequence[Content]) -> bool:
    return len(set(cells)) > 1


def are_factors(cells: Sequence[Content]) -> bool:
    return bool({rough_number(cell) for cell in cells} - {None, 0, 1})


def question_marks(found: FoundTable, current: str) -> None:
    """Beside the column `current`, which says where each item is today, yes and no may say which must stay there."""
    if not found.with_role(current) or found.with_role("pinned"):
        return
    for column in found.unused():
        says_so = any(says(text_of(cell), "pinned") for cell in found.sample(column))
        if not column.doubt and (says_so or (not column.heading.meanings and holds_marks(found, [column]))):
            column.question(
                f"If this says which {found.role} may move, head it 'pinned' and write yes for those that must stay."
            )


def question_hours(found: FoundTable, doubt: str) -> None:
    """Beside a capacity, further hours are likely to be taken from it, whatever they are called."""
    for column in found.unused():
        meanings = column.heading.meanings or mentions(column.text)
        is_hours = column.unit in HOURS_OR_LESS or any(unit_named(word) == "h" for word in words_of(column.text))
        is_meant = (is_hours and meanings.isdisjoint(_PRICES)) or not meanings.isdisjoint({"booked", "downtime"})
        cells = found.sample(column)
        if (
            is_meant
            and not (column.doubt or column.heading.per)
            and any(map(rough_number, cells))
            and not any(map(date_readings, cells))
        ):
            column.question(doubt)


def has_meaning(found: FoundTable, role: str, meaning: str) -> bool:
    """Whether the heading of a column that is read as `role` speaks of this."""
    return any(meaning in column.heading.meanings | mentions(column.text) for column in found.with_role(role))
