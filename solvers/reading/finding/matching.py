"""Gives a table's columns their roles, by their headings."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.columns import Column, Table
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable
from paretoplan.solvers.reading.grid import Content, GridRow, plain_word, text_of
from paretoplan.solvers.reading.headings import read_heading, without_unit

# A header is worth a point for each role that it fills. A table's own title outweighs its being complete.
_WORTH_OF_COMPLETE, _WORTH_OF_TITLE, _COST_OF_SUSPECT = 1.0, 1.25, 2.0


class Match(NamedTuple):
    # By position among the headings.
    roles: dict[int, Column]
    # The headings that fit a role as well as the one at another position, which has it.
    ties: dict[int, int]
    is_complete: bool
    worth: float

    def role_count(self) -> int:
        return len(set(self.roles.values()))


def header_match(row: GridRow, table: Table) -> Match:
    """By the headings alone, before it is known which rows belong to them."""
    return _header_match(tuple(map(text_of, row.cells.values())), table)


def match(found: FoundTable, table: Table, identity: FoundColumn | None = None) -> Match:
    """`identity` is the column that must say what each row is about."""
    texts = [column.text for column in found.columns]
    taken = {at: table.column(each.role) for at, each in enumerate(found.columns) if each.given}
    taken |= {at: table.columns[0] for at, each in enumerate(found.columns) if each is identity}
    is_titled = not found.title_meanings().isdisjoint(table.titles) or (found.given and found.role == table.name)
    return _match(texts, table, taken, lambda at: found.sample(found.columns[at]), is_titled)


def assign(found: FoundTable, table: Table | None, identity: FoundColumn | None = None) -> None:
    result = match(found, table, identity) if table else Match({}, {}, False, 0)
    found.become(table)
    for at, column in enumerate(found.columns):
        expected = result.roles.get(at)
        column.take_keyed(expected.name if expected else UNUSED, without_unit(column.heading.key) if expected else "")
    for at, first_at in result.ties.items():
        column, first, expected = found.columns[at], found.columns[first_at], result.roles[first_at]
        if at not in result.roles and found.sample(column) not in ([], found.sample(first)):
            advice = f", or write each as '{expected.name}: NAME'." if expected.keyed_by else "."
            column.question(f"{quoted(first.text)} already gives the {expected.name}. Remove one of them{advice}")


def rank(text: str, column: Column, is_titled: bool = False) -> int | None:
    """How surely a heading means this column, 0 being surest. None if it does not."""
    heading = read_heading(text)
    if bool(heading.key) not in (column.needs_key, bool(column.keyed_by)) or (heading.numbered and not column.repeats):
        return None
    meanings = (*column.meanings, *(column.if_titled if is_titled else ()))
    position = next((at for at, meaning in enumerate(meanings) if meaning in heading.meanings), None)
    if position is None and text and plain_word(text.partition(":")[0]) == plain_word(column.name):
        return len(meanings)
    return position


def _is_settled(column: Column, heading: str) -> bool:
    """Of two columns of names, the one that bears the role's own name has it. Two of numbers must be asked about."""
    return column.kind == "description" or (
        column.name == plain_word(heading) and column.kind == "text" and "tasks" not in column.refers_to
    )


@lru_cache(maxsize=4096)
def _header_match(texts: tuple[str, ...], table: Table) -> Match:
    return _match(texts, table, {}, lambda at: [], is_titled=False)


def _match(
    texts: Sequence[str],
    table: Table,
    taken: dict[int, Column | None],
    sample: Callable[[int], list[Content]],
    is_titled: bool,
) -> Match:
    needed = {group[0] for group in table.needs}
    names = {plain_word(column.name) for column in table.columns}
    known = [
        (at, text)
        for at, text in enumerate(texts)
        if read_heading(text).meanings or plain_word(text.partition(":")[0]) in names
    ]
    offers = [
        # The needed columns choose first, so that "Name" is the id where there is no other, and else a description.
        (column.name not in needed, sureness, plain_word(text) != plain_word(column.name), order, at)
        for order, column in enumerate(table.columns)
        for at, text in known
        if (sureness := rank(text, column, is_titled)) is not None
        and (not column.fits or column.fits(read_heading(text), sample(at)))
    ]
    roles = {at: column for at, column in taken.items() if column}
    holders = {(column, read_heading(texts[at]).key): (at, -1) for at, column in roles.items()}
    ties: dict[int, int] = {}
    for _, sureness, _, order, at in sorted(offers):
        column, heading = table.columns[order], read_heading(texts[at])
        if at in roles or at in taken:
            continue
        first, first_sureness = holders.setdefault((column, heading.key), (at, sureness))
        # Two lists of tasks add up, but "Machine" and "Line" may be two names for one thing.
        goes_on = "tasks" in column.refers_to or heading.stem == read_heading(texts[first]).stem
        if first == at or (column.repeats and goes_on and not column.needs_key):
            roles[at] = column
        elif sureness == first_sureness and order and not _is_settled(column, texts[first]):
            ties[at] = first
    names = {column.name for column in roles.values()}
    keyed = {f"{column.name}:" for at, column in roles.items() if read_heading(texts[at]).key}
    is_complete = all((names | keyed).intersection(group) for group in table.needs)
    unused = (read_heading(text).meanings for at, text in enumerate(texts) if at not in roles and at not in ties)
    suspects = any(not meanings.isdisjoint(table.suspects) for meanings in unused)
    worth = len(names) + _WORTH_OF_COMPLETE * is_complete + _WORTH_OF_TITLE * is_titled - _COST_OF_SUSPECT * suspects
    return Match(roles, ties, is_complete, worth)
