from datetime import date, datetime, time, timedelta

import pytest

from tests.solvers.reading.sheets import Formatted, plant, read, refused, xlsx

ORDERS = "Product|Quantity // W|9 //  // "
HEAD = "Recipe|Product|Batch size|Time (min)|Machine"
RECIPES = f"{HEAD} // R1|W|5|60|M1 // R2|G|2|30|M2"
TWO = f"Product|Quantity // W|9 // G|4 //  // {RECIPES}"


@pytest.mark.parametrize(
    ("orders", "recipes"),
    [
        ("Item code|Order qty", "Item code|Lot size|Run time (min)|Work centre"),
        ("Material|Open qty", "Material|Batch (kg)|Run (min)|Resource"),
        ("SKU|Demand (kg)", "SKU|kg per batch|Minutes per batch|Line"),
        ("Artikel|Auftragsmenge", "Artikel|Chargengröße|Laufzeit|Anlage"),
        ("Materialnummer|Bestellmenge (kg)", "Materialnummer|Losgröße (kg)|Chargenzeit (min)|Arbeitsplatz"),
        ("Produit|Quantité commandée", "Produit|Taille du lot|Durée du lot|Poste de charge"),
        ("Producto|Cantidad", "Producto|Tamaño del lote|Tiempo por lote|Máquinas"),
        ("Articolo|Q.tà", "Articolo|Dimensione lotto|Durata (min)|Macchina"),
        ("Produto|Qtd.", "Produto|Tamanho do lote|Tempo do lote|Equipamento"),
        ("Wyrób|Ilość", "Wyrób|Wielkość partii|Czas partii|Maszyna"),
    ],
)
def test_orders_and_routings_are_known_in_many_languages(orders, recipes):
    problem = read(xlsx(A=f"{orders} // W|9", B=f"{recipes} // W|5|60|M1 // W|2|30|M2")).problem
    assert (problem["type"], plant(problem)) == ("production", "W=9; W=5 in 60 on M1; W=2 in 30 on M2")


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Mixer 1/Mixer 2", "Mixer 1+Mixer 2"),
        ("Mixer 1/2", "Mixer 1+Mixer 2"),
        ("Mixers 1, 2 or 3", "Mixer 1+Mixer 2+Mixer 3"),
        ("Mixer 1 & 2", "Mixer 1+Mixer 2"),
        ("Mixer 1-3", "Mixer 1+Mixer 2+Mixer 3"),
        ("Mixer 1 oder Kneter", "Mixer 1+Kneter"),
        ("K1 lub K2", "K1+K2"),
        ("K1/K2", "K1+K2"),
        ("Kneader / Mill", "Kneader+Mill"),
        ("alle", "Mixer 1"),
        ("mixer1", "Mixer 1"),
        ("Mixer 1 and/or Mixer 2", "Mixer 1+Mixer 2"),
        ("Mixer 1\0", "Mixer 1"),
        ("Wash & dry", "Wash & dry"),
        ("MX-200-3", "MX-200-3"),
        ("Big mixer", "Big mixer"),
    ],
)
def test_machines_are_taken_apart_where_they_are_a_list(text, machines):
    problem = read(f"{ORDERS}{HEAD} // R1|W|5|60|Mixer 1 // R2|W|2|30|{text} // ").problem
    assert "+".join(problem["recipes"][1]["resources"]) == machines


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (f"{ORDERS}{HEAD} // R|W|5|60|M1 // R|W|5|60|M2 // R|W|5|45|M3", "W=9; W=5 in 60 on M1+M2; W=5 in 45 on M3"),
        (f"{ORDERS}{HEAD} // R|W|5|60|M1 // R|G|1|| // R|W|4|50|M2", "W=9; W=5,G=1 in 60 on M1; W=4 in 50 on M2"),
        (f"{ORDERS}{HEAD}|Alternative machine // R|W|5|60|M1|M2", "W=9; W=5 in 60 on M1+M2"),
        (f"{ORDERS}Product|Batch size|Mixer 1|Mixer 2 // W|5|60|45", "W=9; W=5 in 60 on Mixer 1; W=5 in 45 on Mixer 2"),
        (f"{ORDERS}Product|Batch size|Time|Line 1|Line 2 // W|5|60||x", "W=9; W=5 in 60 on Line 2"),
        (f"{ORDERS}Product|Machine|Time // W|M1|60 //  // Product|Batch size // W|5", "W=9; W=5 in 60 on M1"),
        (
            "Product|Demand|Batch size|Time|Machine // W|9|5|60|M1 // W|9|2|30|M2",
            "W=9; W=5 in 60 on M1; W=2 in 30 on M2",
        ),
        (f"Product|Qty||{HEAD} // W|9||R1|W|5|60|M1 // |||R2|W|2|30|M2", "W=9; W=5 in 60 on M1; W=2 in 30 on M2"),
        (f"Product|Qty // W|9 // G|4 // Total|13 //  // {RECIPES}", "W=9 G=4; W=5 in 60 on M1; G=2 in 30 on M2"),
        (f"Order|Product|Qty // 1|W|9 // 2|W|4 // Gesamt||13 //  // {HEAD} // R|W|5|60|M1", "W=9 W=4; W=5 in 60 on M1"),
        ("Product|Qty (t) // W|1.2 //  // Product|Qty (kg)|Time|Machine // W|500|1:30|M1", "W=1200; W=500 in 90 on M1"),
        (
            f"{ORDERS}Product|Qty|Time|Unit|Machine // W|5|2|h|M1 // W|2|30|min|M2",
            "W=9; W=5 in 120 on M1; W=2 in 30 on M2",
        ),
        (f"{ORDERS}{HEAD}|Added time (h) // R|W|5|60|M1|0.5", "W=9; W=5 in 90 on M1"),
        (
            f"{ORDERS}{HEAD} // R|W|5|60|Wash/Dry //  // Machine|Description // Wash/Dry|One unit",
            "W=9; W=5 in 60 on Wash/Dry",
        ),
        (
            xlsx(Orders="Product|Qty|Customer // W|9|Acme", R=f"{HEAD} // R|W|5|60|M1", Prices="Product|Price // W|3"),
            "W=9; W=5 in 60 on M1",
        ),
    ],
)
def test_routings_come_in_many_shapes(sheet, expected):
    problem = read(sheet).problem
    assert (problem["type"], plant(problem)) == ("production", expected)


