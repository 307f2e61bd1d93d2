"""The column that names machines."""

from paretoplan.solvers.model.faults import quoted
from paretoplan.solvers.reading.cell_reader import CellReader
from paretoplan.solvers.reading.columns import Column, named
from paretoplan.solvers.reading.grid import Cell, text_of
from paretoplan.solvers.reading.values.id_lists import IdList
from paretoplan.solvers.reading.vocabulary import says

MACHINE_NAMES = named("machine", "resource", "work_center")
MACHINES = Column("resources", "Machines; empty for all", MACHINE_NAMES, refers_to=("resources",))


def machines_in(reader: CellReader, cell: Cell, machines: IdList) -> list[str]:
    """The known machines that a cell lists. None stands for all of them."""
    text = text_of(cell.content)
    if not machines.find(text) and (reader.is_blank(cell) or says(text, "any") or text == "*"):
        return []
    names: list[str] = reader.names(cell, machines).value or [text]
    for name in (name for name in names if not machines.find(name)):
        reader.refuse(cell, "unknown_resource", f"No recipe runs on {quoted(name)}, and no table of machines lists it.")
    return names
