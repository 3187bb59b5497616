"""How long it takes until opinions die out, and where that happens."""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Clock, Floats, check_clock, check_counts, check_p, check_times, check_whole
from ..model import _is_frozen
from ..rates import _check_voters
from ._chain import until_survivors
from ._propagation import check_reach, propagate
from ._resolvent import log_until_stopped
from ._states import StateSpace
from ._two_opinions import log_mean_time_from


def mean_time(counts: ArrayLike, p: float, *, survivors: int = 1) -> float:
    """Return the mean time until at most `survivors` opinions remain.

    The backward equation is solved by subtraction-free (Grassmann–Taksar–Heyman) elimination,
    so the relative accuracy, 1e-9 or better, does not depend on how long the time is. Both clocks
    have this mean.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    survivors
        The default, 1, gives the time to consensus.

    Returns
    -------
    float
        Time in units of N updates; ``inf`` if the start is frozen, which needs p = 0 or 1.

    Raises
    ------
    OverflowError
        If the time is finite but beyond the range of a float. Use `log_mean_time`.
    ValueError
        If an argument is invalid, or the state space is too large.

    Examples
    --------
    >>> round(mean_time((50, 50, 50), 0.35), 4)
    38.4361
    >>> f"{mean_time((150, 150), 0.2):.6e}"
    '1.074136e+24'
    """
    log_time = log_mean_time(counts, p, survivors=survivors)
    if math.log(sys.float_info.max) < log_time < math.inf:
        raise OverflowError(
            f"the mean time for these counts and p is about 1e{log_time / math.log(10):.0f}, "
            "beyond the range of a float. Use log_mean_time."
        )
    return math.exp(log_time)


def log_mean_time(counts: ArrayLike, p: float, *, survivors: int = 1) -> float:
    """Return the natural logarithm of `mean_time`, also where that is beyond 1e308.

    Two opinions take O(N) work. With more, times beyond 1e270 are solved in logarithms, which
    is several times slower. A start that already has few enough opinions gives ``-inf``.

    Examples
    --------
    >>> round(log_mean_time((1000, 1000), 0.9), 4)
    1018.7802
    """
    state, p, survivors = check_counts(counts), check_p(p), check_whole(survivors, "survivors")
    state = state[state > 0]
    if len(state) <= survivors:
        return -math.inf
    if _is_frozen(state, p):
        return math.inf
    if len(state) == 2:
        return log_mean_time_from(int(state.min()), int(state.sum()), p)
    space = StateSpace(int(state.sum()), len(state), n_labelled=0)
    space.check_size("counts", eliminate=True)
    chain = until_survivors(space, p, survivors)
    moving = 1.0 * ~chain.stopped
    return float(log_until_stopped(chain, moving, space.index(state), forward=False)[0])


def extinction_law(counts: ArrayLike, p: float) -> Floats:
    """Return the law of the minority's size at the moment when three opinions become two.

    This is Pₘ(a) of Wu and Szeto. An opinion that is empty at the start counts as extinct.

    Parameters
    ----------
    counts
        Three numbers of voters.
    p
        The probability of hearing a like-minded voter.

    Returns
    -------
    numpy.ndarray
        The probability of each a = 0 … N // 2. All are 0 for a frozen start with three
        opinions, since none ever dies out.

    Examples
    --------
    >>> extinction_law((20, 20, 20), 0.37)[:4].round(4)
    array([0.    , 0.4034, 0.2017, 0.1113])
    """
    state, p = check_counts(counts), check_p(p)
    if len(state) != 3:
        raise ValueError(f"counts must hold three opinions, got {len(state)}")
    n_agents = int(state.sum())
    _check_voters(n_agents)
    law = np.zeros(n_agents // 2 + 1)
    if state.min() == 0:
        law[np.sort(state)[1]] = 1
    elif not _is_frozen(state, p):
        space = StateSpace(n_agents, 3, n_labelled=0)
        space.check_size("counts", eliminate=True)
        edge = np.flatnonzero(space.states[:, 2] == 0)
        start = space.certainly(state)
        logs = log_until_stopped(until_survivors(space, p, 2), start, edge, forward=True)
        law[space.states[edge, 1]] = np.exp(logs)
    return law.clip(0, 1)


def survival(
    counts: ArrayLike,
    p: float,
    times: ArrayLike,
    *,
    survivors: int = 1,
    clock: Clock = "continuous",
) -> Floats:
    """Return P(T > t), where T is the time until at most `survivors` opinions remain.

    Short times are stepped through by uniformization. Long ones come from the Laplace transform,
    by Euler inversion, at a cost that does not grow with t. The absolute error is below 1e-7.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    times
        Times in units of N updates, in any order.
    survivors
        The default, 1, gives the time to consensus.
    clock
        ``"continuous"``: updates arrive at random, at rate N, as in the master equation.
        ``"steps"``: one update is completed at each multiple of 1 / N.

    Examples
    --------
    >>> survival((75, 75), 0.2, [1e11, 1e12]).round(6)
    array([0.840082, 0.175072])
    """
    state, p, survivors = check_counts(counts), check_p(p), check_whole(survivors, "survivors")
    moments, clock = check_times(times), check_clock(clock)
    state = state[state > 0]
    if len(state) <= survivors:
        return np.zeros(len(moments))
    if _is_frozen(state, p):
        return np.ones(len(moments))
    space = StateSpace(int(state.sum()), len(state), n_labelled=0)
    check_reach(space, moments, "counts")
    chain = until_survivors(space, p, survivors)
    moving = 1.0 * ~chain.stopped
    curve = propagate(chain, moving, space.index(state), moments, clock, forward=False)[:, 0]
    # Errors of 1e-9 must not make the curve rise, or its differences negative.
    order = np.argsort(moments)
    curve[order] = np.minimum.accumulate(curve[order])
    return curve
