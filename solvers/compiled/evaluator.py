"""Lets one compiled algorithm call any problem's evaluator, through its address.

A problem writes `function(tables, genome, point) -> violation`. It fills `point` with the minimised objectives,
returns 0 when the genome is feasible and else how far off it is, and may repair the genome in place. It is compiled
like a `lean_kernel`, and reads the arrays given to `make_evaluator` with `table(tables, position)`.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from paretoplan.solvers.compiled.cache import KernelCache
from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.compiled.linking import EntryPipeline
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.encodings import Evaluator

EvaluatorFunction = Callable[[Ints, Genes, Floats], float]

_ARGUMENTS = (types.int64[::1], types.int32[::1], types.float64[::1])


def make_evaluator(function: EvaluatorFunction, arrays: Sequence[ArrayLike]) -> Evaluator:
    """Packs whole-number arrays, flattened, behind an index of where each starts."""
    flat = [np.asarray(array, np.int64).ravel() for array in arrays]
    starts = np.cumsum([len(flat) + 1, *map(len, flat)], dtype=np.int64)
    return Evaluator(_compiled(function).address, np.concatenate([starts, *flat]))


@inline_kernel
def table(tables: Ints, position: int) -> Ints:
    return tables[tables[position] : tables[position + 1]]


@lean_kernel
def evaluate_genome(evaluator: Evaluator, genome: Genes, point: Floats) -> float:
    violation: float = _call(evaluator.address, evaluator.tables, genome, point)
    return violation


@cache
def _compiled(function: EvaluatorFunction) -> Any:
    options = {"_nrt": False, "error_model": "numpy"}
    callback: Any = CFunc(
        function, (_ARGUMENTS, types.float64), locals={}, options=options, pipeline_class=EntryPipeline
    )
    callback._cache = KernelCache(function)  # noqa: SLF001 (numba has no public way to set a cache)
    callback.compile()
    return callback


def _typed_call(typing_context: Any, address: Any, tables: Any, genome: Any, point: Any) -> Any:
    """numba's own function type misses the cache once it sits in a tuple; a plain address does not."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = ir.FunctionType(ir.DoubleType(), [context.get_value_type(kind) for kind in _ARGUMENTS])
        return builder.call(builder.inttoptr(arguments[0], callee.as_pointer()), arguments[1:])

    return types.float64(types.int64, *_ARGUMENTS), generate


_call: Any = intrinsic(_typed_call)
