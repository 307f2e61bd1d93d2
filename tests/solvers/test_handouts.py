"""Hand-outs of small plans, read back as a spreadsheet would."""

import io
import zipfile
from datetime import datetime
from itertools import takewhile

import openpyxl
import pytest

from paretoplan.solvers import InvalidInput, evaluate, parse_problem
from paretoplan.solvers.problems.handouts import check_has_handout, handout
from paretoplan.solvers.writing.handout.content import natural
from paretoplan.solvers.writing.handout.number_formats import number_format


def handout_bytes(document, plan, *, name="Week 51", warnings=(), bounds=None):
    problem = parse_problem(document)
    evaluation = evaluate(problem, plan)
    assert evaluation.violations == []
    solution = {"id": 0, "objectives": evaluation.objectives, "bounds": bounds or {}, "plan": plan}
    return handout(problem, {"outcome": "feasible", "warnings": list(warnings)}, solution, name)


def workbook(document, plan, **about):
    return openpyxl.load_workbook(io.BytesIO(handout_bytes(document, plan, **about)))


def table(sheet, first_heading):
    """The rows under a heading, down to the next empty row, by their columns' titles."""
    rows = sheet.iter_rows(values_only=True)
    headings = next(row for row in rows if row[0] == first_heading and row[1])
    return [dict(zip(headings, row, strict=True)) for row in takewhile(any, rows)]


def figures(book):
    return {row["Measure"]: row for row in table(book["Summary"], "Measure")}


def text_of(sheet):
    return "\n".join(value for row in sheet.iter_rows(values_only=True) for value in row if isinstance(value, str))


def production(*machines, recipe="white-3t", commodity="white", description="Matt white"):
    made = {"id": recipe, "outputs": {commodity: 3}, "duration": 40 / 60, "resources": list(machines)}
    problem = {
        "type": "production",
        "orders": [{"commodity": commodity, "amount": 6 * len(machines) - 1, "description": description}],
        "recipes": [made | {"description": description}],
        "objectives": ["makespan", f"surplus:{commodity}"],
    }
    return problem, {"batches": [{"recipe": recipe, "resource": name, "count": 2} for name in machines]}


def test_production_has_a_summary_with_a_chart_and_a_run_list_for_each_machine():
    book = workbook(*production("mixer 10", "mixer 2"), warnings=["Column F was not read."], bounds={"makespan": 1})
    assert book.sheetnames == ["Summary", "Quantities", "mixer 2", "mixer 10"]
    assert book["Summary"]["A1"].value == "Week 51"
    assert "Warning: Column F was not read." in text_of(book["Summary"])
    assert figures(book)["Makespan"]["Bound"] == 1
    assert figures(book)["Surplus of one commodity: white"]["This plan"] == 1
    (run,) = table(book["mixer 2"], "Recipe")
    assert (run["Description"], run["Batches"], run["In all"]) == ("Matt white", 2, "white: 6")
    assert run["End"] == pytest.approx(4 / 3)
    (chart,) = book["Summary"]._charts
    charted = book["Summary"][chart.series[0].val.numRef.f.split("!")[1].replace("$", "")]
    assert [cell.value for (cell,) in charted] == pytest.approx([4 / 3, 4 / 3])


def test_every_sheet_prints_one_page_wide_and_repeats_its_headings():
    for sheet in workbook(*production("a", "b")):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.page_setup.fitToHeight == 0
        if sheet.title != "Summary":
            assert sheet.cell(int(sheet.print_title_rows.split("$")[-1]), 1).value in ("Recipe", "Commodity")


def test_users_text_stays_text():
    formula = '=HYPERLINK("x")'
    problem, plan = production("=1+1", "#N/A", recipe="+a\x01", commodity="@b", description=formula)
    content = handout_bytes(problem, plan, name=formula, warnings=[formula])
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if isinstance(cell.value, str)} == {"s"}
    assert {formula, "=1+1", "#N/A"} <= {cell.value for cell in cells}
    assert all(cell.quotePrefix for cell in cells if cell.value == formula)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name)


def test_any_machine_names_give_distinct_sheets_that_excel_accepts():
    machines = ["a/b", "a:b", "A b", "Summary", "history", "'*'", "x" * 40 + "1", "x" * 40 + "2"]
    book = workbook(*production(*machines))
    assert len({name.casefold() for name in book.sheetnames} - {"history"}) == len(machines) + 2
    assert all(len(name) <= 31 and not set(name) & set("[]:*?/\\'") for name in book.sheetnames)
    assert sorted(sheet["A1"].value for sheet in book.worksheets[2:]) == sorted(machines)


