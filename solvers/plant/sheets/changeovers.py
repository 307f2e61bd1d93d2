"""Changeover tables from a list of pairs or from a from-to matrix."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.plant.sheets.machines import MACHINES, machines_in
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.columns import TIME_UNIT, Column, Table
from paretoplan.solvers.reading.finding.blocks import is_square
from paretoplan.solvers.reading.finding.keys import matrix_columns
from paretoplan.solvers.reading.finding.matching import assign
from paretoplan.solvers.reading.found_tables import UNUSED, FoundTable, Row, having
from paretoplan.solvers.reading.grid import Cell, Clock, Content, is_figure, text_of
from paretoplan.solvers.reading.headings import Heading, read_heading
from paretoplan.solvers.reading.settings import Setting, is_number
from paretoplan.solvers.reading.values.dates import date_readings
from paretoplan.solvers.reading.values.id_lists import IdList
from paretoplan.solvers.reading.vocabulary import mentions, unit_named, words_of

# The times that one table of the problem may hold before its own limit refuses it.
_MAX_FAMILIES = 2000

Pairs = dict[tuple[str, str], Located]


def _are_no_times(heading: Heading, cells: Sequence[Content]) -> bool:
    return not any(isinstance(cell, Clock) or date_readings(cell) or ":" in text_of(cell) for cell in cells)


CHANGEOVERS = Table(
    "changeovers",
    "Changeovers: a list, or a from-to matrix",
    (
        Column("from", "From family", ("from", "predecessors", "before"), refers_to=("families",), fits=_are_no_times),
        Column("to", "To family", ("to", "successors", "after"), refers_to=("families",), fits=_are_no_times),
        Column("time", "Time", ("setup", "time", "time_unit_alone"), "time", keyed_by="family that follows"),
        MACHINES,
        TIME_UNIT,
    ),
    needs=(("from",), ("to", "time:"), ("time",)),
    titles=("setup",),
    several=True,
)
DEFAULT_CHANGEOVER = Setting(
    "default_changeover", "Changeover time of the pairs left out", (), "time", fits=is_number, is_option=True
)


def find_changeover_matrices(tables: list[FoundTable], warnings: list[str]) -> None:
    for found in having(tables, UNUSED):
        corner = mentions(found.columns[0].text) | found.title_meanings() if found.columns else frozenset()
        is_announced = "setup" in corner or {"from", "to"} <= corner
        if found.given or len(matrix_columns(found)) < 2 or not (is_announced or is_square(found.header, found.rows)):
            continue
        if is_announced and not corner & {"cost", "profit"}:
            _take_matrix(found, warnings)
        else:
            found.question(
                "If this matrix holds changeover times, write 'Changeovers' above it or as its sheet's name."
            )


def read_pairs(reader: CellReader, machines: Collection[str]) -> dict[str, Pairs]:
    """The times by machine, where "" is every machine."""
    ids, by_machine = IdList(machines), dict[str, Pairs]()
    titled = {id(found): _named_in(found.title(), machines) for found in reader.tables if found.role == "changeovers"}
    for row in reader.rows("changeovers"):
        for machine in machines_in(reader, row["resources"], ids) or titled[id(row.columns.found)] or [""]:
            pairs = by_machine.setdefault(machine, {})
            for pair, cell in _times_in(reader, row):
                if (first := pairs.setdefault(pair, time := reader.number(cell))).value != time.value:
                    message = f"{first.cell.place()} gives another time from {quoted(pair[0])} to {quoted(pair[1])}."
                    reader.refuse(cell, "conflicting_rows", f"{message} Remove one, or name each one's machines.")
    return by_machine


def changeover_tables(
    reader: CellReader, by_machine: dict[str, Pairs], met: dict[str, list[str]]
) -> list[dict[str, Any]]:
    """`met` has the families that each machine can meet. Only pairs of those must be given."""
    default = reader.settings.pop("default_changeover", None)
    shared = by_machine.get("", {})
    groups = [([name], shared | pairs) for name, pairs in by_machine.items() if name]
    if shared or (default and not groups):
        groups.append(([name for name in met if name not in by_machine], shared))
    tables = []
    for machines, pairs in groups:
        families = list(dict.fromkeys(family for name in machines for family in met.get(name, ())))
        place = next(iter(pairs.values()), default)
        if not families or not place:
            continue
        if len(families) > _MAX_FAMILIES:
            reader.refuse(
                place.cell, "too_large", f"There are {len(families):,} families. Group the recipes into fewer."
            )
            continue
        needed = {(one, other) for name in machines for one in met[name] for other in met[name] if one != other}
        if not default and (lacking := sorted(needed - pairs.keys())):
            reader.refuse(
                Cell(place.cell.sheet, place.cell.row),
                "missing_changeover",
                f"No time is given from {quoted(lacking[0][0])} to {quoted(lacking[0][1])}, or for {len(lacking) - 1} "
                "more pair(s). Add them, or give the setting 'default_changeover' for every pair that is left out.",
            )
        gap = default.value if default else 0
        times = [[pairs.get((one, other), gap if one != other else 0) for other in families] for one in families]
        tables.append(
            {"families": families, "times": times} | ({"resources": machines} if machines[0] in by_machine else {})
        )
    return tables


def _times_in(reader: CellReader, row: Row) -> Iterator[tuple[tuple[str, str], Cell]]:
    before = reader.text(row["from"]).value
    if row.all("time"):
        yield (before, reader.text(row["to"]).value), row["time"]
    for after, cell in reader.cells_by_key(row, "time", None).items():
        if after != before or text_of(cell.content).casefold() != "x":
            yield (before, after), cell


def _named_in(title: str, machines: Collection[str]) -> list[str]:
    """The machines that a title such as "Changeovers, Mixer 1" names."""
    words = f" {' '.join(words_of(title))} "
    return [name for name in machines if len(name) > 1 and f" {' '.join(words_of(name))} " in words]


def _take_matrix(found: FoundTable, warnings: list[str]) -> None:
    corner = found.columns[0].text
    if "to" in mentions(" ".join(words_of(corner)[:1])) and "from" in mentions(corner):
        found.question("The rows of a changeover matrix are the families before, and its columns those after. Turn it.")
        return
    columns = [column for column in matrix_columns(found) if any(map(is_figure, found.sample(column)))]
    assign(found, CHANGEOVERS, found.columns[0])
    titles = [corner, *reversed(found.titles), found.grid.name]
    units = [unit for text in titles for unit in (read_heading(text).unit, *map(_time_unit, words_of(text))) if unit]
    for column in columns:
        column.take_keyed("time", column.text)
        column.unit = units[0] if units else ""
    if "from" not in mentions(corner):
        warnings.append(found.place().says("This matrix was read as from each row's family to each column's."))


def _time_unit(word: str) -> str:
    return unit if len(word) > 2 and (unit := unit_named(word)) in ("s", "min", "h") else ""
