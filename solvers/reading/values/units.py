"""Units of time and of quantity, and numbers that are typed with one."""

import re
from fractions import Fraction
from typing import NamedTuple

from paretoplan.solvers.reading.vocabulary import unit_named


class Unit(NamedTuple):
    dimension: str
    size: Fraction
    title: str


UNITS = {
    "ms": Unit("time", Fraction(1, 1000), "milliseconds"),
    "s": Unit("time", Fraction(1), "seconds"),
    "min": Unit("time", Fraction(60), "minutes"),
    "h": Unit("time", Fraction(3600), "hours"),
    "d": Unit("time", Fraction(86400), "days"),
    "cmin": Unit("time", Fraction(6, 10), "hundredths of a minute"),
    "tmu": Unit("time", Fraction(36, 1000), "TMU (0.036 seconds)"),
    "g": Unit("mass", Fraction(1, 1000), "grams"),
    "kg": Unit("mass", Fraction(1), "kilograms"),
    "t": Unit("mass", Fraction(1000), "metric tonnes"),
    "lb": Unit("mass", Fraction("0.45359237"), "pounds"),
    "ml": Unit("volume", Fraction(1, 1000), "millilitres"),
    "l": Unit("volume", Fraction(1), "litres"),
    "hl": Unit("volume", Fraction(100), "hectolitres"),
    "m3": Unit("volume", Fraction(1000), "cubic metres"),
    # The American and the imperial gallon differ, so a gallon converts to nothing.
    "gal": Unit("gal", Fraction(1), "gallons"),
    "pcs": Unit("pcs", Fraction(1), "pieces"),
}
# Ways to write a duration, which a column may have in place of a unit.
CLOCKS = {"m:ss": "minutes:seconds", "h:mm": "hours:minutes", "h:mm:ss": "hours:minutes:seconds"}

_CURRENCY_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR", "zł": "PLN", "R$": "BRL", "Kč": "CZK"}
_CURRENCY = "|".join([*map(re.escape, _CURRENCY_SIGNS), *_CURRENCY_SIGNS.values(), "CHF|SEK|DKK|NOK|CNY|MXN|CAD|AUD"])
_PRICE = re.compile(rf"({_CURRENCY}) ?(.+)|(.+?) ?({_CURRENCY})")
_WITH_UNIT = re.compile(r"([^:]*[0-9]) ?([^\W\d_]{1,12}3?|''|['\"\u2032\u2033])\.?")
_CLOCK = re.compile(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]{1,6})?")
_PART = re.compile(r"([0-9]{1,6}) ?([^\W\d_]{1,12}\.?|''|['\"\u2032\u2033])? ?")
_PART_SIGNS = {"m": "min", "'": "min", "\u2032": "min", '"': "s", "''": "s", "\u2033": "s"}
_NEXT_SMALLER = {"h": "min", "min": "s"}
# No number with its unit is longer.
_LONGEST = 60


def dimension_of(unit: str) -> str:
    """A unit that is not known, such as a pallet, converts only to itself."""
    return UNITS[unit].dimension if unit in UNITS else "time" if unit in CLOCKS else unit


def split_unit(text: str) -> tuple[str, str]:
    """The digits and the unit of "1,5 min"; any other text whole, with no unit."""
    parts = _WITH_UNIT.fullmatch(text) if len(text) < _LONGEST else None
    if parts and (unit := _PART_SIGNS.get(parts[2]) or unit_named(parts[2])):
        return parts[1], unit
    return text, ""


def split_currency(text: str) -> tuple[str, str]:
    if len(text) > _LONGEST or not (parts := _PRICE.fullmatch(text)):
        return text, ""
    currency = parts[1] or parts[4]
    return parts[2] or parts[3], _CURRENCY_SIGNS.get(currency, currency)


def clock_parts(text: str) -> list[Fraction]:
    """The two or three numbers of 1:30 or 0:01:30.5; none for any other text."""
    if not (clock := _CLOCK.fullmatch(text)):
        return []
    parts = [Fraction(part) for part in clock.groups()[:3] if part]
    parts[-1] += Fraction("0" + (clock[4] or "").replace(",", "."))
    return parts


def compound_time(text: str) -> tuple[Fraction, str] | None:
    """A time such as 1 h 30 min, 1h30 or 1'30'', as a number of its smallest unit."""
    parts = _PART.findall(text[:_LONGEST])
    if len(parts) < 2 or _PART.sub("", text) or (parts[0][1] == "'" and len(parts[1][0]) > 2):
        return None
    seconds, unit = Fraction(0), ""
    for number, word in parts:
        smaller = (_PART_SIGNS.get(word) or unit_named(word)) if word else _NEXT_SMALLER.get(unit, "")
        if dimension_of(smaller) != "time" or (unit and UNITS[smaller].size >= UNITS[unit].size):
            return None
        seconds, unit = seconds + int(number) * UNITS[smaller].size, smaller
    return seconds / UNITS[unit].size, unit
