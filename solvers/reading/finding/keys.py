"""Columns that are headed by an id, such as a model's or a machine's: the columns of a matrix."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from paretoplan.solvers.reading.cell_reader import is_ticked
from paretoplan.solvers.reading.columns import Column
from paretoplan.solvers.reading.finding.matching import rank
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable, having
from paretoplan.solvers.reading.grid import is_blank, text_of
from paretoplan.solvers.reading.headings import read_heading, without_unit
from paretoplan.solvers.reading.vocabulary import joined, says, words_of


def ids_in(tables: Iterable[FoundTable], table: str, role: str) -> list[str]:
    """The texts of one column, in their order."""
    columns = ((found, column) for found in having(tables, table) for column in found.with_role(role))
    return list(dict.fromkeys(text for found, column in columns for text in found.texts(column)))


def key_columns(found: FoundTable, known: Collection[str], roles: Sequence[Column], bare: Column | None) -> None:
    """Reads "Cost Lathe", "Lathe cost" and "Cost (Lathe)" as "cost: Lathe", and "Lathe" as the role `bare`."""
    by_spelling = {joined(name): name for name in known}
    for column in found.with_role(UNUSED, *(role.name for role in roles)):
        if column.key or not by_spelling:
            continue
        for name, rest in _splits(column.text, by_spelling):
            fitting = [role for role in roles if rank(f"{rest}: {name}", role) is not None]
            if rest and fitting:
                column.take_keyed(fitting[0].name, name)
                break
            if not rest and bare and column.role == UNUSED:
                column.take_keyed(bare.name, name)
                break


def matrix_columns(found: FoundTable) -> list[FoundColumn]:
    """The headed columns after the first, less a column of totals."""
    return [column for column in found.columns[1:] if column.text and not is_total(column.text)]


def is_total(text: str) -> bool:
    heading = read_heading(text)
    return "total" in heading.meanings and not heading.numbered


def holds_marks(found: FoundTable, columns: Iterable[FoundColumn]) -> bool:
    """Whether the cells only say yes or no."""
    texts = {text_of(cell) for column in columns for cell in found.sample(column) if not is_blank(cell)}
    return any(map(is_ticked, texts)) and all(is_ticked(text) or says(text, "no") for text in texts)


def _splits(text: str, by_spelling: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each id at either end of a heading, the longest first, with the words that are left."""
    for words in dict.fromkeys((words_of(text), words_of(without_unit(text)))):
        for length in range(len(words), 0, -1):
            for part, rest in ((words[-length:], words[:-length]), (words[:length], words[length:])):
                if name := by_spelling.get("".join(part)):
                    yield name, " ".join(word for word in rest if not says(word, "model"))
