"""How many digits a reader is shown. The cells keep the full values."""

import math
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from paretoplan.solvers.writing.handout.content import Cell

END_OF_DAY = 'ddd d mmm "24:00"'
# A typed quantity such as 0.125 t is shown whole. Anything longer is the result of a division.
_MOST_TYPED_DECIMALS = 3
_DECIMALS_WHEN_ROUNDED = 2
_EXACT_DECIMALS = 6


def decimals_for(values: Iterable[float]) -> int:
    sizes = {size for value in values if (size := round(abs(value), _EXACT_DECIMALS))}
    needed = max((len(f"{size:.{_EXACT_DECIMALS}f}".rstrip("0").partition(".")[2]) for size in sizes), default=0)
    if needed <= _MOST_TYPED_DECIMALS:
        return needed
    for_two_digits_of_the_smallest = 1 - math.floor(math.log10(min(sizes)))
    return min(needed, max(_DECIMALS_WHEN_ROUNDED, for_two_digits_of_the_smallest))


def number_format(values: Collection[Cell], percent: bool = False) -> str:
    """One format for a whole column, so that its digits line up."""
    if percent:
        return "0%"
    if moments := [value for value in values if isinstance(value, datetime)]:
        return "ddd d mmm hh:mm" + (":ss" if any(moment.second for moment in moments) else "")
    decimals = decimals_for(value for value in values if isinstance(value, int | float))
    return f"#,##0.{'0' * decimals}".rstrip(".")


def written(value: float) -> str:
    """A number inside a sentence. It has no thousands separator, which some readers take for a decimal comma."""
    return f"{value:.{decimals_for([value])}f}"


def quantities(amounts: Mapping[str, float], times: int = 1) -> str:
    return "; ".join(f"{name}: {written(amount * times)}" for name, amount in amounts.items() if amount)
