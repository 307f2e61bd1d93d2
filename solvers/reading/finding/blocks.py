"""Cuts a sheet into tables at its header rows, whether their headings are known or not."""

from collections.abc import Collection, Sequence
from itertools import pairwise, takewhile

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.columns import AMOUNTS, Table
from paretoplan.solvers.reading.finding.matching import header_match
from paretoplan.solvers.reading.found_tables import MAX_TABLES, FoundTable, too_many_tables
from paretoplan.solvers.reading.grid import Cell, Grid, GridRow, is_blank, is_figure, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.values.id_lists import means_none
from paretoplan.solvers.reading.vocabulary import joined, meanings_of, says

# After so many texts, only headings that are listed word for word are looked for, which is ten times as quick.
_MAX_CELLS_STUDIED = 20_000
# A printed report repeats its header on every page.
_MAX_HEADERS = 10 * MAX_TABLES


def likely_headers(grid: Grid) -> list[int]:
    """The positions of the rows with two or more known headings. This runs on every row, so it is kept quick."""
    positions, studied = [], 0
    for position, row in enumerate(grid.rows):
        texts = [cell for cell in row.cells.values() if isinstance(cell, str) and not is_figure(cell)]
        if len(texts) < 2:
            continue
        if len(texts) < len(row.cells) or studied > _MAX_CELLS_STUDIED:
            known = sum(bool(meanings_of(joined(text.partition("(")[0].partition(":")[0]))) for text in texts)
        else:
            studied += len(texts)
            known = sum(bool(read_heading(text).meanings) for text in texts)
        if known > 1:
            positions.append(position)
    return positions


def blocks_of(
    grid: Grid, likely: Sequence[int], tables: Collection[Table], mapped: Collection[int], warnings: list[str]
) -> list[FoundTable]:
    """`mapped` holds the numbers of the header rows that a mapping names, and 0 for a table that has none."""
    headers = {at: table for at in likely if (table := _headed_table(grid.rows, at, tables))}
    starts: list[int] = []
    has_amounts = True
    for at, row in enumerate(grid.rows):
        if at in headers or row.number in mapped or _starts_unknown_table(grid.rows, at, has_amounts):
            starts.append(at)
            has_amounts = at not in headers or _needs_amounts(headers[at])
            if len(starts) > _MAX_HEADERS:
                raise too_many_tables()
    top = grid.rows[: starts[0]] if starts else grid.rows
    wide = [at for at, row in enumerate(top) if len(row.cells) > 1]
    blocks = []
    if 0 in mapped or len(wide) > 1 or not starts:
        if wide and 0 not in mapped and not any(map(is_figure, top[wide[0]].cells.values())):
            starts.insert(0, wide[0])
        else:
            blocks.append(FoundTable(grid=grid, header=GridRow(0, {}), rows=list(top)))
    for start, stop in pairwise([*starts, len(grid.rows)]):
        header = grid.rows[start]
        titles = _take_titles(blocks[-1], warnings) if blocks else _lone_texts(grid.rows[:start])
        is_first = all(not block.header.number for block in blocks)
        rows = grid.rows[start + 1 : stop]
        blocks.append(FoundTable(grid=grid, header=header, rows=rows, titles=titles, is_first_in_sheet=is_first))
    return blocks


def is_square(header: GridRow, rows: Sequence[GridRow]) -> bool:
    """Whether the headings are the rows' own labels, as in a from-to matrix."""
    if not rows:
        return False
    corner = min(rows[0].cells)
    headings = {text_of(cell) for index, cell in header.cells.items() if index > corner}
    labels = {text_of(row.cells.get(corner, "")) for row in rows[: len(headings)]}
    return len(headings) > 1 and headings == labels and not is_figure(header.cells.get(corner, ""))


