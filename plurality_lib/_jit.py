"""The ways in which this library compiles a function.

The fast ways reach into numba's private parts. Where those fail, its public ones take over.
"""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_NEWEST_TESTED_NUMBA = (0, 68)


def kernel(
    *, vectorise: bool = False, reorder_sums: bool = False, variant: str = ""
) -> Callable[[_Function], _Function]:
    """Compile a function for Python to call, without the GIL, and cache it where that is possible.

    A kernel allocates no arrays. Most loops are short, so only those of a function marked
    `vectorise` are vectorised; `reorder_sums` extends that to its sums. Closures made from one
    function need a `variant` each, to tell them apart in the cache.
    """

    def compile_lazily(function: _Function) -> _Function:
        if numba.config.DISABLE_JIT:
            return _as_plain_python(function)
        options = _options(reorder_sums)
        if _lean:
            compiled = _lean.as_kernel(function, vectorise=vectorise or reorder_sums, **options)
        else:
            compiled = numba.njit(**options)(function)
        with contextlib.suppress(Exception):  # No folder may be writable, or numba has changed.
            from ._kernel_cache import KernelCache

            compiled._cache = KernelCache(function, variant)
        return cast(_Function, compiled)

    return compile_lazily


def helper(
    *, inline: bool = False, vectorise: bool = False, reorder_sums: bool = False
) -> Callable[[_Function], _Function]:
    """Let kernels call a function. Python calls it as it stands.

    The loops of an `inline` helper are vectorised if its caller's are.
    """

    def register(function: _Function) -> _Function:
        options, on_its_own = _options(reorder_sums), (vectorise or reorder_sums) and not inline
        if _lean:
            _lean.as_helper(function, vectorise=on_its_own, forceinline=inline, **options)
        elif not numba.config.DISABLE_JIT:
            register_jitable(**options)(function)
        return function

    return register


def _options(reorder_sums: bool) -> dict[str, Any]:
    fastmath = {"reassoc", "contract"} if reorder_sums else False
    return {"nogil": True, "error_model": "numpy", "fastmath": fastmath}


def _as_plain_python(function: _Function) -> _Function:
    """Let integers wrap round and floats overflow in silence, as they do when compiled."""

    @functools.wraps(function)
    def quietly(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(_Function, quietly)


_lean: Any = None
if not numba.config.DISABLE_JIT:
    with contextlib.suppress(Exception):
        from . import _compiler

        if numba.version_info.short > _NEWEST_TESTED_NUMBA:
            _compiler.try_out()
        _lean = _compiler
