"""Habits of time studies, ERP exports and home-made workbooks that change the problem without being its tables."""

from datetime import datetime

import pytest

from tests.solvers.reading.sheets import line, plant, read, refused, shop, xlsx

HEAD = "Task|Time|Predecessors"
MODELS = " //  // Model|Demand // Eco|3 // Top|1"
ORDERS = "Product|Quantity // A|100 // B|60"
DUE = "Product|Quantity|Due date // A|100|2027-03-15 // B|60|2027-03-16"
RECIPES = "Product|Batch size|Duration (min)|Machine // A|25|40|M1 // B|20|55|M2"
PLANT = "A=100 B=60; A=25 in 40 on M1; B=20 in 55 on M2"
JOBS = "Job|Hours // J1|8 // J2|5"
MACHINES = "Machine|Capacity // Saw|40 // Mill|35"


def beside(table, *cells):
    """The table with one more column."""
    return " // ".join(f"{row}|{cell}" for row, cell in zip(table.split(" // "), cells, strict=True))


def tasks(*cells, head=HEAD):
    return beside(f"{head} // A|4| // B|3|A // C|5|B", *cells)


@pytest.mark.parametrize(
    "sheet",
    [
        "Task|Model|Time|Pred // A|Eco|3| // A|Top|4| // B|Eco|5|A // B|Top|5|A // C|Top|2|B",
        "Task|Model|Time|Pred // A|Eco|3| // |Top|4| // B|Eco, Top|5|A // C|Eco|-| // C|Top|2|B",
        "Variante|Vorgang|Zeit|Vorgänger // Eco|A|3| // Eco|B|5|A // Top|A|4| // Top|B|5|A // Top|C|2|B",
    ],
)
def test_a_task_may_have_a_row_for_each_model(sheet):
    assert line(read(sheet + MODELS).problem) == "A:Eco=3,Top=4 B:Eco=5,Top=5<A C:Top=2<B"


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (tasks("Model", "all", "", "Top") + MODELS, "A:4 B:3<A C:Top=5<B"),
        (tasks("Model", "Fan", "Fan", "Fan"), "A:4 B:3<A C:5<B"),
        (tasks("Side", "L", "L", "L"), "A:4 B:3<A C:5<B"),
        (tasks("Ergo class", "B", "A", "A"), "A:4 B:3<A C:5<B"),
        ("Task|Average time|Rating|Standard time // A|3|110|4 // B|2|120|3", "A:4 B:3"),
        (f"{HEAD} // A|30| // Total|12| // B|20|A // C|5|B", "A:30 Total:12 B:20<A C:5<B"),
        (f"{HEAD} // Total|12| // A|30| // B|20|A", "Total:12 A:30 B:20<A"),
        (f"{HEAD} // Total|50| // A|30| // B|20|A", "A:30 B:20<A"),
        ("Czynność;Czas\nA;30\nB;45".encode("cp1250"), "A:30 B:45"),
        (f"{HEAD} // cut|3| // Takt|4|cut", "cut:3 Takt:4<cut"),
        (
            "Nr|Tätigkeit|Zeit Eco|Zeit Top|Vorgänger // 1|Rahmen|3|4| // 2|Lampe|-|2|1" + MODELS,
            "1:Eco=3,Top=4 2:Top=2<1",
        ),
    ],
)
def test_a_line_is_read_as_meant(sheet, expected):
    assert line(read(sheet).problem) == expected


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Station|Task|Time // S1|A|4 // |B|3 // S2|C|5", [1, 1, 2]),
        ("Task|Time // Station 1 // A|4 // B|3 // Station 2: packing // C|5", [1, 1, 2]),
        ("Task|Time // Phase 1 // A|4 // B|3 // Phase 2 // C|5", [None] * 3),
        ("Task|Time|Station // A|4|1 // B|3| // C|5|2", [1, None, 2]),
        ("Station|Task|Time // 1|A|4 // 1|B|3 // |C|5 // 2|D|1", [1, 1, None, 2]),
    ],
)
def test_a_station_that_is_named_once_holds_for_its_group(sheet, expected):
    assert [task.get("current_station") for task in read(sheet).problem["tasks"]] == expected


@pytest.mark.parametrize(
    ("orders", "recipes"),
    [
        ("Item|Ordered|Delivered|Open quantity // A|150|50|100 // B|60|0|60", RECIPES),
        (ORDERS.replace("Quantity", "Qty Due"), RECIPES.replace("Batch size", "Lot")),
        (ORDERS.replace("Quantity", "Q.tà ordinata"), RECIPES.replace("Machine", "Macchine ammesse")),
        (ORDERS, beside(RECIPES.replace("Machine", "Primary machine"), "Alternate machine", "", "")),
        (ORDERS, beside(RECIPES, "Shelf life (days)", 30, 90)),
    ],
)
def test_an_export_is_read_as_meant(orders, recipes):
    assert plant(read(xlsx(Orders=orders, Routing=recipes)).problem) == PLANT


def schedule(recipes=RECIPES, **sheets):
    return xlsx(Orders=DUE, Recipes=recipes, **sheets)


def test_holidays_stop_every_machine():
    problem = read(schedule(Holidays=[("Date", "Name"), (datetime(2027, 3, 12), "Closed")])).problem
    assert [each["downtime"] for each in problem["resources"]] == [[{"start": "2027-03-12", "end": "2027-03-12"}]] * 2


