"""How a kernel is compiled: once, as a whole, for the call from Python that reaches it.

Left to itself, numba gives every function an entry from Python, optimises it, turns it into machine code and caches
it, and then does all that again within each caller, level by level. It also compiles a function anew for each constant
that it is called with. Here a kernel that another kernel calls is only lowered to LLVM IR, for its caller to link.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

import numba.core.registry

from paretoplan.solvers.compiled.borrowing import Borrowed, borrowed

_core: Any = numba.core
# Before a function's own arguments, numba passes the places for its result and for an exception.
_HIDDEN_ARGUMENTS = 2
_DEFAULT_FLAGS = _core.compiler.Flags().values()


class _EntryLibrary(_core.codegen.JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    def __init__(self, state: Any) -> None:
        context = state.targetctx
        super().__init__(context.codegen(), state.func_id.func_qualname)
        self.enable_object_caching()
        self._counts_references = state.flags.nrt
        self._borrowed_bytes = {
            context.get_value_type(kind): context.get_abi_sizeof(context.get_value_type(kind.lent))
            for kind in state.locals.values()
        }

    def add_ir_module(self, module: Any) -> None:
        """Tells LLVM that nothing writes to a borrowed tuple, so that it may keep the fields in registers."""
        for function in module.functions:
            for argument in () if function.is_declaration else function.args[_HIDDEN_ARGUMENTS:]:
                if size := self._borrowed_bytes.get(argument.type):
                    argument.add_attribute("noalias")
                    argument.attributes.dereferenceable, argument.attributes.align = size, 8
        super().add_ir_module(module)

    def finalize(self) -> None:
        """A callee is linked only if something already refers to it, so each must follow all of its callers."""
        callees, waiting = {}, list(self._linking_libraries)
        for library in waiting:
            if library not in callees:
                callees[library] = library.callees if isinstance(library, _CalleeLibrary) else []
                waiting += callees[library]
        self._linking_libraries = list(TopologicalSorter(callees).static_order())[::-1]
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module do this work too."""
        module.data_layout = str(self.codegen.target_data)

    def _optimize_final_module(self) -> None:
        """numba's own first round of passes only serves to prune reference counts."""
        if self._counts_references:
            super()._optimize_final_module()
        else:
            passes, builder = self.codegen._module_pass_manager()  # noqa: SLF001
            passes.run(self._final_module, builder)


class _CalleeLibrary(_EntryLibrary):
    callees: list[Any]

    def finalize(self) -> None:
        self.callees, self._finalized = self._linking_libraries, True


class _Flags(_core.compiler.Flags):  # type: ignore[misc]
    def values(self) -> Any:
        """Every overload of every operator compares these, and numba's way to list them took a third of typing."""
        return _DEFAULT_FLAGS | self._values


class EntryPipeline(_core.compiler.Compiler):  # type: ignore[misc]
    def _compile_core(self) -> Any:
        state = self.state
        arguments = zip(state.func_id.arg_names, map(borrowed, state.args), strict=True)
        # An entry gets its tuples by value. Declared thus, they are lent once and not at every call that it makes.
        state.locals = {name: kind for name, kind in arguments if isinstance(kind, Borrowed)}
        state.flags = _Flags(state.flags)
        state.library = self._library(state)
        return super()._compile_core()

    def _library(self, state: Any) -> Any:
        return _EntryLibrary(state)


class _CalleePipeline(EntryPipeline):
    def _library(self, state: Any) -> Any:
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        return _CalleeLibrary(state)


class _Callee(_core.registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, given: Any, named: Any) -> Any:
        return super().get_call_template(tuple(borrowed(numba.types.unliteral(kind)) for kind in given), named)

    def add_overload(self, result: Any) -> None:
        """numba finds a callee's IR by its entry point, and any object will do for that."""
        key = object()
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)


class Kernel(_core.registry.CPUDispatcher):  # type: ignore[misc]
    """Python calls this dispatcher. In the code of another kernel, numba finds its callee in its place."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, {}, options, pipeline_class=EntryPipeline)

    def compile(self, signature: Any) -> Any:
        with _collector_paused():
            return super().compile(signature)

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._callee)

    @cached_property
    def _callee(self) -> Any:
        return _Callee(self.py_func, {}, self.targetoptions, pipeline_class=_CalleePipeline)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """numba makes millions of objects that stay alive, and the garbage collector would walk them again and again."""
    with _core.compiler_lock.global_compiler_lock:
        # A program that manages the collector itself is left alone.
        if not gc.isenabled() or gc.get_freeze_count():
            yield
            return
        gc.disable()
        try:
            yield
        finally:
            # This makes them all old at no cost. As young ones they would be walked on the search's clock.
            gc.freeze()
            gc.unfreeze()
            gc.enable()
