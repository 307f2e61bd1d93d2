"""The tables that hold an assignment problem, and how its matrices are told."""

import re
from collections.abc import Collection
from dataclasses import replace

from paretoplan.solvers.reading.columns import (
    Column,
    Table,
    description,
    has_figures,
    is_no_rate,
    named,
    names_things,
    unit_column,
)
from paretoplan.solvers.reading.finding.cautions import (
    are_factors,
    caution,
    differ,
    has_meaning,
    question_hours,
    question_marks,
)
from paretoplan.solvers.reading.finding.keys import holds_marks, ids_in, key_columns, matrix_columns
from paretoplan.solvers.reading.finding.matching import assign
from paretoplan.solvers.reading.found_tables import UNUSED, FoundColumn, FoundTable, having
from paretoplan.solvers.reading.grid import GridRow, is_figure, shown
from paretoplan.solvers.reading.headings import read_heading, without_unit
from paretoplan.solvers.reading.vocabulary import joined, mentions, unit_named, words_of

_AGENT_NAMES = ("agent", "machine", *named("agent", "machine", "work_center", "resource"))
_JOB_NAMES = ("job", "job_id", "id", "job_name", *named("order", "task"))
_LOAD_NAMES = ("load", "time", "rough_time", "time_unit_alone", "quantity_unit_alone")
_UNIT = unit_column("unit", "Unit of the loads", ("load",))
_COST = Column("cost", "Cost", ("cost",), "money", keyed_by="agent", refers_to=("agents",), fits=is_no_rate)
_LOAD = Column("load", "Load", _LOAD_NAMES, "load", keyed_by="agent", leads=True, fits=is_no_rate)
_ALLOWED = Column(
    "allowed", "Matrix: this agent may take it", (), "flag", "agent", needs_key=True, refers_to=("agents",)
)
_USES = Column("uses", "Uses of a further limit", ("uses",), "count", "limit", needs_key=True)

AGENTS = Table(
    "agents",
    "Agents: machines or people",
    (
        Column("agent", "Agent", (*_AGENT_NAMES, "id", "name")),
        Column("capacity", "Capacity", ("capacity", "time_unit_alone", "time"), "load", fits=has_figures),
        description("machine_name", "agent_name"),
        _UNIT,
        Column("min_jobs", "Fewest jobs", ("min_jobs",), "count"),
        Column("max_jobs", "Most jobs", ("max_jobs",), "count"),
        Column("limit", "A further limit", ("limit",), "count", "limit", needs_key=True),
        Column("cost", "Matrix: the cost of this job", (), "money", "job", needs_key=True),
        Column("load", "Matrix: the load of this job", (), "load", "job", needs_key=True, leads=True),
    ),
    needs=(("agent",), ("capacity", "cost", "load")),
    titles=("agent", "machine", "resource", "work_center", "capacity"),
    required=True,
    suspects=("job", "job_id", "task", "order", "load", "efficiency", "quantity"),
    watches=("jobs",),
    open_ended=True,
)
JOBS = Table(
    "jobs",
    "Jobs",
    (
        Column("job", "Job", (*_JOB_NAMES, "name"), if_titled=("number", *named("product", "material"), "description")),
        Column(
            "agent", "Agents that may take it", _AGENT_NAMES, repeats=True, refers_to=("agents",), fits=names_things
        ),
        _COST,
        replace(_LOAD, refers_to=("agents",)),
        _ALLOWED,
        description("job_name"),
        _UNIT,
        Column("unassigned_cost", "Cost of leaving it out", ("unassigned_cost",), "money"),
        Column("current_agent", "Current agent", ("current_agent",), refers_to=("agents",)),
        Column("pinned", "Pinned to its current agent", ("pinned",), "flag"),
        _USES,
    ),
    needs=(("job",), ("load", "cost", "allowed")),
    titles=("job", "order", "task"),
    required=True,
    suspects=("predecessors", "successors", "setup", "profit", "unit_time", "capacity"),
    watches=("agents",),
    row_roles=(("capacity", ("capacity",)),),
    open_ended=True,
)


