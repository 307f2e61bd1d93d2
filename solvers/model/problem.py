"""What every problem type provides. Nothing here or in a type's schema and checker is compiled."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from pydantic import ConfigDict, PrivateAttr

from paretoplan.solvers.model.encodings import EncodingKind
from paretoplan.solvers.model.faults import Fault, did_you_mean, listed, pointer, quoted
from paretoplan.solvers.model.file_format import FileFormat
from paretoplan.solvers.model.numbers import Exact
from paretoplan.solvers.model.validation import StrictModel

Plan = Any


class Objective(NamedTuple):
    """A measure that a search optimises."""

    name: str
    """Its key in a solution's `objectives`."""
    sense: Literal["min", "max"] = "min"
    """Whether it is minimised or maximised."""


def signs_of(goals: Sequence[Objective]) -> list[float]:
    """The factors that turn the user's values into minimised ones, and back."""
    return [-1.0 if goal.sense == "max" else 1.0 for goal in goals]


class ObjectiveMeaning(NamedTuple):
    """An objective that a type offers, in a planner's words. A name such as `surplus:<commodity>` is a pattern."""

    name: str
    title: str
    meaning: str
    sense: Literal["min", "max"] = "min"


class Size(NamedTuple):
    """A measure of a problem, held against the entry `name` of its type's `limits`."""

    name: str
    amount: int
    pointer: str
    advice: str = "Split the problem."


def _require_type(schema: dict[str, Any]) -> None:
    """In Python the class says the type, but a document must name it."""
    schema["properties"]["type"].pop("default", None)
    schema["required"] = list(dict.fromkeys(["type", *schema.get("required", ())]))


class Problem(StrictModel, ABC):
    """What `parse_problem` returns, and the base of the typed problems. Its fields are those of the JSON document.

    The fields, `warnings` and `goals` are public. The other methods are for the solvers, and may change.
    """

    model_config = ConfigDict(json_schema_extra=_require_type)

    type: str
    _warnings: list[str] = PrivateAttr(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """What `parse_problem` changed or ignored while it read the problem."""
        return self._warnings

    @abstractmethod
    def goals(self) -> tuple[Objective, ...]:
        """The objectives to optimise, in order."""

    @abstractmethod
    def gene_count(self) -> int:
        """The length of this problem's encoding, without building it."""

    def unsupported_fields(self, algorithm: str) -> Iterator[str]:
        """Pointers to the fields in use whose rules this named algorithm would not honour. It is then refused."""
        return iter(())

    def reference_faults(self) -> Iterator[Fault]:
        """Faults in ids, lengths and structure. Runs even when some amounts were bad and stand replaced by 1."""
        return iter(())

    def sizes(self) -> Iterator[Size]:
        """Sizes other than the lengths of top-level lists. Runs once the references are sound."""
        return iter(())

    def value_faults(self) -> Iterator[Fault]:
        """Faults in amounts. Runs once the references are sound and the sizes within their limits."""
        return iter(())


class ProblemWithObjectives(Problem):
    """A problem whose field `objectives` chooses among its type's, which are all minimised."""

    if TYPE_CHECKING:
        # Each type declares the field itself, with its own default.
        objectives: list[str]

    def goals(self) -> tuple[Objective, ...]:
        return tuple(Objective(name) for name in self.objectives)


@dataclass(frozen=True)
class Violation:
    """A broken rule: where in the plan, which rule, and by how much when it has a size."""

    pointer: str
    """A JSON pointer into the plan."""
    code: str
    """The rule, for programs."""
    message: str
    """What is broken, for people."""
    amount: float | None = None
    """By how much, when that has a size."""


class Assessment(NamedTuple):
    violations: list[Violation]
    # At least the problem's goals, unless the plan is too broken to have values.
    values: Mapping[str, Exact]


@dataclass(frozen=True)
class Evaluation:
    """The checker's verdict on one plan."""

    feasible: bool
    """Whether the plan keeps every rule."""
    objectives: dict[str, float]
    """The values by name. A plan that is too broken to have values has none."""
    violations: list[Violation]
    """The rules that it breaks, up to 1,000."""
    details: dict[str, Any]
    """What the floor needs, such as a schedule. Each entry is a single value or a list of flat rows."""


class Checker(ABC):
    """Judges plans of one problem in plain, exact arithmetic. Any plan of the right shape is safe to pass."""

    # The values of `assess` that decide between plans with equal objective values, the first one most.
    tie_order: ClassVar[Sequence[str]] = ()

    @abstractmethod
    def assess(self, plan: Plan) -> Assessment:
        """Runs on every plan of every front, so work that does not depend on the plan belongs in `__init__`."""

    def tie_measures(self, plan: Plan) -> tuple[Exact, ...]:
        """What decides between feasible plans with equal objective values: the least tuple is preferred."""
        values = self.assess(plan).values if self.tie_order else {}
        return tuple(values[name] for name in self.tie_order)

    @abstractmethod
    def details(self, plan: Plan) -> dict[str, Any]:
        """What the floor needs. Each entry is a scalar or a list of flat rows, so that it exports as a table."""


@dataclass(frozen=True)
class ProblemType:
    """A registry entry. The type's folder also holds these modules, imported only when a search needs them:

    - `auto.search(problem, run) -> Proof | None`
    - `encoding.encode(problem) -> Encoding`
    """

    name: str
    title: str
    # The question that the type answers, in one sentence.
    summary: str
    objectives: Sequence[ObjectiveMeaning]
    problem: type[Problem]
    # These two are TypedDicts, from which the OpenAPI document is made.
    plan: type[Any]
    details: type[Any]
    checker: Callable[[Any], Checker]
    encoding: EncodingKind
    # Defaults, by the name of a top-level list or of a `Size`.
    limits: Mapping[str, int]
    # Fits a well-shaped plan of an earlier version of the problem to this one; None when it cannot.
    repair: Callable[[Any, Plan], Plan | None]
    formats: Sequence[FileFormat] = field(default=())
    # A quick plan in plain Python, for a job to show while its kernels compile. It may be infeasible, or None.
    first_plan: Callable[[Any], Plan | None] = lambda problem: None


def objective_faults(chosen: Sequence[str], known: Collection[str]) -> Iterator[Fault]:
    for position, name in enumerate(chosen):
        where = pointer("objectives", position)
        if name not in known:
            hint = did_you_mean(name, known) or f" Choose from {listed(known)}."
            yield Fault(where, "unknown_objective", f"There is no objective {quoted(name)}.{hint}")
        elif chosen.index(name) != position:
            yield Fault(where, "duplicate_objective", f"The objective {quoted(name)} is listed twice. Remove one.")