def test_shifts_may_stand_under_each_weekday():
    problem = read(schedule(Hours="Machine|Mon|Tue|Sat // M1|6-14|6-22|off // M2||8-16|")).problem
    shifts = [[(*each["days"], each["start"], each["end"]) for each in one["shifts"]] for one in problem["resources"]]
    assert shifts == [[("mon", "06:00", "14:00"), ("tue", "06:00", "22:00")], [("tue", "08:00", "16:00")]]


def test_the_column_that_the_changeovers_go_by_gives_the_families():
    sheet = schedule(beside(RECIPES, "Colour", "pale", "dark"), Cleaning="From / to|pale|dark // pale|0|1 // dark|4|0")
    assert [recipe["family"] for recipe in read(sheet).problem["recipes"]] == ["pale", "dark"]


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (
            "Job|Cost Saw|Cost Mill|Hours Saw|Hours Mill // J1|12|15|8|6 // Capacity|||40|35",
            "J1 Saw=8,Mill=6 for Saw=12,Mill=15",
        ),
        (xlsx(Jobs="Job|Qty|Total hours // J1|10|8", Machines=MACHINES), "J1 8"),
        (xlsx(Jobs=JOBS, Machines=beside(MACHINES, "Last job", "J2", "J1")), "J1 8; J2 5"),
    ],
)
def test_a_shop_is_read_as_meant(sheet, expected):
    assert shop(read(sheet).problem) == f"Saw=40 Mill=35; {expected}"


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        (tasks("Side", "front", "back", "front"), "Two-sided lines"),
        (tasks("Lage", "li", "re", "beide"), "Two-sided lines"),
        (tasks("Operators needed", 1, 2, 1), "one worker"),
        (tasks("Rating", 110, 90, 100, head="Task|Observed time|Pred"), "'standard time'"),
        (beside(tasks("Station", 1, 1, 2), "Siirrettävä", "no", "yes", "yes"), "head it 'pinned'"),
        (tasks("Model", "Eco", "Top", "Top"), "each model's demand"),
        (tasks("Model", "Eco", "Top", "Lux") + MODELS, "does not list 'Lux'"),
        ("Task|Model|Time // A|Eco|3 // A|Top|4 // A|Top|5" + MODELS, "another time for 'Top'"),
        (f"{HEAD} // A|30| // Total|40| // B|20|A", "named like a row of totals"),
        (f"{HEAD} // cut|30| // sew|60|cut // Total|1.5| // Takt|60|", "named like a row of totals"),
        (xlsx(Orders=beside(ORDERS, "Toimitettu", 40, 0), Recipes=RECIPES), "delivered or still open"),
        (xlsx(Orders=beside(ORDERS, "Qty shipped", 40, 0), Recipes=RECIPES), "'Qty shipped'"),
        (xlsx(Orders=ORDERS, Recipes=beside(RECIPES, "Active", "yes", "no")), "Some rows say no"),
        (xlsx(Orders=ORDERS, Recipes=beside(RECIPES, "CIP (min)", 20, 35)), "'added time'"),
        (xlsx(Orders=ORDERS, Recipes=RECIPES.replace("Machine", "Alternate machine")), "only the alternatives"),
        (xlsx(Orders=beside(ORDERS, "Liefertermin (KW)", 51, 52), Recipes=RECIPES), "week's number"),
        (xlsx(Orders=beside(ORDERS, "Deadline", 3, 5), Recipes=RECIPES), "before any batch can end"),
        (schedule("Product|Batch size|Duration|Machine // A|25|48|M1 // B|20|72|M2"), "'duration (h)'"),
        (schedule(RECIPES.replace("Duration (min)", "Cycle time")), "'duration (h)'"),
        (schedule(Machines="Machine|Description|Hours per day // M1|Small|8 // M2|Large|16"), "day and night"),
        (schedule(Calendar="Date|Open // 2027-03-11|yes // 2027-03-12|no"), "'Downtime'"),
        (schedule(Hours="Machine|Mon|Tue // M1|6-14|6-14 // M2|off|off"), "hours on no day"),
        (xlsx(Jobs=beside(JOBS, "Qty", 10, 1), Machines=MACHINES), "not multiplied"),
        (xlsx(Jobs=beside(JOBS, "Stück", 10, 1), Machines=MACHINES), "not multiplied"),
        (xlsx(Jobs=beside(JOBS, "Required skill", "Weld", "Paint"), Machines=MACHINES), "Skills are not matched"),
        (xlsx(Jobs=JOBS, Machines=beside(MACHINES, "Hourly rate", 50, 40)), "from rates"),
        (xlsx(Jobs=JOBS, Machines=beside(MACHINES, "Training hours", 8, 0)), "off the capacity"),
        (xlsx(Jobs=JOBS, Machines=beside(MACHINES, "Available?", "yes", "no")), "Some rows say no"),
    ],
)
def test_a_rule_that_is_not_read_stops_the_import(sheet, cause):
    assert cause in str(refused(sheet))


def test_such_a_column_can_be_dismissed():
    mapping = [{"role": "tasks", "columns": [{"heading": "Side", "role": "unused"}]}]
    assert line(read(tasks("Side", "L", "R", "E"), mapping).problem) == "A:4 B:3<A C:5<B"


def test_mapping_only_what_is_needed_dismisses_no_other_column():
    sheet = "Vaihe|Kesto|Ennen // A|4| // B|3|A // C|5|B"
    (table,) = refused(sheet).tables
    assert [column["role"] for column in table["columns"]] == [None] * 3
    table["role"], table["columns"][0]["role"], table["columns"][1]["role"] = "tasks", "task", "time"
    assert "'Ennen'): This column names tasks" in str(refused(sheet, [table]))
