"""An assignment for the floor: the load of each agent, the moves, and a job list for each agent."""

from paretoplan.solvers.problems.assignment.fields import AssignmentPlan
from paretoplan.solvers.problems.assignment.schema import AssignmentProblem
from paretoplan.solvers.writing.handout.content import (
    Chart,
    Column,
    Figure,
    Handout,
    Page,
    Row,
    Table,
    counted,
    grouped,
    natural,
    some_of,
)
from paretoplan.solvers.writing.handout.moves import Moves
from paretoplan.solvers.writing.handout.number_formats import written

_JOB = (Column("job", "Job"), Column("description", "Description"))
_AGENTS = (
    Column("agent", "Agent"),
    Column("jobs", "Jobs"),
    Column("load", "Load"),
    Column("capacity", "Capacity"),
    Column("utilisation", "Utilisation", percent=True),
)
# A capacity that stands for "unlimited" must not flatten the bars.
_LARGEST_CHARTED_CAPACITY_IN_LOADS = 5


def content(problem: AssignmentProblem, plan: AssignmentPlan, details: Row) -> Handout:
    moves = Moves(details, "job", "{}")
    agents = sorted(details["agents"], key=lambda row: natural(row["agent"]))
    jobs_of = grouped(details["assignments"], "agent")
    cost = [Column("cost", "Cost")] if any(row["cost"] for row in details["assignments"]) else []
    figures = {
        "jobs": Figure("Jobs assigned", len(details["assignments"]), f"Of {counted(len(problem.jobs), 'job')}."),
        "max_load": Figure("Largest load", details["max_load"], "The load of the busiest agent."),
    }
    if details["cost"]:
        figures["cost"] = Figure("Cost", details["cost"], "The cost of the whole plan.")
    pages = list(moves.pages({job.id: job.description for job in problem.jobs}))
    warnings = []
    if rows := details.get("unassigned_jobs"):
        pages.append(Page("Left out", Table([*_JOB, Column("cost", "Cost of leaving it out")], rows)))
        warnings.append(f"The plan leaves out {counted(len(rows), 'job')}: {some_of([row['job'] for row in rows])}.")
    columns = [*_JOB, Column("load", "Load"), *cost, Column("note", "Note")]
    for agent in agents:
        name = agent["agent"]
        jobs = [moves.noted(row) for row in jobs_of[name]]
        total = {"load": agent["load"], "cost": agent["cost"]}
        load = f"{counted(len(jobs), 'job')}, load {written(agent['load'])} of {written(agent['capacity'])}."
        table = Table(columns, jobs, stands_out=lambda row: row.get("moved"), total=total)
        if jobs or moves.leaving(name):
            pages.append(Page(name, table, [agent.get("description", ""), load, moves.leaving(name)], to_tick=True))
    near = max(agent["capacity"] for agent in agents) <= _LARGEST_CHARTED_CAPACITY_IN_LOADS * details["max_load"]
    chart = Chart("Load of each agent", ["load", "capacity"] if near else ["load"])
    overview = Table([*_AGENTS, *cost, Column("description", "Description")], agents)
    return Handout(figures, chart, overview, pages, warnings)
