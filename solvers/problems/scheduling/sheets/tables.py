"""The tables of a scheduling problem: those of production with further columns, and a plant's own."""

from collections.abc import Sequence
from dataclasses import replace

from paretoplan.solvers.plant.sheets import working_time
from paretoplan.solvers.plant.sheets.changeovers import find_changeover_matrices
from paretoplan.solvers.plant.sheets.machines import MACHINE_NAMES
from paretoplan.solvers.problems.production.sheets import tables as production
from paretoplan.solvers.reading.columns import Column, Table, named
from paretoplan.solvers.reading.finding.keys import ids_in
from paretoplan.solvers.reading.found_tables import UNUSED, FoundTable, having
from paretoplan.solvers.reading.grid import Content
from paretoplan.solvers.reading.headings import Heading
from paretoplan.solvers.reading.values.numerals import rough_number

# In an ERP's orders, a "weight" beyond this is kilograms.
_HEAVIEST_WEIGHT = 100


def _is_weighting(heading: Heading, cells: Sequence[Content]) -> bool:
    return not heading.unit and all((rough_number(cell) or 0) <= _HEAVIEST_WEIGHT for cell in cells)


def _extended(table: Table, *columns: Column) -> Table:
    return replace(table, columns=(*table.columns, *columns))


_FAMILY = Column("family", "Changeover family", named("family"), refers_to=("families",))
_STOCK = Column("stock", "Stock on hand", ("stock",), "quantity")
_DUE = Column("due", "Due date or time", ("due",), "moment", fits=working_time.are_moments)

ORDERS = _extended(
    production.ORDERS,
    Column("order", "Order", ("order_id", "order", "job_id", "job", "id")),
    _DUE,
    Column("weight", "Weight of its delay", ("weight",), "count", fits=_is_weighting),
    _FAMILY,
    _STOCK,
)
ORDERS = replace(ORDERS, suspects=(*ORDERS.suspects, "release", "due"))
RECIPES = _extended(
    production.RECIPES,
    _FAMILY,
    Column("release", "Earliest start", ("release", "available_from"), "moment", fits=working_time.are_moments),
    replace(_DUE, title="Due date, where there is no table of orders"),
)
PRODUCTS = replace(
    _extended(production.PRODUCTS, replace(_STOCK, if_titled=("quantity", "quantity_unit_alone", "capacity")), _FAMILY),
    title="Products: stock, family or batch size",
    needs=(("commodity",), ("stock", "family", "batch_size")),
)
RESOURCES = _extended(production.RESOURCES, *working_time.RESOURCE_COLUMNS)
FIXED = Table(
    "fixed",
    "Fixed batches",
    (
        Column("resource", "Machine", MACHINE_NAMES, refers_to=("resources",)),
        Column("recipe", "Recipe", ("recipe_id", "recipe", "product", "material")),
        Column("fixed_batches", "Number of batches", ("fixed",), "count", if_titled=("count",)),
    ),
    needs=(("resource",), ("recipe",), ("fixed_batches",)),
    titles=("fixed",),
    several=True,
    suspects=("time",),
)


def refine(tables: list[FoundTable], warnings: list[str]) -> None:
    production.refine(tables, RECIPES)
    working_time.find_working_time(tables, RESOURCES)
    find_changeover_matrices(tables, warnings)
    _find_families(tables)
    if any(found.with_role("due") for found in tables):
        working_time.question_working_time(tables)


def _find_families(tables: list[FoundTable]) -> None:
    """A column such as "Colour" gives the families, where the changeovers go by its words."""
    names = set(ids_in(tables, "changeovers", "from"))
    items = having(tables, "recipes", "products", "orders")
    if not names or any(found.with_role("family") for found in items):
        return
    if any(names.intersection(found.texts(each)) for found in items for each in found.with_role("commodity", "recipe")):
        return
    for found in items:
        for column in found.with_role(UNUSED, "description"):
            if (texts := set(found.texts(column))) and texts <= names:
                column.take("family")
                return
