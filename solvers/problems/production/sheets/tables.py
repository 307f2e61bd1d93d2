"""The tables that hold a production problem. Scheduling adds to them."""

from paretoplan.solvers.plant.sheets.machines import MACHINE_NAMES
from paretoplan.solvers.reading.columns import (
    QUANTITY_UNIT,
    TIME_UNIT,
    Column,
    Table,
    description,
    has_figures,
    is_no_rate,
    names_things,
)
from paretoplan.solvers.reading.finding.cautions import has_meaning
from paretoplan.solvers.reading.finding.keys import holds_marks, ids_in, key_columns
from paretoplan.solvers.reading.finding.roles import claim
from paretoplan.solvers.reading.found_tables import FoundTable, having
from paretoplan.solvers.reading.grid import is_figure
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.vocabulary import mentions

_PRODUCT_NAMES = ("product", "product_id", "material", "material_id", "product_name", "material_name")
_AMOUNT_NAMES = ("open_quantity", "quantity", "demand", "quantity_unit_alone")
_BATCH_SIZE = Column("batch_size", "Batch size", ("batch_size",), "quantity", fits=is_no_rate)
_DURATION = Column(
    "duration",
    "Duration of a batch",
    ("time", "cycle_time", "rough_time", "time_unit_alone"),
    "time",
    keyed_by="machine",
    fits=is_no_rate,
    leads=True,
)
_RESOURCES = Column(
    "resources",
    "Machines",
    MACHINE_NAMES,
    keyed_by="machine",
    repeats=True,
    refers_to=("resources",),
    fits=names_things,
)

ORDERS = Table(
    "orders",
    "Orders",
    (
        Column("commodity", "Product", (*_PRODUCT_NAMES, "recipe"), refers_to=("products",)),
        Column("amount", "Amount ordered", _AMOUNT_NAMES, "quantity", fits=has_figures),
        QUANTITY_UNIT,
        description("product_name", "material_name", "material", "product"),
        _BATCH_SIZE,
    ),
    needs=(("commodity",), ("amount",)),
    titles=("order", "demand"),
    required=True,
    suspects=("delivered", "demand", "time"),
    watches=("resources",),
)
RECIPES = Table(
    "recipes",
    "Recipes or routings",
    (
        Column("recipe", "Recipe", ("recipe_id", "recipe", "id", "recipe_name")),
        Column("commodity", "Product", (*_PRODUCT_NAMES, "recipe"), refers_to=("orders", "products")),
        Column(
            "amount",
            "Amount per batch",
            ("batch_size", "quantity", "quantity_unit_alone", "yield"),
            "quantity",
            fits=is_no_rate,
            if_titled=("batch",),
        ),
        _DURATION,
        _RESOURCES,
        Column("cost", "Cost per batch", ("cost",), "money", fits=is_no_rate),
        description("recipe_name", "product_name", "material_name"),
        QUANTITY_UNIT,
        TIME_UNIT,
        Column("added_time", "Time to add to each batch's", (), "time", repeats=True),
        Column("ordered", "Amount ordered, where there is no table of orders", ("demand", "quantity"), "quantity"),
        Column("step", "Step of a routing", ("task_id", "step", "task")),
    ),
    needs=(("commodity",), ("duration",), ("resources", "duration:")),
    titles=("recipe",),
    required=True,
    suspects=("setup", "unit_time", "efficiency", "by_product"),
    watches=("resources", "products"),
)
PRODUCTS = Table(
    "products",
    "Products",
    (Column("commodity", "Product", _PRODUCT_NAMES, refers_to=("products",)), _BATCH_SIZE, QUANTITY_UNIT),
    needs=(("commodity",), ("batch_size",)),
    titles=("stock",),
    several=True,
    suspects=("demand", "time"),
)
RESOURCES = Table(
    "resources",
    "Machines",
    (
        Column("resource", "Machine", MACHINE_NAMES, refers_to=("resources",), if_titled=("id", "name")),
        _BATCH_SIZE,
        QUANTITY_UNIT,
        description("machine_name"),
    ),
    needs=(("resource",),),
    titles=("machine", "resource", "work_center"),
    several=True,
    suspects=("efficiency", "quantity", "product", "material", "recipe", "start", "end", "from", "time"),
)


def refine(tables: list[FoundTable], recipes: Table) -> None:
    """Finds a column for each machine, which holds the duration on it or marks that it can run the recipe."""
    claim(tables, recipes)
    for found in having(tables, "orders"):
        _question_parts(found)
    for found in having(tables, "recipes"):
        if not found.with_role("resources"):
            numbered = [
                each.text for each in found.unused() if each.heading.numbered and _is_machine(each.heading.meanings)
            ]
            known = ids_in(tables, "resources", "resource") or numbered
            marks = holds_marks(found, (each for each in found.unused() if each.text in known))
            key_columns(found, known, [_DURATION], _RESOURCES if marks and found.with_role("duration") else _DURATION)
        machines = found.with_role("resources")
        if machines and all("alternative" in mentions(column.text) and not column.key for column in machines):
            machines[0].question("These are only the alternatives. Head the column of the usual machines 'machine'.")


def _question_parts(found: FoundTable) -> None:
    """What is delivered, or still open, is part of each order's amount, and none or all of some."""
    amounts = found.with_role("amount")
    if not amounts or has_meaning(found, "amount", "open_quantity"):
        return
    for column in (each for each in found.unused() if not each.doubt and not each.heading.meanings):
        if not all(map(is_figure, found.sample(column))):
            continue
        pairs = [[rough_number(row.cells.get(at.index, "")) or 0 for at in (column, amounts[0])] for row in found.rows]
        is_part = all(part <= whole for part, whole in pairs) and any(1 < part < whole for part, whole in pairs)
        if is_part and any(whole and part in (0, whole) for part, whole in pairs):
            column.question("If this is what is delivered or still open, give what is left to make as 'open quantity'.")


def spared(tables: list[FoundTable]) -> set[str]:
    return {"orders"} if any(found.with_role("ordered") for found in having(tables, "recipes")) else set()


def _is_machine(meanings: frozenset[str]) -> bool:
    return not meanings.isdisjoint(MACHINE_NAMES)
