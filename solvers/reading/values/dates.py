"""Dates, times of day and days of the week, in the usual spellings."""

import re
from datetime import datetime, timedelta

from paretoplan.solvers.reading.grid import Clock, Content, Moment, Typed, text_of
from paretoplan.solvers.reading.vocabulary import month_named, says, weekday_named

DAY_FIRST, MONTH_FIRST, SERIAL = "d/m/y", "m/d/y", "serial"
DATE_ORDERS = {DAY_FIRST: "day/month/year", MONTH_FIRST: "month/day/year", SERIAL: "a spreadsheet's day numbers"}
# The spreadsheet's day numbers of the years 2000 to 2099.
SERIALS = range(36526, 73051)
EVERY_DAY = list(range(7))

_DAY_ZERO = datetime(1899, 12, 30)
_TIME = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|uhr|h)?"
_TIME_AT_END = re.compile(rf"(?:[ ,]+(?:at |um |à )?|(?<=\d)t)(?=\d{{1,2}}(?:[:h]\d| ?[ap]\.?m)){_TIME}$")
_ISO_WITH_ZONE = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+ ?(Z|[+-]\d\d:?\d\d)")
_COMPACT = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")
_DATE_PARTS = re.compile(r"\d+|[^\W\d_]+")
_BETWEEN_PARTS = {"st", "nd", "rd", "th", "er", "de", "of", "r", "年", "月", "日", "년", "월", "일"}
_DASH = r"\s*(?:[-\u2013\u2014]|\.\.)\s*"


def date_readings(content: Content) -> dict[str, Moment]:
    """The date under each order of day and month that fits: 03/04/2027 has two, and a text that is no date none."""
    if isinstance(content, Moment):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), content)
    text = text_of(content)[:60]
    if _ISO_WITH_ZONE.fullmatch(text):
        try:
            return date_readings(Moment(datetime.fromisoformat(re.sub(r" (?=[Z+-])", "", text)), True))
        except ValueError:
            return {}
    text, seconds = text.casefold(), None
    if clock := _TIME_AT_END.search(text):
        text, seconds = text[: clock.start()], _seconds(clock)
        if seconds is None:
            return {}
    readings = {}
    for order, (year, month, day) in _orders(text).items():
        try:
            start = datetime(year + 2000 * (year < 100), month, day)
            readings[order] = Moment(start + timedelta(seconds=seconds or 0), seconds is not None)
        except (ValueError, OverflowError):
            continue
    return readings


def from_serial(number: float) -> Moment:
    return Moment(_DAY_ZERO + timedelta(seconds=round(number * 86400)), number % 1 != 0)


def time_of_day(content: Content) -> str | None:
    """As "06:00", from a time cell or from 6, 6:00, 6h30, 06.30 or 6 am. Midnight is "00:00"."""
    if isinstance(content, Clock):
        seconds: float | None = content.seconds
    elif isinstance(content, Typed):
        seconds = content.number * 3600 if content.number % 1 == 0 else None
    else:
        clock = re.fullmatch(_TIME, re.sub(r"(?<=\d)\.(?=\d\d)", ":", text_of(content)[:20].casefold()))
        seconds = _seconds(clock) if clock else None
    if seconds is None or not 0 <= seconds <= 86400:
        return None
    minutes = round(seconds / 60) % 1440
    return f"{minutes // 60:02}:{minutes % 60:02}"


def weekdays_in(text: str) -> list[int] | None:
    """The days of "Mon-Fri", "Sa, So" or "daily", with Monday as 0. None if a part is no day."""
    for meaning, days in (("daily", EVERY_DAY), ("workdays", EVERY_DAY[:5]), ("weekend", EVERY_DAY[5:])):
        if says(text, meaning):
            return list(days)
    chosen: list[int] = []
    spans = False
    for word in re.findall(r"[^\W_]+|[-\u2013\u2014]|\.\.", text[:200].casefold().replace("-feira", "")):
        if not word.isalnum() or (says(word, "through") and chosen and word != "do"):
            spans = bool(chosen)
        elif (day := weekday_named(word)) is not None:
            chosen += [(chosen[-1] + step) % 7 for step in range((day - chosen[-1]) % 7 + 1)] if spans else [day]
            spans = False
        elif not says(word, "and"):
            return None
    return sorted(set(chosen)) if chosen and not spans else None


def shift_in(text: str) -> tuple[list[int], str, str] | None:
    """The days, start and end in "Mon-Fri 06:00-14:00". Without days, it is every day."""
    parts = re.fullmatch(rf"(\D*)(\d[\d:.hapm ]*?){_DASH}(\d[\d:.hapm ]*)", text[:200].strip().casefold())
    if not parts:
        return None
    days = weekdays_in(parts[1].strip(" :,")) if parts[1].strip() else EVERY_DAY
    start, end = time_of_day(parts[2].strip()), time_of_day(parts[3].strip())
    return (days, start, end) if days and start and end else None


def _seconds(clock: re.Match[str]) -> int | None:
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if clock[4]:
        if not 0 < hours <= 12:
            return None
        hours = hours % 12 + 12 * (clock[4] == "p")
    total = hours * 3600 + minutes * 60 + seconds
    return total if max(minutes, seconds) < 60 and total <= 86400 else None


def _orders(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day. Only three numbers with slashes or dashes between them leave the order open."""
    parts = [part for part in _DATE_PARTS.findall(text) if part not in _BETWEEN_PARTS]
    if compact := _COMPACT.fullmatch(text):
        parts = list(compact.groups())
    if len(parts) == 4 and parts[0].isalpha() and weekday_named(parts[0]) is not None:
        parts = parts[1:]
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2 or re.search(r"\d[:']\d", text):
        return {}
    year_first = len(numbers[0]) == 4
    if not year_first and len(numbers[-1]) not in (2, 4):
        return {}
    if len(numbers) == 2:
        month = month_named(next(part for part in parts if not part.isdecimal())) or 0
        day, year = map(int, reversed(numbers) if year_first else numbers)
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (year, month, day))
    first, second, third = map(int, numbers)
    if year_first:
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (first, second, third))
    # Where dates are written with points, the day comes first.
    if re.search(r"\d\. ?\d+\. ?\d", text):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (third, second, first))
    return {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