def due(*dates, heading="Due date", time="Time (min)", duration=60):
    orders = [("Product", "Qty", heading), *(("W", 1, each) for each in dates)]
    return xlsx(Orders=orders, Recipes=f"Product|Qty|{time}|Machine // W|5|{duration}|M1")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (date(2027, 1, 8), "2027-01-08"),
        (datetime(2027, 1, 8), "2027-01-08"),
        (datetime(2027, 1, 8, 14, 30), "2027-01-08T14:30:00"),
        *((text, "2027-01-08") for text in ("2027-01-08", "2027/1/8", "08.01.2027", "8.1.27", "20270108", 20270108)),
        *((text, "2027-01-08") for text in ("8 Jan 2027", "Jan 8, 2027", "Fri, January 8th 2027", "08-JAN-27")),
        *((text, "2027-01-08") for text in ("8. Januar 2027", "8 janv. 2027", "8 de enero de 2027", "8 stycznia 2027")),
        *((text, "2027-01-18T14:00:00") for text in ("18/01/2027 14:00", "1/18/2027 2:00 PM", "2027-01-18T14:00")),
        ("2027-01-18T14:00+01:00", "2027-01-18T14:00:00+01:00"),
        ("3 h", 180),
    ],
)
def test_due_dates_are_read_in_the_usual_spellings(given, expected):
    assert read(due(given), start="2027-01-04").problem["orders"][0]["due"] == expected


def test_day_and_month_are_told_apart_by_another_date_or_by_an_option():
    assert "can mean 3 April 2027 or 4 March 2027. Set the option 'date_order'" in str(refused(due("03/04/2027")))
    assert read(due("03/04/2027"), date_order="mdy").problem["orders"][0]["due"] == "2027-03-04"
    assert read(due("03/04/2027", "13/04/2027")).problem["orders"][0]["due"] == "2027-04-03"
    assert "the other way round" in str(refused(due("04/13/2027", "13/04/2027")))


