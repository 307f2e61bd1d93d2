"""The encoding of problems in which items load the options that they take."""

from dataclasses import dataclass

from paretoplan.solvers.arrays import Ints
from paretoplan.solvers.encodings import ChoiceEncoding

TOTAL_COST, LARGEST_LOAD = 0, 1


@dataclass(frozen=True, kw_only=True)
class CapacitatedEncoding(ChoiceEncoding):
    """Exposes what each choice adds, in the evaluator's units, for algorithms that judge a genome gene by gene."""

    # By item and option.
    cost: Ints
    load: Ints
    # By option.
    capacity: Ints
    # `TOTAL_COST` or `LARGEST_LOAD` for each of the evaluator's objectives.
    objectives: Ints
