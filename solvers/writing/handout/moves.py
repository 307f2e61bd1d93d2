"""The parts of a hand-out that say what changes from today's plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from paretoplan.solvers.writing.handout.content import Column, Page, Row, Table, counted, some_of


class Moves:
    """`item` is the key that names what moves, such as "task". `place` is a format, such as "Station {}"."""

    def __init__(self, details: Mapping[str, Any], item: str, place: str) -> None:
        self._rows: Sequence[Row] | None = details.get("moves")
        self._item, self._place = item, place
        self._origins = {move[item]: move["from"] for move in self._rows or ()}
        self._leaving: dict[object, list[str]] = {}
        for move in self._rows or ():
            self._leaving.setdefault(move["from"], []).append(f"{move[item]} ({self._named(move['to'])})")

    def noted(self, row: Row) -> Row:
        """The row with a `note` on where it comes from, or that it is pinned."""
        name = row[self._item]
        if name in self._origins:
            return {**row, "note": f"Moved from {self._named(self._origins[name])}"}
        return {**row, "note": "Pinned" if row.get("pinned") else None}

    def leaving(self, place: object) -> str:
        return f"Leaving: {some_of(self._leaving[place])}." if place in self._leaving else ""

    def pages(self, descriptions: Mapping[str, str | None]) -> Iterator[Page]:
        if self._rows is None:
            return
        rows = [
            {
                "item": move[self._item],
                "description": descriptions.get(move[self._item]),
                "from": self._named(move["from"]),
                "to": self._named(move["to"]),
            }
            for move in self._rows
        ]
        columns = [Column("item", self._item.capitalize()), Column("description", "Description")]
        columns += [Column("from", "From"), Column("to", "To")]
        remark = f"{counted(len(rows), self._item)} to move." if rows else "Nothing moves from today's plan."
        yield Page("Moves", Table(columns, rows), [remark], to_tick=True)

    def _named(self, place: object) -> str:
        return "Left out" if place is None else self._place.format(place)
