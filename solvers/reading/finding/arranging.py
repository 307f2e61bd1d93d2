"""Brings a sheet to the plain form that the rest expects: headers of one row, and tables one below another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.model.file_format import unreadable
from paretoplan.solvers.reading.columns import Table
from paretoplan.solvers.reading.finding.matching import header_match
from paretoplan.solvers.reading.grid import MAX_AREA, MAX_COLUMNS, Content, Grid, GridRow, is_figure, text_of
from paretoplan.solvers.reading.headings import read_heading

# What may stand over, or under, the names of models or machines.
_GROUP_MEANINGS = {"time", "rough_time", "time_unit_alone", "cost", "load", "uses", "limit"}
# Tables side by side are looked for this far down, and across this many gaps.
_TOP_ROWS = 30
_MAX_GAPS = 20
_MAX_TURNED_ROWS = 10


def arranged(grids: Sequence[Grid], tables: Sequence[Table], warnings: list[str]) -> list[Grid]:
    for grid in grids:
        width = len({index for row in grid.rows for index in row.cells})
        if width > MAX_COLUMNS or width * len(grid.rows) > MAX_AREA:
            raise unreadable(
                f"A sheet is too large: the limits are {MAX_COLUMNS:,} columns and {MAX_AREA:,} cells with gaps."
            )
    upright = (_upright(grid, tables, warnings) for grid in grids)
    return [_with_joined_headers(part) for grid in upright for part in _side_by_side(grid, tables)]


def _upright(grid: Grid, tables: Sequence[Table], warnings: list[str]) -> Grid:
    """Turns a sheet whose headings run down its first column, with an item in each further column."""
    rows = [row for row in grid.rows[: _MAX_TURNED_ROWS + 1] if len(row.cells) > 1]
    if len(rows) < 2 or len(grid.rows) > _MAX_TURNED_ROWS or len(rows[0].cells) < 4:
        return grid
    left = min(min(row.cells) for row in rows)
    side = GridRow(0, {row.number: row.cells[left] for row in rows if left in row.cells})
    required = [table for table in tables if table.required]
    is_upright = any(header_match(row, table).is_complete for row in rows for table in required)
    is_turned = any(table.open_ended and header_match(side, table).is_complete for table in required)
    if is_upright or not is_turned or not all(map(_meanings, list(side.cells.values())[:2])):
        return grid
    turned: dict[int, dict[int, Content]] = {}
    for row in grid.rows:
        for index, cell in row.cells.items():
            turned.setdefault(index + 1, {})[row.number - 1] = cell
    place = f"Sheet {quoted(grid.name)}" if grid.name else "The file"
    warnings.append(f"{place} has its headings down the side. It was turned, so its columns are called rows here.")
    width = grid.rows[-1].number
    return replace(grid, rows=[GridRow(number, turned[number], width) for number in sorted(turned)], merged={})


def _side_by_side(grid: Grid, tables: Sequence[Table]) -> Iterator[Grid]:
    """Cuts a sheet at each empty column that has a table of its own on both sides."""
    filled = sorted({index for row in grid.rows for index in row.cells})
    gaps = [left + 1 for left, right in pairwise(filled) if right > left + 1][:_MAX_GAPS]
    start = 0
    for gap in gaps:
        left, right = _top(grid, start, gap), _top(grid, gap, filled[-1] + 1)
        if _are_two_tables(left, right, tables):
            yield _part(grid, start, gap)
            start = gap
    yield _part(grid, start, filled[-1] + 1) if start else grid


def _top(grid: Grid, start: int, stop: int) -> list[GridRow]:
    """The rows that could be headers."""
    rows = _part(replace(grid, rows=grid.rows[:_TOP_ROWS]), start, stop).rows
    return [row for row in rows if len(row.cells) > 1 and _is_text(row)]


def _are_two_tables(left: list[GridRow], right: list[GridRow], tables: Sequence[Table]) -> bool:
    if not left or not right:
        return False
    if all(any(header_match(row, table).is_complete for row in side for table in tables) for side in (left, right)):
        return True
    if len({*left[0].cells.values()} & {*right[0].cells.values()}) > 1:
        return True
    return not any(_meanings(cell) for side in (left, right) for cell in side[0].cells.values())


def _part(grid: Grid, start: int, stop: int) -> Grid:
    rows = (row._replace(cells={i: cell for i, cell in row.cells.items() if start <= i < stop}) for row in grid.rows)
    return replace(grid, rows=[row for row in rows if row.cells])


def _with_joined_headers(grid: Grid) -> Grid:
    rows = _without_rules(grid.rows)
    for position in range(len(rows) - 2):
        top, under, below = rows[position : position + 3]
        if not top.cells or under.number != top.number + 1 or not _is_text(under) or not _is_text(top):
            continue
        if any(map(is_figure, below.cells.values())) and (
            cells := _with_units(top, under) or _with_groups(top, under, below)
        ):
            rows[position], rows[position + 1] = (
                top._replace(cells=dict(sorted(cells.items()))),
                under._replace(cells={}),
            )
    return replace(grid, rows=[row for row in rows if row.cells])


def _without_rules(rows: Sequence[GridRow]) -> list[GridRow]:
    """Text exports underline a header with a row of dashes."""
    return [
        row for row in rows if not all(isinstance(cell, str) and not cell.strip("-=_") for cell in row.cells.values())
    ]


def _with_units(top: GridRow, under: GridRow) -> dict[int, Content]:
    """A row of units below the headings."""
    units = {index: text_of(cell).strip("()[] ") for index, cell in under.cells.items() if cell != "-"}
    if len(top.cells) < 2 or not units or min(top.cells) in units or not units.keys() <= top.cells.keys():
        return {}
    if not all(read_heading(f"time ({unit})").unit for unit in units.values()):
        return {}
    return top.cells | {index: f"{text_of(top.cells[index])} ({unit})" for index, unit in units.items()}


def _with_groups(top: GridRow, under: GridRow, below: GridRow) -> dict[int, Content]:
    """One heading over several: "Time" over two models, or each machine over "Cost" and "Hours"."""
    cells, grouped = dict(under.cells), False
    for start, stop in pairwise([*top.cells, max(under.cells) + 1]):
        name, members = text_of(top.cells[start]), [index for index in range(start, stop) if index in under.cells]
        keys = [index for index in members if not _meanings(under.cells[index]) or _is_numbered(under.cells[index])]
        measures = [index for index in members if _meanings(under.cells[index]) & _GROUP_MEANINGS]
        if not members:
            cells[start] = name
        elif start == min(below.cells) or start not in members:
            return {}
        elif _meanings(name) & _GROUP_MEANINGS and len(keys) > 1 and start in keys:
            cells |= {index: f"{name}: {text_of(under.cells[index])}" for index in keys}
            grouped = True
        elif len(measures) > 1 and start in measures and len(top.cells) > 1:
            cells |= {index: f"{text_of(under.cells[index])}: {name}" for index in measures}
            grouped = True
        else:
            return {}
    return cells if grouped else {}


def _is_text(row: GridRow) -> bool:
    return not any(map(is_figure, row.cells.values()))


def _meanings(cell: Content) -> frozenset[str]:
    """None for a code such as A, which is a word in some language."""
    return read_heading(text).meanings if len((text := text_of(cell)).encode()) > 2 else frozenset()


def _is_numbered(cell: Content) -> bool:
    return read_heading(text_of(cell)).numbered