def refine(tables: list[FoundTable], warnings: list[str]) -> None:
    limits = [column.key for found in having(tables, "agents") for column in found.with_role("limit")]
    candidates = [
        found for found in tables if not found.given and found.role != "settings" and _open_columns(found, ())
    ]
    # A matrix with capacities comes first, since it tells the others which side the agents are on.
    matrices: list[tuple[FoundTable, Table]] = []
    for found in sorted(candidates, key=lambda found: not _has_capacities(found)):
        if table := _orientation(found, _agents_in(tables, matrices), is_alone=not having(tables, "jobs")):
            matrices.append((found, table))
    agents = _agents_in(tables, matrices)
    for found, table in matrices:
        assign(found, table, None if found.table is table else found.columns[0])
    for found in having(tables, "jobs"):
        key_columns(found, agents, [_COST, _LOAD], None)
        key_columns(found, limits, [_USES], _USES)
    roles = [_stated_role(found) for found, _ in matrices]
    has_loads = "load" in roles or any(found.with_role("load") for found in tables)
    for (found, table), stated in zip(matrices, roles, strict=True):
        columns = _open_columns(found, agents)
        if table is JOBS and holds_marks(found, columns) and has_loads and not stated:
            stated = "allowed"
        elif not stated and not has_loads and (_has_capacities(found) or roles.count("") == 1):
            stated, has_loads = "load", True
            warnings += [found.place().says("This matrix was read as loads, not as costs.")] * bool(columns)
        _take_columns(found, columns, stated)
    for found in having(tables, "jobs"):
        # A column of agents says whom the row's own cost or load is for, so without those it means something else.
        if all(column.key for column in found.with_role("cost", "load")):
            for column in found.with_role("agent"):
                column.take(UNUSED)
    _question_rules(tables)


def _question_rules(tables: list[FoundTable]) -> None:
    for found in having(tables, "jobs"):
        question_marks(found, "current_agent")
        if not has_meaning(found, "load", "total"):
            whole = "Loads are not multiplied by this. Give each job's whole load, and head that column 'total hours'."
            caution(found, "quantity", are_factors, whole)
            for column in found.unused():
                if not column.doubt and column.unit == "pcs" and are_factors(found.sample(column)):
                    column.question(whole)
        if not found.with_role("agent", "allowed") and not any(each.key for each in found.with_role("cost", "load")):
            caution(found, "skill", bool, "Skills are not matched. List who may take each job in a column 'agent'.")
    for found in having(tables, "agents"):
        question_hours(found, "If these hours are not free for the jobs, take them off the capacity and remove this.")
        if not any(each.with_role("cost") for each in tables):
            costs = "Costs are not worked out from rates. Give the jobs a column 'cost: AGENT' for each agent."
            caution(found, "hourly_rate", differ, costs)


def spared(tables: list[FoundTable]) -> set[str]:
    """A matrix names both its jobs and its agents."""
    keyed = {found.role for found in tables if any(column.key for column in found.with_role("cost", "load"))}
    has_row = any(
        _capacity_row(found) or any(each.role == "capacity" for each in found.special_rows.values())
        for found in having(tables, "jobs")
    )
    return {*["jobs"] * ("agents" in keyed), *["agents"] * ("jobs" in keyed and has_row)}


def _agents_in(tables: list[FoundTable], matrices: list[tuple[FoundTable, Table]]) -> list[str]:
    names = ids_in(tables, "agents", "agent")
    for found, table in matrices:
        if table is AGENTS:
            names += found.texts(found.columns[0])
        elif not names:
            names += filter(None, (_agent_in(column.text) for column in _open_columns(found, ())))
    return list(dict.fromkeys(names))


def _agent_in(heading: str) -> str:
    """The "Lathe" of "Lathe", "Cost Lathe" and "Lathe hours"."""
    words = without_unit(heading).split()
    for measure, rest in ((words[0], words[1:]), (words[-1], words[:-1])) if len(words) > 1 else ():
        if len(measure) > 2 and not read_heading(measure).meanings.isdisjoint({"cost", *_LOAD_NAMES}):
            return " ".join(rest)
    is_measure = mentions(heading) & {"cost", "load", "time"} and len(words_of(heading)) > 1
    return "" if is_measure else without_unit(heading)


