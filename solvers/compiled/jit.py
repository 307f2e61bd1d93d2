"""The decorators of all kernels: compiled on first use, cached, free of the GIL and off the search's clock."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from paretoplan.solvers.compiled.cache import KernelCache
from paretoplan.solvers.compiled.clock import COMPILER
from paretoplan.solvers.compiled.linking import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A kernel that may allocate. Call it in slices of tens of milliseconds, bounded by work."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that neither allocates nor returns an array, nor assigns one array to a slice of another.

    It counts no references, which otherwise costs two atomic operations for each array that a function touches.
    """
    return _cached(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A small kernel that is pasted into its callers, so that it can hand a lean one a view of an array."""
    return _cached(function, inline="always")


def forced_inline_kernel(function: Function) -> Function:
    """A small, lean kernel of an inner loop. Each call is compiled as a copy, so a large one compiles slowly."""
    return _cached(function, _nrt=False, forceinline=True)


@cache
def uncompiled(function: Function) -> Function:
    """A kernel and all that it calls as plain Python. That is a hundred times slower, but needs no compiler."""
    plain: Any = getattr(function, "py_func", function)
    names = dict(plain.__globals__)
    names |= {name: uncompiled(names[name]) for name in plain.__code__.co_names if isinstance(names.get(name), Kernel)}
    return cast(Function, FunctionType(plain.__code__, names))


def _cached(function: Function, **options: Any) -> Function:
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    usual = {"nopython": True, "_nrt": True, "nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    dispatcher = Kernel(function, usual | options)
    dispatcher._cache = KernelCache(function)  # noqa: SLF001 (numba has no public way to set a cache)
    return cast(Function, dispatcher)


class _Bracket(event.Listener):
    def __init__(self, enter: Callable[[], None], leave: Callable[[], None]) -> None:
        self._enter, self._leave = enter, leave

    def on_start(self, event: Any) -> None:
        self._enter()

    def on_end(self, event: Any) -> None:
        self._leave()


event.register("numba:compiler_lock", _Bracket(COMPILER.enter, COMPILER.leave))
event.register("numba:compile", _Bracket(COMPILER.start_compiling, COMPILER.end_compiling))
