"""Rows in a table that are not items: totals, notes, a takt, a row of capacities."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from string import ascii_uppercase

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.columns import AMOUNTS, Table
from paretoplan.solvers.reading.finding.roles import references_to
from paretoplan.solvers.reading.found_tables import DATA, UNUSED, FoundTable, SpecialRow
from paretoplan.solvers.reading.grid import GridRow, Unusable, is_figure, shown, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.values.id_lists import means_none
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.vocabulary import meanings_of, mentions, words_of

_SUMMARIES = {"summary", "demand", "capacity", "efficiency", "shift", "remark", "takt", "cycle_time", "count"}
# The share of rows that makes a pattern the table's own.
_USUAL = 0.6
# A total is often typed with fewer decimals than its parts have.
_ROUNDING = 1e-3
# A summary below a table has at most this many rows.
_TAIL = 12
_LONGEST_LABEL = 200


def mark_special_rows(blocks: Sequence[FoundTable], found: FoundTable, table: Table, given: Mapping[str, str]) -> None:
    """`given` has the roles that a mapping sets, by label."""
    judge = _Judge(blocks, found, table)
    for position, row in enumerate(found.rows):
        label = judge.label(row)
        if label in given:
            found.special_rows[row.number] = SpecialRow(given[label], given=True, row=row, label=label)
        elif label and table.name != "settings" and (special := judge.special(position, label)):
            found.special_rows[row.number] = special
        judge.passed(row, is_item=found.role_of(row) == found.role)


def question_last_row(found: FoundTable) -> None:
    """Where a table is missing, a matrix's last row may be what stands in for it, under a label that is not known."""
    if (
        found.table
        and found.table.row_roles
        and found.rows
        and not found.special_rows
        and any(each.key for each in found.columns)
    ):
        row = found.rows[-1]
        label, role = _Judge([found], found, found.table).label(row), found.table.row_roles[-1][0]
        doubt = f"If {quoted(label)} gives each column's {role}, label it {quoted(role)}."
        found.special_rows[row.number] = SpecialRow(UNUSED, doubt, row=row, label=label)