def _open_columns(found: FoundTable, agents: Collection[str]) -> list[FoundColumn]:
    """The columns that could each be one agent's or one job's."""
    known = {joined(name) for name in agents}
    if row := _capacity_row(found):
        known |= {joined(column.text) for column in found.columns if is_figure(row.cells.get(column.index, ""))}
    return [
        column
        for column in matrix_columns(found)
        if column.role == UNUSED
        and (not column.heading.meanings or column.heading.numbered or joined(column.text) in known)
        and (
            found.role != "jobs"
            or not known
            or joined(without_unit(column.text)) in known
            or not found.with_role("load", "agent")
        )
        and all(is_figure(cell) or len(shown(cell)) < 14 for cell in found.sample(column))
        and (any(map(is_figure, found.sample(column))) or holds_marks(found, [column]) or joined(column.text) in known)
    ]


def _capacity_row(found: FoundTable) -> GridRow | None:
    rows = (row for row in (*found.rows[:2], *found.rows[-4:]) if len(row.cells) > 1)
    return next(
        (row for row in rows if "capacity" in read_heading(shown(next(iter(row.cells.values())))).meanings), None
    )


def _has_capacities(found: FoundTable) -> bool:
    return bool(_capacity_row(found)) or any("capacity" in column.heading.meanings for column in found.columns[1:])


def _orientation(found: FoundTable, agents: Collection[str], *, is_alone: bool) -> Table | None:
    """JOBS where each row is a job, AGENTS where each is an agent, and None where the block is no matrix."""
    known = {joined(name) for name in agents}
    columns = _open_columns(found, agents)
    corner = read_heading(re.split(r"[/\\]", found.columns[0].text)[0]).meanings
    if _capacity_row(found) or any(joined(without_unit(column.text)) in known for column in columns):
        return JOBS
    if found.role == "jobs" or len(columns) < 2:
        return None
    labels = {joined(text) for text in found.texts(found.columns[0])}
    # Without a title, only headings such as J1, J2 and J3 show that the further columns are jobs.
    are_numbered = len({re.sub(r"\d+", "", column.text) for column in columns}) == 1
    has_agents = _has_capacities(found) or (labels & known and found.role != "agents")
    if has_agents and (_stated_role(found) or (is_alone and (are_numbered or found.role != "agents"))):
        return AGENTS
    if not known and _stated_role(found) and corner & {"job", "machine", "agent"}:
        return JOBS if "job" in corner else AGENTS
    return None


def _titles(found: FoundTable) -> list[str]:
    return [found.columns[0].text, *reversed(found.titles), found.grid.name * found.is_first_in_sheet]


def _stated_role(found: FoundTable) -> str:
    """What the corner, a title or the sheet's name says that the numbers are: "cost", "load", "unclear" or ""."""
    for title in _titles(found):
        meanings = mentions(title) | read_heading(title).meanings
        is_load = not meanings.isdisjoint(_LOAD_NAMES) or bool(_time_unit_in(title))
        if "profit" in meanings or ("cost" in meanings and is_load):
            return "unclear"
        if "cost" in meanings or is_load:
            return "load" if is_load else "cost"
    return ""


def _time_unit_in(title: str) -> str:
    units = [read_heading(title).unit, *(unit_named(word) for word in words_of(title) if len(word) > 3)]
    return next((unit for unit in units if unit in ("s", "min", "h", "h:mm")), "")


def _take_columns(found: FoundTable, columns: list[FoundColumn], role: str) -> None:
    if columns and role in ("", "unclear"):
        message = "It is unclear what the numbers of this matrix are. Write 'cost' or 'load' above it."
        columns[0].question(message)
        return
    unit = next(filter(None, map(_time_unit_in, _titles(found))), "") if role == "load" else ""
    for column in columns:
        column.take_keyed(role, without_unit(column.text))
        column.unit = column.unit or unit
    for column in found.with_role("capacity"):
        column.unit = column.unit or unit
