"""Lists, in one cell, of ids that the file has, such as predecessors."""

import re
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import pairwise

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.grid import Content, Typed, is_blank, text_of
from paretoplan.solvers.reading.values.unclear import Unclear, list_became_number
from paretoplan.solvers.reading.vocabulary import joined, meanings_of, says, spellings, words_of

DASH = r"[-\u2013\u2014~]|\.{2,3}|\u2026"


def means_none(content: Content) -> bool:
    text = text_of(content)
    return is_blank(content) or text in ("0", "/", "\u00d8", "\u2205") or says(text, "none")


def rough_parts(text: str) -> list[str]:
    """What may be the members of a list, for telling whether a column holds ids at all."""
    return [part for part in map(str.strip, re.split(r"[,;\n/&+|]", text)) if part]


@cache
def word_pattern(meaning: str) -> str:
    """Matches these words between spaces. A single letter counts in lower case only, since E may be an id."""
    words = [re.escape(word) if len(word) == 1 else f"(?i:{re.escape(word)})" for word in spellings(meaning)]
    return rf"(?<=\s)(?:{'|'.join(words)})(?=\s)"


class IdList:
    """An id that is known stays whole, whatever it holds."""

    def __init__(self, known: Iterable[str], cells: Iterable[Content] = ()) -> None:
        self._position = {name: position for position, name in enumerate(known)}
        self._cells = cells
        # What was read as a range with ids between its ends, or as a list although it is stored as a number.
        self.guesses: dict[str, list[str]] = {}

    def read(self, content: Content) -> list[str]:
        """Unknown ids are left in, for the problem's own check to name."""
        text = text_of(content)
        if (says(text, "start") or says(text, "end")) and not self.find(text):
            return []
        if text not in self._position and means_none(content):
            return []
        if text not in self._position and text[:1] + text[-1:] in ("[]", "{}", "()"):
            text = text[1:-1]
        if isinstance(content, Typed) and not self.find(text):
            return self._from_number(text)
        names = [text]
        for separators in (r"[;\n\uff1b]", "[,\u3001\uff0c]"):
            names = [part for name in names for part in self._split(name, separators)]
        return list(dict.fromkeys(each for name in names for each in self._members(name)))

    def find(self, name: str) -> str | None:
        """The id itself, or the only one that differs from it in case, spaces, leading zeros or a word "task"."""
        if name in self._position:
            return name
        alike, words = self._by_spelling.get(_spelling(name), []), name.split(maxsplit=1)
        if not alike and len(words) == 2 and "task" in meanings_of(joined(words[0])):
            alike = self._by_spelling.get(_spelling(words[1]), [])
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self._position:
            alike.setdefault(_spelling(name), []).append(name)
        return alike

    @cached_property
    def _ids(self) -> list[str]:
        return list(self._position)

    @cached_property
    def _dash_separates(self) -> bool:
        """One "2-3-5" in the column shows that its "2-5" is two ids, and no range."""
        lists = (re.split(DASH, text) for text in map(text_of, self._cells) if text not in self._position)
        return any(len(parts) > 2 and all(self.find(part.strip()) for part in parts) for parts in lists)

    def _split(self, text: str, separators: str) -> list[str]:
        parts = [part.strip() for part in re.split(separators, text) if part.strip()]
        if text not in self._position:
            return parts
        if len(parts) > 1 and all(part in self._position for part in parts):
            raise Unclear("ambiguous_list", f"{quoted(text)} is both one id and a list of ids. Rename that id.")
        return [text]

    def _members(self, text: str) -> list[str]:
        if found := self.find(text):
            return [found]
        joint = word_pattern("and")
        for separators in (joint, rf"[&+/|]|{joint}", rf"{joint}|[&+/|\s]"):
            parts = [part.strip() for part in re.split(separators, f" {text}") if part.strip()]
            members = [[found] if (found := self.find(part)) else self._range(part) for part in parts]
            if parts and all(members):
                return [name for names in members for name in names]
        return [text]

    def _range(self, text: str) -> list[str]:
        """The ids that "3-5" stands for. Empty if the text is nothing of the kind."""
        if len(text) > 200:
            return []
        parts = [self.find(part.strip()) for part in re.split(DASH, text)]
        if len(parts) > 1 and all(parts) and self._dash_separates:
            return [part for part in parts if part]
        for mark in re.finditer(rf"{DASH}|{word_pattern('through')}", text):
            first, last = self.find(text[: mark.start()].strip()), self.find(text[mark.end() :].strip())
            if first and last:
                names = self._ids[self._position[first] : self._position[last] + 1]
                if not self._count_up(names):
                    message = f"{quoted(text)} may be a range or two ids. List each id, with commas between them."
                    raise Unclear("ambiguous_list", message)
                if len(names) > 2:
                    self.guesses[text] = names
                return names
        return []

    def _count_up(self, names: list[str]) -> bool:
        """Whether a range has one meaning, by the table's order and by the ids' own numbers or letters alike."""
        if not all(len(name) <= 2 or any(map(str.isdigit, name)) for name in names):
            return len(names) == 2
        ranks = [self._ranks[name] for name in names]
        return bool(names) and all(second == first + 1 for first, second in pairwise(ranks))

    @cached_property
    def _ranks(self) -> dict[str, int]:
        in_order = sorted(self._ids, key=lambda name: [(len(word), word) for word in words_of(name)])
        return {name: rank for rank, name in enumerate(in_order)}

    def _from_number(self, text: str) -> list[str]:
        """A spreadsheet takes a typed 100,110 for a hundred thousand, or with a decimal comma 2,3 for a fraction."""
        whole, _, decimals = text.partition(".")
        parts = [whole, decimals] if decimals else f"{int(whole):,}".split(",") if whole.isdigit() else []
        if len(parts) == 1:
            return parts
        lost_zeros = decimals and any(decimals + "0" * count in self._position for count in (1, 2, 3))
        if not parts or lost_zeros or not all(part in self._position for part in parts):
            raise list_became_number(text)
        self.guesses[text] = parts
        return parts


def _spelling(name: str) -> str:
    """Also without the "FS" (finish to start) of project planning tools, or an export's ".0". "1 2" is not 12."""
    return re.sub(r"(?<![\d.])0+(?=\d)|(?<=[^\W\d])\s+(?=\d)|(?<=\d)fs$|(?<=\d)\.0$|\.$", "", name.casefold())
