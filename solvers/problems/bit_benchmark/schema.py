"""A test function and its plan, as users write them."""

from collections.abc import Iterator
from typing import Literal

from pydantic import with_config
from typing_extensions import TypedDict

from paretoplan.solvers.model.faults import Fault
from paretoplan.solvers.model.numbers import PositiveWhole, Wholes
from paretoplan.solvers.model.problem import Objective, Problem, Size
from paretoplan.solvers.model.validation import STRICT
from paretoplan.solvers.problems.binary.fields import maximised

TRAP_BITS = 5


class BitBenchmarkProblem(Problem):
    """Maximise two functions of a string of bits."""

    type: Literal["bit_benchmark"] = "bit_benchmark"
    function: Literal["zeromax_onemax", "trap5_inverse_trap5", "lotz", "onemax_xor"]
    """The pair of functions."""
    length: PositiveWhole
    """The number of bits; a multiple of 5 for the traps."""

    def goals(self) -> tuple[Objective, ...]:
        return maximised("f", 2)

    def gene_count(self) -> int:
        return self.length

    def sizes(self) -> Iterator[Size]:
        yield Size("bits", self.length, "/length", "Use a shorter string.")

    def value_faults(self) -> Iterator[Fault]:
        if self.function == "trap5_inverse_trap5" and self.length % TRAP_BITS:
            message = f"A trap takes {TRAP_BITS} bits, so the length must be a multiple of that, not {self.length}."
            yield Fault("/length", "not_whole_traps", message)


@with_config(STRICT)
class BitsPlan(TypedDict):
    bits: Wholes
    """Each is 0 or 1."""
