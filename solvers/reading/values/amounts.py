"""Numbers with their units, brought to one unit for each kind where that is certain."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from paretoplan.solvers.model.faults import listed, quoted
from paretoplan.solvers.reading.grid import Cell, Clock, Moment, Typed, Unusable, is_figure, shown
from paretoplan.solvers.reading.values.numerals import readings, whole_if_possible
from paretoplan.solvers.reading.values.unclear import Unclear
from paretoplan.solvers.reading.values.units import (
    CLOCKS,
    UNITS,
    clock_parts,
    compound_time,
    dimension_of,
    split_currency,
    split_unit,
)

# Far beyond what any problem takes, and small enough to convert and multiply.
_LARGEST = 1e100
_MARK_NAMES = {".": "point", ",": "comma"}
_CLOCK_UNITS = {"m:ss": "s", "h:mm": "min"}


class Stated(NamedTuple):
    """A cell's number as it stands. It is still text where its decimal mark has to be settled."""

    number: float | Fraction | str
    unit: str
    from_clock: bool = False


@dataclass
class _Usage:
    """The units in which the numbers of one kind are given."""

    first_cells: dict[str, Cell] = field(default_factory=dict)
    # Those of the leading column: in its heading, and in its cells.
    headed: set[str] = field(default_factory=set)
    leading: set[str] = field(default_factory=set)
    columns_with_units: set[tuple[str, int | None, str]] = field(default_factory=set)
    has_clocks: bool = False


