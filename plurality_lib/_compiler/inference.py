"""Types are inferred with a memory, and `min`, `max` and `int` need no compiling of their own."""

import copy
import operator
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from numba.core import types
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin, models, register_model


def function_type(name: Any, signature_of: Callable[..., Any], call: Callable[..., Any]) -> Any:
    """Return the type of a function, from its signature for given types and the code of a call."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = name

        def generic(self, arguments: Any, keywords: Any) -> Any:
            # Constants would make another version for each of their values.
            return None if keywords else signature_of(*map(unliteral, arguments))

    lower_builtin(name, VarArg(types.Any))(call)
    return types.Function(Template)


class _Remembering(types.Function):
    """numba would try dozens of meanings of each + and each [], every time that it meets one."""

    def __init__(self, plain: Any) -> None:
        super().__init__(plain.templates)
        self._signatures: dict[Any, Any] = {}

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return super().get_call_type(context, arguments, keywords)
        if (arguments := tuple(arguments)) not in self._signatures:
            self._signatures[arguments] = super().get_call_type(context, arguments, keywords)
        return self._signatures[arguments]


register_model(_Remembering)(models.OpaqueModel)
_remembering = cache(_Remembering)


def _common_type(*kinds: Any) -> Any:
    return cpu_target.typing_context.unify_types(*kinds)(*kinds)


def _whole_type(kind: Any) -> Any:
    return (kind if kind == types.uint64 else types.int64)(kind)


def _first_best(beats: Any, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.return_type
    best, *rest = (
        context.cast(builder, *e, kind) for e in zip(values, signature.args, strict=True)
    )
    for value in rest:
        is_better = context.get_function(beats, types.boolean(kind, kind))(builder, (value, best))
        best = builder.select(is_better, value, best)
    return best


_BUILT_IN = {
    id(min): function_type("plain min", _common_type, partial(_first_best, operator.lt)),
    id(max): function_type("plain max", _common_type, partial(_first_best, operator.gt)),
    id(int): function_type("plain int", _whole_type, partial(_first_best, None)),
}


@cache
def typing_context() -> Any:
    """Return our view of numba's context. Other users of numba see no change."""
    shared = cpu_target.typing_context

    def type_of_global(value: Any) -> Any:
        kind = _BUILT_IN.get(id(value)) or shared._lookup_global(value)
        return _remembering(kind) if type(kind) is types.Function else kind

    view = copy.copy(shared)
    view._lookup_global = type_of_global
    return view
