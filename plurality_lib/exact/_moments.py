"""The mean and the spread of the time until opinions die out."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import from_log
from .._checks import Clock, Floats, Ints, check_clock, check_counts, check_whole
from .._markov import birth_death_log_moments
from ..model import Hearing, check_hearing
from ..rates import log_level_rates
from ._levels import log_moments_by_levels


def mean_time(counts: ArrayLike, p: float, *, q: float | None = None, survivors: int = 1) -> float:
    """Return the mean time until at most `survivors` opinions remain.

    The backward equation is solved by an iteration that bounds its own error or, where that is
    slow, by Grassmann–Taksar–Heyman elimination, which never subtracts. So the relative accuracy,
    1e-9 or better, does not depend on how long the time is. Both clocks have this mean.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
    survivors
        The default, 1, gives the time to consensus.

    Returns
    -------
    float
        Time in units of N updates; ``inf`` if the start is frozen, which needs q = 0 or 1.

    Raises
    ------
    OverflowError
        If the time is finite but beyond the range of a float. Use `log_mean_time`.
    ValueError
        If an argument is invalid, or the state space is too large. Then use `estimate_mean_time`.

    Examples
    --------
    >>> round(mean_time((50, 50, 50), 0.35), 4)
    38.4361
    >>> f"{mean_time((150, 150), 0.2):.6e}"
    '1.074136e+24'
    """
    return _as_float(log_mean_time(counts, p, q=q, survivors=survivors), "mean time")


def log_mean_time(
    counts: ArrayLike, p: float, *, q: float | None = None, survivors: int = 1
) -> float:
    """Return the natural logarithm of `mean_time`, also where that is beyond 1e308.

    Two opinions take O(N) work. With more, times beyond 1e270 are solved in logarithms, which
    is several times slower. A start that already has few enough opinions gives ``-inf``.

    Examples
    --------
    >>> round(log_mean_time((1000, 1000), 0.9), 4)
    1018.7802
    """
    state, hearing = check_counts(counts), check_hearing(p, q)
    return float(log_moments(state, hearing, check_whole(survivors, "survivors"), 1)[0])


def time_std(
    counts: ArrayLike,
    p: float,
    *,
    q: float | None = None,
    survivors: int = 1,
    clock: Clock = "continuous",
) -> float:
    """Return the standard deviation of the time until at most `survivors` opinions remain.

    The arguments, the method and the errors are those of `mean_time`, and `clock` is as in
    `survival`. The relative accuracy is 1e-7 or better. A frozen start gives ``inf``.

    Examples
    --------
    >>> round(time_std((50, 50, 50), 0.35), 4)
    47.7021
    """
    state, hearing = check_counts(counts), check_hearing(p, q)
    survivors, clock = check_whole(survivors, "survivors"), check_clock(clock)
    log_mean, log_half_square = log_moments(state, hearing, survivors, 2)
    if math.isinf(log_mean):
        return math.exp(log_mean)
    n_agents = int(state.sum())
    if clock == "steps" and n_agents == 2:
        # The one time that can be all but certain, so that the moments below would cancel.
        return math.sqrt(hearing.not_q) * _as_float(log_mean, "mean time")
    # Random arrivals of the updates add mean / N to the variance of whole updates.
    excess = 2 * log_mean
    if clock == "steps":
        excess = np.logaddexp(excess, log_mean - math.log(n_agents))
    log_square = log_half_square + math.log(2)
    log_variance = log_square + math.log(-math.expm1(excess - log_square))
    return _as_float(log_variance / 2, "standard deviation")


def log_moments(state: Ints, hearing: Hearing, survivors: int, order: int) -> Floats:
    """Return log E[T^k / k!] for k = 1 … `order`, by whichever method suits."""
    state = state[state > 0]
    if len(state) <= survivors:
        return np.full(order, -np.inf)
    if hearing.freezes(state):
        return np.full(order, np.inf)
    if len(state) == 2:
        rates = log_level_rates(int(state.sum()), hearing)
        return birth_death_log_moments(*rates, order)[:, state.min()]
    return log_moments_by_levels(state, hearing, survivors, order)


def _as_float(log_time: float, name: str) -> float:
    return from_log(log_time, f"{name} for these counts and p", "log_mean_time")
