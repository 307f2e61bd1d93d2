"""A scheduling problem as tables. A workbook that uses none of them beyond production's is a production problem."""

from collections.abc import Sequence
from typing import Any

from paretoplan.solvers.model.faults import did_you_mean, quoted
from paretoplan.solvers.plant.sheets import working_time
from paretoplan.solvers.plant.sheets.calendar import CALENDAR_SETTINGS, read_calendar
from paretoplan.solvers.plant.sheets.changeovers import CHANGEOVERS, DEFAULT_CHANGEOVER, changeover_tables, read_pairs
from paretoplan.solvers.plant.sheets.machines import machines_in
from paretoplan.solvers.problems.production.sheets import read_orders
from paretoplan.solvers.problems.production.sheets.recipes import SheetRecipe, read_recipes
from paretoplan.solvers.problems.production.sheets.tables import spared
from paretoplan.solvers.problems.scheduling.sheets import tables
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import text_of
from paretoplan.solvers.reading.layout import Extension, Layout
from paretoplan.solvers.reading.settings import OBJECTIVES, UNIT_OF_TIMES
from paretoplan.solvers.reading.values.dates import weekdays_in
from paretoplan.solvers.reading.values.id_lists import IdList, means_none
from paretoplan.solvers.reading.values.numerals import readings

Resources = dict[str, dict[str, Any]]


def _read(reader: CellReader) -> dict[str, Any]:
    orders = [_order(reader, order, row) for order, row in read_orders(reader)]
    recipes = read_recipes(reader)
    for recipe in recipes:
        recipe.fields.update(reader.once("release", recipe.rows, reader.moment))
    resources = _resources(reader, recipes)
    pairs = read_pairs(reader, resources)
    named = {family for each in pairs.values() for pair in each for family in pair}
    families = _families(reader, recipes, named)
    met = {name: [each["last_family"].value] if "last_family" in each else [] for name, each in resources.items()}
    for recipe, family in zip(recipes, families, strict=True):
        for name in recipe.fields["resources"].value:
            met[name].append(family)
    problem = {
        "orders": orders,
        "stock": _stock(reader),
        "recipes": [recipe.fields for recipe in recipes],
        "resources": [resource for resource in resources.values() if len(resource) > 1],
        "changeovers": changeover_tables(
            reader, pairs, {name: list(dict.fromkeys(each)) for name, each in met.items()}
        ),
    }
    _check_due_unit(reader, [order["due"] for order in orders if "due" in order], recipes)
    dues = [order["due"].value for order in orders if "due" in order and isinstance(order["due"].value, str)]
    needed = reader.has_dates or any("shifts" in resource for resource in resources.values())
    problem |= read_calendar(reader, [recipe.fields["duration"] for recipe in recipes], dues, needed=needed)
    return {field: value for field, value in problem.items() if value or field in ("orders", "recipes")}


def _order(reader: CellReader, order: dict[str, Any], row: Row) -> dict[str, Any]:
    named = {} if reader.is_blank(row["order"]) else {"id": reader.text(row["order"])}
    is_open = means_none(row["due"].content) and text_of(row["due"].content) != "0"
    due = {} if is_open else {"due": reader.moment(row["due"], whole_days=True)}
    return named | order | due | reader.once("weight", [row], reader.number)


def _check_due_unit(reader: CellReader, dues: Sequence[Located], recipes: Sequence[SheetRecipe]) -> None:
    """Bare numbers that all fall before any batch can end are days or weeks, and not in the durations' unit."""
    bare = [due for due in dues if isinstance(due.value, int | float)]
    shortest = min((recipe.fields["duration"].value or 0 for recipe in recipes), default=0)
    has_unit = any(due.cell.unit or not readings(text_of(due.cell.content)) for due in bare)
    if bare and not has_unit and 0 < max(due.value for due in bare) < shortest:
        message = "Every order would be due before any batch can end. Write dates, or head the column 'due (days)'."
        reader.refuse(bare[0].cell, "missing_unit", message)


