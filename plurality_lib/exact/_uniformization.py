"""Short times: repeat one stochastic matrix, and average over the number of repeats."""

import math
from typing import Any

import numpy as np
import scipy.sparse

from .._checks import Clock, Floats, Ints
from .._jit import kernel
from .._progress import progress
from ._chain import Chain

# Matrix entries visited between two chances to notice Ctrl-C.
_ENTRIES_PER_CALL = 5 * 10**7


def ticks_per_update(chain: Chain, clock: Clock) -> float:
    """Return how often the matrix is applied. In continuous time, idle updates can be skipped."""
    if clock == "steps":
        return 1.0
    return max(float(chain.exit_rates.max()) / chain.space.n_agents, 1e-300)


def step_through(
    chain: Chain, vector: Floats, wanted: Ints, updates: Floats, clock: Clock, *, forward: bool
) -> Floats:
    """Return ``[time, wanted]`` of the propagated vector, after ascending numbers of updates."""
    tick_rate = ticks_per_update(chain, clock)
    step = chain.generator() / (tick_rate * chain.space.n_agents)
    step = step + scipy.sparse.eye_array(chain.size)
    step = (step.T if forward else step).tocsr()
    # Unsigned indices spare the kernel a test for negative ones.
    entries = step.indptr.astype(np.uint32), step.indices.astype(np.uint32), step.data.clip(0)
    per_call = 1 + _ENTRIES_PER_CALL // step.nnz

    results = np.empty((len(updates), len(wanted)))
    intervals = np.diff(updates, prepend=0) * tick_rate
    with progress("stepping", intervals.sum()) as advance:
        for row, ticks in enumerate(intervals):
            first, weights = (int(ticks), np.ones(1)) if clock == "steps" else _poisson(ticks)
            n_ticks = first + len(weights)
            current, vector = vector.copy(), np.zeros(chain.size)
            for tick in range(0, n_ticks, per_call):
                span = (tick - first, min(tick + per_call, n_ticks) - first)
                _accumulate(entries, current, np.empty(chain.size), span, weights, vector)
                advance(ticks * (span[1] - span[0]) / n_ticks)
            results[row] = vector[wanted]
    return results


def _poisson(mean: float) -> tuple[int, Floats]:
    """Return the first count and the probabilities of a range that holds all but 1e-17."""
    if mean == 0:
        return 0, np.ones(1)
    reach = 9 * math.sqrt(mean) + 15
    first = max(int(mean - reach), 0)
    log_ratios = math.log(mean) - np.log(np.arange(first + 1, mean + reach))
    log_weights = np.concatenate([[0.0], np.cumsum(log_ratios)])
    weights = np.exp(log_weights - log_weights.max())
    return first, weights / weights.sum()


@kernel()
def _accumulate(
    entries: Any, current: Floats, scratch: Floats, span: Any, weights: Floats, total: Floats
) -> None:
    """For each k in `span`, add `weights[k]` (none if k < 0) times `current`, then step it."""
    starts, columns, values = entries
    for k in range(span[0], span[1]):
        if k >= 0:
            for state in range(len(current)):
                total[state] += weights[k] * current[state]
        if k == len(weights) - 1:
            return
        for state in range(len(current)):
            value = 0.0
            for entry in range(starts[state], starts[state + 1]):
                value += values[entry] * current[columns[entry]]
            # Arithmetic on subnormal numbers is many times slower.
            scratch[state] = value if value > 1e-290 else 0.0
        for state in range(len(current)):
            current[state] = scratch[state]
