"""The rates of one state or of many, for users."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, Ints
from .._deadline import limited
from .._progress import progress
from ..model import Hearing, Rules, check_crowd, check_crowds
from ._kernels import fill_log_rates, for_many_states, rate_scratch
from ._tables import log_hearing_tables
from ._variants import vary_rates

_MAX_TABLE_ENTRIES = 2 * 10**7
_MAX_TERMS = 2 * 10**9
_MAX_RATES = 10**8
# The states of one batch share their tables. Ctrl-C is noticed between batches.
_BATCH_TABLE_ENTRIES, _BATCH_TERMS = 4 * 10**6, 2 * 10**8
_OTHER_WAYS = "Use flow for the limit of many voters, or simulate for many opinions."


def transition_rates(
    counts: ArrayLike,
    p: ArrayLike,
    *,
    q: ArrayLike | None = None,
    zealots: ArrayLike | None = None,
    noise: float = 0.0,
) -> Floats:
    """Return the rate at which voters move between each pair of opinions.

    The rate is N times the probability per update W of Wu and Szeto, Eq. 2. It is a sum of
    positive terms, so a rate of 1e-200 has as many correct digits as one of 1. A rate below
    the range of a float is returned as 0; `log_transition_rates` keeps it.

    Parameters
    ----------
    counts
        The number of voters of each opinion, or many such states: a list of them, a DataFrame with
        a column for each opinion, or an array ``[…, opinion]``. Their totals may differ.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
    zealots, noise
        Variants of the model, as in `mean_time`. `p` and `q` may also go by opinion.

    Returns
    -------
    numpy.ndarray
        Entry ``[i, j]`` is the number of moves from i to j per unit time. The diagonal is 0.
        Many states give ``[…, i, j]``.

    Examples
    --------
    >>> transition_rates((3, 2, 2), 0.35).round(4)
    array([[0.    , 0.713 , 0.713 ],
           [1.0997, 0.    , 0.2634],
           [1.0997, 0.2634, 0.    ]])
    >>> transition_rates([(3, 2, 2), (2, 3, 2)], 0.35)[:, 0, 1].round(4)
    array([0.713 , 1.0997])
    """
    return np.exp(log_transition_rates(counts, p, q=q, zealots=zealots, noise=noise))


@limited(_OTHER_WAYS)
def log_transition_rates(
    counts: ArrayLike,
    p: ArrayLike,
    *,
    q: ArrayLike | None = None,
    zealots: ArrayLike | None = None,
    noise: float = 0.0,
) -> Floats:
    """Return the natural logarithm of `transition_rates`, also where that underflows.

    An entry is ``-inf`` only if the move is impossible.

    Examples
    --------
    >>> print(log_transition_rates((5000, 5000), 0.9)[0, 1].round(2))
    -5105.04
    """
    if _holds_many(counts):
        return _log_rates_of_many(*check_crowds(counts, p, q, zealots, noise))
    state, rules = check_crowd(counts, p, q, zealots, noise)
    _check_size(state.tolist(), rules)
    rates = vary_rates(rules, state[None], lambda each: _log_rates_of(state, each)[None], logs=True)
    return rates[0]


def _log_rates_of(state: Ints, hearing: Hearing) -> Floats:
    """Return the log rates of a checked state."""
    return _plain_log_rates(state[None], state, np.arange(len(state))[None], hearing)[0]


def _holds_many(counts: ArrayLike) -> bool:
    if isinstance(counts, list | tuple) and counts:
        return not isinstance(counts[0], int | str) and np.iterable(counts[0])
    return getattr(counts, "ndim", 0) > 1


def _check_size(sizes: list[int], rules: Rules) -> None:
    n_opinions = len(sizes)
    n_terms = (n_opinions - sizes.count(0)) ** 2 * sum(sizes) * len(set(rules.hearings))
    if n_opinions * max(max(sizes) + 1, n_opinions) > _MAX_TABLE_ENTRIES or n_terms > _MAX_TERMS:
        raise ValueError(
            f"counts is too large for exact rates: {sum(sizes):,} voters in {n_opinions:,} "
            f"opinions. {_OTHER_WAYS}"
        )


def _log_rates_of_many(counts: Ints, rules: Rules) -> Floats:
    n_opinions = counts.shape[-1]
    states = counts.reshape(-1, n_opinions)
    if states.size * n_opinions > _MAX_RATES:
        raise ValueError(
            f"counts is too large for one call: {len(states):,} states of {n_opinions:,} opinions "
            f"have over {_MAX_RATES:,} rates. Pass fewer states at a time."
        )
    rates, done = np.empty((*states.shape, n_opinions)), 0
    if len(states):
        terms = np.count_nonzero(states, axis=1) ** 2.0 * states.sum(axis=1)
        for hardest in (terms.argmax(), states.argmax() // n_opinions):
            _check_size(states[hardest].tolist(), rules)
        with progress("rates", len(states)) as advance:
            for batch, sizes in _batches(states):
                plain = partial(_plain_log_rates, batch, sizes, np.searchsorted(sizes, batch))
                rates[done : done + len(batch)] = vary_rates(rules, batch, plain, logs=True)
                done += len(batch)
                advance(len(batch))
    return rates.reshape(*counts.shape, n_opinions)


def _batches(states: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield the states in order, some at a time, with the sizes that their groups have."""
    sizes = np.unique(states)
    width = max(int(sizes[-1]), 50)  # Small groups still cost memory for their rates.
    terms = states.size * states.shape[1] * width
    if len(states) == 1 or (len(sizes) * width <= _BATCH_TABLE_ENTRIES and terms <= _BATCH_TERMS):
        yield states, sizes
    else:
        for half in np.array_split(states, 2):
            yield from _batches(half)


def _plain_log_rates(states: Ints, sizes: Ints, rows: Ints, hearing: Hearing) -> Floats:
    """Return ``[state, i, j]``. `rows` gives the place of each count among the `sizes`."""
    n_states, n_opinions = states.shape
    rates, tables = np.empty((n_states, n_opinions, n_opinions)), log_hearing_tables(sizes, hearing)
    scratch = rate_scratch(n_opinions, tables.exactly.shape[1] - 1)
    for_many_states(fill_log_rates)(states, rows, np.arange(n_states), tables, scratch, rates)
    return rates
