"""The law of the time until opinions die out."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import (
    Clock,
    Floats,
    Ints,
    check_clock,
    check_counts,
    check_levels,
    check_times,
    check_whole,
)
from .._markov import Propagator, TransientProblem, find_quantiles, without_rises
from ..model import Hearing, check_hearing
from ._chain import VoterChain, until_survivors
from ._moments import log_moments
from ._states import SAMPLE, StateSpace

_NEGLIGIBLE_CHANCE = 1e-9


def survival(
    counts: ArrayLike,
    p: float,
    times: ArrayLike,
    *,
    q: float | None = None,
    survivors: int = 1,
    clock: Clock = "continuous",
) -> Floats:
    """Return P(T > t), where T is the time until at most `survivors` opinions remain.

    Short times are stepped through by uniformization. Longer ones come from the Laplace transform
    in a shift-and-invert Krylov subspace, at the cost of one elimination for every two decades of
    time, however late. The absolute error is below 1e-7.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    times
        Times in units of N updates, in any order.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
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
    state, hearing = check_counts(counts), check_hearing(p, q)
    survivors = check_whole(survivors, "survivors")
    times, clock = check_times(times), check_clock(clock)
    state = state[state > 0]
    if len(state) <= survivors:
        return np.zeros(len(times))
    if hearing.freezes(state):
        return np.ones(len(times))
    return SurvivalCurve(state, hearing, survivors, clock, "times")(times)


def time_quantiles(
    counts: ArrayLike,
    p: float,
    levels: ArrayLike,
    *,
    q: float | None = None,
    survivors: int = 1,
    clock: Clock = "continuous",
) -> Floats:
    """Return, for each level, the least t at which P(T ≤ t) reaches it.

    T is the time until at most `survivors` opinions remain. The relative accuracy is 1e-5.

    Parameters
    ----------
    levels
        Fractions from 0 to 1, in any order: 0.5 gives the median. Level 0 gives 0, and level 1
        gives ``inf``. The other arguments are those of `survival`.

    Raises
    ------
    ValueError
        If the curve is too flat at a level to fix its time. Levels from 1e-9 to 0.999 pass,
        unless one falls on a plateau between two time scales.
    OverflowError
        If a quantile is beyond 1e250.

    Examples
    --------
    >>> time_quantiles((20, 20, 20), 0.35, [0.05, 0.5, 0.99]).round(3)
    array([ 3.14 ,  5.164, 16.119])
    """
    state, hearing, wanted = check_counts(counts), check_hearing(p, q), check_levels(levels)
    survivors, clock = check_whole(survivors, "survivors"), check_clock(clock)
    state, n_agents = state[state > 0], int(state.sum())
    if len(state) <= survivors:
        return np.zeros(len(wanted))
    times, inner = np.where(wanted > 0, np.inf, 0.0), (wanted > 0) & (wanted < 1)
    if n_agents == 2 and hearing.not_q == 0 and clock == "steps":
        return times.clip(max=0.5)  # The first update ends every run.
    if inner.any() and not hearing.freezes(state):
        curve = SurvivalCurve(state, hearing, survivors, clock, "levels whose times lie")
        log_mean = log_moments(state, hearing, survivors, 1)[0]
        times[inner] = find_quantiles(curve.ended, wanted[inner], log_mean, n_agents, clock)
    return times


class SurvivalCurve:
    """P(T > t) from a start that can move and has no empty opinion. Errors call t `name`.

    For q ≥ p the voters of all but two opinions soon leave, each at a rate near 1. Once they
    are gone the curve goes on with the far smaller chain of two opinions.
    """

    def __init__(
        self, state: Ints, hearing: Hearing, survivors: int, clock: Clock, name: str
    ) -> None:
        self._state, self._hearing, self._survivors = state, hearing, survivors
        self._clock, self._name = clock, name
        self._space = StateSpace(int(state.sum()), len(state), n_labelled=0)
        self._handover = np.ceil([28 + math.log(state.sum())])

    def __call__(self, times: Floats) -> Floats:
        self._space.check_reach(times, "counts")
        late = np.isfinite(times) & (times > 2 * self._handover[0])
        curve = np.empty(len(times))
        if self._is_worth_a_handover(times, late) and self._pairs is not None:
            curve[late] = 1 - self._pairs(times[late] - self._handover)[:, 0]
        else:
            late[:] = False
        curve[~late] = self._whole(times[~late])[:, 0]
        return without_rises(curve, times)

    def ended(self, smallest: float) -> Callable[[Floats], Floats]:
        """Return the function P(T ≤ t), with a relative error of 1e-6 down to `smallest` < 1."""
        if smallest == 1:
            return lambda times: 1 - self(times)
        solve = self._from_start(1 - self._chain.moving, smallest)

        def curve(times: Floats) -> Floats:
            self._space.check_reach(times, "counts")
            return solve(times)[:, 0]

        return curve

    @cached_property
    def _chain(self) -> VoterChain:
        self._space.check_size("counts", eliminate=False)
        return until_survivors(self._space, self._hearing, self._survivors)

    def _from_start(self, vector: Floats, smallest: float) -> Propagator:
        start = self._space.index(self._state)
        problem = TransientProblem(self._chain, vector, start, self._clock, False, smallest)
        return Propagator(problem, self._name, SAMPLE)

    def _forward(self, chain: VoterChain, law: Floats, wanted: NDArray[np.bool_]) -> Propagator:
        problem = TransientProblem(chain, law, np.flatnonzero(wanted), self._clock, True)
        return Propagator(problem, self._name, SAMPLE)

    @cached_property
    def _whole(self) -> Propagator:
        return self._from_start(self._chain.moving, 1.0)

    @cached_property
    def _to_pairs(self) -> Propagator:
        space = self._space
        return self._forward(self._chain, space.point_mass(self._state), space.states[:, 2] == 0)

    def _is_worth_a_handover(self, times: Floats, late: NDArray[np.bool_]) -> bool:
        if self._survivors > 1 or len(self._state) == 2 or self._hearing.q < self._hearing.p:
            return False
        if "_pairs" in vars(self):  # Paid for already.
            return True
        saved = self._whole.cost(times) - self._whole.cost(times[~late])
        # The attempt may be in vain, so it must promise more than it costs.
        return saved > 2 * self._to_pairs.cost(self._handover)

    @cached_property
    def _pairs(self) -> Propagator | None:
        """The chance of consensus after the handover, unless a third opinion may be left."""
        law = self._to_pairs(self._handover)[0]
        del self._to_pairs
        if law.sum() < 1 - _NEGLIGIBLE_CHANCE:
            return None
        chain = until_survivors(StateSpace(self._space.n_agents, 2, 0), self._hearing, 1)
        return self._forward(chain, law / law.sum(), chain.stopped)
