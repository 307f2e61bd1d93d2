"""The registry entry of `bit_benchmark`."""

from paretoplan.solvers.problems.base import ProblemType
from paretoplan.solvers.problems.bit_benchmark.check import BitBenchmarkChecker
from paretoplan.solvers.problems.bit_benchmark.repair import repair
from paretoplan.solvers.problems.bit_benchmark.schema import BitBenchmarkProblem, BitsPlan

PROBLEM_TYPE = ProblemType(
    name="bit_benchmark",
    problem=BitBenchmarkProblem,
    plan=BitsPlan,
    checker=BitBenchmarkChecker,
    encoding="bits",
    limits={"bits": 4000},
    repair=repair,
)
