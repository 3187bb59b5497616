"""Finished rows, kept in a mapping that the user owns.

The key ``"sweep"`` holds the function's name and the root of the random streams. The key
``str(k)`` holds the parameters and the results of point k. Later releases must read both.
"""

import contextlib
import hashlib
import inspect
import re
from collections.abc import Callable, Mapping, MutableMapping
from functools import partial
from typing import Any

import numpy as np

from ._workers import Row


class Store:
    """Saves rows, and refuses those of another sweep."""

    def __init__(
        self, mapping: MutableMapping[str, Any], function: Callable[..., Any], points: list[Row]
    ) -> None:
        if not isinstance(mapping, MutableMapping):
            raise TypeError(
                f"store must be a dict or an open shelf, got {type(mapping).__name__}; "
                "for a file, pass shelve.open(path)"
            )
        self.mapping, self._function, self._points = mapping, _describe(function), points

    def settle_seed(self, entropy: list[int] | None, repeatable: bool) -> list[int] | None:
        """Return the root of the streams: that of the first attempt, if there was one."""
        header = {"function": self._function, "entropy": entropy}
        first = self.mapping.setdefault("sweep", header)
        if first["function"] != self._function:
            raise _foreign("function")
        if first["entropy"] != entropy and (repeatable or first["entropy"] is None):
            raise _foreign("rng")
        return first["entropy"]

    def results(self) -> dict[int, Row]:
        """Return the saved results by index."""
        results = {}
        for index, point in enumerate(self._points):
            if (saved := self.mapping.get(str(index))) is not None:
                if saved["point"] != _describe(point):
                    raise _foreign("grid")
                results[index] = saved["results"]
        return results

    def add(self, finished: dict[int, Row]) -> None:
        """Save the points that succeeded, so that the others are tried again."""
        for index, results in finished.items():
            if "error" not in results:
                point = _describe(self._points[index])
                self.mapping[str(index)] = {"point": point, "results": results}
        if finished and hasattr(self.mapping, "sync"):
            self.mapping.sync()


def _foreign(argument: str) -> ValueError:
    return ValueError(f"store holds a sweep with a different {argument}. Use an empty store.")


def _describe(value: Any) -> Any:
    """Reduce a value to plain data that compares equal in another process."""
    if isinstance(value, np.ndarray) and value.size > 1000 and value.dtype != object:
        return [list(value.shape), hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, partial):
        return _describe([value.func, value.args, value.keywords])
    if isinstance(value, Mapping):
        return {repr(name): _describe(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_describe(item)) for item in value)
    if inspect.isroutine(value):
        return value.__name__
    with contextlib.suppress(Exception):
        return re.sub(r" at 0x\w+", "", repr(value))
    return type(value).__name__
