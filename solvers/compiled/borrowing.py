"""Passes a NamedTuple of arrays from kernel to kernel by its address.

numba would copy it at each call, seven words an array. A search's state has dozens of arrays, and that copying was
most of the code that LLVM had to optimise. A borrowed tuple is never written to, and lives on a caller's stack.
"""

from typing import Any

from numba.core import cgutils, imputils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, models, register_model


class Borrowed(types.Type):
    def __init__(self, lent: Any) -> None:
        self.lent = lent
        super().__init__(f"Borrowed({lent})")

    @property
    def mangling_args(self) -> Any:
        return "Borrowed", [self.lent]

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.lent else None


def borrowed(kind: Any) -> Any:
    """The type as which a kernel receives a value. A tuple of numbers stays in registers."""
    return Borrowed(kind) if isinstance(kind, types.BaseNamedTuple) and _holds_arrays(kind) else kind


def _holds_arrays(kind: Any) -> bool:
    return isinstance(kind, types.Array) or (isinstance(kind, types.BaseTuple) and any(map(_holds_arrays, kind)))


@register_model(Borrowed)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Borrowed) -> None:
        super().__init__(manager, kind, manager.lookup(kind.lent).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Borrowed

    def generic_resolve(self, kind: Borrowed, name: str) -> Any:
        return borrowed(kind.lent[kind.lent.fields.index(name)]) if name in kind.lent.fields else None


@lower_getattr_generic(Borrowed)
def _read_field(context: Any, builder: Any, kind: Borrowed, address: Any, name: str) -> Any:
    place = kind.lent.fields.index(name)
    field, field_address = kind.lent[place], cgutils.gep_inbounds(builder, address, 0, place)
    if borrowed(field) != field:
        return field_address
    return imputils.impl_ret_borrowed(context, builder, field, builder.load(field_address))


@lower_cast(types.BaseNamedTuple, Borrowed)
def _lend(context: Any, builder: Any, given: Any, kind: Borrowed, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)
