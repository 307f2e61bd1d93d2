"""Today's stations, where a sheet groups its tasks by station and names each station only once."""

import re
from collections.abc import Sequence

from paretoplan.solvers.problems.line_balancing.sheets.tables import station_number
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import Cell
from paretoplan.solvers.reading.headings import read_heading


def grouped_stations(
    reader: CellReader, rows: Sequence[Row], stated: Sequence[Located | None]
) -> Sequence[Located | None]:
    """Each task's current station. `stated` has what its own row gives."""
    if not rows or all(stated):
        return stated
    if not rows[0].has("current_station"):
        return _from_sections(reader, rows) or stated
    numbers = [each.value for each in stated if each]
    # One task for each station and many new ones would be no line that stands.
    leads = (rows[0]["current_station"].column or 0) < (rows[0]["task"].column or 0)
    is_outline = len(numbers) > 1 and numbers == sorted(set(numbers)) and (leads or len(numbers) * 2 <= len(rows))
    if not (station := stated[0]) or not is_outline:
        return stated
    reader.warnings.append(
        station.cell.says("Each station is named once, so it holds for the tasks down to the next one.")
    )
    return [station := each or station for each in stated]


def _from_sections(reader: CellReader, rows: Sequence[Row]) -> list[Located]:
    """Empty unless every task stands below a row such as "Station 2"."""
    found, stations = rows[0].columns.found, []
    sections = [
        Located(number, Cell(found.grid.name, special.row.number))
        for special in found.special_rows.values()
        if len(special.row.cells) == 1 and (number := _station_in(special.label))
    ]
    for row in rows:
        above = [each for each in sections if each.cell.row < row.source.number]
        if not above or row.columns.found is not found:
            return []
        stations.append(above[-1])
    reader.warnings.append(sections[0].cell.says("Such rows were read as the current station of the tasks below them."))
    return stations


def _station_in(title: str) -> int | None:
    """Of "Station 2" or "Station 2: wiring", but not of "Stations 2-3"."""
    start = re.match(r"\D+\d+(?=\D*$)", title)
    return station_number(start[0]) if start and "station" in read_heading(start[0]).meanings else None
