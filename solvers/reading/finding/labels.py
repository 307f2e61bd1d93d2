"""Settings that stand outside any table, as a label with a value: "Takt | 60", or "Takt: 60 s" in a title.

Each becomes a table of one column, which a mapping can correct like any other.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.finding.matching import rank
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable
from paretoplan.solvers.reading.grid import Content, Grid, GridRow, is_blank, is_figure, shown, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.settings import Setting
from paretoplan.solvers.reading.values.dates import date_readings
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.values.units import dimension_of, split_unit
from paretoplan.solvers.reading.vocabulary import mentions, unit_named

# Labels are looked for in so many rows at each end of a table, and in so many cells of each.
_ROWS_SEARCHED, _CELLS_SEARCHED = 50, 30
_MAX_UNKNOWN_LABELS = 20
_OTHER_FIGURES = {"remark", "summary", "shift", "capacity", "demand", "quantity", "total", "date", "order", "product"}
_NUMBER_IN_TEXT = re.compile(r"(?<![\w.,])(\d(?:[\d.,:/T-]| (?=\d))*(?<=\d)) ?([^\W\d]*)")


class Label(NamedTuple):
    grid: Grid
    row: int
    text: str
    # The value, and where it stands.
    value: Content
    value_row: int
    value_column: int
    # The cells that hold the two, as their row's cells and an index in them.
    places: list[tuple[dict[int, Content], int]]
    # The block that it lies in, if any.
    owner: FoundTable | None
    # Whether its form shows that it is a label: it has a cell to itself, a colon or a unit.
    is_plain: bool = True

    def stands_alone(self) -> bool:
        """Outside any list, in which C would be one id among others."""
        return self.owner is None or len(self.places) == 1

    def take(self, role: str) -> FoundTable:
        """Removes it from its sheet, and gives it as a table."""
        for cells, index in self.places:
            cells.pop(index, None)
        index = self.value_column
        column = FoundColumn(role, index=index, text=self.text, unit=read_heading(self.text).unit)
        header, row = GridRow(self.row, {index: self.text}), GridRow(self.value_row, {index: self.value})
        return FoundTable("settings", grid=self.grid, header=header, rows=[row], columns=[column], is_label=True)


def labels_in(grids: Sequence[Grid], blocks: Sequence[FoundTable]) -> Iterator[Label]:
    for grid in grids:
        own = [found for found in blocks if found.grid is grid and not found.is_label]
        inside = {row.number for found in own for row in (found.header, *found.rows)}
        yield from _labels(grid, _ends([row for row in grid.rows if row.number not in inside]), None, ())
        for found in own:
            rows = _ends(found.rows)
            if not found.table:
                yield from _labels(grid, [found.header, *rows], found, ())
                continue
            items = [row for row in rows if row.number not in found.special_rows]
            yield from _labels(grid, [found.header, *items], found, {column.index for column, _ in found.used()})
            notes = [special.row for special in found.special_rows.values() if len(special.row.cells) == 1]
            yield from _labels(grid, _ends(notes), None, ())


def setting_of(label: Label, settings: Sequence[Setting]) -> Setting | None:
    in_table = "setting" in read_heading(label.owner.title() if label.owner else label.grid.name).meanings
    in_table &= not (label.owner and label.owner.table) and label.row == label.value_row
    is_short = len(label.text.split()) == 1 and "takt" not in read_heading(label.text).meanings
    for setting in settings:
        is_named = rank(label.text, setting, in_table) is not None and (label.is_plain or not is_short)
        if is_named and (in_table or (setting.fits and setting.fits(read_heading(label.text), [label.value]))):
            return setting
    return None


def take_unknown(labels: Sequence[Label], blocks: Sequence[FoundTable], sought: Setting | None) -> list[FoundTable]:
    """The labels that name no setting. One that could be the missing `sought` setting is asked about."""
    times = [
        rough_number(row.cells.get(column.index, "")) or 0
        for found in (blocks if sought else ())
        for column, expected in found.used()
        if expected.leads
        for row in found.rows
        if found.role_of(row) == found.role
    ]
    taken: list[FoundTable] = []
    for label in labels:
        if not label.is_plain or not is_figure(label.value) or len(taken) == _MAX_UNKNOWN_LABELS:
            continue
        owner = label.owner
        is_loose = not owner or not (owner.header.number or owner.doubt or len(owner.rows) > _MAX_UNKNOWN_LABELS)
        is_beside = bool(owner and label.value_row == label.row and _is_side_panel(label, owner))
        if sought and (is_loose or is_beside) and _could_be(label, sought, times):
            taken.append(found := label.take(UNUSED))
            found.columns[0].question(
                f"This may be the {sought.title.lower()}, given nowhere else. If so, label it {quoted(sought.name)}."
            )
        elif is_loose:
            taken.append(label.take(UNUSED))
    return taken


def _is_side_panel(label: Label, owner: FoundTable) -> bool:
    """Whether the label stands in a short list of its own, and not in two unused columns of a table."""
    if not owner.table:
        return len(owner.rows) < 6
    headed = {column.index for column in owner.columns if column.text}
    return (
        label.row == owner.header.number
        or label.value_column not in headed
        or label.places[0][1] - 1 not in headed | {-1}
    )


def _could_be(label: Label, sought: Setting, times: Sequence[float]) -> bool:
    mentioned, number = mentions(label.text), rough_number(label.value)
    if number is None or date_readings(label.value):
        return False
    if not mentioned.isdisjoint(sought.meanings):
        return True
    unit = read_heading(label.text).unit or split_unit(shown(label.value))[1]
    fits = dimension_of(unit) == "time" or (
        len(label.text) > 3 and not (label.owner and label.owner.given) and max(times, default=0) <= number < sum(times)
    )
    return (fits or (label.text.casefold() == "c" and label.stands_alone())) and mentioned.isdisjoint(_OTHER_FIGURES)


def _ends(rows: list[GridRow]) -> list[GridRow]:
    return rows[:_ROWS_SEARCHED] + rows[_ROWS_SEARCHED:][-_ROWS_SEARCHED:]


def _labels(grid: Grid, rows: Sequence[GridRow], owner: FoundTable | None, skipped: Collection[int]) -> Iterator[Label]:
    for position, row in enumerate(rows):
        free = [index for index in row.cells if index not in skipped][:_CELLS_SEARCHED]
        for at, index in enumerate(free):
            if index not in row.cells or is_figure(text := row.cells[index]) or not isinstance(text, str):
                continue
            name, following = text.rstrip(":= "), [each for each in free[at + 1 : at + 3] if each in row.cells]
            beside = following[0] if following and (following[0] == index + 1 or not skipped) else None
            if beside is not None and (is_figure(row.cells[beside]) or not (owner and row is owner.header and skipped)):
                places = [(row.cells, index), (row.cells, beside)]
                if following[1:] == [beside + 1] and unit_named(unit := text_of(row.cells[beside + 1])):
                    name, places = f"{name} ({unit})", [*places, (row.cells, beside + 1)]
                yield Label(grid, row.number, name, row.cells[beside], row.number, beside, places, owner)
            if index in row.cells and (beside is None or not is_figure(row.cells.get(beside, ""))):
                yield from _label_above(grid, rows[position:], index, owner)
            if index in row.cells and not skipped:
                yield from _labels_in_text(grid, row, index, owner)


def _label_above(grid: Grid, rows: Sequence[GridRow], index: int, owner: FoundTable | None) -> Iterator[Label]:
    """A label over its value, or a column that has one value throughout."""
    is_column = owner is not None and rows[0] is owner.header
    below = [
        row for row in (owner.rows if owner and is_column else rows[1:2]) if not is_blank(row.cells.get(index, ""))
    ]
    if below and len({row.cells[index] for row in below}) == 1 and (is_column or below[0].number == rows[0].number + 1):
        places = [(row.cells, index) for row in (rows[0], *below)]
        text = text_of(rows[0].cells[index]).rstrip(":= ")
        yield Label(grid, rows[0].number, text, below[0].cells[index], below[0].number, index, places, owner, is_column)


def _labels_in_text(grid: Grid, row: GridRow, index: int, owner: FoundTable | None) -> Iterator[Label]:
    text = text_of(row.cells[index])[:300]
    for number in _NUMBER_IN_TEXT.finditer(text):
        before, unit = text[: number.start()].rstrip(), unit_named(number[2])
        words = re.split(r"[,;|]|\s[-\u2013\u2014]\s|\d", before.rstrip(":= "))[-1].strip("( ").split()
        value, is_plain = f"{number[1]} {unit}".strip(), before.endswith((":", "=")) or bool(unit)
        tails = [" ".join(words[start:]) for start in range(max(len(words) - 5, 0), len(words))]
        name = next((tail for tail in tails if read_heading(tail).meanings & {"takt", "cycle_time"}), " ".join(words))
        if name:
            yield Label(grid, row.number, name, value, row.number, index, [(row.cells, index)], owner, is_plain)
