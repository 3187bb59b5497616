"""Subtraction-free (Grassmann–Taksar–Heyman) elimination within one dense matrix.

The matrix of a front with m states holds the rates among them. After these come one row, for
probability that flows in from the start, and three columns: the rate of leaving for good, and
the rates at which time and reward accumulate. The diagonal is never read. A pivot is the sum of
the rates that still lead out of its state, so no digit is lost to cancellation.

With `logs` every entry is a logarithm: slower, but nothing can overflow or underflow.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .._jit import kernel
from .._rate_kernels import LOG_ROUNDING

Matrix = NDArray[Any]  # Real, or complex for a Laplace transform.
LEAK, TIME, REWARD = -3, -2, -1
_PANEL_PIVOTS = 32
# Multiplications between two chances to notice Ctrl-C.
_PRODUCTS_PER_CALL = {False: 2 * 10**9, True: 2 * 10**7}


@kernel(inline=True)
def _plus(first: Any, second: Any, logs: bool) -> Any:
    if not logs:
        return first + second
    larger, smaller = max(first.real, second.real), min(first.real, second.real)
    if smaller > larger - LOG_ROUNDING:
        return larger + math.log1p(math.exp(smaller - larger))
    return larger


@kernel(inline=True, reorder_sums=True)
def _add_multiple(target: Matrix, factor: Any, source: Matrix, logs: bool) -> None:
    if logs:
        if factor.real > -np.inf:
            for k in range(len(target)):
                target[k] = _plus(target[k], factor + source[k], True)
    elif factor != 0:
        for k in range(len(target)):
            target[k] += factor * source[k]


@kernel()
def add_moves(
    matrix: Matrix, place: Ints, moves: Ints, ends: tuple[Any, Any], rates: Floats, logs: bool
) -> None:
    """Add the chain's own moves. `place` maps a state to its row and column."""
    for move in moves:
        row, column = place[ends[0][move]], place[ends[1][move]]
        matrix[row, column] = _plus(matrix[row, column], rates[move], logs)


@kernel()
def add_remainder(matrix: Matrix, place: Ints, states: Ints, half: Matrix, logs: bool) -> None:
    """Add what elimination left, among `states`, in the last rows and columns of `half`."""
    size, n_states = len(matrix) - 1, len(states)
    skipped = len(half) - 1 - n_states
    for i in range(n_states + 1):
        target = matrix[place[states[i]] if i < n_states else size]
        source = half[skipped + i, skipped:]
        for j in range(n_states):
            column = place[states[j]]
            target[column] = _plus(target[column], source[j], logs)
        for extra in range(3):
            target[size + extra] = _plus(target[size + extra], source[n_states + extra], logs)


@kernel(reorder_sums=True)
def _eliminate_panel(matrix: Matrix, start: int, stop: int, logs: bool) -> None:
    """Eliminate a few pivots, updating only their own rows and columns."""
    for k in range(start, stop):
        row = matrix[k, k + 1 :]
        pivot = row[LEAK]
        for j in range(len(row) + LEAK):
            pivot = _plus(pivot, row[j], logs)
        matrix[k, k] = pivot
        inverse = 1 / pivot
        for j in range(len(row)):
            row[j] = row[j] - pivot if logs else row[j] * inverse
        for i in range(k + 1, stop):
            _add_multiple(matrix[i, k + 1 :], matrix[i, k], row, logs)
    for i in range(stop, len(matrix)):
        for k in range(start, stop - 1):
            _add_multiple(matrix[i, k + 1 : stop], matrix[i, k], matrix[k, k + 1 : stop], logs)


@kernel()
def _add_log_product(matrix: Matrix, rows: Any, pivots: Any, columns: Any) -> None:
    for i in range(rows[0], rows[1]):
        target = matrix[i, columns[0] : columns[1]]
        for k in range(pivots[0], pivots[1]):
            _add_multiple(target, matrix[i, k], matrix[k, columns[0] : columns[1]], True)


def _reroute(matrix: Matrix, rows: range, pivots: range, columns: range, logs: bool) -> None:
    """Add to a block the paths that lead through eliminated `pivots`."""
    step = 1 + _PRODUCTS_PER_CALL[logs] // (len(pivots) * len(columns))
    via, to = slice(pivots.start, pivots.stop), slice(columns.start, columns.stop)
    for top in rows[::step]:
        bottom = min(top + step, rows.stop)
        if logs:
            _add_log_product(matrix, (top, bottom), (via.start, via.stop), (to.start, to.stop))
        else:
            matrix[top:bottom, to] += matrix[top:bottom, via] @ matrix[via, to]


def _eliminate_strip(matrix: Matrix, start: int, stop: int, logs: bool) -> None:
    """Do what `_eliminate_panel` does, by halves, so that most work is in matrix products."""
    if stop - start <= _PANEL_PIVOTS:
        _eliminate_panel(matrix, start, stop, logs)
        return
    middle, (height, width) = (start + stop) // 2, matrix.shape
    _eliminate_strip(matrix, start, middle, logs)
    _reroute(matrix, range(middle, stop), range(start, middle), range(middle, width), logs)
    _reroute(matrix, range(stop, height), range(start, middle), range(middle, stop), logs)
    _eliminate_strip(matrix, middle, stop, logs)


def eliminate(matrix: Matrix, n_pivots: int, logs: bool) -> None:
    """Eliminate the first states in place.

    The diagonal then holds their pivots, and the rest of their rows is divided by these.
    """
    height, width = matrix.shape
    _eliminate_strip(matrix, 0, n_pivots, logs)
    _reroute(matrix, range(n_pivots, height), range(n_pivots), range(n_pivots, width), logs)


@kernel()
def substitute(panel: Matrix, values: Matrix, logs: bool) -> None:
    """Fill the first `values`, last to first, from the later ones.

    Row k of `panel` holds a divisor at k, then the later values' weights, then a constant.
    """
    for k in range(len(panel) - 1, -1, -1):
        total = panel[k, -1]
        for j in range(k + 1, len(values)):
            term = panel[k, j] + values[j] if logs else panel[k, j] * values[j]
            total = _plus(total, term, logs)
        values[k] = total - panel[k, k] if logs else total * (1 / panel[k, k])
