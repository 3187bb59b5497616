"""Named tuples of arrays are passed as one pointer. Compiled code may only read fields by name.

numba would pass every number that describes every array, which makes hundreds of arguments.
"""

from functools import cache, cached_property
from typing import Any
from zlib import crc32

from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox


class Reference(types.Type):
    """A pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name, which is the same in every process."""
        return self.target.instance_class.__name__, (crc32(self.name.encode()),)


@cache
def by_reference(kind: Any) -> Any:
    """Return the type as which a value of this type is passed."""
    if isinstance(kind, BaseNamedTuple) and not set(kind) <= types.number_domain:
        return Reference(kind)
    return kind


@register_model(Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)

    @cached_property
    def layout(self) -> Any:
        return cpu_target.target_context.get_value_type(self.fe_type.target)

    @cached_property
    def _n_bytes(self) -> int:
        return cpu_target.target_context.get_abi_sizeof(self.layout)

    def from_argument(self, _builder: Any, pointer: Any) -> Any:
        """Promise that the tuple is there and never changes, so reads can leave their loops."""
        pointer.add_attribute("noalias")
        pointer.attributes.align, pointer.attributes.dereferenceable = 8, self._n_bytes
        return pointer


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return by_reference(kind.target[kind.target.fields.index(name)])


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    place = kind.target.fields.index(name)
    whole = builder.bitcast(pointer, context.data_model_manager[kind].layout.as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, place)
    if isinstance(by_reference(kind.target[place]), Reference):
        return builder.bitcast(field, pointer.type)
    return builder.load(field)


@unbox(Reference)  # type: ignore[untyped-decorator]
def _from_python(kind: Reference, value: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(kind.target, value)
    copy = cgutils.alloca_once_value(unboxer.builder, native.value)
    pointer = unboxer.builder.bitcast(copy, cgutils.voidptr_t)
    return NativeValue(pointer, native.is_error, native.cleanup)
