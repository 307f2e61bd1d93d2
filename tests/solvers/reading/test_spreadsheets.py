import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.cell_range import CellRange

from paretoplan.solvers import InvalidInput, import_problem, parse_problem
from paretoplan.solvers.problems.importing import template, template_types
from paretoplan.solvers.writing.export import export_front, export_solution

CLEAN = 'task,time,predecessors\n007,1.5,\n2,20,\nSchweißen,3.25,"007, 2"\n'
ORDERS = "commodity,amount\nw,1\n\nrecipe,commodity,amount,duration,resources\n"
TASKS = [
    {"id": "007", "time": 1.5, "predecessors": []},
    {"id": "2", "time": 20, "predecessors": []},
    {"id": "Schweißen", "time": 3.25, "predecessors": ["007", "2"]},
]


def workbook(rows, edit=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Tasks"
    for row in [("Task", "Time", "Predecessors"), *rows]:
        book.active.append(row)
    edit(book.active)
    book.save(content)
    return content.getvalue()


def refusal(content, **options):
    with pytest.raises(InvalidInput) as caught:
        import_problem(content.encode() if isinstance(content, str) else content, options=options)
    return str(caught.value)


@pytest.mark.parametrize("kind", ["production", "line_balancing", "assignment", "scheduling"])
def test_a_template_gives_one_valid_problem_in_both_formats(kind):
    as_csv, as_xlsx = (import_problem(template(kind, format)) for format in ("csv", "xlsx"))
    assert (as_csv, as_csv.warnings, kind in template_types()) == (as_xlsx, [], True)
    assert parse_problem(as_csv.problem).type == kind


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n\r\n").encode(),
        ("Line 4 balance,,\n,,\n" + CLEAN.replace("task,time,predecessors", " TASK ,Time (s), Predecessors")).encode(),
        'Task;Time;Predecessors\n007;1,5;\n2;20;-\nSchweißen;3,25;"007;2"\n'.encode(),
        'sep=;\nTask;Time;Predecessors\n="007";1,5;\n2;20;\nSchweißen;3,25;007, 2\n'.encode(),
        "Task\tTime\tPredecessors\n007\t1.5\t\n2\t20\t\nSchweißen\t3.25\t007;2\n".encode("utf-16"),
        workbook(
            [(7, 1.5), (), (2, "20"), ("Schweißen ", 3.25, "007; 2")],
            lambda sheet: setattr(sheet["A2"], "number_format", "000"),
        ),
    ],
    ids=range(11),
)
def test_files_as_people_save_them_give_the_same_problem(content):
    assert import_problem(content).problem == {"type": "line_balancing", "tasks": TASKS}


def test_titles_of_several_lines_between_tables_are_announced_and_not_read():
    clean = template("production", "csv")
    titled = import_problem(clean.replace(b"Recipes", b"Recipes\nWeek 51 report\n\nNorth plant"))
    assert titled.problem == import_problem(clean).problem
    assert [warning.split("'")[1] for warning in titled.warnings] == ["Week 51 report", "North plant"]


def test_a_merged_cell_counts_in_every_row_and_a_hidden_row_is_announced():
    def edit(sheet):
        sheet.merge_cells("C3:C4")
        sheet.row_dimensions[4].hidden = True
        sheet["A2"].number_format = "0.00"

    imported = import_problem(workbook([(1.1, 1), ("b", 1, "1.10"), ("Total inspection", 1)], edit))
    assert [task["predecessors"] for task in imported.problem["tasks"]] == [[], ["1.10"], ["1.10"]]
    assert imported.warnings == ["Sheet 'Tasks' has 1 hidden or filtered row(s). They were read too."]


def test_fields_replace_the_files_own_before_it_is_checked():
    content = b"task,time (s)\na,100\n\nsetting,value\ncycle time (seconds),60\n"
    assert import_problem(content, fields={"cycle_time": 120}).problem["cycle_time"] == 120
    with pytest.raises(InvalidInput, match="Row 2, column B"):
        import_problem(content, fields={"cycle_time": 90})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("agent,capacity\nm,5\nn,5\n\njob,cost: m,load: m\nj,1,1\n", "Row 3, column A ('agent'): No job has a load"),
        ("model,demand\nx,1\ny,1\n\ntask,time: x,after\na,1,\n", "Row 3, column A ('model'): No task has a time"),
    ],
)
def test_an_agent_or_model_with_no_column_is_announced(content, words):
    assert words in import_problem(content.encode()).warnings[0]


@pytest.mark.parametrize(
    ("name", "page"),
    [("Červená míchačka", "cp1250"), ("Żółta farba", "cp1250"), ("Crème brûlée", "cp1252"), ("Blå", "cp1252")],
)
def test_western_and_central_european_code_pages_are_told_apart(name, page):
    assert import_problem(f"task,time\n{name},1\n".encode(page)).problem["tasks"][0]["id"] == name


