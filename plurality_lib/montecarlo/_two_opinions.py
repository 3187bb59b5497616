"""The time to consensus of two opinions, sampled exactly in O(N) however long it is.

Instead of following the minority's size a through time, go once up its levels. If a run falls
D times from level a, it spends Gamma(D) / d there, and rises a Poisson number of times at rate u
meanwhile. Each rise is undone by a fall from the next level, which gives that level's D.
"""

import math

import numpy as np

from .._jit import helper
from .._sampling import gamma, is_over, next_alive, poisson, uniform
from ._setup import Crowd, Workspace


@helper()
def finish_two_opinions(crowd: Crowd, work: Workspace, now: float, until: float) -> float:
    """Go from two opinions to one. If `until` comes first, the counts mean nothing."""
    stream, counts, levels = work.stream, work.counts, crowd.levels
    leader = next_alive(counts, -1)
    trailer = next_alive(counts, leader)
    if counts[leader] < counts[trailer]:
        leader, trailer = trailer, leader
    start, top = counts[trailer], crowd.n_agents // 2

    falls, idle_mean, upset = 1.0, 0.0, 0.0
    for level in range(1, top + 1):
        exposure = gamma(stream, falls)
        rises = poisson(stream, exposure * levels.climb[level])
        if crowd.whole_updates:
            now += falls + rises
            idle_mean += exposure * levels.idle[level]
        else:
            now += exposure * levels.stay[level]
        if is_over(work.status, now, until) or not idle_mean < np.inf:
            return np.inf
        if level == top:
            # A tie forgets who led. For odd N the lead is lost after an odd number of swaps.
            if crowd.n_agents % 2 == 0:
                upset = 0.5
            elif rises < 2.0**50:
                upset = rises - 2 * math.floor(rises / 2)
            else:  # Floats are about to lose the last digit, which is as good as fair.
                upset = 0.5
        falls = rises + (level < start)
        if falls == 0:
            break

    now += poisson(stream, idle_mean)
    if not now <= until:
        return np.inf
    counts[leader] = counts[trailer] = 0
    counts[trailer if uniform(stream) < upset else leader] = crowd.n_agents
    return now
