"""The tables that hold a line, and how those without known headings are told."""

import re
from collections.abc import Sequence

from paretoplan.solvers.reading.cell_reader import is_ticked
from paretoplan.solvers.reading.columns import TIME_UNIT, Column, Table, description, has_figures, named
from paretoplan.solvers.reading.finding.blocks import is_square
from paretoplan.solvers.reading.finding.cautions import are_factors, caution, differ, question_marks
from paretoplan.solvers.reading.finding.keys import holds_marks, ids_in, key_columns, matrix_columns
from paretoplan.solvers.reading.finding.matching import assign
from paretoplan.solvers.reading.finding.roles import claim
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable, having
from paretoplan.solvers.reading.grid import Content, is_figure, shown, text_of
from paretoplan.solvers.reading.headings import Heading, read_heading, without_unit
from paretoplan.solvers.reading.values.id_lists import IdList, means_none, rough_parts
from paretoplan.solvers.reading.values.numerals import rough_number
from paretoplan.solvers.reading.vocabulary import mentions, says

_STATION = re.compile(r"(?:[^\W\d_]{1,16}[ ._#-]{0,2})?0*([1-9][0-9]{0,5})(?:\.0)?")


def station_number(text: str) -> int | None:
    """Of "3", "S3" or "Station 03"."""
    return int(parts[1]) if (parts := _STATION.fullmatch(text)) else None


def _are_stations(heading: Heading, cells: Sequence[Content]) -> bool:
    return all(means_none(cell) or station_number(text_of(cell)) for cell in cells)


def _is_task_time(heading: Heading, cells: Sequence[Content]) -> bool:
    """Many plants call a task's own time its cycle time. The line's is the same in every row."""
    return "cycle_time" not in heading.meanings or not cells or (len(set(cells)) > 1 and has_figures(heading, cells))


_TASK_NAMES = ("task_id", "id", "task", "number", "task_name", "job_id", "job", "name")
_TASK = Column("task", "Task", (*_TASK_NAMES, "description"))
_REFERRING_TASK = Column("task", "Task", _TASK_NAMES, refers_to=("tasks",))
_LINKS = (
    Column("predecessors", "Predecessors", ("predecessors", "after"), repeats=True, refers_to=("tasks",)),
    Column("successors", "Successors", ("successors",), repeats=True, refers_to=("tasks",)),
    Column("precedes", "Matrix: the row's task precedes this one", (), "flag", "task", True, refers_to=("tasks",)),
    Column("follows", "Matrix: the row's task follows this one", (), "flag", "task", True, refers_to=("tasks",)),
)
_TIME = Column(
    "time",
    "Time",
    ("time", "unit_time", "rough_time", "time_unit_alone", "cycle_time"),
    "time",
    keyed_by="model",
    fits=_is_task_time,
    leads=True,
)
_USES = Column("uses", "Uses of a station limit", ("uses",), "count", "limit", needs_key=True)