def test_a_guessed_code_page_is_announced_and_can_be_named():
    content = "task,time\nсварка рамы,1\nпокраска,2\n".encode("cp1251")  # noqa: RUF001
    assert "read as cp1251" in import_problem(content).warnings[0]
    assert (
        import_problem("task,time\nŁąka,1\n".encode("cp1250"), options={"encoding": "cp1250"}).problem["tasks"][0]["id"]
        == "Łąka"
    )


@pytest.mark.parametrize("content", ["溶接工程".encode("cp932"), "焊接车架".encode("gbk"), "Lüge".encode() + b"\xeb"])
def test_a_doubtful_encoding_is_refused_and_not_guessed(content):
    assert "UTF-8" in refusal(b"task,time\n" + content + b",1\n")


def test_an_ambiguous_number_is_refused_until_an_option_settles_it():
    content = "task;time\na;1,234\n"
    assert "Row 2, column B ('time'): '1,234' can mean 1234 or 1.234" in refusal(content)
    for mark, value in (("point", 1234), ("comma", 1.234)):
        assert import_problem(content.encode(), options={"decimal": mark}).problem["tasks"][0]["time"] == value


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("b", "fast"), "column B ('Time'): 'fast' is not a number"),
        (("b", -1), "column B ('Time'): Must be 0 or more"),
        (("b", datetime.date(2026, 2, 1)), "column B ('Time'): This is stored as the date"),
        (("b", "=1+1"), "column B ('Time'): This formula has no stored result"),
        (("b", 1, "z"), "column C ('Predecessors'): There is no task 'z'"),
        (("b", 1, 1.2), "column C ('Predecessors'): This is stored as the number 1.2"),
        (("b", 1, -3), "column C ('Predecessors'): This is stored as the number -3"),
        (("a", 1), "column A ('Task'): 'a' is already in row 2"),
    ],
)
def test_a_fault_names_its_sheet_row_and_column_once(row, words):
    message = refusal(workbook([("a", 1), row]))
    assert f"Sheet 'Tasks', row 3, {words}" in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("task,time,predecessors\na,1,\nb,1,\nc,2,a,b\n", "stands under no heading"),
        ("task,time,predecssors\na,1,\n", "Did you mean 'predecessors'"),
        ('task,time\n"a,1\nb,2\n', "double quotes"),
        (ORDERS + 'r,w,1,1,"m1, m2"\ns,w,2,1,m1 m2\n', "Write a list as 'm1, m2'"),
        ("commodity,amount\nwhite,1\n", "needs the table"),
        ("agent,capacity\nm,5\n\njob,agent,cost,load\nj,n,1,1\n", "Row 5, column B ('agent')"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0", "not a readable workbook"),
    ],
)
def test_what_would_be_misread_is_refused_with_its_cause(content, words):
    assert words in refusal(content)


def test_a_small_workbook_that_unpacks_to_a_great_deal_is_refused():
    content = io.BytesIO(workbook([("a", 1)]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**26)
    assert "unpacks to over" in refusal(content.getvalue())


def test_merged_ranges_share_one_limit_over_all_sheets():
    def edit(sheet):
        for _ in range(3):
            other = sheet.parent.create_sheet()
            other["A1"] = "x"
            other.merged_cells.ranges.add(CellRange("A1:CV4000"))

    assert "too large" in refusal(workbook([("a", 1)], edit))


def test_exported_text_stays_text():
    rows = [{"task": text, "load": -1.5} for text in ("=1+1", "@cmd", "-2+3", "bell\x07")]
    solution = {"id": 0, "objectives": {"cost": 1}, "plan": {}, "details": {"rows": rows}}
    sheet = openpyxl.load_workbook(io.BytesIO(export_solution(solution, "xlsx")))["Rows"]
    assert [(cell.data_type, cell.value) for cell in sheet["A"][1:3]] == [("s", "=1+1"), ("s", "@cmd")]
    lines = list(csv.reader(io.StringIO(export_solution(solution, "csv").decode("utf-8-sig"))))
    assert lines[-4:-1] == [["'=1+1", "-1.5"], ["'@cmd", "-1.5"], ["'-2+3", "-1.5"]]


def test_a_front_exports_a_row_a_solution():
    solutions = [{"id": 0, "objectives": {"cost": 5}, "bounds": {"cost": 4}}]
    document = {"objectives": [{"name": "cost", "sense": "min"}], "solutions": solutions}
    assert export_front(document, "csv").decode("utf-8-sig").splitlines() == ["solution,cost,bound on cost", "0,5,4"]
