"""Small spreadsheets written as text, and imported problems as short text to compare with."""

import io
import re
from typing import NamedTuple

import openpyxl
import pytest

from paretoplan.solvers import InvalidInput, import_problem


class Formatted(NamedTuple):
    value: object
    number_format: str


def rows_of(text):
    """Rows are parted by line breaks or " // ", and cells by bars. Digits become numbers, as when they are typed."""
    lines = [line.strip().split("|") for line in text.replace("//", "\n").split("\n")]
    return [
        [float(cell) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell) else cell or None for cell in line]
        for line in lines
    ]


def xlsx(merged=(), **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for number, row in enumerate(rows_of(rows) if isinstance(rows, str) else rows, 1):
            for column, cell in enumerate(row, 1):
                written = sheet.cell(number, column, cell.value if isinstance(cell, Formatted) else cell)
                if isinstance(cell, Formatted):
                    written.number_format = cell.number_format
    for area in merged:
        book.worksheets[0].merge_cells(area)
    book.save(content)
    return content.getvalue()


def as_bytes(sheet):
    """Text becomes a CSV file with bars between its fields."""
    return (
        sheet if isinstance(sheet, bytes) else "\n".join(map(str.strip, sheet.replace("//", "\n").split("\n"))).encode()
    )


def read(sheet, tables=None, **options):
    """Also holds that the answer's own `tables`, sent back unchanged, give the same problem."""
    imported = import_problem(as_bytes(sheet), options=options, tables=tables)
    again = import_problem(as_bytes(sheet), options=options, tables=imported.tables)
    assert {**again.problem, "calendar": 0} == {**imported.problem, "calendar": 0}
    return imported


def refused(sheet, tables=None, **options):
    with pytest.raises(InvalidInput) as caught:
        import_problem(as_bytes(sheet), options=options, tables=tables)
    return caught.value


def _by_key(value):
    return ",".join(f"{key}={each:g}" for key, each in value.items()) if isinstance(value, dict) else f"{value:g}"


def line(problem):
    """As "A:40 B:30<A @60": each task with its time and predecessors, then the cycle time."""
    tasks = [f"{t['id']}:{_by_key(t['time'])}" + "".join(f"<{p}" for p in t["predecessors"]) for t in problem["tasks"]]
    return " ".join(tasks) + (f" @{problem['cycle_time']:g}" if "cycle_time" in problem else "")


def plant(problem):
    """As "W=9; W=5 in 60 on M1+M2": the orders, then each recipe."""
    orders = " ".join(f"{order['commodity']}={order['amount']:g}" for order in problem["orders"])
    recipes = (
        f"{_by_key(r['outputs'])} in {r['duration']:g} on {'+'.join(r['resources'])}" for r in problem["recipes"]
    )
    return "; ".join([orders, *recipes])


def shop(problem):
    """As "L=10 M=8; J1 L=6,M=4 for L=40,M=65": the capacities, then each job's loads and costs."""
    agents = " ".join(f"{agent['id']}={agent['capacity']:g}" for agent in problem["agents"])
    jobs = (
        f"{j['id']} {_by_key(j['load'])}" + (f" for {_by_key(j['cost'])}" if "cost" in j else "")
        for j in problem["jobs"]
    )
    return "; ".join([agents, *jobs])
