"""Numbers typed as text, with either decimal mark and with thousands grouped."""

import re

from paretoplan.solvers.reading.grid import Clock, Content, Typed
from paretoplan.solvers.reading.values.units import clock_parts, split_unit

_SIGNED = re.compile(r"([+-]?) ?([0-9.,' ]{1,40})([eE][+-]?[0-9]{1,3})?")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\u202f": " ", "\u2009": " "})
# East Asian keyboards type digits and marks at full width.
_LOOKALIKES |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?",
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, int | float]:
    """The number that `text` means under each decimal mark that fits it: 1,234 gives {".": 1234, ",": 1.234}."""
    if len(text) < 16 and text.isascii() and text.isdigit():
        return dict.fromkeys(_DIGITS, int(text))
    if not (parts := _SIGNED.fullmatch(text.translate(_LOOKALIKES))) or not re.search("[0-9]", parts[2]):
        return {}
    sign, digits, exponent = parts.groups("")
    return {
        mark: whole_if_possible(float(sign + re.sub(f"[^0-9{mark}]", "", digits).replace(mark, ".") + exponent))
        for mark, pattern in _DIGITS.items()
        if pattern.fullmatch(digits)
    }


def whole_if_possible(number: float) -> int | float:
    return int(number) if abs(number) < 2**53 and number == int(number) else number


def rough_number(content: Content) -> float | None:
    """A cell's number whatever its unit, with any doubt settled by guessing. It is for comparing rows only."""
    if isinstance(content, Typed):
        return content.number
    if isinstance(content, Clock):
        return content.seconds
    if not isinstance(content, str) or not content[:1].isdigit():
        return None
    if content.isdecimal() and len(content) < 16:
        return int(content)
    if parts := clock_parts(content):
        return float(sum(part * 60**power for power, part in enumerate(reversed(parts))))
    return min(readings(split_unit(content)[0]).values(), default=None)
