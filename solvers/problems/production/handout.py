"""A production plan for the floor: what is made, and a run list for each machine."""

from paretoplan.solvers.problems.production.schema import ProductionPlan, ProductionProblem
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
)
from paretoplan.solvers.writing.handout.number_formats import quantities, written

_MACHINES = (
    Column("resource", "Machine"),
    Column("count", "Batches"),
    Column("busy", "Working time"),
    Column("utilisation", "Utilisation", percent=True),
)
_RUNS = (
    Column("recipe", "Recipe"),
    Column("description", "Description"),
    Column("count", "Batches"),
    Column("each", "Each makes"),
    Column("makes", "In all"),
    Column("start", "Start"),
    Column("end", "End"),
)
_COMMODITIES = (
    Column("commodity", "Commodity"),
    Column("description", "Description"),
    Column("ordered", "Ordered"),
    Column("made", "Made"),
    Column("surplus", "Surplus"),
)


def content(problem: ProductionProblem, plan: ProductionPlan, details: Row) -> Handout:
    outputs = {recipe.id: recipe.outputs for recipe in problem.recipes}
    runs_on = grouped(details["runs"], "resource")
    machines = [
        {**row, "count": sum(run["count"] for run in runs_on[row["resource"]])}
        for row in sorted(details["resources"], key=lambda row: natural(row["resource"]))
    ]
    figures = {
        "makespan": Figure("Makespan", details["makespan"], "When the last batch ends."),
        "batches": Figure("Batches", sum(machine["count"] for machine in machines), "On all machines together."),
    }
    if details["cost"]:
        figures["cost"] = Figure("Cost", details["cost"], "The cost of all batches.")
    pages = [Page("Quantities", Table(_COMMODITIES, details["commodities"]))]
    for machine in machines:
        runs = [
            {**run, "each": quantities(made), "makes": quantities(made, run["count"])}
            for run in runs_on[machine["resource"]]
            if (made := outputs[run["recipe"]])
        ]
        if runs:
            remark = f"{counted(machine['count'], 'batch', 'batches')}, working time {written(machine['busy'])}."
            pages.append(Page(machine["resource"], Table(_RUNS, runs), [remark], to_tick=True, sideways=True))
    return Handout(figures, Chart("Working time of each machine", ["busy"]), Table(_MACHINES, machines), pages)
