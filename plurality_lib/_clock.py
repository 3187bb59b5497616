"""The two clocks: continuous time, and whole updates."""

import numpy as np

from ._checks import Clock, Floats


def in_updates(times: Floats, rate: float, clock: Clock) -> Floats:
    """Convert times to updates, at this `rate`. The "steps" clock counts only completed ones."""
    with np.errstate(over="ignore"):
        updates = times * rate
    if clock == "continuous":
        return updates
    # N * (k / N), or a sum of many small times, can round to just under k.
    nearest = np.rint(updates)
    rounded = np.isclose(updates, nearest, rtol=1e-15, atol=1e-9)
    return np.where(rounded, nearest, np.floor(updates))
