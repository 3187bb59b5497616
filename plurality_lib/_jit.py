"""The one way in which this library compiles a kernel."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _fingerprint(function: Callable[..., Any]) -> str:
    """Hash the kernel's file, and the constants and fingerprinted kernels that it imports."""
    digest = hashlib.sha256()
    for file in (Path(__file__), Path(inspect.getfile(function))):
        digest.update(file.read_bytes() if file.is_file() else b"")
    for imported in list(function.__globals__.values()):
        if isinstance(imported, numba.core.dispatcher.Dispatcher):
            digest.update(imported.__qualname__.encode())
        elif isinstance(imported, int | float):
            digest.update(repr(imported).encode())
    return digest.hexdigest()[:8]


def kernel(
    *, allocates: bool = False, inline: bool = False, reorder_sums: bool = False
) -> Callable[[_Function], _Function]:
    """Compile without the GIL, and cache the result where a cache can be written.

    A kernel that allocates no arrays is compiled without reference counting, which would
    otherwise cost more than a Monte Carlo event. `reorder_sums` lets sums be vectorised.
    """
    options = {
        "nogil": True,
        "error_model": "numpy",
        "_nrt": allocates,
        "forceinline": inline,
        "fastmath": {"reassoc", "contract"} if reorder_sums else False,
    }

    def compile_lazily(function: _Function) -> _Function:
        # numba names its cache files after the function, and misses edits to a callee's file.
        function.__qualname__ += "_" + _fingerprint(function)
        try:
            return cast(_Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # No folder is writable.
            return cast(_Function, numba.njit(**options)(function))

    return compile_lazily
