"""An assignment problem as tables."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.problems.assignment.sheets import tables
from paretoplan.solvers.reading.cell_reader import CellReader, Located
from paretoplan.solvers.reading.found_tables import Row
from paretoplan.solvers.reading.grid import Cell, text_of
from paretoplan.solvers.reading.headings import read_heading
from paretoplan.solvers.reading.layout import Layout
from paretoplan.solvers.reading.settings import OBJECTIVES
from paretoplan.solvers.reading.values.id_lists import IdList, means_none, word_pattern
from paretoplan.solvers.reading.vocabulary import says

_FIELDS = ("cost", "load")


@dataclass
class _Job:
    id: Located
    rows: list[Row] = field(default_factory=list)
    # By field and then by agent. The agent "" stands for every one.
    numbers: dict[str, dict[str, Located]] = field(default_factory=lambda: {name: {} for name in _FIELDS})
    forbidden: set[str] = field(default_factory=set)


def _read(reader: CellReader) -> dict[str, Any]:
    """A job has one row, a row for each agent that may take it, or a row or column in each of two matrices."""
    agent_rows = reader.grouped("agents", "agent")
    agents = _agents(reader, agent_rows)
    ids = IdList(agents)
    jobs: dict[str, _Job] = {}
    for row in reader.rows("jobs"):
        name = reader.text(row["job"])
        job = jobs.setdefault(name.value, _Job(name))
        job.rows.append(row)
        _read_job_row(reader, job, row, agents, ids)
    for agent, rows in agent_rows.items():
        for row, role in product(rows, _FIELDS):
            for key, cell in row.keyed(role):
                _put(reader, jobs.setdefault(key, _Job(Located(key, row.heading_of(cell)))), role, agent, cell)
    if not any(found.with_role("load") for found in reader.tables):
        message = (
            "The jobs need a column headed 'load' or 'hours', or a matrix of those: what each takes of a capacity."
        )
        reader.refuse(
            next(found for found in reader.tables if found.with_role("cost", "allowed", "job")).place(),
            "missing_column",
            message,
        )
    has_costs = any(
        column.key or found.with_role("agent") for found in reader.tables for column in found.with_role("cost")
    )
    listed = [_job(reader, job, agents, ids, has_costs=has_costs) for job in jobs.values()]
    able = {agent for job in listed for agent in (job["load"] if isinstance(job["load"], dict) else agents)}
    message = "No job has a load for this agent, so it gets none."
    reader.warnings += [agent["id"].cell.says(message) for name, agent in agents.items() if name not in able]
    loads = (load for job in jobs.values() for agent, load in job.numbers["load"].items() if agent)
    if zero := next((load for load in loads if load.value == 0), None):
        reader.warnings.append(
            zero.cell.says("A load of 0 lets the agent take the job for free. Write x to forbid it.")
        )
    return {"agents": list(agents.values()), "jobs": listed}


def _agents(reader: CellReader, groups: dict[str, list[Row]]) -> dict[str, dict[str, Any]]:
    agents: dict[str, dict[str, Any]] = {}
    for name, rows in groups.items():
        for row in rows[1:]:
            if row.columns is rows[0].columns:
                reader.refuse_repeat(row, rows[0], "agent")
        agent = agents[name] = {"id": reader.text(rows[0]["agent"])}
        agent |= reader.once("capacity", rows, reader.number) or {"capacity": reader.number(rows[0]["capacity"])}
        agent |= reader.described(*rows)
        for bound in ("min_jobs", "max_jobs"):
            agent |= reader.once(bound, rows, reader.number)
        if limits := {key: each for row in rows for key, each in reader.numbers_by_key(row, "limit", None).items()}:
            agent["limits"] = limits
    for row in reader.rows("capacity"):
        for name, cell in _capacity_cells(row):
            capacity = reader.number(cell)
            first = agents.setdefault(name, {"id": Located(name, row.heading_of(cell)), "capacity": capacity})[
                "capacity"
            ]
            if first.value != capacity.value:
                reader.refuse(cell, "conflicting_rows", f"{first.cell.place()} gives another capacity. Remove one.")
    return agents


def _capacity_cells(row: Row) -> list[tuple[str, Cell]]:
    """A row of capacities is in its label's unit, or else in that of the loads above it."""
    label = row.columns.found.special_rows[row.source.number].label
    unit = read_heading(label).unit
    cells = [*row.keyed("load"), *((key, cell._replace(unit="")) for key, cell in row.keyed("cost"))]
    return [
        (key, cell._replace(kind="load", heading=label, unit=unit or cell.unit)) for key, cell in cells if cell.content
    ]


def _read_job_row(reader: CellReader, job: _Job, row: Row, agents: Collection[str], ids: IdList) -> None:
    cells = [cell for cell in row.all("agent") if not reader.is_blank(cell)]
    takers = [name for cell in cells for name in _agents_in(reader, cell, agents, ids)] if cells else [""]
    for name in _FIELDS:
        for agent, cell in reader.cells_by_key(row, name, agents, "agents").items():
            _put(reader, job, name, agent, cell)
        if row.all(name) and (row[name].content or name == "load" or cells):
            for agent in takers:
                _put(reader, job, name, agent, row[name], may_be_blank=False)
    if row.keyed("allowed"):
        marked = reader.cells_by_key(row, "allowed", agents, "agents")
        job.forbidden.update(agent for agent in agents if agent not in marked or not reader.flag(marked[agent]).value)


