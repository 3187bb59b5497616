"""Checks of user input. Each returns the value in the one form that the numerics expect."""

import math
import numbers
from collections.abc import Sequence
from typing import Any, Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Clock = Literal["continuous", "steps"]
Seed = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
_Option = TypeVar("_Option", bound=str)

# Whole numbers above this are not exact as floats.
_MAX_WHOLE = 2**53
_SHARES_ROUNDING = 1e-9


def check_numbers(values: ArrayLike, name: str) -> Floats:
    """Return real numbers, none NaN, as a new float array of the same shape."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a flat sequence of numbers, got {values!r}") from None
    holds_reals = array.dtype.kind in "iuf" or (
        array.dtype.kind == "O" and all(isinstance(item, numbers.Real) for item in array.flat)
    )
    if not holds_reals:
        raise TypeError(f"{name} must be numeric, got {values!r}")
    try:
        floats = array.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None
    if np.isnan(floats).any():
        raise ValueError(f"{name} must not be NaN, got {values!r}")
    return floats


def _check_scalar(value: Any, name: str) -> float:
    number = check_numbers(value, name)
    if number.ndim:
        raise TypeError(f"{name} must be a single number, got {value!r}")
    return float(number)


def _check_per_opinion(values: ArrayLike, name: str) -> Floats:
    array = check_numbers(values, name)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must list one number for each opinion, got {values!r}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, got {values!r}")
    return array


def check_counts(counts: ArrayLike) -> Ints:
    """Return the number of voters of each opinion."""
    array = _check_per_opinion(counts, "counts")
    if (array < 0).any():
        raise ValueError(f"counts must not be negative, got {counts!r}")
    if (array != np.floor(array)).any():
        looks_like_shares = math.isclose(array.sum(), 1, abs_tol=0.02)
        hint = "; these look like shares, so multiply by N and round" if looks_like_shares else ""
        raise ValueError(f"counts must be whole numbers of voters, got {counts!r}{hint}")
    if array.max() > _MAX_WHOLE or not 1 <= array.sum() <= _MAX_WHOLE:
        raise ValueError(f"counts must hold between 1 and 2**53 voters in all, got {counts!r}")
    return array.astype(np.int64)


def check_shares(shares: ArrayLike, name: str = "shares") -> Floats:
    """Return the fraction of voters of each opinion, with rounding errors normalised away."""
    array = _check_per_opinion(shares, name)
    # 1 - x - y can round to a tiny negative number.
    if (array < -4 * np.finfo(float).eps).any():
        raise ValueError(f"{name} must not be negative, got {shares!r}")
    array = np.maximum(array, 0.0)
    total = math.fsum(array)
    if abs(total - 1) > _SHARES_ROUNDING:
        raise ValueError(f"{name} must sum to 1, got {shares!r} with sum {total:.12g}")
    return array / total


def check_p(p: float) -> float:
    """Return the probability of hearing a like-minded voter."""
    value = _check_scalar(p, "p")
    if not 0 <= value <= 1:
        raise ValueError(f"p must be a probability in [0, 1], got {p!r}")
    return value


def check_whole(value: int, name: str, minimum: int = 1) -> int:
    """Return a whole number that is at least `minimum`."""
    number = _check_scalar(value, name)
    if not number.is_integer() or not minimum <= number <= _MAX_WHOLE:
        raise ValueError(f"{name} must be a whole number from {minimum} to 2**53, got {value!r}")
    return int(number)


def check_time(time: float, name: str) -> float:
    """Return one time, which may be infinite."""
    value = _check_scalar(time, name)
    if value < 0:
        raise ValueError(f"{name} must not be negative, got {time!r}")
    return value


def check_times(times: ArrayLike, *, allow_inf: bool = True) -> Floats:
    """Return a flat array of times, in the order given. One number counts as a list of one."""
    array = np.atleast_1d(check_numbers(times, "times"))
    if array.ndim != 1:
        raise ValueError(f"times must be a flat sequence, got one of shape {array.shape}")
    if (array < 0).any():
        raise ValueError(f"times must not be negative, got {array.min()}")
    if not allow_inf and np.isinf(array).any():
        raise ValueError("times must be finite, got inf")
    return array


def check_option(value: _Option, name: str, options: Sequence[str]) -> _Option:
    """Return a string that is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def check_clock(clock: Clock) -> Clock:
    """Return the name of a clock."""
    return check_option(clock, "clock", get_args(Clock))


def check_rng(rng: Seed) -> np.random.Generator:
    """Return a NumPy generator made from a seed, or the generator that was given."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a NumPy generator, got {rng!r}"
        ) from None
