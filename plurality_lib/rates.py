"""Exact transition rates."""

import numpy as np
from numpy.typing import ArrayLike

from ._binomial import log_hearing_tables, log_pmf
from ._checks import Floats, check_counts, check_p
from ._rate_kernels import fill_log_rates

__all__ = ["log_transition_rates", "transition_rates"]

_MAX_VOTERS = 10**7
_MAX_TABLE_ENTRIES = 2 * 10**7
_MAX_TERMS = 2 * 10**9


def transition_rates(counts: ArrayLike, p: float) -> Floats:
    """Return the rate at which voters move between each pair of opinions.

    The rate is N times the probability per update W of Wu and Szeto, Eq. 2. It is a sum of
    positive terms, so a rate of 1e-200 has as many correct digits as one of 1. A rate below
    the range of a float is returned as 0; `log_transition_rates` keeps it.

    Parameters
    ----------
    counts
        The number of voters of each opinion.
    p
        The probability of hearing a like-minded voter. Others are heard with 1 - p.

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
    return np.exp(log_transition_rates(counts, p))


def log_transition_rates(counts: ArrayLike, p: float) -> Floats:
    """Return the natural logarithm of `transition_rates`, also where that underflows.

    An entry is ``-inf`` only if the move is impossible.

    Examples
    --------
    >>> print(log_transition_rates((5000, 5000), 0.9)[0, 1].round(2))
    -5105.04
    """
    state, p = check_counts(counts), check_p(p)
    n_opinions, width = len(state), int(state.max()) + 1
    if n_opinions * max(width, n_opinions) > _MAX_TABLE_ENTRIES or (
        np.count_nonzero(state) ** 2 * float(state.sum()) > _MAX_TERMS
    ):
        raise ValueError(
            f"counts is too large for exact rates: {state.sum():,} voters in {n_opinions:,} "
            "opinions. Use flow for the limit of many voters, or simulate for many opinions."
        )
    rates = np.empty((n_opinions, n_opinions))
    tables = log_hearing_tables(state.tolist(), p)
    fill_log_rates(state, np.arange(n_opinions), tables, np.empty(width), rates)
    return rates


def _check_voters(n_agents: int) -> None:
    """Refuse a population for which even arrays of length N would strain memory."""
    if n_agents > _MAX_VOTERS:
        raise ValueError(
            f"counts holds {n_agents:,} voters, and the limit is {_MAX_VOTERS:,}. "
            "Use flow for the limit of many voters."
        )


def _log_loss_rates(n_agents: int, p: float) -> Floats:
    """With two opinions left, return the log of the rate at which a side of n = 0 … N shrinks.

    Count the opponents that a voter hears and the n - 1 allies that it misses. Each of these
    N - 1 events has probability 1 - p, and the voter is outvoted when n or more occur.
    """
    _check_voters(n_agents)
    at_least = np.logaddexp.accumulate(log_pmf(n_agents - 1, 1 - p, p)[::-1])[::-1]
    inner = np.log(np.arange(1, n_agents)) + np.minimum(at_least[1:], 0.0)
    return np.concatenate([[-np.inf], inner, [-np.inf]])
