"""Fills the kernel cache by solving the shipped examples with the methods that suit them."""

from collections.abc import Iterator, Sequence

from paretoplan.service.examples import examples
from paretoplan.service.warm_examples import mark_warm
from paretoplan.solvers import Fault, InvalidInput, SolverSettings, parse_problem, solve
from paretoplan.solvers.methods.selection import AUTO, suitable_names
from paretoplan.solvers.model.faults import listed, quoted
from paretoplan.solvers.problems.registry import TYPE_NAMES, module_of


def precompile(type_names: Sequence[str]) -> Iterator[str]:
    """Yields a line as each solver is done."""
    for name in set(type_names) - set(TYPE_NAMES):
        message = f"There is no problem type {quoted(name)}. Choose from {listed(TYPE_NAMES)}."
        raise InvalidInput([Fault("", "unknown_type", message)])
    done = set()
    for name, example in examples().items():
        problem = parse_problem(example["problem"])
        if type_names and problem.type not in type_names:
            continue
        compile_auto(name)
        yield f"Compiled {AUTO} for {problem.type}."
        # Encoding compiles the example's evaluator. A named algorithm's own kernels vary only with the encoding's kind.
        kind = type(module_of(problem.type, "encoding").encode(problem))
        for algorithm in suitable_names(problem):
            if algorithm != AUTO and (problem.type, kind, algorithm) not in done:
                done.add((problem.type, kind, algorithm))
                solve(problem, SolverSettings(algorithm=algorithm, time_limit=0.3))
                yield f"Compiled {algorithm} for {problem.type}."


def compile_auto(example: str) -> None:
    # On one thread, a small example is proven before some of auto's heuristics have had a turn.
    solve(parse_problem(examples()[example]["problem"]), SolverSettings(time_limit=2, threads=2))
    mark_warm(example)
