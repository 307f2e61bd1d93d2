"""A production problem as tables."""

from collections.abc import Iterable
from typing import Any

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.problems.production.sheets import tables
from paretoplan.solvers.problems.production.sheets.recipes import read_recipes
from paretoplan.solvers.reading.cell_reader import CellReader
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import Cell, text_of
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.settings import OBJECTIVES, UNIT_OF_TIMES
from paretoplan.solvers.reading.values.units import dimension_of


def read_orders(reader: CellReader) -> list[tuple[dict[str, Any], Row]]:
    """Each order with its row. Where recipes and orders share one table, each product's rows give one order."""
    orders = [
        (
            {"commodity": reader.text(row["commodity"]), "amount": reader.number(row["amount"])}
            | reader.described(row),
            row,
        )
        for row in reader.rows("orders")
    ]
    with_orders = [row for row in reader.rows("recipes")[:1] if row.has("ordered")]
    if orders and with_orders:
        message = "This looks like the amount ordered, which the table of orders gives too. Remove one of them."
        reader.refuse(with_orders[0].heading_of(with_orders[0]["ordered"]), "duplicate_column", message)
    for rows in () if orders else reader.grouped("recipes", "commodity").values():
        if ordered := reader.once("ordered", rows, reader.number):
            orders.append(({"commodity": reader.text(rows[0]["commodity"]), "amount": ordered["ordered"]}, rows[0]))
    rows = [row for table in ("orders", "recipes", "products") for row in reader.rows(table)]
    reader.warn_of_lookalikes(reader.text(row["commodity"]) for row in rows)
    _refuse_mixed_dimensions(reader, rows)
    return orders


def _refuse_mixed_dimensions(reader: CellReader, rows: Iterable[Row]) -> None:
    """Litres do not convert to kilograms, nor pallets to pieces."""
    firsts: dict[str, tuple[str, Cell]] = {}
    for row in rows:
        for cell in (cell for role in ("amount", "batch_size", "ordered", "stock") for cell in row.all(role)):
            if cell.content and (unit := reader.amounts.unit_of(cell)):
                name = text_of(row["commodity"].content)
                first_unit, first = firsts.setdefault(name, (unit, cell))
                if dimension_of(unit) != dimension_of(first_unit):
                    message = f"{quoted(name)} is in {quoted(unit)} here, but in {quoted(first_unit)} elsewhere"
                    reader.refuse(cell, "mixed_units", f"{message} ({first.place()}). Give it in one unit.")


def _read(reader: CellReader) -> dict[str, Any]:
    return {
        "orders": [order for order, _ in read_orders(reader)],
        "recipes": [each.fields for each in read_recipes(reader)],
    }


LAYOUT = Layout(
    tables=(tables.ORDERS, tables.RECIPES, tables.PRODUCTS, tables.RESOURCES),
    settings=(OBJECTIVES, UNIT_OF_TIMES),
    read=_read,
    refine=lambda found, warnings: tables.refine(found, tables.RECIPES),
    spared=tables.spared,
    clock_unit="min",
    template={
        "orders": [
            ("commodity", "amount", "description"),
            ("white", 31, "Wall paint, matt"),
            ("grey", 17, "Floor paint"),
            ("ochre", 9.5, None),
            ("primer", 22, None),
        ],
        "recipes": [
            ("recipe", "commodity", "amount", "duration", "resources", "cost", "description"),
            ("white-small", "white", 2, 35, "mixer-1, mixer-2", 90, None),
            ("white-large", "white", 9, 70, "mixer-3", 310, None),
            ("white-then-grey", "white", 5, 85, "mixer-2, mixer-3", 330, "Grey is tinted from the rest of the white"),
            ("white-then-grey", "grey", 3.5, None, None, None, None),
            ("grey-small", "grey", 1.5, 30, "mixer-1", 75, None),
            ("grey-large", "grey", 7, 65, "mixer-2, mixer-3", 260, None),
            ("ochre-small", "ochre", 1.25, 40, "mixer-1", 85, None),
            ("ochre-large", "ochre", 6, 75, "mixer-2", 290, None),
            ("primer-small", "primer", 3, 30, "mixer-1, mixer-2", 80, None),
            ("primer-large", "primer", 10, 55, "mixer-3", 220, None),
        ],
        "settings": [("setting", "value"), ("objectives", "makespan, max_surplus")],
    },
)
