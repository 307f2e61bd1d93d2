"""Gives each block of a file its role among a problem type's tables."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.columns import AMOUNTS, Table
from paretoplan.solvers.reading.finding.blocks import is_square
from paretoplan.solvers.reading.finding.matching import assign, match, rank
from paretoplan.solvers.reading.found_tables import UNUSED, FoundTable, having
from paretoplan.solvers.reading.grid import plain_word, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.values.id_lists import rough_parts
from paretoplan.solvers.reading.vocabulary import mentions


def choose_roles(blocks: Sequence[FoundTable], tables: Collection[Table]) -> None:
    """A block takes the table that it is complete as, unless its headings speak more for one that it is not."""
    for found in blocks:
        if not found.given and not is_square(found.header, found.rows):
            matches = [(match(found, table), table) for table in tables]
            fitting = [(result, table) for result, table in matches if result.role_count() > 1]
            if fitting:
                result, found.resembles = max(fitting, key=lambda each: each[0].worth)
                assign(found, found.resembles if result.is_complete else None)


def claim(blocks: Sequence[FoundTable], table: Table) -> None:
    """Finds a table that must be there but is not, among the blocks that fit it only in part."""
    if having(blocks, table.name):
        return
    spare = [
        found
        for found in blocks
        if not found.given and not (found.table and found.table.required and len(having(blocks, found.role)) == 1)
    ]
    matches = [(match(found, table), found) for found in spare]
    fitting = [
        ((result.worth + bool(found.unused() and found.rows)), found)
        for result, found in matches
        if result.role_count() > (1 if found.table else 0)
        and (not found.table or found.unused())
        and any(column.name in group for group in table.needs for column in result.roles.values())
    ]
    if fitting:
        assign(found := max(fitting, key=lambda each: each[0])[1], table)
        _choose_id(blocks, found)


def references_to(blocks: Sequence[FoundTable], table: Table) -> set[str]:
    """Whatever may be an id of this table, in the columns that refer to it."""
    texts: set[str] = set()
    for found in blocks:
        for column, expected in found.used():
            if table.name in expected.refers_to and (column.key or expected.kind == "text"):
                texts.update([column.key] if column.key else found.texts(column))
    parts = {part for text in texts for part in rough_parts(text)}
    return texts | parts | {word for part in parts for word in part.replace("-", " ").split()}


def choose_ids(blocks: Sequence[FoundTable]) -> None:
    """Of a number and a name side by side, the id is the one that the rest of the file uses."""
    for found in blocks:
        _choose_id(blocks, found)


def _choose_id(blocks: Sequence[FoundTable], found: FoundTable) -> None:
    if not found.table or any(column.given for column in found.with_role(found.table.columns[0].name)):
        return
    identity = found.table.columns[0]
    current = found.with_role(identity.name)
    others = found.with_role(UNUSED, "description")
    rivals = [each for each in others if not each.given and rank(each.text, identity) is not None]
    if current and rivals:
        used = references_to(blocks, found.table) | set(_unread_labels(blocks))
        best = max([*current, *rivals], key=lambda column: len(used.intersection(found.texts(column))))
        if best is not current[0]:
            assign(found, found.table, best)


def settle_continuations(blocks: list[FoundTable]) -> None:
    """A header that repeats with no title above it, as on each page of a report, continues its table."""
    kept = blocks[:1]
    for found in blocks[1:]:
        if _repeats_header(found, kept[-1]) and not found.titles and not _repeats_first_row(found, kept[-1]):
            kept[-1].absorb(found)
        else:
            kept.append(found)
    blocks[:] = kept


def settle_repeats(blocks: list[FoundTable], warnings: list[str]) -> None:
    """Tables of one role and header in one sheet add up. Among sheets, the one named after the table counts."""
    for position in reversed(range(1, len(blocks))):
        if _continues(blocks[position], blocks[position - 1]):
            blocks[position - 1].absorb(blocks.pop(position))
    for table in {found.table for found in blocks if found.table and not found.table.several}:
        same = sorted(having(blocks, table.name), key=lambda found: (not found.given, -_naming(found, table)))
        for first, other in combinations(same, 2):
            if other.given or UNUSED in (first.role, other.role) or _amounts(first).isdisjoint(_amounts(other)):
                continue
            if _is_beside(other, first):
                continue
            assign(other, None)
            # "Orders 2" may be more of the orders.
            is_sequel = table.titles[0] in mentions(other.grid.name) and any(map(str.isdigit, other.grid.name))
            if _naming(first, table) > _naming(other, table) and not is_sequel:
                other.resembles, other.given = None, True
                message = f"This table was ignored, as sheet {quoted(first.grid.name)} holds the {table.name}."
                warnings.append(other.place().says(message))
            else:
                other.question(
                    f"This starts a second table of {table.name}; the first is here: {first.place().place()}. "
                    f"Remove one, or name the sheet that counts {quoted(table.name.capitalize())}."
                )


def _unread_labels(blocks: Sequence[FoundTable]) -> Iterator[str]:
    for found in having(blocks, UNUSED):
        yield from map(text_of, found.header.cells.values())


def _repeats_header(found: FoundTable, previous: FoundTable) -> bool:
    return not found.given and found.grid is previous.grid and found.header.cells == previous.header.cells


def _repeats_first_row(found: FoundTable, previous: FoundTable) -> bool:
    """As a second matrix over the same jobs does."""
    labels = [next(iter(each.rows[0].cells.values())) for each in (found, previous) if each.rows]
    return len(labels) == 2 and labels[0] == labels[1]


def _continues(found: FoundTable, previous: FoundTable) -> bool:
    if not _repeats_header(found, previous):
        return False
    roles = [[(column.role, column.key) for column, _ in each.used()] for each in (found, previous)]
    return bool(found.table and not found.table.several and found.table is previous.table and roles[0] == roles[1])


def _is_beside(found: FoundTable, first: FoundTable) -> bool:
    """A long list may go on to the right, under the same headings."""
    headings = [[column.text for column in each.columns] for each in (found, first)]
    return found.grid is not first.grid and found.grid.name == first.grid.name and headings[0] == headings[1]


def _naming(found: FoundTable, table: Table) -> int:
    """How plainly the sheet's name says that it holds this table."""
    heading = read_heading(found.grid.name)
    is_named = not heading.numbered and not heading.meanings.isdisjoint(table.titles[:1])
    return 2 if plain_word(found.grid.name) == table.name else int(is_named)


def _amounts(found: FoundTable) -> set[tuple[str, str]]:
    return {(column.role, column.key) for column, expected in found.used() if expected.kind in AMOUNTS}
