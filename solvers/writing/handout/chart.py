"""The summary's bar chart, drawn by the spreadsheet from the overview table."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor

from paretoplan.solvers.writing.handout.content import Chart
from paretoplan.solvers.writing.handout.sheet import Sheet

# Neighbours differ in lightness, so that they can be told apart in grey.
_FILLS = ("2563C9", "F0A35E", "5A677D", "C9D6EA", "0D7D72", "D6C2F2")
_LIMIT = "B3261E"
# In points.
_HEIGHT = 230


def add_chart(sheet: Sheet, chart: Chart, keys: Sequence[str], row_count: int) -> None:
    """The overview, with the columns `keys`, must be the next thing that is written."""
    sheet.add_space(_HEIGHT)
    heading_row = sheet.rows_written + 1

    def cells(column: int, first_row: int) -> Reference:
        return Reference(sheet.worksheet, min_col=column, min_row=first_row, max_row=heading_row + row_count)

    def fill(plot: Any, shown: Sequence[str]) -> None:
        for key in shown:
            plot.add_data(cells(keys.index(key) + 1, heading_row), titles_from_data=True)
            plot.series[-1].cat = AxDataSource(strRef=StrRef(str(cells(1, heading_row + 1))))

    bars: Any = BarChart(gapWidth=50)
    fill(bars, [key for key in keys if key in chart.bars])
    for series, colour in zip(bars.series, cycle(_FILLS)):
        series.graphicalProperties = GraphicalProperties(solidFill=colour)
    if chart.stacked:
        bars.grouping, bars.overlap = "stacked", 100
    if chart.limit:
        line: Any = LineChart()
        fill(line, [chart.limit])
        (limit,) = line.series
        limit.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=_LIMIT, w=22_000))
        limit.marker.symbol, limit.smooth = "none" if row_count > 1 else "dash", False
        bars += line
    bars.x_axis.delete = bars.y_axis.delete = bars.roundedCorners = False
    bars.y_axis.scaling.min = 0
    bars.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="DDE3EC"))
    bars.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
    bars.legend.position = "b"
    top, bottom = AnchorMarker(row=heading_row - 2), AnchorMarker(col=len(sheet.widths), row=heading_row - 1)
    bars.anchor = TwoCellAnchor(_from=top, to=bottom)
    sheet.worksheet.add_chart(bars)