class _Judge:
    """Goes down a table, keeping the sums that a row of totals would show."""

    def __init__(self, blocks: Sequence[FoundTable], found: FoundTable, table: Table) -> None:
        self._blocks, self._found, self._table = blocks, found, table
        used = list(found.used())
        self._used = [column.index for column, _ in used]
        self._identity = next((column.index for column, expected in used if expected is table.columns[0]), None)
        self._description = next((column.index for column in found.with_role("description")), None)
        self._amounts = [column.index for column, expected in used if expected.kind in AMOUNTS[:-1]]
        # What ties a row to the others, such as predecessors or a machine.
        self._links = [c.index for c, kind in used if kind.kind in ("text", "moment") and c.index != self._identity]
        self._sums = dict.fromkeys(self._amounts, 0.0)
        self._subtotals = dict(self._sums)
        self._items = self._section_items = 0
        self._after_total = False

    def label(self, row: GridRow) -> str:
        """Its id. A row without one goes by its first text, in brackets unless that is a word."""
        if self._identity is not None and (own := self._found.content(row, self._identity)):
            return shown(own)[:_LONGEST_LABEL]
        if row.cells.keys().isdisjoint(self._used):
            return ""
        cells = [cell for index, cell in row.cells.items() if index <= max(self._used)]
        words = [cell for cell in cells if not is_figure(cell) and not means_none(cell)]
        return shown(words[0])[:_LONGEST_LABEL] if words else f"({shown(cells[0])[:_LONGEST_LABEL]})"

    def passed(self, row: GridRow, *, is_item: bool) -> None:
        if is_item and not row.cells.keys().isdisjoint(self._used):
            self._items, self._section_items = self._items + 1, self._section_items + 1
            for index in self._amounts:
                number = rough_number(row.cells.get(index, "")) or 0
                self._sums[index] += number
                self._subtotals[index] += number
        elif not is_item:
            self._subtotals, self._section_items = dict.fromkeys(self._amounts, 0.0), 0

    def special(self, position: int, label: str) -> SpecialRow | None:
        row = self._found.rows[position]
        if not self._amounts:
            return None
        wording = self._wording(position, row, label)
        if is_figure(wording) and self._identity in row.cells:
            return None
        role, doubt = self._decide(position, row, wording)
        return None if role == DATA and not doubt else SpecialRow(role, doubt, row=row, label=label)

    def _wording(self, position: int, row: GridRow, label: str) -> str:
        """A column of numbers is often filled on down, so that the word "Total" stands in the description."""
        text = text_of(row.cells.get(self._description, "")) if self._description is not None else ""
        if not text or text == label or label in self._references:
            return label
        is_setting = self._is_near_end(position) and read_heading(text).meanings & {"takt", "cycle_time"}
        return text if is_setting or (_is_plain_total(text) and not self._is_linked(row, text)) else label

    def _is_linked(self, row: GridRow, label: str) -> bool:
        return any(self._is_link(row, index, label) for index in self._links)

    def _follows_item(self, row: GridRow) -> bool:
        """Whether it has a number of its own and names another row, as no setting does."""
        has_number = not row.cells.keys().isdisjoint(self._amounts)
        return has_number and any(shown(row.cells.get(index, "")) in self._labels for index in self._links)

    def _decide(self, position: int, row: GridRow, label: str) -> tuple[str, str]:
        is_amid = not self._is_near_end(position) and not _says_total(label)
        is_usual = position > 1 and len(row.cells) > 1 and self._identity in row.cells and not self._is_odd(label)
        if is_amid and is_usual:
            return DATA, ""
        is_linked = self._is_linked(row, label)
        if is_amid and is_linked:
            return DATA, ""
        if self._is_total(position, row, label, is_linked):
            is_whole_sum = self._is_sum(row, self._sums, self._items)
            adds_up = is_whole_sum or self._is_sum(row, self._subtotals, self._section_items, fewest=1)
            adds_up = adds_up or (not self._items and self._is_sum_of_rest(position, row))
            if not adds_up and self._could_be_item(position, row, label):
                if len(words_of(label)) == 1 and self._is_below_a_part(position, row):
                    return DATA, ""
                return UNUSED, f"{quoted(label)} is named like a row of totals, but is not the sum of the rows above."
            self._after_total |= is_whole_sum
            return UNUSED, ""
        if is_figure(label) or not self._may_be_word(position, label) or label in self._references:
            return DATA, ""
        if is_linked and self._follows_item(row):
            return DATA, ""
        heading = read_heading(label)
        meanings = frozenset() if heading.numbered else heading.meanings
        has_figure = any(map(is_figure, row.cells.values()))
        for role, spellings in self._table.row_roles:
            if has_figure and not meanings.isdisjoint(spellings) and self._can_be(role, is_linked):
                return role, ""
        if is_linked:
            return DATA, ""
        return self._decide_unlinked(position, row, label, meanings)

    def _decide_unlinked(self, position: int, row: GridRow, label: str, meanings: frozenset[str]) -> tuple[str, str]:
        odd_id = self._identity is None or self._identity not in row.cells or self._is_odd(label)
        set_apart = self._after_total or (self._follows_gap(position) and self._is_near_end(position))
        if len(row.cells) == 1:
            if odd_id or (set_apart and self._only_notes_follow(position) and len(label.split()) > 2):
                return UNUSED, ""
            return UNUSED, f"{quoted(label)} stands alone in its row. Fill the row in, or delete it."
        if (odd_id or set_apart) and (meanings & _SUMMARIES or (self._after_total and "summary" in mentions(label))):
            return UNUSED, ""
        if not self._table.open_ended or self._identity not in row.cells:
            return DATA, ""
        is_sum = self._is_sum(row, self._sums, self._items) or self._is_sum(row, self._subtotals, self._section_items)
        stands_out = odd_id or set_apart or (self._has_links and self._is_last(position))
        if (is_sum and (stands_out or (self._items > 2 and self._is_last(position)))) or self._is_large_total(
            row, label
        ):
            return UNUSED, f"{quoted(label)} looks like a row of totals. If it is one, delete it."
        trails = odd_id and all(self._is_odd(self.label(each)) for each in self._found.rows[position:][:_TAIL])
        if trails or (set_apart and (self._after_total or self._has_links)):
            return UNUSED, f"{quoted(label)} is unlike the {self._table.name} above it, and may be none of them."
        return DATA, ""

    def _is_total(self, position: int, row: GridRow, label: str, is_linked: bool) -> bool:
        adds_up = self._is_sum(row, self._sums, self._items, 1) or self._is_sum(
            row, self._subtotals, self._section_items, 1
        )
        if label.startswith("(") and self._identity not in row.cells:
            only_formulas = all(isinstance(cell, Unusable) for cell in row.cells.values())
            return not is_linked and ((adds_up and self._items > 1) or (only_formulas and self._is_last(position)))
        if not _says_total(label):
            return False
        if _is_plain_total(label):
            return (adds_up or not is_linked) and (
                label not in self._references or (adds_up and not self._table.open_ended)
            )
        return adds_up and not is_linked and self._items > 1 and label not in self._references

    def _could_be_item(self, position: int, row: GridRow, label: str) -> bool:
        has_number = any(rough_number(row.cells.get(index, "")) for index in self._amounts)
        if not has_number or not self._table.open_ended or self._identity not in row.cells or self._is_last(position):
            return False
        following = self._found.rows[position + 1]
        is_amid_items = self._identity in following.cells and not self._is_odd(self.label(following))
        return not self._is_odd(label) or (is_amid_items and len(words_of(label)) == 1)

    def _is_below_a_part(self, position: int, row: GridRow) -> bool:
        """Even a total that is out of date is no less than the row beside it, which it would have summed."""
        beside = self._found.rows[position - 1 if self._items else position + 1]
        if self._items and not self._section_items:
            return False
        pairs = [[rough_number(each.cells.get(index, "")) for each in (row, beside)] for index in self._amounts]
        return any(own and part and own < part for own, part in pairs) and self._has_item_after(position)

    def _has_item_after(self, position: int) -> bool:
        """So that a total in minutes, below tasks in seconds and above a takt, is not taken for one of them."""
        rows = self._found.rows[position + 1 :][:_TAIL]
        labelled = ((row, self.label(row)) for row in rows if len(row.cells) > 1)
        return any(self._is_linked(row, label) or label in self._references for row, label in labelled)

    def _is_sum_of_rest(self, position: int, row: GridRow) -> bool:
        rest = self._found.rows[position + 1 :]
        sums = {at: sum(rough_number(each.cells.get(at, "")) or 0 for each in rest) for at in self._amounts}
        return self._is_sum(row, sums, len(rest))

    def _is_large_total(self, row: GridRow, label: str) -> bool:
        """A row with the word "total" and no true sum is an item only if it is no larger than the rest together."""
        numbers = (
            (rough_number(row.cells[index]), self._subtotals[index]) for index in self._amounts if index in row.cells
        )
        return _says_total(label) and any(number is None or number > subtotal > 0 for number, subtotal in numbers)

    def _is_sum(self, row: GridRow, sums: Mapping[int, float], count: int, fewest: int = 2) -> bool:
        numbers = [(rough_number(row.cells[index]), sums[index]) for index in self._amounts if index in row.cells]
        equal = (number and math.isclose(number, total, rel_tol=_ROUNDING) for number, total in numbers)
        return count >= fewest and bool(numbers) and all(equal)

    def _is_link(self, row: GridRow, index: int, label: str) -> bool:
        content = self._found.content(row, index)
        return not means_none(content) and shown(content) != label and not _is_unit(text_of(content))

    def _may_be_word(self, position: int, label: str) -> bool:
        """A short label is a code, unless it follows codes of another kind, as "CT" does after 1, 2, 3 or A, B, C."""
        if re.search(r"[^\W\d_]{4}|[^\x00-\u024f]", label):
            return True
        if not self._is_near_end(position) or any(map(str.isdigit, label)) or len(label) < 2 or not self._usual_shape:
            return False
        return self._is_odd(label) or (position < len(ascii_uppercase) and len(self.label(self._found.rows[0])) == 1)

    def _can_be(self, role: str, is_linked: bool) -> bool:
        """A row of demands needs columns by model, and only a setting's value may stand in any column."""
        is_keyed = any(column.key for column, _ in self._found.used())
        return (is_keyed and not is_linked) if role in ("demand", "capacity") else True

    def _is_odd(self, label: str) -> bool:
        return bool(self._usual_shape) and _shape(label) != self._usual_shape

    def _is_last(self, position: int) -> bool:
        return position == len(self._found.rows) - 1

    def _is_near_end(self, position: int) -> bool:
        return position >= len(self._found.rows) - _TAIL

    def _follows_gap(self, position: int) -> bool:
        """Whether it belongs to a last group of rows, where the table's other rows have no gaps between them."""
        return self._last_gap is not None and position >= self._last_gap

    def _only_notes_follow(self, position: int) -> bool:
        return all(len(row.cells) == 1 for row in self._found.rows[position:])

    @cached_property
    def _labels(self) -> set[str]:
        return set(map(self.label, self._found.rows)) - {""}

    @cached_property
    def _last_gap(self) -> int | None:
        rows = self._found.rows
        gaps = [at for at, (above, row) in enumerate(pairwise(rows), 1) if row.number > above.number + 1]
        return gaps[-1] if gaps and len(gaps) * 2 < len(rows) and gaps[-1] * 2 >= len(rows) else None

    @cached_property
    def _usual_shape(self) -> str:
        rows = [row for row in self._found.rows[:1000] if self._identity in row.cells and len(row.cells) > 1]
        shapes = Counter(_shape(self.label(row)) for row in rows)
        shape, count = shapes.most_common(1)[0] if shapes else ("", 0)
        is_code = shape == "A" or "9" in shape
        return (
            shape
            if is_code and count > 1 and (count >= _USUAL * len(rows) or _shape(self.label(rows[0])) == shape)
            else ""
        )

    @cached_property
    def _has_links(self) -> bool:
        return bool(self._references - {""})

    @cached_property
    def _references(self) -> set[str]:
        return references_to(self._blocks, self._table)


