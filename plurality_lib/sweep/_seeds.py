"""Whose seed a sweep follows: its own, the function's or the grid's."""

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._checks import Seed, check_rng
from ._workers import Row

_STATEFUL = np.random.Generator | np.random.BitGenerator


def choose_seed(
    function: Callable[..., Any], points: list[Row], rng: Seed
) -> tuple[list[int] | None, bool]:
    """Return the root of the points' streams (None for no streams), and whether it repeats."""
    generator, parameter = check_rng(rng), _rng_parameter(function)
    if parameter is None or all("rng" in point for point in points):
        if rng is not None and points:
            cause = "the grid sets it" if parameter else "function has no parameter named rng"
            warnings.warn(f"rng is not used, because {cause}", UserWarning, stacklevel=3)
        return None, True

    own = None if parameter.default is parameter.empty else parameter.default
    if rng is None and isinstance(own, _STATEFUL):
        # Each process would get its own copy of the generator, and repeat the same numbers.
        generator = check_rng(own)
    elif rng is None and own is not None:
        return None, True
    elif isinstance(function, partial) and function.keywords.get("rng") is not None:
        warnings.warn("rng replaces the seed that function already has", UserWarning, stacklevel=3)
    repeatable = rng is not None and not isinstance(rng, _STATEFUL)
    return generator.integers(2**32, size=4).tolist(), repeatable


def _rng_parameter(function: Callable[..., Any]) -> inspect.Parameter | None:
    try:
        return inspect.signature(function).parameters.get("rng")
    except ValueError:  # Some built-in functions have no signature.
        return None
