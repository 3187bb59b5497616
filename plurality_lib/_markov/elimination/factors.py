"""An elimination that is kept whole, so that each further solve is one pass through memory."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._checks import Floats, Ints
from ..._jit import helper, kernel
from ..chain import Chain
from ..cost import PRODUCTS_PER_UNIT
from ..dissection import Front
from .resolvent import eliminate_fronts


class Factors:
    """The matrix leak - Q of a chain, as (1 - L) D (1 - U).

    Each pivot's column of L and row of U are stored as far as its front reaches.
    """

    def __init__(self, chain: Chain, leak: Floats, advance: Callable[[float], None]) -> None:
        self._plan = plan = chain.dissection
        self._advance = advance
        self._pivots = np.empty(chain.size)
        self._lower, self._upper = np.empty((2, plan.n_entries // 2))
        self._boundaries = np.concatenate([front.boundary for front in plan.fronts])
        self._spans = np.array([(f.start, f.stop, len(f.boundary)) for f in plan.fronts])
        at, nothing = 0, np.zeros(chain.size)

        def keep(front: Front, matrix: Floats) -> None:
            nonlocal at
            pivots = self._pivots[front.start : front.stop]
            at = _store(matrix, pivots, self._lower, self._upper, at)
            advance(front.work / PRODUCTS_PER_UNIT)

        eliminate_fronts(chain, leak, nothing, nothing, False, keep)

    def solve(self, vector: Floats, *, forward: bool) -> Floats:
        """Return the inverse times `vector` or, if `forward`, `vector` times the inverse."""
        values, scratch = vector[self._plan.order], np.empty(len(vector))
        triangles = (self._upper, self._lower) if forward else (self._lower, self._upper)
        _solve(self._spans, self._boundaries, triangles, self._pivots, values, scratch)
        self._advance(self._plan.n_entries)
        return values[self._plan.rank]


@kernel()
def _store(matrix: Floats, pivots: Floats, lower: Floats, upper: Floats, at: int) -> int:
    for k in range(len(pivots)):
        pivots[k] = matrix[k, k]
        wait = 1 / pivots[k]
        for j in range(k + 1, len(matrix) - 1):
            lower[at], upper[at] = matrix[j, k] * wait, matrix[k, j]
            at += 1
    return at


@helper(inline=True, reorder_sums=True)
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for j in range(len(target)):
        target[j] += factor * source[j]


@helper(inline=True, reorder_sums=True)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total


@kernel(reorder_sums=True)
def _solve(
    spans: Ints, boundaries: Ints, triangles: Any, pivots: Floats, values: Floats, local: Floats
) -> None:
    """Pass each value on to the later states, and then collect from them, last to first."""
    passing, collecting = triangles
    at = edge = 0
    for front in range(len(spans)):
        start, n_pivots = spans[front, 0], spans[front, 1] - spans[front, 0]
        size = n_pivots + spans[front, 2]
        for k in range(size):
            local[k] = values[start + k] if k < n_pivots else 0.0
        for k in range(n_pivots):
            _add_multiple(local[k + 1 : size], local[k], passing[at:])
            values[start + k] = local[k] / pivots[start + k]
            at += size - k - 1
        for k in range(n_pivots, size):
            values[boundaries[edge]] += local[k]
            edge += 1
    for front in range(len(spans) - 1, -1, -1):
        start, n_pivots = spans[front, 0], spans[front, 1] - spans[front, 0]
        size = n_pivots + spans[front, 2]
        for k in range(size - 1, n_pivots - 1, -1):
            edge -= 1
            local[k] = values[boundaries[edge]]
        for k in range(n_pivots - 1, -1, -1):
            at -= size - k - 1
            local[k] = values[start + k] + _dot(local[k + 1 : size], collecting[at:])
            values[start + k] = local[k]
