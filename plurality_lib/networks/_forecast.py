"""Nothing foretells the length of a run on a network, so one that seems stuck is taken to stay."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._checks import Floats
from .._sampling import Forecast, ProgressSample, seems_stuck
from ._adjacency import Adjacency


def count_sources(network: Adjacency) -> int:
    """Count the groups that hear no outsider. In an undirected network they are its components."""
    hears = network.hears
    if not hears.has_canonical_format:  # SciPy's search takes no parallel edges.
        hears = hears.copy()
        hears.sum_duplicates()
    n_parts, parts = connected_components(hears, connection="strong")
    if network.hears is network.heard_by:
        return int(n_parts)
    listeners, speakers = parts[np.array(hears.nonzero())]
    return int(n_parts) - len(np.unique(listeners[listeners != speakers]))


def make_forecast(network: Adjacency, chances: Floats, never_ends: bool) -> Forecast:
    """Return the forecast for the runs of one call. The rows of `chances` are `Hearing`s."""
    n_agents = len(network.nodes)

    def forecast(sample: ProgressSample) -> tuple[float, str, str]:
        advice = "Set max_time, or lower it."
        if never_ends:
            return math.inf, "max_time is so late that one run", advice
        if not seems_stuck(sample, n_agents, in_doubt=True):
            return 0.0, "", ""
        if (n_parts := count_sources(network)) > 1:
            parts = "separate components" if network.hears is network.heard_by else "closed groups"
            cause = f"network has {n_parts:,} {parts}, which hear no outsider and need never agree"
            advice = "Take one component, or set max_time."
        elif not chances[:, [0, 3]].all():
            cause = "at p = 0 or q = 1, voters can change sides without end"
        elif seems_stuck(sample, n_agents):
            cause = "network seems stuck at this p and q"
        else:
            return 0.0, "", ""
        subject = f"{cause}. A run has lasted {sample.lasted:.0f} s, and following it to max_time"
        return math.inf, subject, advice

    return forecast
