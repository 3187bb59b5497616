"""The one way in which this library compiles a kernel."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from ._kernel_cache import KernelCache
from ._progress import Notice

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(
    *, inline: bool = False, reorder_sums: bool = False, variant: str = ""
) -> Callable[[_Function], _Function]:
    """Compile without the GIL, and cache the result where a cache can be written.

    A kernel allocates no arrays, so it needs no reference counting, which would cost more than a
    Monte Carlo event. `reorder_sums` lets sums be vectorised. Closures made from one function
    need a `variant` each, to tell them apart in the cache.
    """
    options = {
        "nogil": True,
        "error_model": "numpy",
        "_nrt": False,
        "no_cfunc_wrapper": True,
        "forceinline": inline,
        "fastmath": {"reassoc", "contract"} if reorder_sums else False,
    }

    def compile_lazily(function: _Function) -> _Function:
        if numba.config.DISABLE_JIT:
            return _as_plain_python(function)
        compiled = numba.njit(**options)(function)
        KernelCache.attach(compiled, variant)
        return cast(_Function, compiled)

    return compile_lazily


def _as_plain_python(function: _Function) -> _Function:
    """Let integers wrap round and floats overflow in silence, as they do when compiled."""

    @functools.wraps(function)
    def quietly(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(_Function, quietly)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says why a first call is slow. numba's lock lets only one thread compile at a time."""

    def __init__(self) -> None:
        self._notice = Notice("Compiling for the first use. Later calls start at once.")
        self._outermost: Any = None

    def on_start(self, started: Any) -> None:
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if self._outermost is None and module.startswith(f"{__package__}."):
            self._outermost = started.data
            self._notice.show()

    def on_end(self, ended: Any) -> None:
        if ended.data is self._outermost:
            self._outermost = None
            self._notice.hide()


event.register("numba:compile", _CompileNotice())
