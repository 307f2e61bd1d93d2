"""Passes a NamedTuple of arrays from kernel to kernel by its address.

numba would copy it at each call, seven words an array. A search's state has dozens of arrays, and that copying was
most of the code that LLVM had to optimise. A borrowed tuple is never written to, and lives on a caller's stack.
"""

import zlib
from typing import Any

from numba import extending
from numba.core import cgutils, imputils, types
from numba.core.typeconv.castgraph import Conversion
from numba.core.typing.templates import AttributeTemplate

# Its decorators and base classes have no types.
_extending: Any = extending


class Borrowed(types.Type):
    def __init__(self, lent: Any) -> None:
        self.lent = lent
        super().__init__(f"Borrowed({lent})")

    @property
    def mangling_args(self) -> Any:
        """Spelled out, a tuple's type makes each symbol thousands of characters long."""
        return f"{self.lent.instance_class.__name__}{zlib.crc32(self.name.encode())}", ()

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.lent else None


def borrowed(kind: Any) -> Any:
    """The type as which a kernel receives a value. A tuple of numbers stays in registers."""
    return Borrowed(kind) if isinstance(kind, types.BaseNamedTuple) and _holds_arrays(kind) else kind


def _holds_arrays(kind: Any) -> bool:
    return isinstance(kind, types.Array) or any(map(_holds_arrays, getattr(kind, "types", ())))


@_extending.register_model(Borrowed)
class _Address(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Borrowed) -> None:
        super().__init__(manager, kind, manager.lookup(kind.lent).get_value_type().as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = Borrowed

    def generic_resolve(self, kind: Borrowed, name: str) -> Any:  # type: ignore[override]
        return borrowed(kind.lent[kind.lent.fields.index(name)]) if name in kind.lent.fields else None


def _read_field(context: Any, builder: Any, kind: Borrowed, address: Any, name: str) -> Any:
    place = kind.lent.fields.index(name)
    field, field_address = kind.lent[place], cgutils.gep_inbounds(builder, address, 0, place)
    if borrowed(field) != field:
        return field_address
    return imputils.impl_ret_borrowed(context, builder, field, builder.load(field_address))


def _lend(context: Any, builder: Any, given: Any, kind: Borrowed, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


_extending.lower_getattr_generic(Borrowed)(_read_field)
_extending.lower_cast(types.BaseNamedTuple, Borrowed)(_lend)
