"""Grids as a problem. Whatever is wrong with it is told by sheet, row and column."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from paretoplan.solvers.model.faults import Fault, InvalidInput, listed, pointer, quoted, refuse_if_any
from paretoplan.solvers.model.file_format import Imported
from paretoplan.solvers.reading import finding
from paretoplan.solvers.reading.catalog import DATE_ORDER_OPTIONS, DECIMAL_MARKS, Catalog
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.finding import Reading, remarks
from paretoplan.solvers.reading.finding.arranging import arranged
from paretoplan.solvers.reading.finding.blocks import likely_headers
from paretoplan.solvers.reading.given_settings import read_settings, setting_cells
from paretoplan.solvers.reading.grid import Cell, Grid
from paretoplan.solvers.reading.mapping import Placed, SheetTable, described, is_label, parsed_mapping, place
from paretoplan.solvers.reading.values.amounts import Amounts
from paretoplan.solvers.reading.values.dates import DAY_FIRST, MONTH_FIRST

_MAX_WARNINGS = 50
_DATE_ORDERS = dict(zip(DATE_ORDER_OPTIONS, (DAY_FIRST, MONTH_FIRST), strict=True))


class SheetRefused(InvalidInput):
    """A spreadsheet that cannot be imported as it is. `tables` says how it was read, ready to be corrected."""

    def __init__(self, faults: Iterable[Fault], tables: Sequence[SheetTable] = ()) -> None:
        super().__init__(faults)
        self.tables = list(tables)


def problem_of(
    catalog: Catalog,
    grids: Sequence[Grid],
    options: Mapping[str, str],
    fields: Mapping[str, Any],
    mapping: object,
    notes: list[str],
) -> Imported:
    _check_choices(catalog, options)
    entries = [] if mapping is None else parsed_mapping(mapping, catalog.all_tables())
    grids = arranged(grids, catalog.all_tables(), notes)
    placed, faults = place(entries, grids)
    type_name, reading = _best_reading(catalog, grids, placed, options.get("type"))
    reading.faults += faults
    finding.pick_out(reading, placed, [entry for entry in entries if is_label(entry, grids)])
    type_name = _settle_type(catalog, type_name, reading, options, fields)
    tables = [described(found, is_understood=reading.is_whole()) for found in reading.tables]
    try:
        if not any(found.table and found.role != "settings" for found in reading.tables):
            raise InvalidInput([*faults, _no_table(catalog)])
        refuse_if_any(remarks.faults_of(reading))
        warnings = [*notes, *remarks.warnings_of(reading)]
        problem = _read(catalog, type_name, reading, options, fields, warnings)
    except InvalidInput as error:
        raise SheetRefused(error.faults, tables) from None
    more = [f"There are {len(warnings) - _MAX_WARNINGS} more warnings."] * (len(warnings) > _MAX_WARNINGS)
    return Imported(problem, warnings[:_MAX_WARNINGS] + more, tables)


def _check_choices(catalog: Catalog, options: Mapping[str, str]) -> None:
    for option in catalog.import_options():
        given, choices = options.get(option["name"]), option["choices"]
        # Marks may be given as themselves, and units in any spelling.
        if given and choices and given not in (*choices, *DECIMAL_MARKS.values()) and option["name"] != "time_unit":
            message = f"The option {quoted(option['name'])} is one of {listed(choices)}, not {quoted(given)}."
            raise InvalidInput([Fault(f"/{option['name']}", "unknown_option", message)])


def _best_reading(
    catalog: Catalog, grids: Sequence[Grid], placed: Sequence[Placed], asked: str | None
) -> tuple[str, Reading]:
    """A type that another extends is found through that one, so that what it cannot hold is known for what it is."""
    richer = {layout.extends.simpler: name for name, layout in catalog.layouts.items() if layout.extends}
    names = [richer.get(name, name) for name in catalog.layouts if asked in (None, "", name)]
    likely = [likely_headers(grid) for grid in grids]
    readings = (
        (name, finding.find_tables(catalog.layouts[name], grids, likely, placed)) for name in dict.fromkeys(names)
    )
    return max(readings, key=lambda each: each[1].worth())


def _settle_type(
    catalog: Catalog, name: str, reading: Reading, options: Mapping[str, str], fields: Mapping[str, Any]
) -> str:
    """Also raises the doubts, which depend on whether the simpler type was asked for or merely suffices."""
    extends, asked = reading.layout.extends, options.get("type") or fields.get("type")
    settled = {
        *fields,
        *reading.roles(),
        *(special.role for found in reading.tables for special in found.special_rows.values()),
    }
    if extends and asked == extends.simpler:
        finding.narrow(reading, catalog.layouts[extends.simpler])
        name, extends = extends.simpler, None
    finding.question(reading, settled | reading.labels_in_settings())
    has_doubts = any(each.doubt for found in reading.tables for each in (found, *found.columns))
    signs = reading.roles() | reading.labels_in_settings() | {option for option, value in options.items() if value}
    if extends and not asked and not has_doubts and extends.signs.isdisjoint(signs):
        finding.narrow(reading, catalog.layouts[extends.simpler])
        return extends.simpler
    return name


def _no_table(catalog: Catalog) -> Fault:
    wanted = "; ".join(
        f"for {name}, "
        + " and ".join(
            f"{quoted(table.name)} ({', '.join(group[0] for group in table.needs)})"
            for table in layout.tables
            if table.required
        )
        for name, layout in catalog.layouts.items()
        if not layout.extends
    )
    advice = "Give the columns their roles in the import's tables, start from a template, or add headers"
    return Fault("", "no_table", f"No row is the header of a known table. {advice}: {wanted}.")


def _read(
    catalog: Catalog,
    type_name: str,
    reading: Reading,
    options: Mapping[str, str],
    fields: Mapping[str, Any],
    warnings: list[str],
) -> dict[str, Any]:
    layout, decimal = reading.layout, options.get("decimal")
    commas_separate = any(grid.separator == "," for grid in reading.grids)
    amounts = Amounts(layout.clock_unit, DECIMAL_MARKS.get(decimal or "", decimal), commas_separate, warnings)
    tables = [found for found in reading.tables if found.table]
    reader = CellReader(tables, amounts, _DATE_ORDERS.get(options.get("date_order", "")), warnings)
    settings = setting_cells(reader, layout, options, replaced=fields)
    reader.survey([*(each.cell for each in settings if each.setting.kind == "time"), *layout.further_numbers(reader)])
    read_settings(reader, settings)
    # A type's `read` takes the settings that are no fields of its problem.
    located = {"type": type_name} | layout.read(reader) | reader.settings
    problem: dict[str, Any] = _plain(located) | fields
    faults = list(reader.faults.values())
    try:
        warnings += catalog.parse(layout.completed(problem)).warnings
    except InvalidInput as error:
        cells: dict[str, Cell] = {}
        _note_cells({name: part for name, part in located.items() if name not in fields}, "", cells)
        placed = ((fault, _cell_at(fault.pointer, cells)) for fault in error.faults)
        # A cell that could not be read leaves a gap, which is no second fault.
        is_whole = not any(fault.code.startswith("missing") for fault in faults)
        faults += [
            cell.fault(fault.code, fault.message, fault.pointer) if cell else fault
            for fault, cell in placed
            if is_whole and cell not in reader.faults and (cell or not reader.faults)
        ]
    refuse_if_any(faults)
    return problem


def _plain(part: Any) -> Any:
    """The document without its cells."""
    if isinstance(part, Located):
        return part.value
    if isinstance(part, dict):
        return {key: _plain(each) for key, each in part.items()}
    return [*map(_plain, part)] if isinstance(part, list) else part


def _note_cells(part: Any, place: str, cells: dict[str, Cell]) -> None:
    """Notes the document's cells by pointer. A list or object takes the cell of its first part."""
    if isinstance(part, Located):
        cells[place] = part.cell
    elif isinstance(part, dict | list):
        keys = list(part) if isinstance(part, dict) else range(len(part))
        for key in keys:
            _note_cells(part[key], place + pointer(key), cells)
        if keys and place.count("/") > 1 and (first := cells.get(place + pointer(keys[0]))):
            cells[place] = first


def _cell_at(place: str, cells: dict[str, Cell]) -> Cell | None:
    while place and place not in cells:
        place = place.rpartition("/")[0]
    return cells.get(place)
