"""The master equation solved over all states."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Clock, Floats, Ints, check_clock, check_counts, check_times
from .._markov import Propagator, TransientProblem
from .._results import Result, per_opinion
from ..model import check_hearing
from ._chain import until_survivors
from ._states import MAX_PROBABILITIES, SAMPLE, StateSpace


@dataclass(frozen=True, eq=False)
class Evolution(Result):
    """The result of `evolve`. Its frame has a row for each time and state.

    Attributes
    ----------
    times : numpy.ndarray
        The times asked for.
    states : numpy.ndarray
        Counts ``[state, opinion]``. An opinion that starts empty is empty in every row.
    probabilities : numpy.ndarray
        ``[time, state]``. Each row sums to 1, so ``probabilities @ states`` gives mean counts.
    """

    times: Floats
    states: Ints
    probabilities: Floats

    def _columns(self) -> dict[str, Any]:
        counts = per_opinion("count", np.tile(self.states, (len(self.times), 1)))
        times = np.repeat(self.times, len(self.states))
        return {"time": times, **counts, "probability": self.probabilities.ravel()}


def evolve(
    counts: ArrayLike,
    p: float,
    times: ArrayLike,
    *,
    q: float | None = None,
    clock: Clock = "continuous",
) -> Evolution:
    """Return the probability of every state at each time.

    The arguments, the methods and the accuracy are those of `survival`. The error is absolute, so
    dividing by a survival far below 1e-3, to condition on it, can give noise.

    Examples
    --------
    >>> law = evolve((24, 21, 15), 0.4, [0, 1])
    >>> (law.probabilities @ law.states).round(2)
    array([[24.  , 21.  , 15.  ],
           [34.13, 19.92,  5.95]])
    """
    state, hearing = check_counts(counts), check_hearing(p, q)
    times, clock = check_times(times), check_clock(clock)
    held = state > 0
    n_opinions = int(held.sum())
    space = StateSpace(int(state.sum()), n_opinions, n_labelled=n_opinions)
    space.check_reach(times, "counts")
    if len(times) * space.size > MAX_PROBABILITIES:
        raise ValueError(
            f"times is too long: {len(times):,} times for {space.size:,.0f} states exceed "
            f"{MAX_PROBABILITIES:,} probabilities. Ask for fewer times in one call."
        )
    chain = until_survivors(space, hearing, 1)
    start, everywhere = space.point_mass(state[held]), np.arange(chain.size)
    problem = TransientProblem(chain, start, everywhere, clock, forward=True)
    probabilities = Propagator(problem, advice=SAMPLE)(times)
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    states = np.zeros((chain.size, len(state)), np.int64)
    states[:, held] = space.states
    return Evolution(times, states, probabilities)._made_from(
        counts=tuple(state.tolist()),
        times=tuple(times.tolist()),
        clock=clock,
        **hearing.arguments,
    )