class Amounts:
    def __init__(self, clock_unit: str, decimal: str | None, commas_separate: bool, warnings: list[str]) -> None:
        self._clock_unit, self._decimal, self._commas_separate = clock_unit, decimal, commas_separate
        self._warnings = warnings
        self._usage: dict[str, _Usage] = {}
        # The decimal marks of the numbers that can be read in only one way.
        self._marks: set[str] = set()
        self._announced: set[object] = set()
        # The unit of the times that state none.
        self.default_time_unit = ""

    def survey(self, cell: Cell, leads: bool = False) -> None:
        """Notes a number's unit and decimal mark. Every number is surveyed before the first is read."""
        try:
            number, unit, from_clock = self._stated(cell)
        except Unclear:
            return
        meanings = readings(number) if isinstance(number, str) else None
        if meanings and len(meanings) == 1:
            self._marks.update(meanings)
        if unit and meanings != {}:
            usage = self._usage.setdefault(cell.kind, _Usage())
            usage.first_cells.setdefault(unit, cell)
            usage.has_clocks |= from_clock and not cell.unit
            usage.columns_with_units.add((cell.sheet, cell.column, cell.heading))
            if leads:
                usage.leading.add(unit)
                usage.headed.update([cell.unit] * (cell.unit in UNITS))

    def unit_for(self, kind: str, dimension: str = "time") -> str:
        """The unit in which numbers come out: the leading column's, or else the smallest."""
        usage = self._usage.get(kind, _Usage())
        for units in (usage.headed, usage.leading, usage.first_cells):
            if fitting := [unit for unit in units if dimension_of(unit) == dimension]:
                return min(fitting, key=lambda unit: UNITS[unit].size if unit in UNITS else 1)
        return ""

    def leading_unit(self, kind: str) -> str:
        """As `unit_for`, but empty unless the leading column itself has a unit."""
        return self.unit_for(kind) if self._usage.get(kind, _Usage()).leading else ""

    def unit_of(self, cell: Cell) -> str:
        try:
            return self._stated(cell).unit
        except Unclear:
            return ""

    def read(self, cell: Cell, *, is_setting: bool = False) -> float:
        """Raises `Unclear`."""
        stated = self._stated(cell)
        number = self._number(cell, stated.number) if isinstance(stated.number, str) else stated.number
        if not -_LARGEST <= number <= _LARGEST:
            raise Unclear("overflow", f"{quoted(shown(cell.content))} is too large a number.")
        if number and cell.kind in self._usage:
            if stated.unit:
                number = self._converted(cell, number, stated.unit)
            elif cell.kind != "money":
                self._check_bare(cell, self._usage[cell.kind], is_setting)
        return whole_if_possible(float(number)) if isinstance(number, Fraction) else number

    def _stated(self, cell: Cell) -> Stated:
        content, timed = cell.content, cell.kind in ("time", "load")
        unit = cell.unit if timed or cell.kind == "quantity" else ""
        if cell.kind == "time" and (unit := unit or self.default_time_unit) and dimension_of(unit) != "time":
            raise Unclear("wrong_unit", f"{quoted(unit)} is no unit of time. Use s, min or h.")
        if isinstance(content, Typed):
            return Stated(content.number, _fitting(cell, content.unit) or _unit_of_plain(cell, unit))
        if isinstance(content, Unusable):
            raise Unclear(*content)
        if isinstance(content, Clock) and timed:
            return self._from_clock_cell(content, unit)
        if isinstance(content, Clock | Moment):
            message = f"This is stored as the date or time {shown(content)}. Format the cell as a number and retype it."
            raise Unclear("date_in_cell", message)
        if content.isdigit() and content.isascii() and len(content) < 16:
            return Stated(int(content), _unit_of_plain(cell, unit))
        if cell.kind == "money":
            return Stated(*split_currency(content))
        if cell.kind == "count":
            return Stated(content.removesuffix("%").rstrip(), "")
        if timed and (parts := clock_parts(content)):
            return self._from_clock_text(content, parts, unit)
        if timed and (compound := compound_time(content)):
            return Stated(*compound)
        digits, own_unit = split_unit(content)
        return Stated(digits, own_unit) if _fitting(cell, own_unit) else Stated(content, _unit_of_plain(cell, unit))

    def _from_clock_text(self, text: str, parts: list[Fraction], unit: str) -> Stated:
        if len(parts) == 3:
            return self._from_seconds(parts[0] * 3600 + parts[1] * 60 + parts[2], "h:mm:ss", unit)
        usual = "m:ss" if self._clock_unit == "s" else "h:mm"
        form = {"m:ss": "m:ss", "s": "m:ss", "h:mm": "h:mm", "h": "h:mm", "": usual}.get(unit)
        if unit == "min" and usual == "m:ss":
            form = usual
        if form is None:
            raise _hours_or_minutes(text)
        if not unit:
            self._announce(form, f"Times such as {quoted(text)} were read as {CLOCKS[form]}.")
        return self._from_seconds((parts[0] * 60 + parts[1]) * (60 if form == "h:mm" else 1), form, unit)

    def _from_clock_cell(self, clock: Clock, unit: str) -> Stated:
        """A spreadsheet takes a typed 0:40 for forty minutes, also where forty seconds were meant."""
        seconds = Fraction(round(clock.seconds * 1000), 1000)
        typed_in_two_parts = clock.shown_as == "h:mm" or (seconds >= 86400 and seconds % 60 == 0)
        if typed_in_two_parts and unit == "m:ss":
            return self._from_seconds(seconds / 60, unit, unit)
        if typed_in_two_parts and seconds and self._clock_unit == "s" and unit not in ("h:mm", "h:mm:ss", "h"):
            raise _hours_or_minutes(shown(clock))
        return self._from_seconds(seconds, clock.shown_as, unit)

    def _from_seconds(self, seconds: Fraction, form: str, unit: str) -> Stated:
        if dimension_of(unit) != "time" or unit in CLOCKS:
            unit = "h" if self._clock_unit == "h" else _CLOCK_UNITS.get(unit or form, self._clock_unit)
        return Stated(seconds / UNITS[unit].size, unit, from_clock=True)

    def _converted(self, cell: Cell, number: float | Fraction, unit: str) -> float | Fraction:
        usage, dimension = self._usage[cell.kind], dimension_of(unit)
        first_unit, first = next(iter(usage.first_cells.items()))
        target = self.unit_for(cell.kind, dimension) or unit
        # A batch's day is one on the clock, but a worker's or a line's has no certain length.
        is_working_day = self._clock_unit != "min" and "d" in (unit, target) and unit != target
        # Quantities may be of several dimensions, since each product has its own.
        if (cell.kind != "quantity" and dimension != dimension_of(first_unit)) or is_working_day:
            other = target if is_working_day else first_unit
            place = usage.first_cells.get(other, first).place()
            message = f"This is in {quoted(unit)}, which does not convert to {quoted(other)} ({place}). Use one unit."
            raise Unclear("mixed_units", message)
        if unit == target:
            return number
        self._announce((unit, target), cell.says(f"Numbers in {UNITS[unit].title} became {UNITS[target].title}."))
        return Fraction(str(number)) * UNITS[unit].size / UNITS[target].size

    def _check_bare(self, cell: Cell, usage: _Usage, is_setting: bool) -> None:
        """A number with no unit is in the file's one unit. Where there are several, it could be in any."""
        units, column = list(usage.first_cells), (cell.sheet, cell.column, cell.heading)
        several = len({dimension_of(unit) for unit in units}) < len(units)
        if several or (not is_setting and (usage.has_clocks or column in usage.columns_with_units)):
            others = "are clock times" if usage.has_clocks and not several else f"are in {listed(units)}"
            message = f"This has no unit, while other numbers of its kind {others}. Put its unit in the heading"
            raise Unclear("mixed_units", f"{message}, as in '{cell.heading[:30] or 'value'} ({units[-1]})'.")
        if len(units) == 1:
            self._announce(column, cell.says(f"This has no unit, so {quoted(units[0])} was assumed, as elsewhere."))

    def _announce(self, topic: object, warning: str) -> None:
        if topic not in self._announced:
            self._announced.add(topic)
            self._warnings.append(warning)

    def _number(self, cell: Cell, text: str) -> float:
        meanings = readings(text)
        if not meanings:
            raise Unclear("not_a_number", f"{quoted(shown(cell.content))} is not a number. Write it in digits.")
        if self._decimal and self._decimal not in meanings:
            message = f"{quoted(text)} is not a number with a decimal {_MARK_NAMES[self._decimal]}, as the option says."
            raise Unclear("not_a_number", message)
        if self._decimal or len(set(meanings.values())) == 1:
            return meanings[self._decimal or next(iter(meanings))]
        return self._ambiguous_number(cell, text, meanings)

    def _ambiguous_number(self, cell: Cell, text: str, meanings: Mapping[str, float]) -> float:
        """A lone mark before three digits is a decimal mark where the file shows so, and never taken for grouping."""
        mark = "," if "," in text else "."
        if mark == "." and self._commas_separate and "," not in self._marks:
            return meanings[mark]
        if self._marks == {mark}:
            message = f"{quoted(text)} was read as {meanings[mark]}: other numbers have a decimal {_MARK_NAMES[mark]}."
            self._warnings.append(cell.says(message))
            return meanings[mark]
        raise Unclear(
            "ambiguous_number",
            f"{quoted(text)} can mean {meanings['.']} or {meanings[',']}. "
            "Set the option 'decimal' to 'point' for the first or 'comma' for the second.",
        )


def _fitting(cell: Cell, unit: str) -> str:
    is_time = dimension_of(unit) == "time"
    return unit if cell.kind in ("load", "time" if is_time else "quantity") else ""


def _unit_of_plain(cell: Cell, unit: str) -> str:
    if unit in CLOCKS and is_figure(cell.content) and shown(cell.content) != "0":
        message = f"{quoted(shown(cell.content))} is not written as {unit}, as its column is. Retype it so."
        raise Unclear("not_a_time", message)
    return "" if unit in CLOCKS else unit


def _hours_or_minutes(text: str) -> Unclear:
    return Unclear(
        "ambiguous_time",
        f"{quoted(text)} can be hours and minutes, or minutes and seconds. "
        "Give the column the unit h:mm or m:ss, as in the heading 'time (m:ss)'.",
    )