def test_due_dates_make_a_scheduling_problem_unless_production_is_asked_for():
    assert read(due("2027-01-08")).problem["type"] == "scheduling"
    asked = read(due("2027-01-08"), type="production")
    assert (asked.problem["type"], "'Due date'" in asked.warnings[0]) == ("production", True)
    assert read(due(None)).problem["type"] == "production"
    assert "calendar" not in read(due(200, heading="Due")).problem


def test_a_missing_start_and_time_unit_are_assumed_aloud_or_asked_for():
    imported = read(due("2099-01-08", time="Time"))
    start = datetime.fromisoformat(imported.problem["calendar"]["start"])
    assert abs(start - datetime.now()) < timedelta(hours=2)
    assert imported.problem["calendar"]["unit"] == "minute"
    assert ["does not say when the plan starts" in imported.warnings[0], "as minutes" in imported.warnings[1]] == [
        True
    ] * 2
    assert "the setting or option 'time_unit'" in str(refused(due("2027-01-08", time="Time", duration=2)))
    told = read(
        due("2027-01-08", time="Time", duration=2), time_unit="h", start="4.1.2027 6:00", time_zone="Europe/Rome"
    )
    assert told.problem["calendar"] == {"start": "2027-01-04T06:00:00", "unit": "hour", "time_zone": "Europe/Rome"}
    assert told.warnings == []


@pytest.mark.parametrize(
    "table",
    [
        "Changeovers // |W|G // W|-|10 // G|45|",
        "From \\ To|W|G // W|0|10 // G|45|0",
        "Rüstzeiten (h) // von/nach|R1|R2 // R1|x|0:10 // R2|0:45|x",
        "From|To|Changeover time // W|G|10 // G|W|45",
        "Von|Nach|Zeit (s) // R1|R2|600 // R2|R1|2700",
        "From|To|Minutes // G|W|45 //  // Setting|Value // default changeover|10",
    ],
)
def test_changeovers_are_a_matrix_or_a_list_over_products_or_recipes(table):
    problem = read(f"{TWO.replace('M2', 'M1')} //  // {table}").problem
    (changeovers,) = problem["changeovers"]
    assert changeovers["families"] == [recipe.get("family", recipe["id"]) for recipe in problem["recipes"]]
    assert changeovers["times"] == [[0, 10], [45, 0]]