TASKS = Table(
    "tasks",
    "Tasks",
    (
        _TASK,
        _TIME,
        *_LINKS,
        description("task_name", "task"),
        TIME_UNIT,
        Column("for_models", "Models that this row's time is for"),
        Column("added_time", "Time to add to each task's", (), "time", repeats=True),
        Column("multiplier", "How often it is done per product", (), "count"),
        Column("current_station", "Current station", ("current_station", "station_id", "station"), fits=_are_stations),
        Column("pinned", "Pinned to its current station", ("pinned",), "flag"),
        Column("stations", "Allowed stations", ("allowed_stations",)),
        Column("together", "Tasks at the same station", ("together",), refers_to=("tasks",)),
        Column("apart", "Tasks at another station", ("apart",), refers_to=("tasks",)),
        _USES,
    ),
    needs=(("task",), ("time",)),
    titles=("task", "time"),
    required=True,
    suspects=("predecessors", "successors", "before", "setup", "frequency", "quantity", "due", "cycle_time", "takt"),
    watches=("tasks",),
    row_roles=(("cycle_time", ("takt", "cycle_time")), ("max_stations", ("max_stations",)), ("demand", ("demand",))),
    open_ended=True,
)
PRECEDENCE = Table(
    "precedence",
    "Precedence: a task's predecessors or successors, or a matrix",
    (_REFERRING_TASK, *_LINKS),
    needs=(("task",), tuple(column.name for column in _LINKS)),
    titles=("predecessors", "successors"),
    several=True,
    suspects=("time",),
)
ARCS = Table(
    "arcs",
    "Precedence: from one task to the next",
    (
        Column("from", "Earlier task", ("from", "predecessors", "before"), refers_to=("tasks",)),
        Column("to", "Later task", ("to", "successors", "after"), refers_to=("tasks",)),
    ),
    needs=(("from",), ("to",)),
    titles=PRECEDENCE.titles,
    several=True,
    suspects=("time", "task", "task_id"),
)
MODELS = Table(
    "models",
    "Models",
    (
        Column("model", "Model", ("model_id", "model", "model_name"), if_titled=("product", "name")),
        Column("demand", "Demand", ("demand", "quantity"), "count"),
    ),
    needs=(("model",), ("demand",)),
    titles=("model",),
)
ZONING = Table(
    "zoning",
    "Zoning rules",
    (
        Column("rule", "Rule: together or apart", ("rule",)),
        Column("tasks", "Tasks", ("task",), repeats=True, refers_to=("tasks",)),
    ),
    needs=(("rule",), ("tasks",)),
    titles=("rule", "together", "apart"),
    several=True,
)
STATION_LIMITS = Table(
    "station_limits",
    "Station limits",
    (
        Column("uses", "What is limited", ("uses",), if_titled=("name", "resource")),
        Column("limit", "The most per station", ("limit",), "count"),
    ),
    needs=(("uses",), ("limit",)),
    titles=("station_limits", "limit"),
)


def refine(tables: list[FoundTable], warnings: list[str]) -> None:
    claim(tables, TASKS)
    ids = IdList(ids_in(tables, "tasks", "task"))
    limits = [without_unit(name) for name in ids_in(tables, "station_limits", "uses")]
    for found in having(tables, "tasks"):
        key_columns(found, limits, [_USES], _USES)
        _find_models(found, ids_in(tables, "models", "model"))
        _continue_lists(found, ids)
        _find_matrix(found, ids, warnings)
        _find_model_column(found)
        _question_rules(found)
    for found in having(tables, UNUSED):
        is_matrix = is_square(found.header, found.rows) or holds_marks(found, matrix_columns(found))
        if not found.given and is_matrix and sum(bool(ids.find(each.text)) for each in matrix_columns(found)) > 1:
            _take_matrix(found, ids, warnings)


def _find_models(found: FoundTable, listed: list[str]) -> None:
    """The models are those of their own table, or those that headings call so, or all over a row of demands."""
    figures = [each for each in found.unused() if each.text and any(map(is_figure, found.sample(each)))]
    called = [name for column in found.columns if (name := _model_in(column))]
    if (
        not listed
        and not found.with_role("time")
        and any(_is_demand(cell) for row in found.rows for cell in row.cells.values())
    ):
        called = called or [
            without_unit(each.text)
            for each in figures
            if each.heading.meanings.isdisjoint({"total", "summary", "remark"})
        ]
    key_columns(found, listed or (called if len(called) > 1 else []), [_TIME], _TIME)
    keyed = [column for column in found.with_role("time") if column.key]
    marked = [each for each in found.unused() if _model_in(each)] + keyed
    if marked and len(keyed) < len(found.with_role("time")) and holds_marks(found, marked):
        for column in marked:
            column.question("If this marks the tasks that a model needs, give their times here, under 'time: MODEL'.")


def _find_model_column(found: FoundTable) -> None:
    """A column that names one model throughout only says what the line makes."""
    if found.with_role("for_models") or any(column.key for column in found.with_role("time")):
        return
    for column in found.unused():
        is_named = not column.heading.numbered and not column.heading.meanings.isdisjoint(named("model"))
        if is_named and differ(found.sample(column)):
            column.take("for_models")
            return


