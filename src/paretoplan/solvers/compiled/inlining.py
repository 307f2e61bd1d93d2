"""Kernels that LLVM pastes into their callers."""

from paretoplan.solvers.compiled.jit import Function, _cached


def forced_inline_kernel(function: Function) -> Function:
    """A lean kernel for the inner loop. A call would copy every array of its NamedTuples, seven words each."""
    return _cached(function, _nrt=False, forceinline=True)
