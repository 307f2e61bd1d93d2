import pytest

from tests.solvers.reading.sheets import read, refused, shop, xlsx

AGENTS = "Machine|Capacity // Lathe|10 // Mill|8"
COSTS = "Job|Lathe|Mill // J1|40|65 // J2|x|30"
HOURS = "Job|Lathe|Mill // J1|6|4.5 // J2|x|3"
SHOP = "Lathe=10 Mill=8; J1 Lathe=6,Mill=4.5 for Lathe=40,Mill=65; J2 Mill=3 for Mill=30"


@pytest.mark.parametrize(
    "sheet",
    [
        xlsx(Machines=AGENTS, Costs=COSTS, Hours=HOURS),
        xlsx(Zeiten=f"{HOURS} // Kapazität|10|8", Kosten=f"{COSTS} // Summe|40|95"),
        f"Processing times // {HOURS} // Capacity|10|8 //  // Cost matrix // {COSTS}",
        f"Coûts (€) // {COSTS} //  // {HOURS} // Heures disponibles|10|8",
        "Cost|Lathe|Mill||Hours|Lathe|Mill // J1|40|65||J1|6|4.5 // J2|-|30||J2|-|3 // ||||Available|10|8",
        xlsx(
            Hours="Machine|J1|J2|Capacity // Lathe|6|x|10 // Mill|4.5|3|8", Cost="|J1|J2 // Lathe|40|25 // Mill|65|30"
        ),
        f"{AGENTS} //  // Job|Lathe cost|Lathe hours|Cost (Mill)|Time Mill // J1|40|6|65|4.5 // J2|||30|3",
        f"{AGENTS} //  // Job|Lathe||Mill| // |Cost|Hours|Cost|Hours // J1|40|6|65|4.5 // J2|n/a|n/a|30|3",
        f"{AGENTS} //  // Job|Cost||Hours| // |Lathe|Mill|Lathe|Mill // J1|40|65|6|4.5 // J2||30||3",
        "Pracownik|Dostępne godziny // Lathe|10 // Mill|8 //  // Zlecenie|Pracownik|Czas (h)|Koszt // "
        "J1|Lathe|6|40 zł // J1|Mill|4,5|65 zł // J2|Mill|3|30 zł",
        "Operario|Capacidad // Lathe|10 // Mill|8 // Total|18 //  // Trabajo|Operario|Horas|Coste // "
        "J1|Lathe|6|40 // J1|Mill|4.5|65 // J2|Mill|3|30",
        "Machine|Capacity (min) // Lathe|600 // Mill|480 //  // Job|Machine|Time|Cost // J1|Lathe|6:00|40 // "
        "J1|Mill|4:30|65 // J2|Mill|3:00|30",
        xlsx(
            Machines=AGENTS,
            A="Job|Machine|Cost // J1|Lathe|40 // J1|Mill|65 // J2|Mill|30",
            B="Job|Machine|Hours // J1|Lathe|6 // J1|Mill|4.5 // J2|Mill|3",
        ),
    ],
)
def test_every_shape_gives_the_same_shop(sheet):
    assert shop(read(sheet).problem) == SHOP


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (f"{HOURS} // Capacity|10|8", "Lathe=10 Mill=8; J1 Lathe=6,Mill=4.5; J2 Mill=3"),
        ("Details|Values // Job|L|M|Remarks // J1|6|4|ok // Capacity|10|8|ok", "L=10 M=8; J1 L=6,M=4"),
        (f"{AGENTS} //  // {HOURS}", "Lathe=10 Mill=8; J1 Lathe=6,Mill=4.5; J2 Mill=3"),
        (f"{AGENTS} //  // Task|Hours // J1|6 // J2|3", "Lathe=10 Mill=8; J1 6; J2 3"),
        (
            f"{AGENTS} //  // Job|Hours|Machines // J1|6|Lathe or Mill // J2|3|Mill",
            "Lathe=10 Mill=8; J1 Lathe=6,Mill=6; J2 Mill=3",
        ),
        (f"{AGENTS} //  // Job|Hours|Lathe|Mill // J1|6|x|x // J2|3||x", "Lathe=10 Mill=8; J1 6; J2 Mill=3"),
        (
            xlsx(M=AGENTS, J="Job|Hours // J1|6 // J2|3", Cost=COSTS),
            "Lathe=10 Mill=8; J1 6 for Lathe=40,Mill=65; J2 Mill=3 for Mill=30",
        ),
        ("Job|Worker 1|Worker 2 // J1|6|4 // Capacity|10|8", "Worker 1=10 Worker 2=8; J1 Worker 1=6,Worker 2=4"),
        ("Job|1|2 // 1|6|4 // 2|5|3 // Capacity|10|8", "1=10 2=8; 1 1=6,2=4; 2 1=5,2=3"),
        ("Worker|Hours // Ann|8 // Bob|8 // Carl|16 //  // Job|Hours // J1|6", "Ann=8 Bob=8 Carl=16; J1 6"),
    ],
)
def test_costs_may_be_missing_and_one_load_may_hold_for_all(sheet, expected):
    assert shop(read(sheet).problem) == expected


def test_a_shop_that_stands_keeps_all_its_rules():
    problem = read(
        """Worker|Name|Capacity|Min jobs|Max jobs|Limit: lifts
        A|Ann|8|1||2
        B|Bob|8||3|

        Job|Description|Hours|Outsourcing cost|Assigned to|Locked|Lifts
        J1|Pump|6|90|a|yes|1
        J2||3||||"""
    ).problem
    assert problem["agents"] == [
        {"id": "A", "capacity": 8, "description": "Ann", "min_jobs": 1, "limits": {"lifts": 2}},
        {"id": "B", "capacity": 8, "description": "Bob", "max_jobs": 3},
    ]
    assert problem["jobs"] == [
        {"id": "J1", "load": 6, "description": "Pump", "unassigned_cost": 90, "current_agent": "A", "pinned": True}
        | {"uses": {"lifts": 1}},
        {"id": "J2", "load": 3},
    ]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (xlsx(M=AGENTS, A=COSTS, B=HOURS), "Write 'cost' or 'load' above it"),
        (xlsx(M=AGENTS, Profit=COSTS, Hours=HOURS), "Write 'cost' or 'load' above it"),
        (xlsx(M=AGENTS, Cost=COSTS), "need a column headed 'load'"),
        (xlsx(Hours="Job|L|M // shaft|6|4 // Raja|10|8"), "If 'Raja' gives each column's capacity"),
        (xlsx(Cost=COSTS, Hours=HOURS), "needs the table 'agents'"),
        (xlsx(M=AGENTS, Hours=f"{HOURS} // Kapasiteetti|10|8"), "'Kapasiteetti' is unlike the jobs"),
        (f"{AGENTS} //  // Job|Machine|Hours|Cost (EUR/h) // J1|Mill|3|30", "This is a rate"),
        (f"{AGENTS} //  // Job|Machine|Hours|Cost // J1|Mill|3|€30 // J2|Mill|3|$30", "does not convert"),
        (f"{AGENTS} //  // Job|Hours|Kone // J1|3|Mill // J2|3|Lathe", "'Kone'): This column names agents"),
        ("Machine|Capacity (days) // Mill|5 //  // Job|Hours // J1|3", "does not convert"),
        ("Machine|Capacity // Mill|480 //  // Job|Time // J1|1:30", "This has no unit"),
        ("Job|Machine|Hours|Cost // J1|Mill|3|30 // J2|Mill|3|30", "needs the table 'agents'"),
    ],
)
def test_what_could_be_misread_stops_the_import_and_is_named(sheet, words):
    assert words in str(refused(sheet))
