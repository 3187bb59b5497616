"""The time to consensus of two opinions, sampled exactly in O(N) however long it is.

Instead of following the minority's size a through time, go once up its levels. If a run falls
D times from level a, it spends Gamma(D) / d there, and rises a Poisson number of times at rate u
meanwhile. Each rise is undone by a fall from the next level, which gives that level's D.
"""

from typing import Any

import numpy as np

from .._jit import helper
from .._sampling import gamma, is_over, next_alive, poisson, uniform
from ._setup import BirthDeathTable, Crowd, Workspace


@helper(inline=True)
def fall_through(
    work: Any, levels: BirthDeathTable, start: int, top: int, whole: bool, now: float, until: float
) -> tuple[float, float]:
    """Return the time at level 0, or inf after `until`; and the rises at `top`, or else -1."""
    stream, falls, idle_mean, top_rises = work.stream, 1.0, 0.0, -1.0
    for level in range(1, top + 1):
        exposure = gamma(stream, falls)
        rises = poisson(stream, exposure * levels.climb[level])
        if whole:
            now += falls + rises
            idle_mean += exposure * levels.idle[level]
        else:
            now += exposure * levels.stay[level]
        if is_over(work.status, now, until) or not idle_mean < np.inf:
            return np.inf, top_rises
        if level == top:
            top_rises = rises
        falls = rises + (level < start)
        if falls == 0:
            break
    now += poisson(stream, idle_mean)
    return now if now <= until else np.inf, top_rises


@helper()
def finish_two_opinions(crowd: Crowd, work: Workspace, now: float, until: float) -> float:
    """Go from two opinions to one. If `until` comes first, the counts mean nothing."""
    counts, n_agents = work.counts, crowd.n_agents
    leader = next_alive(counts, -1)
    trailer = next_alive(counts, leader)
    if counts[leader] < counts[trailer]:
        leader, trailer = trailer, leader
    now, swaps = fall_through(
        work, crowd.levels, counts[trailer], n_agents // 2, crowd.whole_updates, now, until
    )
    if now == np.inf:
        return now
    # A tie forgets who led. For odd N the lead is lost after an odd number of swaps, which is as
    # good as fair once floats are about to lose the last digit.
    upset = 0.0 if swaps < 0 else 0.5 if n_agents % 2 == 0 or swaps >= 2.0**50 else swaps % 2
    counts[leader] = counts[trailer] = 0
    counts[trailer if uniform(work.stream) < upset else leader] = n_agents
    return now
