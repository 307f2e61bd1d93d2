"""A spreadsheet's settings, from wherever they stand: an option, the settings table, a row among the tasks, a label."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from paretoplan.solvers.model.faults import did_you_mean, listed, quoted
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.columns import AMOUNTS
from paretoplan.solvers.reading.finding.matching import rank
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import Cell, is_figure, shown, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.settings import Setting
from paretoplan.solvers.reading.values.units import dimension_of
from paretoplan.solvers.reading.vocabulary import says, unit_named

_OTHER_FIGURES = {"summary", "remark", "demand", "capacity", "efficiency"}


class GivenSetting(NamedTuple):
    setting: Setting
    cell: Cell
    # Of two that differ, the surer one counts. Two equally sure ones must agree.
    sureness: int


def setting_cells(
    reader: CellReader, layout: Layout, options: Mapping[str, str], replaced: Collection[str]
) -> list[GivenSetting]:
    """Those that count, the surest first. It also tells `reader` the unit of bare times, before any is read."""
    found = [
        GivenSetting(each, Cell("", 0, None, each.name, options[each.name]), 2)
        for each in layout.settings
        if options.get(each.name)
    ]
    found += [each for each in _in_file(reader, layout) if not reader.is_blank(each.cell)]
    found = [
        each._replace(cell=each.cell._replace(kind=each.setting.kind))
        for each in found
        if each.setting.name not in replaced
    ]
    counted: list[GivenSetting] = []
    for each in sorted(found, key=lambda each: -each.sureness):
        surer = next(
            (other for other in counted if other.setting is each.setting and other.sureness > each.sureness), None
        )
        if not surer:
            counted.append(each)
        elif surer.cell.row:
            reader.warnings.append(each.cell.says(f"This was ignored, as the settings give the {each.setting.name}."))
    for cell in (each.cell for each in counted if each.setting.kind == "unit"):
        if dimension_of(unit := unit_named(text_of(cell.content))) == "time":
            reader.amounts.default_time_unit = unit
        else:
            reader.refuse(cell, "wrong_unit", f"{quoted(shown(cell.content))} is no unit of time. Use s, min, h or d.")
    return [each for each in counted if each.setting.kind != "unit"]


def read_settings(reader: CellReader, given: list[GivenSetting]) -> None:
    for setting, cell, _ in given:
        value = _value(reader, setting, cell)
        if (first := reader.settings.setdefault(setting.name, value)).value != value.value:
            message = f"{first.cell.place()} gives another {setting.name}. Remove one, or map it as unused."
            reader.refuse(cell, "duplicate_setting", message)


def _in_file(reader: CellReader, layout: Layout) -> Iterator[GivenSetting]:
    for row in reader.rows("settings"):
        if row.has("setting"):
            yield from _in_settings_row(reader, layout, row)
        yield from (GivenSetting(each, row[each.name], 0) for each in layout.settings if row.has(each.name))
    for setting in layout.settings:
        for row in reader.rows(setting.name) if setting.name not in layout.by_name else ():
            yield GivenSetting(setting, _in_special_row(row), 0)


def _in_settings_row(reader: CellReader, layout: Layout, row: Row) -> Iterator[GivenSetting]:
    label = reader.text(row["setting"]).value.rstrip(":")
    heading = read_heading(label)
    if setting := next((each for each in layout.settings if rank(label, each, is_titled=True) is not None), None):
        unit = heading.unit or unit_named(text_of(row["unit"].content)) or row["value"].unit
        yield GivenSetting(setting, row["value"]._replace(unit=unit), 1)
    elif heading.meanings & _OTHER_FIGURES:
        reader.warnings.append(row["setting"].says(f"There is no setting {quoted(label)}; it was ignored."))
    else:
        names = [each.name for each in layout.settings]
        hint = did_you_mean(label, names) or f" There are {listed(names)}."
        reader.refuse(row["setting"], "unknown_setting", f"There is no setting {quoted(label)}.{hint}")


def _in_special_row(row: Row) -> Cell:
    """Its number is in the unit of its label, of the cell after it, or of its column."""
    found, cells = row.columns.found, row.source.cells
    label = found.special_rows[row.source.number].label
    figures = [index for index, cell in cells.items() if is_figure(cell) and shown(cell) != label]
    amounts = [column.index for column, expected in found.used() if expected.kind in AMOUNTS]
    index = next((each for each in figures if each in amounts), figures[-1] if figures else max(cells))
    column = next(each for each in found.columns if each.index == index)
    unit = read_heading(label).unit or unit_named(text_of(cells.get(index + 1, ""))) or column.unit
    return Cell(found.grid.name, row.source.number, index, label, cells[index], unit=unit)


def _value(reader: CellReader, setting: Setting, cell: Cell) -> Located:
    if setting.kind in AMOUNTS:
        return reader.number(cell, is_setting=True)
    if setting.kind == "moment":
        return reader.moment(cell)
    text = reader.text(cell).value
    if setting.is_list:
        return Located(list(dict.fromkeys(_keyword(word) for word in re.split(r"[,;\n]", text) if word.strip())), cell)
    if setting.kind == "description":
        return Located(text, cell)
    return Located(next((choice for choice in setting.choices if says(text, choice)), _keyword(text)), cell)


def _keyword(text: str) -> str:
    """What follows a colon is the user's id, and stays as it is."""
    word, colon, name = text.partition(":")
    return "_".join(word.casefold().split()) + colon + name.strip()
