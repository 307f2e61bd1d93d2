"""What planners write, in one TOML file for each language. en.toml explains the meanings."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# No heading or keyword is longer, so the rest of a long text need not be looked at.
_LONGEST = 100
_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "\u0131": "i", "#": " no ", "\u2211": "\u03c3", "°": "o "}
)
_UMLAUTS_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
# Plurals, and the letters that join a German compound.
_ENDINGS = ("s", "es", "n", "en", "e")
_SHORTEST_STEM = 4
_NOTHING: frozenset[str] = frozenset()


def words_of(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, without letter case and accents."""
    return _words_of(text[:_LONGEST])


def joined(text: str) -> str:
    return "".join(words_of(text))


def meanings_of(phrase: str) -> frozenset[str]:
    """The meanings of a phrase whose words are `joined`."""
    known = _meanings()
    if phrase in known:
        return known[phrase]
    for ending in _ENDINGS:
        stem = phrase.removesuffix(ending)
        if stem in known and len(stem) >= _SHORTEST_STEM - (ending == "s"):
            return known[stem]
    return _NOTHING


@lru_cache(maxsize=8192)
def _listed_under(text: str) -> frozenset[str]:
    return _meanings().get(joined(text), _NOTHING) if text[:1].isalnum() else _NOTHING


def says(text: str, meaning: str) -> bool:
    """Whether a cell's whole text is listed under this meaning. A sign in front, as in -1, makes it another text."""
    return meaning in _listed_under(text[:_LONGEST])


def mentions(text: str) -> frozenset[str]:
    """The meanings of any run of up to three words in a title."""
    words = words_of(text)
    runs = (words[start : start + length] for length in (1, 2, 3) for start in range(len(words)))
    return _NOTHING.union(*(meanings_of("".join(run)) for run in runs))


@cache
def spellings(meaning: str) -> list[str]:
    """As the files list them, in lower case."""
    return sorted({phrase for name, phrase in _entries("words") if name == meaning})


def unit_named(text: str) -> str:
    """The unit's usual symbol, or "" if the text is no unit."""
    return _units().get(joined(text), "")


def month_named(word: str) -> int | None:
    """From 1."""
    position = _position(word, "months")
    return None if position is None else position + 1


def weekday_named(word: str) -> int | None:
    """From 0, which is Monday."""
    return _position(word, "short_weekdays", shortest=2) if len(word) == 2 else _position(word, "weekdays")


@lru_cache(maxsize=1024)
def _position(word: str, names: str, shortest: int = 3) -> int | None:
    start = joined(word)
    lists = (language.get("calendar", {}).get(names, "").split(",") for language in _languages())
    fitting = {at for each in lists for at, name in enumerate(each) if joined(name).startswith(start)}
    return fitting.pop() if len(fitting) == 1 and len(start) >= shortest else None


@lru_cache(maxsize=8192)
def _words_of(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("(s)", "s"))
    text = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    if not text.isascii():
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return tuple(re.findall(r"\d+|[^\W\d_]+", text))


@cache
def _languages() -> list[dict[str, Any]]:
    sources = sorted((each for each in files(__name__).iterdir() if each.name.endswith(".toml")), key=str)
    return [tomllib.loads(source.read_text(encoding="utf-8")) for source in sources]


def _entries(section: str) -> Iterator[tuple[str, str]]:
    for language in _languages():
        for name, phrases in language.get(section, {}).items():
            for phrase in phrases.lower().split(", "):
                yield name, phrase
                yield name, phrase.translate(_UMLAUTS_SPELT_OUT)


@cache
def _meanings() -> dict[str, frozenset[str]]:
    meanings = defaultdict(set)
    for meaning, phrase in _entries("words"):
        meanings[joined(phrase)].add(meaning)
    return {phrase: frozenset(each) for phrase, each in meanings.items()}


@cache
def _units() -> dict[str, str]:
    return {joined(phrase): unit for unit, phrase in _entries("units")}
