"""What a column's heading says: its meanings, its unit, and the model or agent that it is for."""

import re
from functools import lru_cache
from typing import NamedTuple

from paretoplan.solvers.reading.grid import MAX_COLUMNS
from paretoplan.solvers.reading.values.units import dimension_of
from paretoplan.solvers.reading.vocabulary import meanings_of, says, unit_named, words_of

_THINGS = ("task", "job", "order", "product", "material", "recipe", "batch", "model", "family", "station")
_DOERS = ("machine", "resource", "work_center", "agent")
# What a thing and a property mean together, in either order: "order quantity", "temps de la tâche".
_PAIRS = {
    **{(thing, part): f"{thing}_id" for thing in (*_THINGS, *_DOERS) for part in ("id", "number")},
    **{(thing, "name"): f"{thing}_name" for thing in (*_THINGS, *_DOERS)},
    **{(thing, "description"): "description" for thing in (*_THINGS, *_DOERS)},
    **{(thing, "time"): "time" for thing in ("task", "job", "recipe", "batch", "machine")},
    **{(thing, "cost"): "cost" for thing in ("task", "job", "recipe", "batch")},
    **{(thing, "load"): "load" for thing in ("task", "job")},
    **{(thing, "capacity"): "capacity" for thing in _DOERS},
    **{(thing, "family"): "family" for thing in ("product", "material", "recipe")},
    **{(thing, link): link for thing in ("task", "job", "id") for link in ("predecessors", "successors")},
    **{(thing, end): end for thing in ("task", "family", "product", "material") for end in ("from", "to")},
    **{(thing, end): end for thing in ("shift", "downtime") for end in ("start", "end")},
    **{(thing, "possible"): thing for thing in _DOERS},
    **{(thing, "current"): "current_agent" for thing in _DOERS},
    ("station", "possible"): "allowed_stations",
    ("station", "current"): "current_station",
    ("order", "quantity"): "demand",
    ("due", "quantity"): "demand",
    ("demand", "daily"): "demand",
    ("delivered", "quantity"): "delivered",
    ("open_quantity", "quantity"): "open_quantity",
    ("agent", "quantity"): "crew",
    ("order", "due"): "due",
    ("batch", "quantity"): "batch_size",
    ("product", "quantity"): "quantity",
    ("stock", "quantity"): "stock",
    ("demand", "quantity"): "demand",
    ("quantity", "unit"): "unit",
    ("rough_time", "time"): "rough_time",
    ("setup", "time"): "setup",
    ("takt", "time"): "takt",
    ("resource", "takt"): "takt",
    ("resource", "cycle_time"): "takt",
    ("task", "before"): "before",
    ("task", "after"): "after",
}
_TIMES = {"time", "rough_time", "unit_time", "setup", "takt", "cycle_time", "due", "release", "available_from"}
_QUANTITIES = {"quantity", "demand", "open_quantity", "batch_size", "stock"}
_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_CLOCK = re.compile(r"(?<![^\W_])\[?(?:(h+)\]?:(?:mm?|min)(:ss?)?|(?:mm?|min)\]?:(?:ss?|se[ck]))\b", re.IGNORECASE)
_COUNTER = re.compile(r"^\d+ (?:(?:st|nd|rd|th|er|e|o|a) )?|(?<=(?:or|er|ur|ed)) [a-z]$")
_BRACKETED_UNITS: dict[tuple[str, ...], str] = {("d",): "d", ("m",): "min", ("1", "100", "min"): "cmin"}
_LONGEST = 300
_LONGEST_COMPOUND = 48
# These are said in cells. Over a column, "1" or "Y" is a name.
_NO_HEADINGS = {"none", "forbidden", "any", "and", "or", "through", "yes", "no", "filler", "u", "daily", "cancelled"}
_NO_HEADINGS |= {"off", "left", "right"}


class Heading(NamedTuple):
    meanings: frozenset[str]
    # The words that gave the meanings: "predecessor" in "Predecessor 2".
    stem: str = ""
    numbered: bool = False
    # What follows a colon, as in "time: deluxe".
    key: str = ""
    unit: str = ""
    # What the number is a rate of or scaled by: "time" in kg/h, "mass" in min/kg, "scale" in 1000 kg.
    per: str = ""


