"""Where the first of three opinions dies out."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, check_counts
from .._markov import log_until_stopped
from ..model import check_hearing, check_voters
from ._chain import until_survivors
from ._states import StateSpace


def extinction_law(counts: ArrayLike, p: float, *, q: float | None = None) -> Floats:
    """Return the law of the minority's size at the moment when three opinions become two.

    This is Pₘ(a) of Wu and Szeto. An opinion that is empty at the start counts as extinct.

    Parameters
    ----------
    counts
        Three numbers of voters.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.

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
    state, hearing = check_counts(counts), check_hearing(p, q)
    if len(state) != 3:
        raise ValueError(f"counts must hold three opinions, got {len(state)}")
    n_agents = int(state.sum())
    check_voters(n_agents)
    law = np.zeros(n_agents // 2 + 1)
    if state.min() == 0:
        law[np.sort(state)[1]] = 1
    elif not hearing.freezes(state):
        space = StateSpace(n_agents, 3, n_labelled=0)
        space.check_size("counts", eliminate=True)
        edge = np.flatnonzero(space.states[:, 2] == 0)
        start = space.point_mass(state)
        logs = log_until_stopped(until_survivors(space, hearing, 2), start, edge, forward=True)
        law[space.states[edge, 1]] = np.exp(logs)
    return law.clip(0, 1)
