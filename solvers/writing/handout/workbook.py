"""A hand-out as xlsx bytes: the summary, then a sheet for each page."""

import io
import re
from collections.abc import Sequence
from itertools import count
from typing import Any

from openpyxl import Workbook

from paretoplan.solvers.writing.handout.chart import add_chart
from paretoplan.solvers.writing.handout.content import Figure, Handout, Page
from paretoplan.solvers.writing.handout.number_formats import number_format
from paretoplan.solvers.writing.handout.sheet import (
    BOLD_ROW,
    HEADING,
    PLAIN_ROW,
    QUIET,
    QUIET_ROW,
    SECTION,
    TEXT,
    TITLE,
    WARNING,
    Entry,
    Sheet,
)
from paretoplan.solvers.writing.handout.table_layout import LaidColumn, add_table, laid_out

# Excel allows 31 characters, and the rest is for the number that tells two alike apart.
_LONGEST_SHEET_NAME = 24
# In characters. A little shrinking reads better than a page on its side.
_WIDEST_UPRIGHT = 120
_TICK = LaidColumn("", "Done", "General", False, 8, blank="\N{BALLOT BOX}")
# In characters: the least room for a figure's title, for its value, and for its meaning.
_FIGURE_TITLE, _FIGURE_VALUE, _MEANING = 24, 12, 36


def write_handout(handout: Handout, title: str, subtitle: str) -> bytes:
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "ParetoPlan"
    _add_summary(workbook.create_sheet("Summary"), handout, title, subtitle)
    # Excel keeps the second name for itself.
    taken = {"summary", "history"}
    for page in handout.pages:
        _add_page(workbook.create_sheet(_sheet_name(page.title, taken)), page, f"{title} · {subtitle}")
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _add_summary(worksheet: Any, handout: Handout, title: str, subtitle: str) -> None:
    columns = laid_out(handout.overview)
    figures = list(handout.figures.values())
    shown = {"value": "This plan", "today": "Today", "bound": "Bound"}
    shown = {field: heading for field, heading in shown.items() if any(getattr(f, field) is not None for f in figures)}
    # The figures and the overview share the sheet's columns.
    widths = [column.width for column in columns] + [0.0] * (len(shown) + 2 - len(columns))
    widths[0] = max(widths[0], _FIGURE_TITLE)
    for place, field in enumerate(shown, 1):
        longest = max(len(f"{value:,.2f}") for f in figures if isinstance(value := getattr(f, field) or 0, int | float))
        widths[place] = max(widths[place], _FIGURE_VALUE, longest + 4)
    widths[-1] += max(_MEANING - sum(widths[len(shown) + 1 :]), 0)
    sheet = Sheet(worksheet, widths, sideways=False)
    sheet.add_line(title, TITLE)
    sheet.add_line(subtitle, QUIET)
    for remark in handout.remarks:
        sheet.add_line(remark, TEXT)
    for warning in handout.warnings:
        sheet.add_line(f"Warning: {warning}", WARNING)
    sheet.add_space()
    _add_figures(sheet, figures, shown)
    if "bound" in shown:
        sheet.add_line("No plan beats a bound while being as good as this one in the other objectives.", QUIET)
    sheet.add_space()
    sheet.add_line(handout.chart.title, SECTION)
    add_chart(sheet, handout.chart, [column.key for column in columns], len(handout.overview.rows))
    add_table(sheet, handout.overview, columns)
    worksheet.close()


def _add_figures(sheet: Sheet, figures: Sequence[Figure], shown: dict[str, str]) -> None:
    rest = len(sheet.widths) - len(shown) - 1
    headings = [Entry(heading, HEADING, right=True) for heading in shown.values()]
    sheet.add_row([Entry("Measure", HEADING), *headings, Entry("Meaning", HEADING, span=rest)])
    for figure in figures:
        values = [getattr(figure, field) for field in shown]
        pattern = number_format(values, figure.percent)
        cells = [Entry(value, PLAIN_ROW if place else BOLD_ROW, pattern, True) for place, value in enumerate(values)]
        sheet.add_row([Entry(figure.title, PLAIN_ROW), *cells, Entry(figure.meaning, QUIET_ROW, span=rest)])


def _add_page(worksheet: Any, page: Page, source: str) -> None:
    columns = laid_out(page.table) + [_TICK] * page.to_tick
    widths = [column.width for column in columns]
    sheet = Sheet(worksheet, widths, sideways=page.sideways or sum(widths) > _WIDEST_UPRIGHT)
    lines = [(page.title, TITLE), (source, QUIET)]
    lines += [(remark, TEXT) for remark in page.remarks if remark]
    lines += [(f"Warning: {warning}", WARNING) for warning in page.warnings]
    # All that stands above the first row of data is repeated on every printed page.
    worksheet.print_title_rows = f"1:{len(lines) + 2}"
    for text, look in lines:
        sheet.add_line(text, look)
    sheet.add_space()
    if page.table.rows:
        add_table(sheet, page.table, columns)
    # Each open sheet holds a temporary file.
    worksheet.close()


def _sheet_name(title: str, taken: set[str]) -> str:
    plain = re.sub(r"[^\w .-]|[\U00010000-\U0010ffff]|_(?=x[0-9A-Fa-f]{4}_)", " ", title)
    stem = " ".join(plain.split())[:_LONGEST_SHEET_NAME].strip() or "Sheet"
    candidates = (f"{stem} ({number})" if number > 1 else stem for number in count(1))
    name = next(name for name in candidates if name.casefold() not in taken)
    taken.add(name.casefold())
    return name
