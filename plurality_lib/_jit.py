"""The ways in which this library compiles a function."""

import functools
import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.core.types.misc import unliteral
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

from ._kernel_cache import KernelCache
from ._progress import Notice

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(*, reorder_sums: bool = False, variant: str = "") -> Callable[[_Function], _Function]:
    """Compile a function for Python to call, without the GIL, and cache it where that is possible.

    A kernel allocates no arrays, so it needs no reference counting, which would cost more than a
    Monte Carlo event. `reorder_sums` lets sums be vectorised. Closures made from one function
    need a `variant` each, to tell them apart in the cache.
    """

    def compile_lazily(function: _Function) -> _Function:
        if numba.config.DISABLE_JIT:
            return _as_plain_python(function)
        compiled = _dispatcher(function, reorder_sums)
        KernelCache.attach(compiled, variant)
        return cast(_Function, compiled)

    return compile_lazily


def helper(*, inline: bool = False, reorder_sums: bool = False) -> Callable[[_Function], _Function]:
    """Let kernels call a function. Python calls it as it stands.

    A way in from Python often takes longer to compile than the function itself.
    """

    def register(function: _Function) -> _Function:
        if not numba.config.DISABLE_JIT:
            compiled = _dispatcher(
                function, reorder_sums, forceinline=inline, no_cpython_wrapper=True
            )
            infer_global(function, _Helper(compiled))
        return function

    return register


def _dispatcher(function: Callable[..., Any], reorder_sums: bool, **options: bool) -> Any:
    fastmath = {"reassoc", "contract"} if reorder_sums else False
    options |= {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", fastmath=fastmath, **options)(function)


class _Helper(types.Dispatcher):
    """The type of a helper. numba's own would compile anew for each constant argument."""

    def __init__(self, compiled: Any) -> None:
        super().__init__(compiled)
        self._keep_alive = compiled

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return super().get_call_type(context, tuple(map(unliteral, arguments)), keywords)


register_model(_Helper)(models.OpaqueModel)


def _as_plain_python(function: _Function) -> _Function:
    """Let integers wrap round and floats overflow in silence, as they do when compiled."""

    @functools.wraps(function)
    def quietly(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(_Function, quietly)


class _WhileCompiling(event.Listener):  # type: ignore[misc]
    """Says why a first call is slow, and rests the garbage collector, which would slow it more.

    numba's lock lets only one thread compile at a time.
    """

    def __init__(self) -> None:
        self._notice = Notice("Compiling for the first use. Later calls start at once.")
        self._outermost: Any = None
        self._was_collecting = False

    def on_start(self, started: Any) -> None:
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if self._outermost is None and module.startswith(f"{__package__}."):
            self._outermost = started.data
            self._notice.show()
            self._was_collecting = gc.isenabled()
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data is self._outermost:
            self._outermost = None
            if self._was_collecting:
                gc.enable()
            self._notice.hide()


event.register("numba:compile", _WhileCompiling())