def _agents_in(reader: CellReader, cell: Cell, agents: Collection[str], ids: IdList) -> list[str]:
    if text_of(cell.content) not in agents and says(text_of(cell.content), "any"):
        return list(agents)
    names = reader.names(cell, ids).value
    if len(names) == 1 and names[0] not in agents:
        parts = [ids.find(part) for part in map(str.strip, re.split(word_pattern("or"), names[0]))]
        names = parts if all(parts) else names
    for name in (name for name in names or [text_of(cell.content)] if name not in agents):
        reader.refuse(cell, "unknown_agent", f"The table of agents does not list {quoted(name)}.")
    return [name for name in names if name in agents]


def _put(reader: CellReader, job: _Job, name: str, agent: str, cell: Cell, *, may_be_blank: bool = True) -> None:
    text = text_of(cell.content)
    if may_be_blank and reader.is_blank(cell):
        return
    if agent and (says(text, "forbidden") or text in ("-", "\u00d7", "\u221e", "M")):
        job.forbidden.add(agent)
    elif (first := job.numbers[name].setdefault(agent, number := reader.number(cell))) is not number:
        where = f" on {quoted(agent)}" if agent else ""
        reader.refuse(
            cell, "duplicate_pair", f"Row {first.cell.row} already gives this job's {name}{where}. Remove one."
        )


def _job(reader: CellReader, job: _Job, agents: Collection[str], ids: IdList, *, has_costs: bool) -> dict[str, Any]:
    fields: dict[str, Any] = {"id": job.id}
    for name, numbers in job.numbers.items():
        if "" in numbers and len(numbers) > 1:
            reader.refuse(
                numbers[""].cell, "duplicate_pair", f"This job has a {name} by agent too. Give the one or the others."
            )
        if "" in numbers and not job.forbidden:
            fields[name] = numbers[""]
        elif numbers or name == "load" or has_costs:
            by_agent = dict.fromkeys(agents, numbers[""]) if "" in numbers else numbers
            fields[name] = {agent: number for agent, number in by_agent.items() if agent not in job.forbidden}

    def current(cell: Cell) -> Located:
        text = text_of(cell.content)
        return Located(ids.find(text) or (None if means_none(cell.content) else reader.text(cell).value), cell)

    further = reader.once("current_agent", job.rows, current) | reader.once("pinned", job.rows, reader.flag)
    fields |= reader.described(*job.rows) | reader.once("unassigned_cost", job.rows, reader.number)
    fields |= {name: each for name, each in further.items() if each.value}
    uses: dict[str, Located] = {}
    for key, number in (pair for row in job.rows for pair in reader.numbers_by_key(row, "uses", None).items()):
        if uses.setdefault(key, number).value != number.value:
            reader.refuse(
                number.cell, "conflicting_rows", f"Row {uses[key].cell.row} gives another amount for this job."
            )
    return fields | ({"uses": uses} if uses else {})


LAYOUT = Layout(
    tables=(tables.AGENTS, tables.JOBS),
    settings=(OBJECTIVES,),
    read=_read,
    refine=tables.refine,
    spared=tables.spared,
    further_numbers=lambda reader: [cell for row in reader.rows("capacity") for _, cell in _capacity_cells(row)],
    clock_unit="h",
    template={
        "agents": [
            ("agent", "description", "capacity", "min jobs", "max jobs", "limit: fixtures"),
            ("lathe", "Manual lathe", 40, 1, None, None),
            ("mill", "Three-axis mill", 38, None, None, 4),
            ("centre", "Machining centre", 42, None, 4, 5),
        ],
        "jobs": [
            (
                *("job", "description", "cost: lathe", "load: lathe", "cost: mill", "load: mill"),
                *("cost: centre", "load: centre", "unassigned cost", "current agent", "pinned", "uses: fixtures"),
            ),
            ("shaft", "Drive shaft", 120, 9, None, None, 210, 6, None, "lathe", "yes", 1),
            ("flange", "Pump flange", 95, 11, 130, 9, 170, 5.5, None, "lathe", None, 1),
            ("bracket", None, None, None, 80, 8, 140, 5, 260, "mill", None, 2),
            ("housing", "Gear housing", None, None, 240, 17, 330, 10, None, "centre", None, 2),
            ("bush", None, 45, 6.5, 90, 7, 105, 4, 150, "lathe", None, None),
            ("pulley", None, 110, 12, 165, 13, 190, 7, None, "mill", None, 1),
            ("cover", "A new job", None, None, 70, 9, 125, 6, None, None, None, 1),
        ],
        "settings": [("setting", "value"), ("objectives", "cost, max_load, changes")],
    },
)
