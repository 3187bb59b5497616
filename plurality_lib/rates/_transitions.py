"""The rates of one state, for users."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Ints, check_counts
from ..model import Hearing, check_hearing
from ._kernels import fill_log_rates, for_many_states, rate_scratch
from ._tables import log_hearing_tables

_MAX_TABLE_ENTRIES = 2 * 10**7
_MAX_TERMS = 2 * 10**9


def transition_rates(counts: ArrayLike, p: float, *, q: float | None = None) -> Floats:
    """Return the rate at which voters move between each pair of opinions.

    The rate is N times the probability per update W of Wu and Szeto, Eq. 2. It is a sum of
    positive terms, so a rate of 1e-200 has as many correct digits as one of 1. A rate below
    the range of a float is returned as 0; `log_transition_rates` keeps it.

    Parameters
    ----------
    counts
        The number of voters of each opinion.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.

    Returns
    -------
    numpy.ndarray
        Entry ``[i, j]`` is the number of moves from i to j per unit time. The diagonal is 0.

    Examples
    --------
    >>> transition_rates((3, 2, 2), 0.35).round(4)
    array([[0.    , 0.713 , 0.713 ],
           [1.0997, 0.    , 0.2634],
           [1.0997, 0.2634, 0.    ]])
    """
    return np.exp(log_transition_rates(counts, p, q=q))


def log_transition_rates(counts: ArrayLike, p: float, *, q: float | None = None) -> Floats:
    """Return the natural logarithm of `transition_rates`, also where that underflows.

    An entry is ``-inf`` only if the move is impossible.

    Examples
    --------
    >>> print(log_transition_rates((5000, 5000), 0.9)[0, 1].round(2))
    -5105.04
    """
    state, hearing = check_counts(counts), check_hearing(p, q)
    n_opinions, width = len(state), int(state.max()) + 1
    if n_opinions * max(width, n_opinions) > _MAX_TABLE_ENTRIES or (
        np.count_nonzero(state) ** 2 * float(state.sum()) > _MAX_TERMS
    ):
        raise ValueError(
            f"counts is too large for exact rates: {state.sum():,} voters in {n_opinions:,} "
            "opinions. Use flow for the limit of many voters, or simulate for many opinions."
        )
    return log_rates_of(state, hearing)


def log_rates_of(state: Ints, hearing: Hearing) -> Floats:
    """Return the log rates of a checked state."""
    rows, rates = np.arange(len(state)), np.empty((1, len(state), len(state)))
    tables, scratch = (
        log_hearing_tables(state.tolist(), hearing),
        rate_scratch(len(state), max(state)),
    )
    for_many_states(fill_log_rates)(state[None], rows[None], rows[:1], tables, scratch, rates)
    return rates[0]
