"""Bad input, described so that its sender can mend it."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from rapidfuzz import fuzz, process

MAX_FAULTS = 1000
_LONGEST_KEY = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where (a JSON pointer), what kind, and how to mend it."""

    pointer: str
    """Its place, such as `/orders/3/commodity`."""
    code: str
    """Its kind, for programs."""
    message: str
    """Its cause and remedy, for people."""

    def under(self, prefix: str) -> "Fault":
        return replace(self, pointer=prefix + self.pointer)


class InvalidInput(ValueError):
    """The input cannot be used; `faults` lists every cause."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults: list[Fault] = list(islice(faults, MAX_FAULTS))
        """Up to 1,000."""
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{f.pointer}: {f.message}" if f.pointer else f.message for f in self.faults)

    def under(self, prefix: str) -> "InvalidInput":
        return InvalidInput(fault.under(prefix) for fault in self.faults)


def refuse_if_any(faults: Iterable[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise InvalidInput(found)


def pointer(*path: str | int) -> str:
    """The RFC 6901 pointer to a place in a document. A key too long to be a name is cut short."""
    steps = (step if len(step) <= _LONGEST_KEY else f"{step[:60]}..." for step in map(str, path))
    return "".join("/" + step.replace("~", "~0").replace("/", "~1") for step in steps)


def quoted(value: object) -> str:
    """A user's value as it appears in a message: printable, and short however long the value is."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    text = repr(value[:80] if isinstance(value, str | list) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Collection[object], most: int = 10) -> str:
    shown = ", ".join(map(quoted, islice(values, most)))
    return shown if len(values) <= most else f"{shown} and {len(values) - most} more"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known word; empty when none is near."""
    nearest = process.extractOne(
        word, islice(known, 10_000), scorer=fuzz.ratio, processor=lambda text: text[:64].casefold(), score_cutoff=65
    )
    return f" Did you mean {quoted(nearest[0])}?" if nearest else ""


def duplicate_ids(ids: Iterable[str], field: str) -> Iterator[Fault]:
    """Faults for the items of the list `field` whose `id` an earlier item has."""
    first_use: dict[str, int] = {}
    for position, name in enumerate(ids):
        if (first := first_use.setdefault(name, position)) != position:
            message = f"The id {quoted(name)} is already used by item {first} of {field}. Give each its own id."
            yield Fault(pointer(field, position, "id"), "duplicate_id", message)