def _question_rules(found: FoundTable) -> None:
    question_marks(found, "current_station")
    sides = "Two-sided lines are not planned. Balance each side by itself, or keep tasks 'apart', and remove this."
    caution(found, "side", differ, sides)
    for column in found.unused():
        if not column.doubt and _are_sides({*map(text_of, found.sample(column))}):
            column.question(sides)
    crews = "A station has one worker here. For work that several share, give each one's part as a task."
    caution(found, "crew", are_factors, crews)
    if any("rough_time" in column.heading.meanings for column in found.with_role("time")):
        standard = "The times as observed would be planned without this. Add a column 'standard time' that includes it."
        caution(found, "pace", lambda cells: bool({*map(rough_number, cells)} - {None, 0, 1, 100}), standard)


def _are_sides(texts: set[str]) -> bool:
    """Left, right and at most one word for either. Among letters, D and E are more likely the end of a scale."""
    has_both = all(any(says(text, side) for text in texts) for side in ("left", "right"))
    return len(texts) <= 3 and has_both and not {text.upper() for text in texts} <= set("ABCDE")


def _is_demand(cell: Content) -> bool:
    return isinstance(cell, str) and len(cell) > 2 and not is_figure(cell) and "demand" in read_heading(cell).meanings


def _model_in(column: FoundColumn) -> str:
    """The "A" of "Model A" and of "Time (model A)"."""
    words = re.findall(r"[^\s():]+", without_unit(column.text))
    after = next((words[at + 1 :] for at, word in enumerate(words) if says(word, "model")), [])
    if column.heading.meanings and not column.heading.numbered and "time" not in column.heading.meanings:
        return ""
    return " ".join(word for word in after if not says(word, "time"))


def _continue_lists(found: FoundTable, ids: IdList) -> None:
    """A heading over several columns stands in the first of them alone, once it is no longer merged."""
    for left, column in zip(found.columns, found.columns[1:], strict=False):
        within_header = not found.grid.separator or column.index < found.header.width
        if left.role in ("predecessors", "successors") and not column.text and column.index == left.index + 1:
            parts = [part for cell in found.sample(column) if not means_none(cell) for part in rough_parts(shown(cell))]
            if within_header and all(map(ids.find, parts)):
                column.take(left.role)


def _take_matrix(found: FoundTable, ids: IdList, warnings: list[str]) -> None:
    if found.title_meanings() & {"apart", "together", "rule"}:
        found.question("A matrix of zoning rules is not read. List them in a table with the columns rule and tasks.")
        return
    assign(found, PRECEDENCE, found.columns[0])
    _find_matrix(found, ids, warnings)


def _find_matrix(found: FoundTable, ids: IdList, warnings: list[str]) -> None:
    """Which way a matrix reads is told by its corner, or else by the order in which it lists the tasks."""
    keyed = [each for each in found.columns if each.role != "task" and not each.given and ids.find(each.text)]
    if len(keyed) < 2 or not found.with_role("task") or (found.role == "tasks" and not holds_marks(found, keyed)):
        return
    label = found.with_role("task")[0]
    place = {ids.find(text): at for at, text in enumerate(dict.fromkeys(found.texts(label)))}
    ahead = {
        place.get(ids.find(text_of(row.cells.get(label.index, ""))), 0) < place.get(ids.find(column.text), len(place))
        for row in found.rows
        for column in keyed
        if is_ticked(text_of(row.cells.get(column.index, "")))
    }
    role = _direction_in(label.text) or ("precedes" if False not in ahead else "follows" if True not in ahead else "")
    if not role:
        keyed[0].question(
            "It is unclear whether each row's task precedes or follows the tasks that it marks. "
            "Write 'from / to' or 'task / predecessor' in the corner of the matrix."
        )
        return
    for column in keyed:
        column.take_keyed(role, column.text)
    warnings.append(
        found.place().says(f"This was read as a matrix in which each row's task {role} those that it marks.")
    )


def _direction_in(corner: str) -> str:
    of_rows, *of_columns = map(mentions, re.split(r"[/\\|>\u2192]", corner))
    for meanings, earlier, later in (
        (of_rows, "precedes", "follows"),
        *((each, "follows", "precedes") for each in of_columns),
    ):
        if meanings & {"from", "predecessors"} and "successors" not in meanings and (of_columns or "from" in meanings):
            return earlier
        if meanings & {"to", "successors"} and of_columns:
            return later
    return ""