@lru_cache(maxsize=MAX_COLUMNS * 2)
def read_heading(text: str) -> Heading:
    text, unit, per = text[:_LONGEST].replace("(s):", ":"), "", ""
    if clock := _CLOCK.search(text):
        unit = "h:mm:ss" if clock[2] else "h:mm" if clock[1] else "m:ss"
        text = text.replace(clock[0], "")
    for bracket in _BRACKETS.finditer(text):
        stated, rate = _unit_in(bracket[1])
        unit, per = unit if clock else stated or unit, rate or per
    colon = _BRACKETS.sub(lambda bracket: " " * len(bracket[0]), text).find(":")
    name, key = (text, "") if colon < 0 else (text[:colon], text[colon + 1 :].strip())
    words = words_of(_BRACKETS.sub(" ", name)) or words_of(name)
    if found := _phrase(words):
        if "batch" in found.meanings and unit:
            found = found._replace(meanings=frozenset({"time" if dimension_of(unit) == "time" else "batch_size"}))
        return found._replace(key=key, unit=unit or _unit_among(words), per=per)
    if found := _phrase_with_unit(words):
        return found._replace(key=key, unit=unit or found.unit, per=per)
    if len(words) > 1 and words[-1].isdigit() and (found := _phrase(words[:-1])):
        return found._replace(numbered=True, key=key, unit=unit, per=per)
    # "2nd predecessor" and "Predecessor B"
    counted = _COUNTER.sub("", " ".join(words)).split()
    if len(counted) == 1 and (found := _phrase(tuple(counted))) and found.meanings <= {"predecessors", "successors"}:
        return found._replace(numbered=True)
    return Heading(frozenset(), key=key, unit=unit, per=per)


def without_unit(text: str) -> str:
    """ "space (kg)" as "space"."""
    return _BRACKETS.sub(lambda bracket: "" if _unit_in(bracket[1])[0] else bracket[0], text).strip() or text


def _unit_in(bracket: str) -> tuple[str, str]:
    """The unit in "in minutes" or "kg/h", and what it is a rate of."""
    words = words_of(bracket.replace("m3", "cubicm").replace("m³", "cubicm"))
    units = [
        "m3" if word == "cubicm" else unit_named(word) for word in words if not says(word, "filler") or word == "l"
    ]
    if words in _BRACKETED_UNITS:
        return _BRACKETED_UNITS[words], ""
    if any(word in ("100", "1000", "000") for word in words):
        return "", "scale"
    if len(units) > 1 and ("/" in bracket or len(units) < len(words)) and units[1]:
        return units[0], dimension_of(units[1])
    # "min" also stands for a minimum, and a single letter for anything.
    return (units[0], "") if units and (len(words) < 3 or len(words[0]) > 3) else ("", "")


def _unit_among(words: tuple[str, ...]) -> str:
    """As in "available hours" and "hours per week"."""
    units = (unit_named(word) for word in words if len(word) > 3)
    return next((unit for unit in units if unit in ("s", "min", "h")), "")


def _phrase(words: tuple[str, ...]) -> Heading | None:
    # A last single letter is a name, as in "Machine D", and no article.
    kept = [word for word in words if not says(word, "filler") or (len(word) == 1 and word == words[-1])]
    stems = ("".join(words), "".join(kept))
    for lookup in (meanings_of, _compound):
        for stem in stems:
            if meanings := lookup(stem) - _NO_HEADINGS:
                return Heading(meanings, stem)
    return None


def _compound(phrase: str) -> frozenset[str]:
    """Two known phrases in a row. Spaces play no part, so "Auftragsmenge" is read as "order quantity" is."""
    found: set[str] = set()
    for cut in range(1, len(phrase) if len(phrase) <= _LONGEST_COMPOUND else 0):
        if not (first := meanings_of(phrase[:cut])) or not (second := meanings_of(phrase[cut:])):
            continue
        if "filler" in first and cut > 3:
            found |= second
        if "number" in second and cut > 3:
            found |= first & {"predecessors", "successors"}
        pairs = [(one, other) for one in first for other in second]
        found.update(_PAIRS[each] for pair in pairs for each in (pair, pair[::-1]) if each in _PAIRS)
    return frozenset(found)


def _phrase_with_unit(words: tuple[str, ...]) -> Heading | None:
    """ "Time in seconds", "qty_kg", "minutes per batch", or a unit alone."""
    for position in reversed(range(len(words))):
        unit, rest = unit_named(words[position]), words[:position] + words[position + 1 :]
        if not unit or (rest and position == 0 and len(words[0]) <= 3 and unit in ("min", "s", "t", "l", "d")):
            continue
        is_time = dimension_of(unit) == "time"
        if all(says(word, "filler") for word in rest):
            if len(words[position]) > 1:
                return Heading(frozenset({"time_unit_alone" if is_time else "quantity_unit_alone"}), unit=unit)
            continue
        found = _phrase(rest)
        if found and found.meanings & {"load", "capacity", *(_TIMES if is_time else _QUANTITIES)}:
            return found._replace(unit=unit)
        if len(words[position]) > 1 and (found := _phrase((*rest, "time" if is_time else "quantity"))):
            return found._replace(unit=unit)
    return None
