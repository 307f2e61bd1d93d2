"""`tables` says how a file was read, and overrides detection when it comes back corrected."""

import pickle

import pytest

from tests.solvers.reading.sheets import line, plant, read, refused, shop, xlsx

LINE = "Task|Time|Predecessors // A|4| // B|3|A // C|5|A"


def with_roles(table, role, *column_roles):
    table["role"] = role
    for column, each in zip(table["columns"], column_roles, strict=True):
        column["role"] = each
    return table


def test_tables_name_each_columns_role_and_unit():
    (table,) = read(xlsx(Line="Fan // Op No|Std time (s)|Tool // 10|40|jig // 20|30| // Total|70|")).tables
    assert table == {
        "sheet": "Line",
        "title": "Fan",
        "header_row": 2,
        "first_row": 3,
        "last_row": 5,
        "role": "tasks",
        "columns": [
            {"column": "A", "heading": "Op No", "role": "task", "key": None, "unit": None},
            {"column": "B", "heading": "Std time (s)", "role": "time", "key": None, "unit": "s"},
            {"column": "C", "heading": "Tool", "role": "unused", "key": None, "unit": None},
        ],
        "special_rows": [{"row": 5, "label": "Total", "role": "unused"}],
        "preview": [["10", "40", "jig"], ["20", "30", ""], ["Total", "70", ""]],
    }


@pytest.mark.parametrize(("role", "expected"), [("successors", "A:4<B<C B:3 C:5"), ("unused", "A:4 B:3 C:5")])
def test_a_doubtful_column_stops_the_import_until_it_is_mapped_or_dismissed(role, expected):
    sheet = LINE.replace("Predecessors", "Seuraajat")
    tables = refused(sheet).tables
    assert refused(sheet, tables).tables == tables
    assert tables[0]["columns"][2]["role"] is None
    tables[0]["columns"][2]["role"] = role
    assert line(read(sheet, tables).problem) == expected


@pytest.mark.parametrize(("role", "ending"), [("cycle_time", " @6"), ("unused", ""), ("data", " Tahti:6")])
def test_a_doubtful_row_is_found_again_by_its_label(role, ending):
    tables = refused(f"{LINE} // Tahti|6|").tables
    tables[0]["special_rows"][0]["role"] = role
    assert line(read(f"{LINE} // D|1|C // Tahti|6|", tables).problem) == "A:4 B:3<A C:5<A D:1<C" + ending


def test_a_label_beside_a_value_can_become_a_setting_or_be_dismissed():
    sheet = f"Tahti|6 //  // {LINE}"
    tables = refused(sheet).tables
    tables[-1]["columns"][0]["role"] = "cycle_time"
    assert read(f"Week 2 // {sheet}", tables).problem["cycle_time"] == 6
    tables = read(f"Takt|6 //  // {LINE}").tables
    tables[-1] |= {"role": "unused", "columns": []}
    assert "cycle_time" not in read(f"Takt|6 //  // {LINE}", tables).problem


def test_a_mapping_fits_an_export_with_more_rows_moved_columns_and_another_sheet_name():
    this_week = xlsx(Viikko_1="Tuote|Määrä // W|9 //  // Nimike|Erä|Kesto|Kone // W|5|2|M1")
    orders, recipes = refused(this_week).tables
    with_roles(orders, "orders", "commodity", "amount")["columns"][1]["unit"] = "t"
    with_roles(recipes, "recipes", "commodity", "amount", "duration", "resources")["columns"][1]["unit"] = "kg"
    next_week = xlsx(
        Viikko_2="Raportti // Tuote|Määrä // W|1 // G|2 //  // Kone|Nimike|Erä|Kesto // M1|W|500|2 // M2|G|400|3"
    )
    assert plant(read(next_week, [orders, recipes]).problem) == "W=1000 G=2000; W=500 in 2 on M1; G=400 in 3 on M2"
    assert "this file has none" in str(refused(LINE, [orders, recipes]))
    assert "reads a column 'Kesto', which is not here" in str(
        refused("Tuote|Määrä // W|9 //  // Nimike|Erä|Aika|Kone // W|5|2|M1", [orders, recipes])
    )


def test_matrices_with_the_same_headings_are_told_apart_by_their_titles():
    first, second = "Hinta // Työ|L|M // J1|40|65", "Aika // Työ|L|M // J1|6|4 // Raja|10|8"
    tables = refused(f"{first} //  // {second}").tables
    for table, role in zip(tables, ("cost", "load"), strict=True):
        for column in with_roles(table, "jobs", "job", role, role)["columns"][1:]:
            column["key"] = column["heading"]
    tables[1]["special_rows"] = [{"label": "Raja", "role": "capacity"}]
    assert shop(read(f"{second} //  // {first}", tables).problem) == "L=10 M=8; J1 L=6,M=4 for L=40,M=65"


def test_mapping_a_part_of_an_unknown_sheet_does_not_dismiss_the_rest():
    sheet = "Vaihe|Kesto|Ennen // A|4| // B|3|A"
    (table,) = refused(sheet).tables
    table["role"], table["columns"][0]["role"], table["columns"][1]["role"] = "tasks", "task", "time"
    assert "'Ennen'): This column names tasks" in str(refused(sheet, [table]))


def test_a_table_without_a_header_is_mapped_by_letters():
    columns = [
        {"column": "A", "role": "task"},
        {"column": "B", "role": "time"},
        {"column": "C", "role": "predecessors"},
    ]
    mapping = [{"header_row": 0, "role": "tasks", "columns": columns}]
    assert line(read("A|4| // B|3|A", mapping).problem) == "A:4 B:3<A"


def test_a_table_given_only_its_role_has_its_columns_detected():
    sheet = xlsx(Monday=LINE, Tuesday="Task|Time // X|1")
    mapping = [{"sheet": "Monday", "header_row": 1, "role": "unused"}, {"sheet": "Tuesday", "role": "tasks"}]
    assert line(read(sheet, mapping).problem) == "X:1"


def test_a_setup_time_and_a_frequency_can_be_worked_in():
    sheet = "Task|Time|Walk time|Frequency // A|4|1|2 // B|0.1|0.2|"
    (table,) = refused(sheet).tables
    assert (
        line(read(sheet, [with_roles(table, "tasks", "task", "time", "added_time", "multiplier")]).problem)
        == "A:10 B:0.3"
    )


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ([{"role": "task"}], "/tables/0/role: There is no table role 'task'. Did you mean 'tasks'?"),
        ([{"role": "tasks", "columns": [{"heading": "Time", "role": "load"}]}], "/tables/0/columns/0/role"),
        ([{"role": "tasks", "columns": [{"heading": "Time", "role": "time", "unit": "sek"}]}], "no unit 'sek'"),
        ([{"role": "tasks", "colums": []}], "Did you mean 'columns'"),
        ([{"role": "tasks", "columns": [{"heading": "Time", "role": "time", "unit": "kg"}]}], "no unit of time"),
    ],
)
def test_a_faulty_mapping_is_named(mapping, words):
    assert words in str(refused(LINE, mapping))


def test_a_refusal_keeps_its_tables_between_processes():
    refusal = refused("Vaihe|Kesto // A|4")
    assert pickle.loads(pickle.dumps(refusal)).tables == refusal.tables != []
