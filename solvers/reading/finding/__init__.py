"""Finds a problem type's tables in a file, wherever they stand, and says what stays unread.

1. `arranging` joins headers of two rows and parts tables that stand side by side.
2. `blocks` cuts each sheet at its header rows.
3. A mapping, `roles` and `matching` give blocks and columns their roles, and the type's `refine` finds its matrices.
4. `special_rows` and `labels` pick out totals, notes and settings.
5. `doubts` asks about the rest, and `remarks` turns that into faults and warnings.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

from paretoplan.solvers.model.faults import Fault
from paretoplan.solvers.reading.finding.blocks import blocks_of
from paretoplan.solvers.reading.finding.doubts import Doubter
from paretoplan.solvers.reading.finding.keys import ids_in
from paretoplan.solvers.reading.finding.labels import Label, labels_in, setting_of, take_unknown
from paretoplan.solvers.reading.finding.matching import assign, rank
from paretoplan.solvers.reading.finding.roles import (
    choose_ids,
    choose_roles,
    claim,
    settle_continuations,
    settle_repeats,
)
from paretoplan.solvers.reading.finding.special_rows import mark_special_rows, question_last_row
from paretoplan.solvers.reading.found_tables import MAX_TABLES, UNUSED, FoundTable, having, too_many_tables
from paretoplan.solvers.reading.grid import Grid, is_figure
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.mapping import Placed, SheetTable, apply_columns
from paretoplan.solvers.reading.vocabulary import joined

# A column that has no use in a type, but would change its plans, speaks against that type.
_COST_OF_SUSPECT = 2


@dataclass
class Reading:
    """A file as one problem type would have it."""

    layout: Layout
    grids: Sequence[Grid]
    tables: list[FoundTable] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def missing_tables(self) -> list[str]:
        spared = self.layout.spared(self.tables)
        required = (table.name for table in self.layout.tables if table.required and table.name not in spared)
        return [name for name in required if not having(self.tables, name)]

    def is_whole(self) -> bool:
        return not self.missing_tables() and not any(found.missing() for found in self.tables if not found.is_label)

    def worth(self) -> tuple[int, ...]:
        """How well the file fits: by the tables that a mapping names, the roles filled, and the ids' heading."""
        items = [found for found in self.tables if found.table and found.role != "settings"]
        roles = {(found.role, column.role) for found in items for column, _ in found.used()}
        suspects = sum(
            any(not column.heading.meanings.isdisjoint(found.table.suspects) for column in found.unused())
            for found in items
            if found.table
        )
        is_whole = self.is_whole()
        by_roles = len(roles) + 2 * is_whole - _COST_OF_SUSPECT * (suspects and not is_whole)
        ranks = (rank(column.text, kind) or 0 for found in items for column, kind in islice(found.used(), 1))
        return sum(found.given for found in items), by_roles, -sum(ranks)

    def roles(self) -> set[str]:
        """Those of the tables, and of the columns that hold anything."""
        filled = [found for found in self.tables if found.table and found.rows]
        columns = {column.role for found in filled for column, _ in found.used() if found.sample(column)}
        return columns | {found.role for found in filled}

    def labels_in_settings(self) -> set[str]:
        """The settings that the rows of a settings table name."""
        labels = ids_in(self.tables, "settings", "setting")
        return {
            each.name for each in self.layout.settings if any(rank(text, each, True) is not None for text in labels)
        }


def find_tables(
    layout: Layout, grids: Sequence[Grid], likely: Sequence[list[int]], placed: Sequence[Placed]
) -> Reading:
    """Steps 2 and 3, which leave the grids as they are, so that each type can try them."""
    reading, tables = Reading(layout, grids), layout.by_name.values()
    for grid, positions in zip(grids, likely, strict=True):
        entries = {each.header_row: each.entry for each in placed if each.grid is grid}
        for found in blocks_of(grid, positions, tables, entries, reading.warnings):
            reading.tables.append(found)
            if entry := entries.get(found.header.number):
                _apply(reading, found, entry)
    settle_continuations(reading.tables)
    if len(reading.tables) > MAX_TABLES:
        raise too_many_tables()
    choose_roles(reading.tables, tables)
    choose_ids(reading.tables)
    layout.refine(reading.tables, reading.warnings)
    for name in reading.missing_tables():
        claim(reading.tables, layout.by_name[name])
    settle_repeats(reading.tables, reading.warnings)
    return reading


