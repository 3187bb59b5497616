"""Sums and products of non-negative numbers, held either as they are or as logarithms.

Logarithms are slower, but nothing in them can overflow or underflow. Each solver is written once
in these terms, and compiled for each kind of number only when it is needed. Eliminations use a
third kind, the wide numbers of `_markov.elimination.wide`.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ._checks import Floats
from ._jit import helper

#: A term this far below another, in natural logarithms, is lost when the two are added.
LOG_ROUNDING = 37.0


class Arithmetic(NamedTuple):
    """The constants and operations for one kind of number."""

    name: str
    zero: Any
    one: Any
    plus: Callable[[Any, Any], Any]
    times: Callable[[Any, Any], Any]
    inverse: Callable[[Any], Any]


@helper(inline=True, reorder_sums=True)
def _sum(first: Any, second: Any) -> Any:
    return first + second


@helper(inline=True, reorder_sums=True)
def _product(first: Any, second: Any) -> Any:
    return first * second


@helper(inline=True)
def _reciprocal(value: Any) -> Any:
    return 1 / value


@helper(inline=True)
def _negative(value: float) -> float:
    return -value


@helper(inline=True)
def log_add(first: float, second: float) -> float:
    """Return the log of a sum, without the cost of a term that would be lost in rounding."""
    high, low = max(first, second), min(first, second)
    return high + math.log1p(math.exp(low - high)) if low > high - LOG_ROUNDING else high


@helper(inline=True)
def carry(total: float, lost: float, term: float) -> tuple[float, float]:
    """Return the next total of a compensated (Kahan) sum, and what rounding has lost of it."""
    term += lost
    rounded = total + term
    return rounded, (total - rounded) + term


PLAIN = Arithmetic("plain", 0.0, 1.0, _sum, _product, _reciprocal)
LOGS = Arithmetic("logs", -math.inf, 0.0, log_add, _sum, _negative)


def from_log(log_value: float, name: str, alternative: str) -> float:
    """Return a time from its logarithm, or say where to turn if no float can hold it."""
    if math.log(sys.float_info.max) < log_value < math.inf:
        raise OverflowError(
            f"the {name} is about 1e{log_value / math.log(10):.0f}, "
            f"beyond the range of a float. Use {alternative}."
        )
    return math.exp(log_value)


def log_sums(places: Any, terms: Floats, size: int) -> Floats:
    """Add up, in logarithms, the terms that have the same place."""
    sums = np.full(size, -np.inf)
    np.logaddexp.at(sums, places, terms)
    return sums
