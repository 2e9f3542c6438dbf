"""Named tuples that kernels pass by reference.

Numba passes a tuple as every field of every array in it, which for a whole plan is hundreds of
words. Each call is then slow to run unless it is inlined, and slow to compile if it is. A reference
is one word, and its fields read just as the tuple's do.
"""

import zlib
from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

_Tuple = TypeVar("_Tuple")


class _ByReference(Protocol):
    def __call__(self, value: _Tuple, /) -> _Tuple: ...


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        # The name goes into symbols, so tuples of one class with other fields must not share it.
        super().__init__(f"&{target.instance_class.__name__}{zlib.crc32(target.name.encode()):x}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    is_tuple = isinstance(reference.target[index], types.BaseNamedTuple)
    return field if is_tuple else _load_constant(builder, field)


def _load_constant(builder: Any, pointer: Any) -> Any:
    """A tuple never changes. Told so, LLVM need not read it again after each write to an array."""
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    whole = ir.Constant(kind, ir.Undefined)
    for n in range(len(kind)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, n))
        whole = builder.insert_value(whole, part, n)
    return whole


@intrinsic  # type: ignore[untyped-decorator]
def _by_reference(_typing: Any, target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction that hands the address on, so that no read moves above the write.
        barrier = ir.FunctionType(slot.type, [slot.type])
        return builder.asm(barrier, "", "=r,0,~{memory}", [slot], side_effect=True)

    return Reference(target)(target), generate


#: For an ``inner_kernel`` to call on an argument. It must not outlive that kernel's call.
by_reference = cast(_ByReference, _by_reference)