def pick_out(reading: Reading, placed: Sequence[Placed], label_entries: Sequence[SheetTable]) -> None:
    """Step 4, for the type that was chosen. It takes the labels out of the grids."""
    for found in reading.tables:
        if found.table:
            entries = [
                each.entry for each in placed if each.grid is found.grid and each.header_row == found.header.number
            ]
            rows = [row for entry in entries for row in entry.get("special_rows", ())]
            mark_special_rows(
                reading.tables, found, found.table, {row["label"]: row["role"] for row in rows if row["role"]}
            )
    if reading.missing_tables():
        for found in reading.tables:
            question_last_row(found)
    taken = []
    for label in labels_in(reading.grids, reading.tables):
        setting, entry = setting_of(label, reading.layout.settings), _entry_for(label, label_entries)
        if entry and (setting or (label.is_plain and is_figure(label.value))) and _is_decided(entry):
            taken.append(found := label.take(UNUSED))
            if entry["role"] != UNUSED:
                reading.faults += apply_columns(found, entry, reading.layout.by_name["settings"])
        elif setting:
            taken.append(label.take(setting.name))
    _add_labels(reading, taken)


def question(reading: Reading, settled: Collection[str]) -> None:
    """Step 5. `settled` names the settings that are given, in the file or beside it."""
    Doubter(reading.tables, reading.layout.tables).question_all()
    if any(found.table for found in reading.tables):
        sought = next((each for each in reading.layout.settings if each.is_sought and each.name not in settled), None)
        _add_labels(reading, take_unknown(list(labels_in(reading.grids, reading.tables)), reading.tables, sought))


def narrow(reading: Reading, simpler: Layout) -> None:
    """Reads the file as a simpler type, which leaves unused whatever only the richer one knows."""
    reading.layout = simpler
    for found in (found for found in reading.tables if found.table):
        found.become(simpler.by_name.get(found.role))
        found.given |= not found.table
        for column in found.columns:
            if column.role != UNUSED and not (found.table and found.table.column(column.role)):
                column.role, column.key, column.given = UNUSED, "", True


def _apply(reading: Reading, found: FoundTable, entry: SheetTable) -> None:
    if table := reading.layout.by_name.get(entry["role"] or ""):
        reading.faults += apply_columns(found, entry, table)
        found.role, found.given = table.name, True
        assign(found, table)
    elif entry["role"]:
        found.given = True
        if entry["role"] != UNUSED:
            message = f"The mapping makes this a table of {entry['role']}, which does not go with its other tables."
            reading.faults.append(found.place().fault("mixed_types", message))


def _entry_for(label: Label, entries: Sequence[SheetTable]) -> SheetTable | None:
    for entry in entries:
        if columns := entry.get("columns"):
            if joined(columns[0].get("heading", "")) == joined(label.text):
                return entry
        elif (entry.get("sheet", ""), entry.get("header_row")) == (label.grid.name, label.row):
            return entry
    return None


def _is_decided(entry: SheetTable) -> bool:
    return entry["role"] == UNUSED or any(column["role"] for column in entry.get("columns", ()))


def _add_labels(reading: Reading, labels: list[FoundTable]) -> None:
    """Also drops the rows, columns and blocks that held nothing else."""
    for found in reading.tables if labels else ():
        found.rows = [row for row in found.rows if row.cells]
        found.special_rows = {number: each for number, each in found.special_rows.items() if each.row.cells}
        for column in found.unused():
            column.text = column.text if found.content(found.header, column.index) else ""
        filled = {index for row in (found.header, *found.rows) for index in row.cells}
        found.columns = [column for column in found.columns if column.index in filled or column.role != UNUSED]
    for found in labels:
        found.become(reading.layout.by_name["settings"])
    reading.tables[:] = [found for found in reading.tables if found.columns] + labels[:MAX_TABLES]
