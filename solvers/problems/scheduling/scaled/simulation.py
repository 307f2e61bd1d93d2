"""When batches run and when orders are done, in plain integers. This is the definition that kernels must match."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from paretoplan.solvers.problems.scheduling.scaled import CountedOrder, CountedRecipe, CountedResource, Demand

# A recipe, how many batches of it run in a row, and the place of that entry in its list.
Entry = tuple[CountedRecipe, int, int]


class Block(NamedTuple):
    """A batch with the changeover before it."""

    end: int
    # The earliest start, before downtime is considered.
    ready: int
    changeover: int
    duration: int
    recipe: CountedRecipe
    entry: int
    # A block that no shift can hold is timed as if there were no downtime.
    fits: bool


def run_queue(resource: CountedResource, queue: Iterable[Entry]) -> Iterator[Block]:
    clock, family, availability = resource.available_from, resource.given.last_family, resource.availability
    changeover_between, open_until = cache(resource.changeover), -1
    for recipe, count, entry in queue:
        duration = recipe.durations.get(resource.given.id, recipe.duration)
        for _ in range(count):
            changeover, family = changeover_between(family, recipe.family), recipe.family
            ready = clock if clock > recipe.release else recipe.release
            clock, fits = ready + changeover + duration, changeover + duration <= availability.longest_block
            # Most blocks end before the next downtime, and need no look at the availability.
            if fits and clock > open_until:
                if (end := availability.end_of(ready, changeover + duration)) is None:
                    fits = False
                else:
                    clock, open_until = end, availability.open_until(end)
            yield Block(clock, ready, changeover, duration, recipe, entry, fits)


def completions(demand: Demand, arrivals: Iterable[tuple[int, int]]) -> Iterator[tuple[CountedOrder, int | None]]:
    """Each order with the moment at which it is done, or None. `arrivals` are (end, amount) by rising end."""
    waiting, on_hand, clock = iter(arrivals), demand.stock, 0
    for order in demand.orders:
        while on_hand < order.needed and (arrival := next(waiting, None)):
            clock, on_hand = arrival[0], on_hand + arrival[1]
        yield order, clock if on_hand >= order.needed else None


def delay_of(order: CountedOrder, done: int) -> int:
    return 0 if order.due is None or done <= order.due else done - order.due