@lru_cache(maxsize=1024)
def _shape(label: str) -> str:
    """ "A" for one or two letters, "A9" for T10, "Task 9" for Task 10."""
    return re.sub(r"\d+(?:\.\d+)?[a-z]?", "9", re.sub(r"(?<![^\W\d])[A-Za-z]{1,2}(?![^\W\d])", "A", label[:40]))


@lru_cache(maxsize=1024)
def _says_total(label: str) -> bool:
    words = words_of(label)
    # German joins it to the next word, as in "Gesamtarbeitsinhalt".
    starts = [word[:length] for word in words[:1] for length in (5, 6) if len(word) > length + 3]
    return any("total" in meanings_of(word) for word in ("".join(words), *words[:2], *words[-1:], *starts))


def _is_plain_total(label: str) -> bool:
    """As "Total", "Total time" and "Subtotal station 1" are, but not a task such as "Total inspection"."""
    words = [word for word in words_of(label.partition("(")[0]) if not word.isdigit()]
    others = " ".join(word for word in words if "total" not in meanings_of(word))
    if "total" in meanings_of("".join(words)):
        return True
    return _says_total(label) and (not others or bool(read_heading(others).meanings - {"remark"}))


def _is_unit(text: str) -> bool:
    return len(text) > 2 and "time_unit_alone" in read_heading(text).meanings
