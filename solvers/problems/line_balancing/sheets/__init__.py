"""A line as tables."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from paretoplan.solvers.model.faults import listed, quoted
from paretoplan.solvers.problems.line_balancing.sheets import tables
from paretoplan.solvers.problems.line_balancing.sheets.stations import grouped_stations
from paretoplan.solvers.problems.line_balancing.sheets.tables import station_number
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import Cell, Content, plain_word, shown, text_of
from paretoplan.solvers.reading.headings import Heading, read_heading, without_unit
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.settings import OBJECTIVES, UNIT_OF_TIMES, Setting, is_number
from paretoplan.solvers.reading.values.id_lists import IdList, means_none, rough_parts
from paretoplan.solvers.reading.values.numerals import whole_if_possible
from paretoplan.solvers.reading.vocabulary import says

# A station with so many of the longest task is far less likely than seconds taken for minutes.
_TASKS_PER_CYCLE = 30
_RULES = ("together", "apart")
# Stations are listed by number, and no line has more.
_STATION_IDS = [str(number) for number in range(1, 1001)]


def _read(reader: CellReader) -> dict[str, Any]:
    groups = _rows_by_task(reader)
    listing = [cell.content for row in _linking_rows(reader) for role in _LINK_ROLES for cell in row.all(role)]
    ids, models, limits = IdList(groups, listing), _models(reader), _station_limits(reader)
    predecessors: dict[str, dict[str, Cell]] = {name: {} for name in groups}
    for earlier, later, cell in _arcs(reader, ids, groups):
        predecessors[later].setdefault(earlier, cell)
    stations, model_ids = IdList(_STATION_IDS), IdList(models)
    tasks: list[dict[str, Any]] = [
        {
            "id": reader.text(rows[0]["task"]),
            "time": _time_by_rows(reader, rows, models, model_ids) or _time(reader, rows[0], models),
            "predecessors": [Located(*each) for each in predecessors[name].items()],
            **reader.described(*rows),
            **_placement(reader, rows, stations),
            **({"uses": uses} if (uses := reader.numbers_by_key(rows[0], "uses", limits, "station limits")) else {}),
        }
        for name, rows in groups.items()
    ]
    firsts, stated = [rows[0] for rows in groups.values()], [task.get("current_station") for task in tasks]
    for task, station in zip(tasks, grouped_stations(reader, firsts, stated), strict=True):
        task |= {"current_station": station} if station else {}
    problem = {"tasks": tasks, "models": models, **_zoning(reader, ids, groups), "station_limits": limits}
    _warn(reader, tasks, models, ids)
    _check_cycle_unit(reader, tasks)
    return {field: value for field, value in problem.items() if value or field == "tasks"}


_LINK_ROLES = ("predecessors", "successors", "from", "to")


def _linking_rows(reader: CellReader) -> list[Row]:
    return [*reader.rows("tasks"), *reader.rows("precedence"), *reader.rows("arcs")]


def _rows_by_task(reader: CellReader) -> dict[str, list[Row]]:
    """A task may have a row for each of its models, predecessors or successors, with its id repeated or left empty."""
    groups: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for row in reader.rows("tasks"):
        if rows and any(cell.content for cell in row.all("for_models")):
            rows = groups.setdefault(reader.text(row["task"]).value, []) if row["task"].content else rows
            rows.append(row)
            continue
        if (name := text_of(row["task"].content)) and name not in groups:
            rows = groups[name] = [row]
            continue
        links = [cell for role in _LINK_ROLES for cell in row.all(role) if not means_none(cell.content)]
        own = [*row.all("time"), *(cell for _, cell in row.keyed("time")), row["description"]]
        if row["task"].content or not (rows and links) or any(cell.content for cell in own):
            rows = groups.setdefault(reader.text(row["task"]).value, [])
        if rows:
            first = [*rows[0].all("time"), *(cell for _, cell in rows[0].keyed("time")), rows[0]["description"]]
            differs = any(cell.content not in ("", other.content) for cell, other in zip(own, first, strict=False))
            if differs or not links:
                reader.refuse_repeat(row, rows[0], "task")
        rows.append(row)
    return groups


def _arcs(reader: CellReader, ids: IdList, groups: dict[str, list[Row]]) -> Iterator[tuple[str, str, Cell]]:
    """Each earlier task with a later one that is known, and the cell that says so."""

    def known(cell: Cell, names: Sequence[str]) -> list[str]:
        for name in (name for name in names if name not in groups):
            reader.refuse(cell, "unknown_task", f"There is no task {quoted(name)}.")
        return [name for name in names if name in groups]

    def listed_in(cell: Cell) -> list[str]:
        names: list[str] = reader.names(cell, ids).value
        return names

    subjects = [(name, row) for name, rows in groups.items() for row in rows]
    for row in reader.rows("precedence"):
        if not says(text_of(row["task"].content), "total") or ids.find(text_of(row["task"].content)):
            subjects += [
                (name, row)
                for name in known(row["task"], [*listed_in(row["task"])] or [reader.text(row["task"]).value])
            ]
    for name, row in subjects:
        for cell in row.all("predecessors"):
            yield from ((earlier, name, cell) for earlier in listed_in(cell))
        for cell in row.all("successors"):
            yield from ((name, later, cell) for later in known(cell, listed_in(cell)))
        for role in ("precedes", "follows"):
            for key, cell in row.keyed(role):
                if cell.content and reader.flag(cell).value:
                    for other in known(cell, [ids.find(key) or key]):
                        yield (name, other, cell) if role == "precedes" else (other, name, cell)
    for row in reader.rows("arcs"):
        laters = known(row["to"], listed_in(row["to"]))
        yield from ((earlier, later, row["from"]) for earlier in listed_in(row["from"]) for later in laters)


def _models(reader: CellReader) -> dict[str, Located]:
    models = {name: reader.number(row["demand"]) for name, row in reader.by_id("models", "model").items()}
    for row in reader.rows("demand"):
        for name, cell in row.keyed("time"):
            models.setdefault(name, reader.number(cell._replace(kind="count")))
    for row in reader.rows("tasks")[:1]:
        for cell in [] if models else row.all("for_models"):
            message = "Times by model need each model's demand. Add a table with the columns model and demand."
            reader.refuse(row.heading_of(cell), "missing_table", message)
        for name, cell in [] if models else row.keyed("time")[:1]:
            message = (
                "Times by model need each model's demand. Add a row 'demand' below the tasks, "
                f"or a table with the columns model and demand that lists {quoted(name)} and the others."
            )
            reader.refuse(row.heading_of(cell), "missing_table", message)
    return models


def _time_by_rows(
    reader: CellReader, rows: Sequence[Row], models: dict[str, Located], ids: IdList
) -> dict[str, Located]:
    """Where a column names each row's models. Empty if the task's one time holds for all."""
    times: dict[str, Located] = {}
    for row in rows if models and rows[0].has("for_models") else ():
        cell = row["for_models"]
        is_for_all = reader.is_blank(cell) or (says(text := text_of(cell.content), "any") and not ids.find(text))
        if is_for_all and len(rows) == 1:
            break
        if reader.is_blank(row["time"]) and len(rows) > 1:
            continue
        for name in models if is_for_all else reader.names(cell, ids).value:
            time = _adjusted(reader, row, reader.number(row["time"]))
            if name not in models:
                reader.refuse(cell, "unknown_id", f"The table of models does not list {quoted(name)}.")
            elif (first := times.setdefault(name, time)).value != time.value:
                reader.refuse(cell, "conflicting_rows", f"Row {first.cell.row} gives another time for {quoted(name)}.")
    return times


def _time(reader: CellReader, row: Row, models: dict[str, Located]) -> Located | dict[str, Located]:
    keyed = [cell for _, cell in row.keyed("time")]
    cells = reader.cells_by_key(row, "time", models or None, "models")
    by_model = {name: _adjusted(reader, row, reader.number(cell)) for name, cell in cells.items()}
    if by_model and not reader.is_blank(row["time"]):
        reader.refuse(row["time"], "two_times", "This task has times by model too. Give the one or the others.")
    return by_model or _adjusted(reader, row, reader.number(row["time"] if row.all("time") else keyed[0]))


def _adjusted(reader: CellReader, row: Row, time: Located) -> Located:
    time = reader.with_added(time, row.all("added_time"))
    if time.value is None or reader.is_blank(row["multiplier"]):
        return time
    factor = reader.number(row["multiplier"]).value or 0
    factor /= 100 if shown(row["multiplier"].content).endswith("%") else 1
    return time._replace(value=whole_if_possible(float(Fraction(str(time.value)) * Fraction(str(factor)))))


def _placement(reader: CellReader, rows: Sequence[Row], stations: IdList) -> dict[str, Located]:
    def current(cell: Cell) -> Located:
        number = station_number(text_of(cell.content))
        if number is None and not means_none(cell.content):
            reader.refuse(cell, "not_a_station", f"Stations go by numbers from 1, not {quoted(shown(cell.content))}.")
        return Located(number, cell)

    def allowed(cell: Cell) -> Located:
        text = text_of(cell.content)
        numbers = [station_number(part) for part in rough_parts(text)]
        if not says(text, "any") and not (numbers and all(numbers)):
            numbers = [station_number(name) for name in reader.names(cell, stations).value]
            if not all(numbers):
                reader.refuse(cell, "not_a_station", f"List stations by number, as in '1, 3-5', not {quoted(text)}.")
        return Located([number for number in numbers if number], cell)

    fields = reader.once("current_station", rows, current) | reader.once("pinned", rows, reader.flag)
    return {name: each for name, each in (fields | reader.once("stations", rows, allowed)).items() if each.value}


def _zoning(reader: CellReader, ids: IdList, groups: dict[str, list[Row]]) -> dict[str, list[Located]]:
    zoning: dict[str, list[Located]] = {}
    for row in reader.rows("zoning"):
        rule = reader.text(row["rule"])
        if word := next((each for each in _RULES if says(rule.value, each) or plain_word(rule.value) == each), None):
            names = [name for cell in row.all("tasks") for name in reader.names(cell, ids).value]
            zoning.setdefault(word, []).append(Located(names, row["tasks"]))
        else:
            reader.refuse(rule.cell, "unknown_rule", f"A rule is 'together' or 'apart', not {quoted(rule.value)}.")
    for word in _RULES:
        cells = ((name, cell) for name, rows in groups.items() for row in rows for cell in row.all(word))
        pairs = {
            frozenset((name, other)): Located([name, other], cell)
            for name, cell in cells
            for other in reader.names(cell, ids).value
        }
        zoning.setdefault(word, []).extend(pairs.values())
    return zoning


def _station_limits(reader: CellReader) -> dict[str, Located]:
    limits = {}
    for label, row in reader.by_id("station_limits", "uses").items():
        name, unit = without_unit(label), read_heading(label).unit
        limits[name] = reader.number(row["limit"])
        for key, cell in (pair for task in reader.rows("tasks")[:1] for pair in task.keyed("uses")):
            if plain_word(key) == plain_word(name) and unit and cell.unit not in ("", unit):
                reader.refuse(row["uses"], "mixed_units", f"The tasks give this in {quoted(cell.unit)}. Use one unit.")
    return limits


def _warn(reader: CellReader, tasks: list[dict[str, Any]], models: dict[str, Located], ids: IdList) -> None:
    roles = (*_LINK_ROLES, "precedes", "follows")
    if not any(found.with_role(*roles) for found in reader.tables):
        reader.warnings.append("The tasks have no column 'predecessors', so they may be done in any order.")
    if timed := {name for task in tasks if isinstance(task["time"], dict) for name in task["time"]}:
        message = "No task has a time for this model, so it skips all that have times by model."
        reader.warnings += [
            row["model"].says(message) for row in reader.rows("models") if text_of(row["model"].content) not in timed
        ]
    placed = [task["current_station"].value for task in tasks if "current_station" in task]
    if 0 < len(placed) == len(set(placed)) < len(tasks) or 0 < len(placed) < len(tasks) / 2:
        reader.warnings.append(
            f"Only {len(placed)} of {len(tasks)} tasks have a current station. The rest count as new."
        )
    reader.warnings += [f"{quoted(text)} was read as the tasks {listed(names)}." for text, names in ids.guesses.items()]


def _check_cycle_unit(reader: CellReader, tasks: list[dict[str, Any]]) -> None:
    """Where only one of the two has a unit, a cycle that holds the whole line shows that they differ."""
    cycle, times = reader.settings.get("cycle_time"), [task["time"] for task in tasks]
    if not cycle or not cycle.value or len(times) < 3 or not all(isinstance(time, Located) for time in times):
        return
    has_unit = [bool(reader.amounts.leading_unit("time")), bool(reader.amounts.unit_of(cycle.cell))]
    values = [time.value or 0 for time in times]
    if has_unit.count(True) == 1 and cycle.value > max(2 * sum(values), _TASKS_PER_CYCLE * max(values)):
        message = "This is more than twice all the tasks' times together. Give both it and the times their units."
        reader.refuse(cycle.cell, "mixed_units", message)


def _is_layout(heading: Heading, cells: Sequence[Content]) -> bool:
    return all(says(text_of(cell), "u") or says(text_of(cell), "straight") for cell in cells)


LAYOUT = Layout(
    tables=(
        tables.TASKS,
        tables.PRECEDENCE,
        tables.ARCS,
        tables.MODELS,
        tables.ZONING,
        tables.STATION_LIMITS,
    ),
    settings=(
        Setting("cycle_time", "Cycle time", ("takt", "cycle_time"), "time", fits=is_number, is_sought=True),
        Setting("layout", "Layout: straight or u", ("layout",), fits=_is_layout, choices=("u", "straight")),
        Setting("cycle_time_applies_to", "What the cycle time bounds"),
        Setting("max_stations", "Most stations", ("max_stations",), "count", fits=is_number),
        Setting("min_stations", "Fewest stations", (), "count"),
        OBJECTIVES,
        UNIT_OF_TIMES,
    ),
    read=_read,
    refine=tables.refine,
    clock_unit="s",
    template={
        "tasks": [
            (
                *("task", "description", "time", "time: basic", "time: deluxe", "predecessors"),
                *("current station", "pinned", "allowed stations", "uses: space"),
            ),
            ("base", "Place the base", 22, None, None, None, 1, "yes", None, 2),
            ("stem", "Screw in the stem", 18, None, None, "base", 1, None, None, 1),
            ("cable", "Thread the cable", 27, None, None, "base", 2, None, None, 1),
            ("switch", "Wire the switch", None, 14, 31, "cable", 2, None, None, 1),
            ("socket", "Wire the socket", 19.5, None, None, "stem, cable", 3, None, None, 1),
            ("shade", "Fit the shade", None, 12, 26, "socket", 3, None, None, 3),
            ("dimmer", "Fit the dimmer", None, None, 35, "switch", None, None, None, 1),
            ("test", "Test the lamp", 16, None, None, "socket, dimmer", 4, None, "3, 4", 2),
            ("pack", "Pack the lamp", 24, None, None, "shade, test", 4, None, None, 3),
        ],
        "models": [("model", "demand"), ("basic", 300), ("deluxe", 100)],
        "zoning": [("rule", "tasks"), ("apart", "cable, test")],
        "station limits": [("uses", "limit"), ("space", 6)],
        "settings": [
            ("setting", "value"),
            ("cycle_time", 60),
            ("layout", "u"),
            ("min_stations", None),
            ("max_stations", None),
            ("objectives", "stations, workload_variation, changes"),
        ],
    },
    completed=lambda problem: problem if "cycle_time" in problem else problem | {"cycle_time": 10**12},
)
