"""What is unread and looks as if it matters. Each doubt stops the import until it is mapped or dismissed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rapidfuzz import fuzz

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.columns import AMOUNTS, Table
from paretoplan.solvers.reading.finding.cautions import HOURS_OR_LESS, has_meaning
from paretoplan.solvers.reading.finding.keys import holds_marks
from paretoplan.solvers.reading.finding.matching import rank
from paretoplan.solvers.reading.found_tables import FoundColumn, FoundTable
from paretoplan.solvers.reading.grid import Content, is_blank, is_figure, plain_word, shown, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.values.dates import date_readings
from paretoplan.solvers.reading.values.id_lists import IdList, means_none, rough_parts
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.values.unclear import Unclear
from paretoplan.solvers.reading.vocabulary import mentions, says, unit_named

# A rapidfuzz ratio: one or two slips in a word such as "predecessors".
_MISSPELT = 80
# The share of a column's cells that shows what it holds, allowing for slips.
_MOST, _SOME = 0.7, 0.5
# Any beyond these get a warning, but no question.
_MAX_COLUMNS_STUDIED = 200
# In a longer table, a sample does not show whether a column is mostly empty.
_FEW_ROWS = 200
_ARROW = re.compile(r"-*>|<-*|\u2192")
_LINKS = {"predecessors", "successors", "before", "after"}
# These matter in any longer heading too, as in "Setup time line 2".
_TELLING = {"predecessors", "successors", "setup", "due", "frequency", "by_product"}
_FACTORS = {"frequency", "quantity", "count", "efficiency"}
_AMOUNTS = {"load", "quantity"}
_THINGS = {"task", "job", "product", "material", "machine", "resource", "work_center", "agent", "unit"}
_COPIED = ("task", "description", "predecessors", "successors", "commodity", "resources", "job", "agent")
_HARMLESS = {"remark", "summary", "total", "description", "name"}


class Doubter:
    def __init__(self, blocks: Sequence[FoundTable], tables: Sequence[Table]) -> None:
        self._blocks, self._tables = blocks, tables

    def question_all(self) -> None:
        after_table: set[int] = set()
        for found in self._blocks:
            if found.table:
                after_table.add(id(found.grid))
                for column in found.unused()[:_MAX_COLUMNS_STUDIED]:
                    if (
                        not column.doubt
                        and not column.given
                        and (doubt := self._about_column(found, found.table, column))
                    ):
                        column.question(doubt)
            elif (
                not found.doubt
                and not found.given
                and (doubt := self._about_block(found, id(found.grid) in after_table))
            ):
                found.question(doubt)

    def _about_column(self, found: FoundTable, table: Table, column: FoundColumn) -> str:
        cells = [cell for cell in found.sample(column) if not is_blank(cell)]
        if name := _misspelt(found, table, column):
            return f"There is no such column. Did you mean {quoted(name)}? If not, rename it."
        if not cells:
            return ""
        if doubt := self._about_heading(found, table, column, cells):
            return doubt
        if table.name != "tasks" and 0 < sum(says(text_of(cell), "cancelled") for cell in cells) < len(found.rows):
            return f"Some rows are marked as cancelled or closed here, but all would be planned as {table.name}."
        says_no = any(says(text_of(cell), "no") for cell in cells) and holds_marks(found, [column])
        if says_no and column.heading.meanings & {"active", "capacity"}:
            return f"Some rows say no here, but all would be planned as {table.name}. Delete those that do not count."
        is_in_matrix = id(found) in self._matrices
        is_entry = all(map(is_figure, cells)) or holds_marks(found, [column])
        if is_in_matrix and is_entry and column.text and column.heading.meanings.isdisjoint({*_HARMLESS, "number"}):
            return "The columns beside this one are read as a matrix, but what this one is for is not known."
        may_be_links = table.name == "tasks" and not self._has_links and not all(map(is_figure, cells))
        if not may_be_links and column.heading.meanings - {
            "date",
            "id",
            "number",
            "name",
            *_LINKS,
            "from",
            "to",
            *_THINGS,
        }:
            return ""
        return self._about_cells(found, table, column, cells)

    def _about_heading(self, found: FoundTable, table: Table, column: FoundColumn, cells: Sequence[Content]) -> str:
        meanings = (column.heading.meanings or mentions(column.text) & _TELLING).intersection(table.suspects)
        numbers = {rough_number(cell) for cell in cells}
        if not any(map(is_figure, cells)):
            meanings -= _AMOUNTS
        if has_meaning(found, "amount", "open_quantity"):
            meanings -= {"delivered", "demand"}
        if column.heading.per and any(rank(column.text, each) is not None for each in table.columns):
            return "This is a rate or a scaled figure, which is not read. Give the amount for a whole batch or job."
        if meanings & _LINKS and not self._has_links:
            return (
                "If it lists each row's predecessors or successors, head it so. Else add such a column, or remove it."
            )
        # A time study has a column of seconds for each observation.
        is_time = "time" in mentions(column.text) or (column.unit in HOURS_OR_LESS and table.name != "tasks")
        is_further_time = not column.heading.meanings and is_time and table.column("added_time")
        if is_further_time and numbers - {None, 0} and not found.missing():
            meanings |= {"setup"}
        if not meanings - _LINKS or numbers <= {0} or (meanings <= _FACTORS and numbers <= {1, 100}):
            return ""
        if "setup" in meanings and table.column("added_time"):
            return "This time is not read. If it is spent every time, head it 'added time', and it is added."
        return f"This column would change the plan, but the {table.name} do not read it. Work it in, or remove it."

    def _about_cells(self, found: FoundTable, table: Table, column: FoundColumn, cells: Sequence[Content]) -> str:
        texts = [text_of(cell) for cell in cells]
        if (
            all(map(unit_named, texts))
            and any(len(text) > 1 for text in texts)
            and not found.with_role("unit", "time_unit")
        ):
            return "This column holds units. If they are those of the numbers beside them, head it 'unit'."
        if table.column("due") and not found.with_role("due") and _share(map(date_readings, cells)) >= _MOST:
            return "This column holds dates. If they are when the orders are due, head it 'due'."
        if any(found.sample(used) == found.sample(column) for used in found.with_role(*_COPIED)):
            return ""
        for kind in table.watches:
            if self._lists_ids(found, column, cells, kind):
                return f"This column names {kind}, so it may hold a rule, but its heading is not known. Rename it."
        return ""

    def _lists_ids(self, found: FoundTable, column: FoundColumn, cells: Sequence[Content], kind: str) -> bool:
        members = [self._members(cell, kind) for cell in dict.fromkeys(cells) if not means_none(cell)]
        # Where precedence is lacking, an unknown word for "none" and a few slips must not hide it.
        if not members or _share(members) < (_SOME if kind == "tasks" and not self._has_links else _MOST):
            return False
        if kind == found.role and (own := found.with_role(found.table.columns[0].name) if found.table else []):
            # No task precedes itself, so such a column holds other numbers or letters.
            rows = [row for row in found.rows[: len(cells) * 4] if column.index in row.cells]
            if any(
                shown(row.cells.get(own[0].index, "")) in self._members(row.cells[column.index], kind) for row in rows
            ):
                return False
        # No agent is there for one job only, and a letter in every row is a class, since some task comes first.
        is_one_job = kind == "jobs" and max(map(len, members)) == 1 and "pinned" not in mentions(column.text)
        is_class = kind == "tasks" and len(cells) == len(found.rows) and all(len(shown(cell)) == 1 for cell in cells)
        if is_one_job or (is_class and self._has_links and not any(map(means_none, cells))):
            return False
        if not all(map(is_figure, cells)):
            return True
        # Plain numbers are ids only where a list is lacking, or goes on in the next column.
        beside = [expected for used, expected in found.used() if used.index == column.index - 1]
        goes_on = len(cells) < len(found.rows) and any(expected.repeats for expected in beside)
        speaks_of_links = not mentions(column.text).isdisjoint(_LINKS) and "number" not in mentions(column.text)
        is_sparse = len(cells) * 2 < min(len(found.rows), _FEW_ROWS) and not column.heading.meanings
        return (
            goes_on or speaks_of_links or (kind == "tasks" and is_sparse) or (kind == "tasks" and not self._has_links)
        )

    def _about_block(self, found: FoundTable, follows_table: bool) -> str:
        if not found.rows:
            return ""
        first = found.columns[0].text
        if follows_table and not (mentions(first) | found.title_meanings()) & _HARMLESS:
            return self._lacks(found) or "These rows are not read, since this is the header of no known table."
        columns = found.columns[:_MAX_COLUMNS_STUDIED]
        holding = [column for column in columns if self._holds_ids(found, column)]
        named_ids = [column for column in holding if not all(map(is_figure, found.sample(column)))]
        headings = [column.text for column in found.columns if any(ids.find(column.text) for ids in self._ids.values())]
        unknown = [
            column
            for column in columns
            if column not in holding
            and (not column.heading.meanings or column.heading.meanings & {*_TELLING, "start", "end", "date"})
            and any(map(is_figure, found.sample(column)))
        ]
        is_titled = any(not found.title_meanings().isdisjoint(table.titles) for table in self._tables)
        is_harmless = bool(found.title_meanings() & _HARMLESS) and not is_titled
        if len(headings) > 1 or len(holding) > 1 or (named_ids and (unknown or is_titled) and not is_harmless):
            return self._lacks(found) or "This table names items of the problem, but its headings are not known."
        cells = (cell for column in columns[:3] for cell in found.sample(column))
        lists_tasks = not self._has_links and any(
            len(self._members(_ARROW.sub(",", shown(cell)), "tasks")) > 1 for cell in cells
        )
        if lists_tasks or (holding and is_titled and not self._has_links):
            return "This table may hold rules for the items of the problem, but its headings are not known."
        return ""

    def _lacks(self, found: FoundTable) -> str:
        if not (table := found.resembles):
            return ""
        needs = ", ".join(group[0] for group in table.needs)
        return f"This looks like a table of {table.name}, which needs the columns {needs}."

    def _holds_ids(self, found: FoundTable, column: FoundColumn) -> bool:
        cells = [cell for cell in found.sample(column) if not means_none(cell)]
        if column.heading.meanings & {"description", "name", "remark"} and not all(map(is_figure, cells)):
            return False
        return bool(cells) and any(_share(self._members(cell, kind) for cell in cells) >= _MOST for kind in self._ids)

    def _members(self, cell: Content, kind: str) -> list[str]:
        """The ids that a cell lists, if it lists nothing else."""
        if not (ids := self._ids.get(kind)):
            return []
        word, _, rest = text_of(cell).partition(" ")
        try:
            names = ids.read(rest if rest and read_heading(word).meanings & {"after", *_LINKS} else cell)
        except Unclear:
            return []
        return names if all(map(ids.find, names)) else []

    @cached_property
    def _ids(self) -> dict[str, IdList]:
        """By the table that they belong to, whether it is there or only referred to."""
        names: dict[str, dict[str, None]] = {}
        for found in self._blocks:
            for column, expected in found.used():
                for kind, texts in _ids_of(
                    found, column, expected.refers_to if column.key or expected.kind == "text" else ()
                ):
                    names.setdefault(kind, {}).update(dict.fromkeys(texts))
        return {kind: IdList(each) for kind, each in names.items()}

    @cached_property
    def _matrices(self) -> set[int]:
        return {id(found) for found in self._blocks if any(each.key and ":" not in each.text for each in found.columns)}

    @cached_property
    def _has_links(self) -> bool:
        roles = ("predecessors", "successors", "from", "precedes", "follows")
        return any(found.texts(column) for found in self._blocks for column in found.with_role(*roles))


def _ids_of(found: FoundTable, column: FoundColumn, refers_to: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    is_id = found.table and found.table.open_ended and column.role == found.table.columns[0].name
    if is_id or (found.role, column.role) == ("tasks", "description"):
        yield found.role, found.texts(column)
    for kind in refers_to:
        if kind != "tasks":
            texts = {column.key} if column.key else set(found.texts(column))
            yield kind, [part for text in texts for part in (text, *rough_parts(text))]


def _misspelt(found: FoundTable, table: Table, column: FoundColumn) -> str:
    """To ignore a misspelt column would drop a rule."""
    word, has_key, _ = column.text.partition(":")
    for expected in table.columns if not column.heading.meanings else ():
        could_be_it = (expected.keyed_by and has_key) or not found.with_role(expected.name)
        is_rule = expected.kind in AMOUNTS or expected.refers_to
        if could_be_it and is_rule and fuzz.ratio(plain_word(word), plain_word(expected.name)) >= _MISSPELT:
            return expected.name
    return ""


def _share(tests: Iterable[object]) -> float:
    results = [bool(test) for test in tests]
    return sum(results) / len(results)