def _by_product(reader: CellReader, role: str, tables: Sequence[str]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in (row for table in tables for row in reader.rows(table) if not reader.is_blank(row[role])):
        groups.setdefault(reader.text(row["commodity"]).value, []).append(row)
    return groups


def _stock(reader: CellReader) -> dict[str, Located]:
    """Beside orders, a product's stock is repeated on each. In a table of its own, the rows are lots, and add up."""
    stock = {
        name: reader.once("stock", rows, reader.number)["stock"]
        for name, rows in _by_product(reader, "stock", ["orders"]).items()
    }
    for name, (first, *others) in _by_product(reader, "stock", ["products"]).items():
        if name in stock:
            reader.refuse(first["stock"], "conflicting_rows", "The orders give this product's stock too. Remove one.")
        stock[name] = reader.with_added(reader.number(first["stock"]), [row["stock"] for row in others])
    return stock


def _families(reader: CellReader, recipes: Sequence[SheetRecipe], named: set[str]) -> list[str]:
    """A changeover table may go by families, by recipes or by products: it is the one that names most of them."""
    of_products = {
        name: reader.once("family", rows, reader.text)["family"]
        for name, rows in _by_product(reader, "family", ["orders", "products"]).items()
    }
    products = [next(iter(recipe.fields["outputs"])) for recipe in recipes]
    stated = [
        reader.once("family", recipe.rows, reader.text).get("family") or of_products.get(product)
        for recipe, product in zip(recipes, products, strict=True)
    ]
    own = [recipe.given_id or product for recipe, product in zip(recipes, products, strict=True)]
    by_column = [family.value if family else name for family, name in zip(stated, own, strict=True)]
    families = max((by_column, own, products), key=lambda names: sum(name in named for name in names))
    for recipe, family in zip(recipes, families, strict=True):
        if family != recipe.fields["id"].value:
            recipe.fields["family"] = family
        if named and family not in named and "default_changeover" not in reader.settings and len(set(families)) > 1:
            hint = did_you_mean(family, named) or " Add it to them, or give the recipe its family."
            reader.refuse(
                recipe.fields["id"].cell, "unknown_family", f"The changeovers do not name {quoted(family)}.{hint}"
            )
    return families


def _resources(reader: CellReader, recipes: Sequence[SheetRecipe]) -> Resources:
    resources: Resources = {}
    used = dict.fromkeys(name for recipe in recipes for name in recipe.fields["resources"].value)
    in_recipes = IdList(used)
    for name, rows in reader.grouped("resources", "resource").items():
        name = in_recipes.find(name) or name
        resource = resources[name] = {"id": Located(name, rows[0]["resource"])} | reader.described(*rows)
        resource |= reader.once("available_from", rows, reader.moment) | reader.once("pausable", rows, reader.flag)
        resource |= reader.once(
            "last_family", [row for row in rows if not means_none(row["last_family"].content)], reader.text
        )
        if shifts := [
            shift for row in rows for cell in row.all("shifts") for shift in working_time.shifts_in(reader, cell)
        ]:
            resources[name]["shifts"] = shifts
        elif name in used and any(weekdays_in(cell.heading) for cell in rows[0].all("shifts")):
            message = "This machine has hours on no day. Give it some, or take it out of the recipes."
            reader.refuse(rows[0]["resource"], "not_a_shift", message)
        if name not in used:
            reader.warnings.append(
                rows[0]["resource"].says(f"No recipe runs on {quoted(name)}.{did_you_mean(name, used)}")
            )
    resources |= {name: {"id": name} for name in used if name not in resources}
    ids = IdList(resources)
    for field, read in (("shifts", working_time.read_shift), ("downtime", working_time.read_downtime)):
        for row in reader.rows(field):
            entry = read(reader, row)
            for name in machines_in(reader, row["resources"], ids) or resources:
                resources.get(name, {}).setdefault(field, []).append(entry)
    for row in reader.rows("fixed"):
        name = ids.find(machine := reader.text(row["resource"]).value) or machine
        batches = {"recipe": _fixed_recipe(reader, row, name, recipes)}
        batches |= {} if reader.is_blank(row["fixed_batches"]) else {"count": reader.number(row["fixed_batches"])}
        resources.setdefault(name, {"id": name}).setdefault("fixed", []).append(batches)
    return resources


def _fixed_recipe(reader: CellReader, row: Row, machine: str, recipes: Sequence[SheetRecipe]) -> Located:
    """It may be named by its product, and one recipe of the sheet may have become one for each machine."""
    given = reader.text(row["recipe"])
    there = [recipe for recipe in recipes if machine in recipe.fields["resources"].value]
    fitting = [each for each in there if each.given_id == given.value] or [
        each for each in there if given.value in each.fields["outputs"]
    ]
    return given._replace(value=fitting[0].fields["id"].value) if len(fitting) == 1 else given


LAYOUT = Layout(
    tables=(
        tables.ORDERS,
        tables.RECIPES,
        tables.PRODUCTS,
        tables.RESOURCES,
        working_time.SHIFTS,
        working_time.DOWNTIME,
        CHANGEOVERS,
        tables.FIXED,
    ),
    settings=(
        *CALENDAR_SETTINGS,
        DEFAULT_CHANGEOVER,
        OBJECTIVES,
        UNIT_OF_TIMES,
    ),
    read=_read,
    refine=tables.refine,
    spared=spared,
    clock_unit="min",
    extends=Extension(
        "production",
        signs=frozenset(
            {
                "due",
                "stock",
                "release",
                "changeovers",
                "shifts",
                "downtime",
                "fixed",
                "available_from",
                "default_changeover",
            }
        ),
    ),
    template={
        "orders": [
            ("order", "commodity", "amount (t)", "due", "weight", "description"),
            ("SO-101", "white", 14, "2027-01-04", 2, "Builders' merchant, first lorry"),
            ("SO-102", "grey", 9, "2027-01-04 18:00", None, None),
            ("SO-103", "black", 6, "2027-01-05 10:00", 3, "Export"),
            ("SO-104", "white", 20, "2027-01-05", None, None),
            ("SO-105", "ochre", 5, None, None, "For stock"),
        ],
        "recipes": [
            (
                "recipe",
                "commodity",
                "amount (t)",
                "duration (min)",
                "resources",
                "family",
                "cost",
                "release",
                "description",
            ),
            ("white-small", "white", 2, 70, "mixer-1, mixer-2", "light", 90, None, None),
            ("white-large", "white", 6, 130, "mixer-2", "light", 220, None, None),
            ("grey", "grey", 3, 90, "mixer-1, mixer-2", "tinted", 130, None, None),
            ("ochre", "ochre", 2, 80, "mixer-1", "tinted", 120, "2027-01-04 12:00", "Waits for its pigment"),
            ("black", "black", 2, 100, "mixer-1, mixer-2", "dark", 140, None, None),
        ],
        "stock": [("commodity", "stock (t)"), ("white", 3)],
        "resources": [
            ("resource", "available from", "last family", "pausable", "description"),
            ("mixer-1", None, "dark", "no", "Small mixer"),
            ("mixer-2", "2027-01-04 07:30", "light", "yes", "Large mixer"),
        ],
        "shifts": [
            ("resources", "days", "start", "end"),
            ("mixer-1", "Mon-Fri", "06:00", "22:00"),
            ("mixer-2", "Mon-Sat", "06:00", "18:00"),
        ],
        "downtime": [("resources", "start", "end"), ("mixer-1", "2027-01-05 08:00", "2027-01-05 11:00")],
        "changeovers": [
            ("from / to (min)", "light", "tinted", "dark"),
            ("light", 0, 10, 10),
            ("tinted", 35, 15, 10),
            ("dark", 70, 40, 0),
        ],
        "fixed batches": [("resource", "recipe", "fixed batches"), ("mixer-1", "black", 1)],
        "settings": [
            ("setting", "value"),
            ("start", "2027-01-04 06:00"),
            ("time_zone", "Europe/Warsaw"),
            ("objectives", "tardiness, changeover_time, makespan"),
        ],
    },
)
