"""Facts about the model that need no solver."""

import numpy as np

from ._checks import Clock, Floats, Ints, check_whole

__all__ = ["even_split"]


def even_split(n_agents: int, n_opinions: int) -> tuple[int, ...]:
    """Share voters among opinions as equally as possible, larger groups first.

    Parameters
    ----------
    n_agents
        The number of voters, N.
    n_opinions
        The number of opinions. If it exceeds N, the last opinions are empty.

    Examples
    --------
    >>> even_split(152, 3)
    (51, 51, 50)
    """
    n_agents = check_whole(n_agents, "n_agents")
    n_opinions = check_whole(n_opinions, "n_opinions")
    size, left_over = divmod(n_agents, n_opinions)
    return (size + 1,) * left_over + (size,) * (n_opinions - left_over)


def _is_frozen(states: Ints, p: float) -> np.ndarray:
    """Tell, along the last axis, whether no voter can ever move, by rule and not by rounding.

    At p = 1 nobody hears another opinion. At p = 0 everybody hears all of the others, so all
    hear a tie when the three largest groups are equal. No move leads into such a state, so a
    population is frozen from the start or reaches consensus for certain.
    """
    largest = states.max(axis=-1, keepdims=True)
    three_way_tie = (states == largest).sum(axis=-1) >= 3
    return np.asarray((p == 1) | ((p == 0) & three_way_tie))


def _in_updates(times: Floats, n_agents: int, clock: Clock) -> Floats:
    """Convert times to units of one update; the "steps" clock counts only completed ones."""
    with np.errstate(over="ignore"):
        updates = times * n_agents
    if clock == "continuous":
        return updates
    # N * (k / N), or a sum of many small times, can round to just under k.
    nearest = np.rint(updates)
    rounded = np.isclose(updates, nearest, rtol=1e-15, atol=1e-9)
    return np.where(rounded, nearest, np.floor(updates))
