"""Linear systems in s - Q, solved front by front without a subtraction.

*Backward* solves give, for each start, the reward collected along the way. *Forward* solves
give, for one start, the time spent in each state. Only the fronts that lead to a wanted state
are stored, so one number costs almost no memory beyond the largest front.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from ..._arithmetic import LOGS, PLAIN
from ..._checks import Floats, Ints
from ..._progress import progress
from ..chain import WIDEST_FRONT, Chain
from ..dissection import Front
from .fronts import REWARD, TIME, Matrix, eliminate, front_kernels

#: Underflow changes a rate by under 1e-300, which is invisible while every wait is below this.
LONGEST_SAFE_WAIT = 1e270
# Sums of rates up to this cannot overflow.
_FASTEST_PLAIN_RATE = 1e20


class OutOfRangeError(Exception):
    """Some state waits so long that floats may have lost a rate that matters."""


def laplace_transform(
    chain: Chain, vector: Floats, wanted: Ints, leak: Matrix, *, forward: bool
) -> Matrix:
    """Return the transform of exp(Qt) `vector`, or of `vector` exp(Qt), at s = `leak`."""
    return _solve(chain, leak, np.zeros(chain.size), vector, wanted, forward)


def log_until_stopped(chain: Chain, vector: Floats, wanted: Ints, *, forward: bool) -> Floats:
    """Return the log of the time integral of the same, a stopped state lasting one unit of time.

    Backward, a `vector` of 1 on the moving states gives mean times, and one on the stopped states
    gives the mean of its value at the end. Forward, a stopped state gets its probability.
    """
    with np.errstate(divide="ignore"):
        return log_integral(chain, np.log(vector), wanted, forward=forward)


def log_integral(chain: Chain, log_vector: Floats, wanted: Ints, *, forward: bool) -> Floats:
    """Do what `log_until_stopped` does, for a vector of any size that is given in logarithms."""
    if not chain.can_eliminate:
        raise ValueError(
            f"chain has moves that tie {chain.dissection.widest:,} states together, and the solver "
            f"can hold {WIDEST_FRONT:,}. Use fewer states or shorter moves, or chain.simulate."
        )
    leak, duration = 1 - chain.moving, chain.moving
    scale = max(log_vector.max(), 0.0)
    with np.errstate(all="ignore"):
        sums_fit = chain.rates.max(initial=0) <= _FASTEST_PLAIN_RATE
        if not chain.logs and sums_fit and scale < math.log(LONGEST_SAFE_WAIT):
            with contextlib.suppress(OutOfRangeError):
                vector = np.exp(log_vector - scale)
                return scale + np.log(_solve(chain, leak, duration, vector, wanted, forward))
        in_logs = chain if chain.logs else chain.in_logs()
        return _solve(in_logs, np.log(leak), np.log(duration), log_vector, wanted, forward)


def eliminate_fronts(
    chain: Chain,
    leak: Matrix,
    duration: Floats,
    vector: Floats,
    forward: bool,
    keep: Callable[[Front, Matrix], None],
) -> None:
    """Pass each front in turn to `keep`, with its matrix once its own states are eliminated."""
    plan, logs = chain.dissection, chain.logs
    zero = (LOGS if logs else PLAIN).zero
    add_moves, add_remainder, *_ = front_kernels(logs)
    vector = vector[plan.order]
    extra_columns = np.column_stack([leak[plan.order], duration[plan.order], vector])
    if forward:
        extra_columns[:, REWARD] = zero
    place, counting = np.empty(chain.size, np.int64), np.arange(chain.size)
    unmerged: list[tuple[Ints, Matrix]] = []

    with progress("eliminating", plan.work) as advance:
        for front in plan.fronts:
            own, n_pivots = slice(front.start, front.stop), front.stop - front.start
            size = n_pivots + len(front.boundary)
            place[own], place[front.boundary] = counting[:n_pivots], counting[n_pivots:size]
            matrix = np.full((size + 1, size + 3), zero, leak.dtype)
            matrix[:n_pivots, size:] = extra_columns[own]
            if forward:
                matrix[size, :n_pivots] = vector[own]
            add_moves(matrix, place, front.moves, (plan.sources, plan.targets), chain.rates)
            for _ in range(2 if front.first < front.start else 0):
                add_remainder(matrix, place, *unmerged.pop())
            eliminate(matrix, n_pivots, logs)
            unmerged.append((front.boundary, matrix))
            keep(front, matrix)
            advance(front.work)


def _solve(
    chain: Chain, leak: Matrix, duration: Floats, vector: Floats, wanted: Ints, forward: bool
) -> Matrix:
    plan, logs = chain.dissection, chain.logs
    one, substitute = (LOGS if logs else PLAIN).one, front_kernels(logs).substitute
    wanted_before = np.cumsum(np.bincount(plan.rank[wanted] + 1, minlength=chain.size + 1))
    panels: list[tuple[Front, Matrix]] = []

    def keep(front: Front, matrix: Matrix) -> None:
        n_pivots = front.stop - front.start
        if not logs and not matrix[:n_pivots, TIME].real.max(initial=0) <= LONGEST_SAFE_WAIT:
            raise OutOfRangeError
        if wanted_before[front.stop] > wanted_before[front.first]:
            panels.append((front, _panel(matrix, n_pivots, one, forward)))

    eliminate_fronts(chain, leak, duration, vector, forward, keep)
    values = np.empty(chain.size, leak.dtype)
    for front, panel in reversed(panels):
        local = np.concatenate([values[front.start : front.stop], values[front.boundary]])
        substitute(panel, local)
        values[front.start : front.stop] = local[: len(panel)]
    return values[plan.rank[wanted]]


def _panel(matrix: Matrix, n_pivots: int, one: float, forward: bool) -> Matrix:
    """Copy the part of an eliminated front that `substitute` needs."""
    if forward:
        return matrix[:, :n_pivots].T.copy()
    panel = matrix[:n_pivots, : len(matrix)].copy()
    panel[:, -1] = matrix[:n_pivots, REWARD]
    np.fill_diagonal(panel, one)
    return panel
