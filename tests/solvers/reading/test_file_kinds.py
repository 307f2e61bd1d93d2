"""Workbooks other than xlsx, and files that are not what they seem."""

import io
import struct
import zipfile

import pytest

from paretoplan.solvers import import_problem
from tests.solvers.reading.old_workbooks import ods, ods_cell, record, xls, xls_number
from tests.solvers.reading.sheets import line, refused

HEADER = ("Task", "Time", "Predecessors")
ROWS = [HEADER, ("Schweißen", 4.5), ("b", 3, "Schweißen")]
FORTY_SECONDS = 'office:value-type="time" office:time-value="PT00H00M40S"'
KOREAN = "작업,시간,선행작업\n조립,40,\n검사,30,조립\n"


@pytest.mark.parametrize("write", [ods, xls])
def test_ods_and_xls_are_read(write):
    imported = import_problem(write(ROWS))
    assert (line(imported.problem), imported.tables[0]["sheet"]) == ("Schweißen:4.5 b:3<Schweißen", "Line")


@pytest.mark.parametrize(
    "content",
    [
        ods(
            [
                HEADER,
                (ods_cell(7, "007"), ods_cell(1.5, "1.5 min")),
                ("b", ods_cell(0, "00:40", FORTY_SECONDS), ods_cell("007", attributes='table:number-rows-spanned="2"')),
                ("c", "5 s", "<table:covered-table-cell/>"),
            ]
        ),
        xls(
            [HEADER, (), ("b",), ("c", "5 s")],
            xls_number(1, 0, 7, style=1)
            + xls_number(1, 1, 1.5, style=2)
            + xls_number(2, 1, 40 / 86400, style=3)
            + xls_number(2, 2, 7, style=1)
            + record(0x00E5, struct.pack("<5H", 1, 2, 3, 2, 2)),
            formats=("000", '0.0 "min"', "mm:ss"),
        ),
    ],
)
def test_their_number_formats_and_merged_cells_count_as_in_xlsx(content):
    assert line(import_problem(content).problem) == "007:90 b:40<007 c:5<007"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ods([HEADER, ("a", 1, ods_cell("#REF!", attributes='table:formula="of:=x"'))]), "holds the error #REF!"),
        (xls([HEADER, ("a", 1)], record(0x0205, struct.pack("<HHHBB", 1, 2, 0, 23, 1))), "holds the error #REF!"),
        (ods(ROWS, 'table:number-rows-repeated="1000000000"'), "too large"),
        (ods([HEADER, ('<table:table-cell table:number-columns-repeated="900000000"/>', "a")]), "too large"),
        (ods([HEADER, ("x" * 100_000,)], 'table:number-rows-repeated="1000"'), "unpacks to over"),
        (ods([HEADER, ('a<text:s text:c="2000000000"/>',)]), "unpacks to over"),
        (ods(ROWS, prologue=" " * 2**26), "unpacks to over"),
        (ods(ROWS, prologue='<!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
        (xls(ROWS, xls_number(65535, 65535, 1)), "too large"),
        (xls(ROWS, record(0x0203, b"\0")), "not a readable"),
        (xls(ROWS, first=record(0x002F, bytes(6))), "has a password"),
        (xls(ROWS)[:1500], "not a readable workbook"),
        (b"<html><table><tr><td>Task,Time</td></tr></table></html>", "web page"),
    ],
)
def test_errors_limits_and_damage_are_refused_in_every_format(content, words):
    assert words in str(refused(content))


def test_a_zip_archive_is_not_taken_for_a_workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("line.csv", "task,time\na,1\n")
    assert "zip archive, but no workbook" in str(refused(content.getvalue()))


def test_known_headings_settle_a_korean_files_code_page():
    imported = import_problem(KOREAN.encode("cp949"))
    assert (line(imported.problem), "read as cp949" in imported.warnings[0]) == ("조립:40 검사:30<조립", True)


@pytest.mark.parametrize("name", ["조립", "체결", "커버 장착", "청소"])
def test_korean_names_under_english_headings_ask_for_the_encoding(name):
    content = f"task,time\n{name},1\n".encode("cp949")
    assert f"cp949 gives '{name.split()[0]}'" in str(refused(content))
    assert import_problem(content, options={"encoding": "cp949"}).problem["tasks"][0]["id"] == name


def test_a_precedence_graph_is_told_without_its_suffix_and_end_mark():
    assert line(import_problem(b"3\n6\n2\n7\n1,2\n1,3\n", filename="line.txt").problem) == "1:6 2:2<1 3:7<1"
