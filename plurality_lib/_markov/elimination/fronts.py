"""Subtraction-free (Grassmann–Taksar–Heyman) elimination within one dense matrix.

The matrix of a front with m states holds the rates among them. After these come one row, for
probability that flows in from the start, and three columns: the rate of leaving for good, and
the rates at which time and reward accumulate. The diagonal is never read. A pivot is the sum of
the rates that still lead out of its state, so no digit is lost to cancellation.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..._arithmetic import LOGS, PLAIN
from ..._checks import Floats, Ints
from ..._jit import helper, kernel

Matrix = NDArray[Any]  # Real, or complex for a Laplace transform.
LEAK, TIME, REWARD = -3, -2, -1
_PANEL_PIVOTS = 48
# Multiplications between two chances to notice Ctrl-C.
_PRODUCTS_PER_CALL = {False: 2 * 10**9, True: 2 * 10**7}


class FrontKernels(NamedTuple):
    """The compiled steps, for one kind of number."""

    add_moves: Callable[..., None]
    add_remainder: Callable[..., None]
    eliminate_panel: Callable[..., None]
    add_product: Callable[..., None]
    substitute: Callable[..., None]


@cache
def front_kernels(logs: bool) -> FrontKernels:
    """Return the steps for plain numbers, or for logarithms."""
    name, zero, _, plus, times, inverse = LOGS if logs else PLAIN

    @helper(inline=True, reorder_sums=True)
    def add_multiple(target: Matrix, factor: Any, source: Matrix) -> None:
        if factor != zero:
            for k in range(len(target)):
                target[k] = plus(target[k], times(factor, source[k]))

    @kernel(variant=name)
    def add_moves(matrix: Matrix, place: Ints, moves: Ints, ends: Any, rates: Floats) -> None:
        """Add the chain's own moves. `place` maps a state to its row and column."""
        for move in moves:
            row, column = place[ends[0][move]], place[ends[1][move]]
            matrix[row, column] = plus(matrix[row, column], rates[move])

    @kernel(variant=name)
    def add_remainder(matrix: Matrix, place: Ints, states: Ints, half: Matrix) -> None:
        """Add what elimination left, among `states`, in the last rows and columns of `half`."""
        size, n_states = len(matrix) - 1, len(states)
        skipped = len(half) - 1 - n_states
        for i in range(n_states + 1):
            target = matrix[place[states[i]] if i < n_states else size]
            source = half[skipped + i, skipped:]
            for j in range(n_states):
                column = place[states[j]]
                target[column] = plus(target[column], source[j])
            for extra in range(3):
                target[size + extra] = plus(target[size + extra], source[n_states + extra])

    @kernel(reorder_sums=True, variant=name)
    def eliminate_panel(matrix: Matrix, start: int, stop: int) -> None:
        """Eliminate a few pivots, updating only their own rows and columns."""
        for k in range(start, stop):
            row = matrix[k, k + 1 :]
            pivot = row[LEAK]
            for j in range(len(row) + LEAK):
                pivot = plus(pivot, row[j])
            matrix[k, k], wait = pivot, inverse(pivot)
            for j in range(len(row)):
                row[j] = times(row[j], wait)
            for i in range(k + 1, stop):
                add_multiple(matrix[i, k + 1 :], matrix[i, k], row)
        for i in range(stop, len(matrix)):
            for k in range(start, stop - 1):
                add_multiple(matrix[i, k + 1 : stop], matrix[i, k], matrix[k, k + 1 : stop])

    @kernel(variant=name)
    def add_product(matrix: Matrix, rows: Any, pivots: Any, columns: Any) -> None:
        for i in range(rows[0], rows[1]):
            target = matrix[i, columns[0] : columns[1]]
            for k in range(pivots[0], pivots[1]):
                add_multiple(target, matrix[i, k], matrix[k, columns[0] : columns[1]])

    @kernel(variant=name)
    def substitute(panel: Matrix, values: Matrix) -> None:
        """Fill the first `values`, last to first, from the later ones.

        Row k of `panel` holds a divisor at k, then the later values' weights, then a constant.
        """
        for k in range(len(panel) - 1, -1, -1):
            total = panel[k, -1]
            for j in range(k + 1, len(values)):
                total = plus(total, times(panel[k, j], values[j]))
            values[k] = times(total, inverse(panel[k, k]))

    return FrontKernels(add_moves, add_remainder, eliminate_panel, add_product, substitute)


def _reroute(matrix: Matrix, rows: range, pivots: range, columns: range, logs: bool) -> None:
    """Add to a block the paths that lead through eliminated `pivots`."""
    step = 1 + _PRODUCTS_PER_CALL[logs] // (len(pivots) * len(columns))
    via, to = slice(pivots.start, pivots.stop), slice(columns.start, columns.stop)
    for top in rows[::step]:
        bottom = min(top + step, rows.stop)
        if logs:
            block = (top, bottom), (via.start, via.stop), (to.start, to.stop)
            front_kernels(logs).add_product(matrix, *block)
        else:
            matrix[top:bottom, to] += matrix[top:bottom, via] @ matrix[via, to]


def _eliminate_strip(matrix: Matrix, start: int, stop: int, logs: bool) -> None:
    """Do what `eliminate_panel` does, by halves, so that most work is in matrix products."""
    if stop - start <= _PANEL_PIVOTS:
        front_kernels(logs).eliminate_panel(matrix, start, stop)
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
    if not n_pivots:  # A cut between parts that nothing links.
        return
    height, width = matrix.shape
    _eliminate_strip(matrix, 0, n_pivots, logs)
    _reroute(matrix, range(n_pivots, height), range(n_pivots), range(n_pivots, width), logs)