def test_a_plant_with_every_table_in_german():
    sheet = xlsx(
        Aufträge="Planungsbeginn|04.01.2027 06:00 //  // Auftrag|Artikel|Menge|Liefertermin // "
        "A1|W|9|05.01.2027 // A2|G|4|",
        Rezepte="Rezept|Artikel|Menge|Dauer (h)|Maschine|Familie // R1|W|5|1|M1 / M2|hell // R2|G|2|0.5|M1 / M2|dunkel",
        Lager="Artikel|Menge // W|1 // W|0.5",
        Maschinen="Maschine|Verfügbar ab|Letzte Familie|Schichten // "
        "M1|04.01.2027 08:00|dunkel|Mo-Fr 6-14, 14-22; Sa 6:00-12:00",
        Schichten=[("Maschine", "Tage", "Von", "Bis"), ("M2", "Mo, Do", time(22), Formatted(time(6), "hh:mm"))],
        Wartung="Maschine|Von|Bis // M1|05.01.2027 08:00|05.01.2027 10:00 // |06.01.2027|",
        Rüstzeiten="Rüsten M1 (min) // |hell|dunkel // hell|0|15 // dunkel|45|0 //  // Rüsten M2 (min) // "
        "|hell|dunkel // hell|0|30 // dunkel|60|0",
    )
    problem = read(sheet).problem
    assert problem["orders"][0] == {"id": "A1", "commodity": "W", "amount": 9, "due": "2027-01-05"}
    assert (problem["stock"], problem["calendar"]) == ({"W": 1.5}, {"start": "2027-01-04T06:00:00", "unit": "hour"})
    first, second = problem["resources"]
    assert (first["available_from"], first["last_family"]) == ("2027-01-04T08:00:00", "dunkel")
    assert [(len(shift["days"]), shift["start"]) for shift in first["shifts"]] == [
        (5, "06:00"),
        (5, "14:00"),
        (1, "06:00"),
    ]
    assert second["shifts"] == [{"days": ["mon", "thu"], "start": "22:00", "end": "06:00"}]
    assert (len(first["downtime"]), second["downtime"]) == (2, [{"start": "2027-01-06", "end": "2027-01-06"}])
    times = {
        table["resources"][0]: dict(zip(table["families"], table["times"], strict=True))
        for table in problem["changeovers"]
    }
    assert (max(times["M1"]["dunkel"]), max(times["M2"]["hell"])) == (0.75, 0.5)


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (f"{ORDERS}{HEAD} // R|W|5|60|M1+M2", "needs them all at once"),
        (f"{ORDERS}{HEAD} // R|W|5|60|Kneader/Mill", "Write a list as 'Kneader, Mill'"),
        (f"{ORDERS}{HEAD} // R|W|5|60|Mixer 1-3", "Write a list as"),
        (f"{ORDERS}Product|Qty|Mixer 1|Mixer 2|Kneader // W|5|60|45|30", "'Kneader'): The columns beside"),
        (f"{ORDERS}{HEAD} // R|W|5|60|Mixer 1 Mixer 2", "Write a list as 'Mixer 1, Mixer 2'"),
        (f"{ORDERS}{HEAD} // R|W|5|60|M1 // S|W|5|60|M1 (or M2)", "Write the names alone"),
        (f"{ORDERS}{HEAD} // R|W|5|60|M1 // S|W|5|60|ditto", "Write the names alone"),
        (f"{ORDERS}{HEAD}|Cooling time // R|W|5|60|M1|20", "'Cooling time'): This time is not read"),
        (f"{ORDERS}{HEAD}|By-product // R|W|5|60|M1|G", "'By-product'): This column would change"),
        (xlsx(Orders="Product|Qty // W|9", Orders_2="Product|Qty // W|3", R=RECIPES), "second table of orders"),
        (f"{ORDERS}{HEAD} // R|W|5|60|any", "the file names none"),
        (f"{ORDERS}{HEAD}|Setup time // R|W|5|60|M1|15", "'Setup time'): This time is not read"),
        (f"{ORDERS}Product|Op|Qty|Time|Machine // W|10|5|60|Mixer // W|20|5|30|Filler", "another step in row 5"),
        (f"{ORDERS}Product|Qty|Time (min/kg)|Machine // W|5|2|M1", "This is a rate"),
        (f"{ORDERS}Product|Qty|Time per unit|Machine // W|5|2|M1", "Time per unit"),
        (f"{ORDERS}{HEAD}|Varakone // R|W|5|60|M1|M2 // S|W|5|60|M2|", "'Varakone'): This column names resources"),
        (f"{ORDERS}{HEAD} // R|W|5|1:30|M1", "hours and minutes, or minutes and seconds"),
        ("Product|Qty|UoM // W|9|l //  // Product|Qty (kg)|Time|Machine // W|5|2|M1", "is in 'kg' here, but in 'l'"),
        ("Product|Qty|UoM // W|9|PAL //  // Product|Qty|UoM|Time|Machine // W|5|EA|2|M1", "but in 'pal'"),
        (f"Product|Qty|Status // W|9|open // G|4|cancelled //  // {RECIPES}", "marked as cancelled"),
        (f"Product|Qty|Delivered // W|9|4 //  // {RECIPES}", "'Delivered'): This column would change the plan"),
        (due("2027-01-08", heading="Eräpäivä"), "This column holds dates"),
        (due(46395), "a date that lost its format"),
        (due("KW 3"), "'KW 3' is no date"),
        (due("31.02.2027"), "is no date"),
        (xlsx(A=TWO, Varasto="Tuote|Määrä // W|3 // G|1"), "Sheet 'Varasto', row 1: This table names items"),
        (xlsx(A=TWO, B="|W|G // W|0|10 // G|45|0"), "If this matrix holds changeover times"),
        (xlsx(A=TWO, B="Machine|From|To // M1|2027-01-05|2027-01-06"), "If these are the machines' downtime"),
        (f"{TWO.replace('M2', 'M1')} //  // From|To|Time // G|W|45", "No time is given from 'W' to 'G'"),
        (xlsx(A=TWO, Downtime="Machine|From|To // M9|2027-01-05|2027-01-06"), "No recipe runs on 'M9'"),
    ],
)
def test_what_could_be_misread_stops_the_import_and_is_named(sheet, words):
    assert words in str(refused(sheet))
