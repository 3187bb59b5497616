"""How a running sampler and the waiting thread talk: two numbers that both can see."""

from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from .._checks import Floats
from .._jit import helper

#: The waiting thread sets STOP to end the work early. The sampler keeps its time in NOW.
STOP, NOW = 0, 1


@intrinsic  # type: ignore[untyped-decorator]
def _load_atomically(_typing_context: Any, pulse: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(pulse)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return types.float64(pulse), generate


def _read_stop(pulse: Floats) -> float:
    return pulse[STOP]


@overload(_read_stop)
def _read_stop_afresh(pulse):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    """The compiler could lift a plain load out of the loop that polls it."""
    return lambda pulse: _load_atomically(pulse)


@helper(inline=True)
def is_over(pulse: Floats, now: float, until: float) -> bool:
    """Report the time, and tell whether it is up or the caller has given up."""
    pulse[NOW] = now
    return not now <= until or _read_stop(pulse) != 0
