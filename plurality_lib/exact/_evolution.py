"""The master equation itself: its matrix, and its solution over all states."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .._checks import (
    Clock,
    Floats,
    Ints,
    check_clock,
    check_counts,
    check_p,
    check_times,
    check_whole,
)
from ._chain import until_survivors
from ._propagation import check_reach, propagate
from ._states import StateSpace

_MAX_PROBABILITIES = 10**8


@dataclass(frozen=True, eq=False)
class Evolution:
    """The result of `evolve`.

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


@dataclass(frozen=True, eq=False)
class RateMatrix:
    """The result of `rate_matrix`.

    Attributes
    ----------
    states : numpy.ndarray
        Counts ``[state, opinion]``, in lexicographic order.
    matrix : scipy.sparse.csr_array
        The generator Q: ``[from, to]`` is a rate per unit time, and each row sums to 0.
    """

    states: Ints
    matrix: scipy.sparse.csr_array


def evolve(
    counts: ArrayLike, p: float, times: ArrayLike, *, clock: Clock = "continuous"
) -> Evolution:
    """Return the probability of every state at each time.

    The arguments, the methods and the accuracy are those of `survival`.

    Examples
    --------
    >>> law = evolve((24, 21, 15), 0.4, [0, 1])
    >>> (law.probabilities @ law.states).round(2)
    array([[24.  , 21.  , 15.  ],
           [34.13, 19.92,  5.95]])
    """
    state, p = check_counts(counts), check_p(p)
    moments, clock = check_times(times), check_clock(clock)
    held = state > 0
    n_opinions = int(held.sum())
    space = StateSpace(int(state.sum()), n_opinions, n_labelled=n_opinions)
    check_reach(space, moments, "counts")
    if len(moments) * space.size > _MAX_PROBABILITIES:
        raise ValueError(
            f"times is too long: {len(moments):,} times for {space.size:,.0f} states exceed "
            f"{_MAX_PROBABILITIES:,} probabilities. Ask for fewer times in one call."
        )
    chain = until_survivors(space, p, 1)
    start, everywhere = space.certainly(state[held]), np.arange(chain.size)
    probabilities = propagate(chain, start, everywhere, moments, clock, forward=True)
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    states = np.zeros((chain.size, len(state)), np.int64)
    states[:, held] = space.states
    return Evolution(moments, states, probabilities)


def rate_matrix(n_agents: int, n_opinions: int, p: float, *, labelled: bool = True) -> RateMatrix:
    """Return the generator of the master equation as a sparse matrix.

    Ordinary linear solvers lose every digit on it once times are long; see `mean_time`.

    Parameters
    ----------
    n_agents, n_opinions
        The numbers of voters and of opinions.
    p
        The probability of hearing a like-minded voter.
    labelled
        If false, states that differ only by the names of the opinions are merged into one,
        whose counts descend.

    Examples
    --------
    >>> chain = rate_matrix(4, 2, 0.5, labelled=False)
    >>> chain.states.tolist()
    [[2, 2], [3, 1], [4, 0]]
    >>> chain.matrix.toarray().round(3)
    array([[-2.   ,  2.   ,  0.   ],
           [ 0.375, -1.25 ,  0.875],
           [ 0.   ,  0.   ,  0.   ]])
    """
    n_agents, n_opinions = check_whole(n_agents, "n_agents"), check_whole(n_opinions, "n_opinions")
    p = check_p(p)
    space = StateSpace(n_agents, n_opinions, n_labelled=n_opinions if labelled else 0)
    space.check_size("n_agents or n_opinions", eliminate=False)
    return RateMatrix(space.states, until_survivors(space, p, 1).generator())