def test_a_line_warns_of_a_slow_model_and_lists_its_moves():
    tasks = [
        {"id": "frame", "time": 30, "current_station": 1, "pinned": True},
        {"id": "motor", "time": {"electric": 130}, "current_station": 1, "description": "Fit the motor"},
    ]
    problem = {"type": "line_balancing", "cycle_time": 75, "models": {"city": 1, "electric": 1}, "tasks": tasks}
    plan = {"stations": [{"tasks": ["frame"]}, {"tasks": []}, {"tasks": ["motor"]}]}
    book = workbook(problem | {"objectives": ["changes", "stations"]}, plan)
    assert book.sheetnames == ["Summary", "Moves", "Station 1", "Station 3"]
    assert "longer than the cycle time at station 3" in text_of(book["Summary"])
    assert "does not meet the rules" in text_of(book["Summary"])
    assert (figures(book)["Stations"]["This plan"], figures(book)["Stations"]["Today"]) == (2, 1)
    assert "electric takes 130" in text_of(book["Station 3"])
    assert "Leaving: motor (Station 3)." in text_of(book["Station 1"])
    (move,) = table(book["Moves"], "Task")
    assert (move["Description"], move["From"], move["To"]) == ("Fit the motor", "Station 1", "Station 3")
    task, total = table(book["Station 3"], "Task")
    assert (task["Note"], total["Mean time"], total["electric"]) == ("Moved from Station 1", 65, 130)


def test_an_assignment_names_what_is_left_out():
    jobs = [{"id": "shaft", "load": 5, "cost": 2}, {"id": "gear", "load": 5, "unassigned_cost": 9}]
    agents = [{"id": "lathe", "capacity": 8, "description": "Hall 2"}, {"id": "mill", "capacity": 0}]
    problem = {"type": "assignment", "agents": agents, "jobs": [job | {"current_agent": "lathe"} for job in jobs]}
    book = workbook(problem, {"assignments": {"shaft": "lathe"}})
    assert book.sheetnames == ["Summary", "Moves", "Left out", "lathe"]
    assert "leaves out 1 job: gear" in text_of(book["Summary"])
    assert table(book["Moves"], "Job")[0]["To"] == "Left out"
    assert "Hall 2" in text_of(book["lathe"])
    assert figures(book)["Cost"]["This plan"] == 11


SCHEDULE = {
    "type": "scheduling",
    "orders": [{"id": "SO-1", "commodity": "white", "amount": 3, "due": 60}],
    "recipes": [{"id": "white-3t", "family": "light", "outputs": {"white": 3}, "duration": 120, "resources": ["m1"]}],
    "resources": [{"id": "m1", "last_family": "dark"}],
    "changeovers": [{"families": ["light", "dark"], "times": [[0, 10], [90, 0]]}],
}
ONE_BATCH = {"batches": [{"recipe": "white-3t", "resource": "m1", "count": 1}]}


def test_a_run_list_is_in_the_plants_clock_time_across_a_change_of_clocks():
    calendar = {"start": "2027-03-27T23:00", "unit": "minute", "time_zone": "Europe/Warsaw"}
    book = workbook(SCHEDULE | {"calendar": calendar}, ONE_BATCH)
    changeover, batch = table(book["m1"], "No.")
    assert (changeover["Description"], changeover["Start"]) == ("dark to light", datetime(2027, 3, 27, 23))
    assert (batch["Start"], batch["End"]) == (datetime(2027, 3, 28, 0, 30), datetime(2027, 3, 28, 3, 30))
    assert (batch["For orders"], batch["Note"]) == ("SO-1", "Late")
    (order,) = table(book["Orders"], "Order")
    assert (order["Due"].day, order["Complete"], order["Delay in minutes"]) == (27, batch["End"], 150)
    due = next(cell for row in book["Orders"].iter_rows() for cell in row if cell.value == order["Due"])
    assert "24:00" in due.number_format


def test_a_schedule_without_a_calendar_is_in_plain_numbers():
    _, batch = table(workbook(SCHEDULE, ONE_BATCH)["m1"], "No.")
    assert (batch["Start"], batch["End"]) == (90, 210)


@pytest.mark.parametrize(
    ("values", "pattern"),
    [([1, 1200], "#,##0"), ([0.125, 2], "#,##0.000"), ([1 / 3, 50], "#,##0.00"), ([0.000123], "#,##0.00000")],
)
def test_typed_amounts_are_shown_whole_and_quotients_are_rounded(values, pattern):
    assert number_format(values) == pattern


def test_names_sort_by_their_numbers():
    assert sorted(["M10", "m2", "10", "9", "m"], key=natural) == ["9", "10", "m", "m2", "M10"]


def test_a_type_without_a_handout_is_told_what_to_use():
    with pytest.raises(InvalidInput, match="xlsx or CSV"):
        check_has_handout("tsp")