def _headed_table(rows: Sequence[GridRow], at: int, tables: Collection[Table]) -> Table | None:
    """Ids can spell headings, as a job "order" on the agent "machine" does. Their place and their numbers tell."""
    stands_out = _follows_break(rows, at) and not any(map(is_figure, rows[at].cells.values()))
    texts = [text_of(cell) for cell in rows[at].cells.values()]
    matches = ((header_match(rows[at], table), table) for table in tables)
    fitting = [
        (match.worth, table)
        for match, table in matches
        if match.role_count() > 1
        and (stands_out or (match.is_complete and len(table.needs) > 1))
        # Codes such as A, Z or DO are words in some language.
        and any(len(texts[at].encode()) > (1 if stands_out else 3) for at in match.roles)
    ]
    return max(fitting, key=lambda each: each[0])[1] if fitting else None


def _needs_amounts(table: Table) -> bool:
    needed = {name for group in table.needs for name in group}
    return any(column.kind in AMOUNTS for column in table.columns if column.name in needed)


def _follows_break(rows: Sequence[GridRow], at: int) -> bool:
    if at == 0 or rows[at - 1].number < rows[at].number - 1 or len(rows[at - 1].cells) == 1:
        return not _is_banner(rows, at)
    return _is_banner(rows, at - 1)


def _is_banner(rows: Sequence[GridRow], at: int) -> bool:
    """A few words over groups of columns, with the true header below them."""
    if at + 2 >= len(rows) or len(rows[at + 1].cells) <= len(rows[at].cells) or len(rows[at].cells) < 2:
        return False
    has_figures = [any(map(is_figure, row.cells.values())) for row in rows[at : at + 3]]
    return has_figures == [False, False, True] and rows[at + 1].number == rows[at].number + 1


def _starts_unknown_table(rows: Sequence[GridRow], at: int, among_amounts: bool) -> bool:
    row = rows[at]
    if len(row.cells) < 2 or at + 1 == len(rows) or not _follows_break(rows, at):
        return False
    if is_square(row, rows[at + 1 : at + 1 + len(row.cells)]):
        return True
    first, *others = row.cells.values()
    if is_figure(first) or all(means_none(cell) or says(text_of(cell), "forbidden") for cell in others):
        return False
    if any(map(is_figure, others)):
        # Machines that go by numbers.
        corner = read_heading(text_of(first))
        is_corner = not corner.numbered and bool(corner.meanings & {"job", "machine", "agent"})
        return is_corner and len(set(others)) == len(others) > 1 and (at == 0 or not _continues(rows, at))
    if among_amounts:
        return len(rows[at + 1].cells) > 1
    return len(others) > 1 and sum(map(is_figure, rows[at + 1].cells.values())) > 1


def _continues(rows: Sequence[GridRow], at: int) -> bool:
    """Whether the row is the first below a header, and so no header itself."""
    above = rows[at - 1].cells
    return len(above) > 1 and all(not is_figure(cell) and not is_blank(cell) for cell in above.values())


def _lone_texts(rows: Sequence[GridRow]) -> list[str]:
    lone = takewhile(lambda row: len(row.cells) == 1, reversed(rows))
    return [text_of(*row.cells.values()) for row in lone][::-1]


def _take_titles(previous: FoundTable, warnings: list[str]) -> list[str]:
    """Lone texts at a table's end are the next one's titles, from an empty row or a known name on."""
    first = len(previous.rows) - len(_lone_texts(previous.rows))
    titles: list[str] = []
    above = previous.rows[first - 1].number if first else previous.header.number
    for row in previous.rows[first:]:
        title = text_of(*row.cells.values())
        heading = read_heading(title)
        is_name = heading.meanings and not heading.numbered
        if titles or is_name or row.number > above + 1 or not previous.header.number:
            titles.append(title)
            if not is_name and previous.header.number:
                warnings.append(Cell(previous.grid.name, row.number).says(f"{quoted(title)} was taken as a title."))
        above = row.number
    del previous.rows[len(previous.rows) - len(titles) :]
    return titles
