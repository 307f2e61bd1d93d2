"""Lists, in one cell, of names that no table need list, such as machines, where a slip would make one more machine."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.grid import Content, Typed, text_of
from paretoplan.solvers.reading.values.id_lists import DASH, means_none, word_pattern
from paretoplan.solvers.reading.values.unclear import Unclear, list_became_number
from paretoplan.solvers.reading.vocabulary import says

_NUMBERED = re.compile(r"(.{0,200}?)([0-9]{1,9}|(?<![^\W_])[A-Z])")
_REPEATED = re.compile(r"(\D{1,60})\d+(?: +\1\d+)+")
# No plant has more machines of one kind, so a longer range is something else, such as a type's name.
_LONGEST_RANGE = 100


class NameList:
    """The evidence for taking a text apart is that a part stands alone elsewhere, or that all are numbered alike."""

    def __init__(self, cells: Iterable[Content], listed: Collection[str]) -> None:
        self._listed = listed
        self._spellings = {_letters(name): name for name in listed}
        lists = [self._pieces_of(text) for text in dict.fromkeys(map(text_of, cells))]
        self._firsts = {pieces[0] for pieces in lists if pieces}
        self._alone = {*listed, *(piece for pieces in lists for piece in pieces if not _joints().search(piece))}
        self._stems = {numbered[1] for name in self._alone if (numbered := _NUMBERED.fullmatch(name))}
        # The texts that were taken apart on thin evidence, or kept whole although they look like a list.
        self.guesses: dict[str, list[str]] = {}

    def means_any(self, content: Content) -> bool:
        text = text_of(content)
        return text not in self._listed and (says(text, "any") or text == "*")

    def read(self, content: Content) -> list[str]:
        text = text_of(content)
        if isinstance(content, Typed) and text not in self._listed and not text.isdigit():
            raise list_became_number(text)
        if text not in self._listed and text != "0" and means_none(content):
            return []
        names = [name for piece in self._pieces_of(text) for name in self._members(piece)]
        return list(dict.fromkeys(map(self._usual_spelling, self._completed(names, text))))

    def _usual_spelling(self, name: str) -> str:
        """A slip such as "mixer1" must not make a second "Mixer 1"."""
        usual = name if name in self._listed else self._spellings.setdefault(_letters(name), name)
        if usual != name:
            self.guesses[name] = [usual]
        return usual

    def _pieces_of(self, text: str) -> list[str]:
        if text in self._listed:
            return [text]
        return [part.strip() for part in re.split("[;,\n\u3001]", text) if part.strip()]

    def _members(self, text: str) -> list[str]:
        if text in self._listed:
            return [text]
        text = text.replace(" and/or ", " or ")
        before_bracket = text.partition("(")[0].strip()
        if (
            says(text, "placeholder")
            or text in ('"', "?")
            or (before_bracket != text and before_bracket in self._alone)
        ):
            raise Unclear("ambiguous_list", f"{quoted(text)} would count as one more machine. Write the names alone.")
        if repeated := _REPEATED.fullmatch(text[:200]):
            raise _write_as_list(text, re.findall(rf"{re.escape(repeated[1])}\d+", text))
        if _joints().search(f" {text}"):
            parts = [part.strip() for part in _joints().split(f" {text}") if part.strip()]
            return [name for part in self._joined(text, parts or [text]) for name in self._range(part)]
        words = text.split()
        if len(words) > 1 and all(word in self._alone for word in words):
            raise _write_as_list(text, words)
        if len(words) > 1 and says(words[0], "any") and len(words[0]) > 2:
            raise Unclear("ambiguous_list", f"{quoted(text)} would count as one machine's name. List the machines.")
        return self._range(text)

    def _joined(self, text: str, parts: list[str]) -> list[str]:
        stems = [numbered[1] if (numbered := _NUMBERED.fullmatch(part)) else None for part in parts]
        alike = bool(stems[0]) and len(set(stems)) == 1
        shortened = bool(stems[0]) and all(stem == "" for stem in stems[1:])
        known = any(part in self._alone for part in parts) or (shortened and stems[0] in self._stems)
        if "+" in text and len(parts) > 1 and (known or alike):
            message = f"{quoted(text)} may mean that a batch needs them all at once, which cannot be planned."
            raise Unclear("ambiguous_list", f"{message} If any one will do, write {quoted(', '.join(parts))}.")
        if "+" in text:
            return [text]
        if known or alike or re.search(rf"\||{word_pattern('or')}", f" {text}"):
            return parts
        if " / " in text:
            self.guesses[text] = parts
            return parts
        if shortened or ("/" in text and (min(map(len, parts)) > 1 or all(map(str.isdigit, parts)))):
            raise _write_as_list(text, parts)
        self.guesses[text] = [text]
        return [text]

    def _range(self, text: str) -> list[str]:
        """The names of "M1-M3" or "Mixer 1 to 3". "MX-1-2" stays one name, unless "MX-1" is one too."""
        for mark in re.finditer(rf"{DASH}|{word_pattern('through')}", text[:200]):
            ends = [text[: mark.start()].strip(), text[mark.end() :].strip()]
            first, last = map(_NUMBERED.fullmatch, ends)
            if not first or not last or last[1] not in ("", first[1]) or first[2].isdigit() != last[2].isdigit():
                continue
            known = ends[0] in self._alone or first[1] + last[2] in self._alone
            steps = _steps(first[2], last[2])
            if not known and not last[1] and mark[0] == "-":
                if first[1].endswith(" ") and steps:
                    raise _write_as_list(text, [first[1] + step for step in steps])
                continue
            if not steps:
                raise _write_as_list(text, ends)
            names = [first[1] + step for step in steps]
            if ends[0] in self._listed and names[-1] in self._listed:
                names = [name for name in names if name in self._listed]
            if any(name not in self._alone for name in names):
                self.guesses[text] = names
            return names
        return [text]

    def _completed(self, names: list[str], text: str) -> Iterator[str]:
        """Reads "Mixer 1, 2" and "Mixers 1, 2" as two mixers."""
        stem = ""
        for name in names:
            numbered = _NUMBERED.fullmatch(name)
            if stem and numbered and not numbered[1] and name not in self._listed and name not in self._firsts:
                name = stem + name
                if name not in self._alone:
                    self.guesses.setdefault(text, [names[0]]).append(name)
            else:
                stem = numbered[1] if numbered else ""
                singular = re.sub(r"s(?= $)", "", stem)
                if singular != stem and len(names) > 1 and singular in self._stems:
                    name, stem = singular + name[len(stem) :], singular
            yield name


def _letters(name: str) -> str:
    """Without case, and without the spaces and dashes that do not part two numbers."""
    return re.sub(r"(?<!\d)[\s_-]+|[\s_-]+(?!\d)", "", name.casefold())


def _write_as_list(text: str, parts: list[str]) -> Unclear:
    return Unclear(
        "ambiguous_list",
        f"{quoted(text)} would count as one more name. Write a list as {quoted(', '.join(parts))}. "
        "If it is one machine, list it in a table of machines.",
    )


def _steps(first: str, last: str) -> list[str]:
    if not first.isdigit():
        return [chr(code) for code in range(ord(first), ord(last) + 1)] if first < last else []
    if not 0 < int(last) - int(first) < _LONGEST_RANGE:
        return []
    return [str(number).zfill(len(first)) for number in range(int(first), int(last) + 1)]


@cache
def _joints() -> re.Pattern[str]:
    return re.compile(rf"[/|&+]|{word_pattern('or')}|{word_pattern('and')}")
