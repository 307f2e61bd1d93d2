"""Which station numbers a search has to consider.

`max_stations` bounds how many stations are open, not their numbers, so a plan may open a station in any gap of
today's numbering or after its end. Numbers that no task names are alike but for their order. Each run of them
therefore needs only as many *spare* slots as could be open, and a plan loses nothing by using a run from its start.
"""

from collections.abc import Iterable

import numpy as np

from paretoplan.solvers.model.arrays import Flags, Ints


class Slots:
    def __init__(self, named: Iterable[int], most_spare: int) -> None:
        known = sorted(set(named))
        numbers: list[int] = []
        for before, after in zip([0, *known], [*known, None], strict=True):
            end = before + 1 + most_spare
            numbers += range(before + 1, end) if after is None else [*range(before + 1, min(end, after)), after]
        self.numbers: Ints = np.array(numbers, np.int64)
        self.is_spare: Flags = ~np.isin(self.numbers, known)
        self.follows_spare: Flags = self.is_spare & np.append(False, self.is_spare[:-1])
        # By slot: the first slot of its run. A named slot is a run of its own.
        self.run_start: Ints = np.maximum.accumulate(np.where(self.follows_spare, 0, np.arange(len(numbers))))

    def __len__(self) -> int:
        return len(self.numbers)

    def numbers_of(self, slot_of: Ints) -> Ints:
        """Each task's station number, with no gap left within a run of spare slots."""
        return self.numbers[self._from_run_starts(slot_of, self.run_start[slot_of])]

    def slots_of(self, number_of: Ints) -> Ints:
        """The reverse, for any station numbers. A run that is too short for them has its last slot shared."""
        at_or_before = np.searchsorted(self.numbers, number_of, side="right") - 1
        starts = self.run_start[at_or_before.clip(0)]
        ends = np.searchsorted(self.run_start, starts, side="right") - 1
        slot_of: Ints = np.minimum(self._from_run_starts(number_of, starts), ends)
        return slot_of

    @staticmethod
    def _from_run_starts(stations: Ints, starts: Ints) -> Ints:
        _, first, inverse = np.unique(stations, return_index=True, return_inverse=True)
        runs = starts[first]
        slots: Ints = (runs + np.arange(len(runs)) - np.searchsorted(runs, runs))[inverse]
        return slots
