"""The two rules that every kernel shares: when a block ends, and how late a commodity's orders are."""

from paretoplan.solvers.compiled.jit import forced_inline_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.problems.scheduling.instance.tables import Arrival, Commodity, Order, Period, Resource


@forced_inline_kernel
def block_end(periods: Records[Period], resource: Resource, period: int, ready: int, work: int) -> tuple[int, int]:
    """The end of the block, and the first period of downtime that then lies ahead. `period` is the first before it.

    The end never falls when `ready` or `work` rises, so being earlier never harms what follows.
    """
    if work > resource.longest:
        return ready + work, period
    while periods[period].start < ready + work:
        down = periods[period]
        if down.end > ready:
            if resource.pausable and down.start > ready:
                work -= down.start - ready
            ready = down.end
        period += 1
    return ready + work, period


@forced_inline_kernel
def is_misfit(resource: Resource, work: int, end: int) -> bool:
    """Whether no shift holds the block. A plan with such a block is infeasible."""
    return (work > resource.longest) | (end > resource.horizon)


@forced_inline_kernel
def sort_arrivals(arrivals: Records[Arrival], first: int, end: int) -> None:
    """Insertion sort by time, which is linear when little has moved."""
    for unsorted in range(first + 1, end):
        time, amount, batch = arrivals[unsorted].time, arrivals[unsorted].amount, arrivals[unsorted].batch
        place = unsorted
        while place > first and arrivals[place - 1].time > time:
            arrivals[place] = arrivals[place - 1]
            place -= 1
        if place != unsorted:
            arrival = arrivals[place]
            arrival.time, arrival.amount, arrival.batch = time, amount, batch


@forced_inline_kernel
def lateness(
    orders: Records[Order], commodity: Commodity, arrivals: Records[Arrival], first: int, end: int
) -> tuple[int, int]:
    """The weighted tardiness and the number of late orders, for sorted arrivals that cover the commodity."""
    tardiness = late = made = done = 0
    for position in range(commodity.first_order, commodity.end_order):
        order = orders[position]
        while made < order.needed and first < end:
            made += arrivals[first].amount
            done = arrivals[first].time
            first += 1
        if done > order.due:
            tardiness += (done - order.due) * order.weight
            late += 1
    return tardiness, late
