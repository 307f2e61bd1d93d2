"""Shares one thread's time among searches that yield after each slice of work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from paretoplan.solvers.search.run import Run


@dataclass
class Activity:
    steps: Iterator[None]
    # Its claim on the time, relative to the others'.
    share: Callable[[], float]
    # The time that it has had, divided by its share.
    served: float = 0.0


def take_turns(activities: list[Activity], run: Run, is_done: Callable[[], bool]) -> None:
    while activities and not is_done() and run.keep_going():
        activity, started = min(activities, key=lambda each: each.served), run.elapsed
        try:
            next(activity.steps)
        except StopIteration:
            activities.remove(activity)
        activity.served += (run.elapsed - started) / activity.share()
