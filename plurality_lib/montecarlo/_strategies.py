"""Which sampler takes each stretch of a run. Only the chosen strategy is ever compiled."""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Ints
from .._jit import helper
from .._sampling import count_alive
from ..model import Hearing
from ._agents import advance_agents
from ._counts import advance_counts
from ._jumps import jump_many, jump_three, jump_two
from ._leaps import leap
from ._setup import Crowd, Method, Workspace, is_tabulated
from ._thinning import thin

Strategy = Callable[[Crowd, Workspace, float, float, int], float]
# Single steps between two attempts to leap.
_STRETCH = 200.0
_SMALL_GROUP, _LARGE_GROUP = 30, 1000
_LOG_NEVER = math.log(1e-17)
# So few changes, in so many updates or more, make a run idle.
_FEW_CHANGES, _MANY_UPDATES = 100, 1e5


def _log_changes(sizes: list[int], hearing: Hearing, updates: float, changes: int) -> float:
    """Bound the log of the changes to expect in so many updates, by Chernoff's inequality.

    The bound holds after any number of earlier changes up to `changes`.
    """
    (p, not_p, q, not_q), allies, rivals = hearing, min(sizes) - changes - 1, max(sizes) + changes
    gap, variance = p * allies - q * rivals, p * not_p * allies + q * not_q * rivals
    s = math.exp(min(max(gap, 0) / (variance + 1), 5))
    log_move = rivals * math.log1p(q * (s - 1)) + allies * math.log1p(p * (1 / s - 1))
    return log_move + math.log(len(sizes) * (updates + 1) / s)


def starts_idle(start: Ints, hearing: Hearing, updates: float) -> bool:
    """Tell whether hardly a voter of `start` would change in so many updates."""
    sizes = start[start > 0].tolist()
    return _log_changes(sizes, hearing, max(updates, _MANY_UPDATES), 0) < math.log(_FEW_CHANGES)


def stays_asleep(start: Ints, hearing: Hearing, updates: float) -> bool:
    """Tell whether no run will lose an opinion in so many updates, since even a change is rare.

    Every method then reports the same, and jumps do so at once. Each change must come in time.
    """
    sizes, log_chance = start[start > 0].tolist(), 0.0
    for changes in range(min(sizes)):
        log_in_time = _log_changes(sizes, hearing, updates, changes)
        log_chance += log_in_time
        if log_in_time > -0.1 or log_chance < _LOG_NEVER:
            break
    return log_chance < _LOG_NEVER


def choose_strategy(method: Method, start: Ints, stop_at_two: bool) -> Strategy:
    """Return the function that advances runs from `start`, to consensus or to two opinions."""
    if method == "agents":
        return advance_agents
    if method == "counts":
        return _counts
    if not is_tabulated(start.sum()):
        return _many_voters if method == "auto" else _many_voters_by_jumps
    if np.count_nonzero(start) <= 3:
        return jump_three if stop_at_two else _few_opinions
    return _many_opinions if method == "auto" else _many_opinions_by_jumps


@helper()
def _counts(crowd: Crowd, work: Workspace, now: float, until: float, survivors: int) -> float:
    return advance_counts(crowd, work, now, until, survivors, np.inf, np.inf)[0]


@helper()
def _few_opinions(crowd: Crowd, work: Workspace, now: float, until: float, survivors: int) -> float:
    now = jump_three(crowd, work, now, until, survivors)
    if now < np.inf and count_alive(work.counts) == 2 > survivors:
        now = jump_two(crowd, work, now, until, np.inf)
    return now


@helper()
def _many_opinions_by_jumps(
    crowd: Crowd, work: Workspace, now: float, until: float, survivors: int
) -> float:
    now = jump_many(crowd, work, now, until, max(survivors, 3), 0.0)
    return _few_opinions(crowd, work, now, until, survivors)


@helper()
def _many_opinions(
    crowd: Crowd, work: Workspace, now: float, until: float, survivors: int
) -> float:
    # Rates cost about as much as `patience` updates, so they pay only for longer waits.
    goal, patience = max(survivors, 3), 32 + crowd.n_agents / 8
    idle = crowd.starts_idle and now == 0
    while now < np.inf and count_alive(work.counts) > goal:
        if idle:
            now, idle = jump_many(crowd, work, now, until, goal, patience), False
        else:
            now, idle = advance_counts(crowd, work, now, until, goal, patience, np.inf)
    return _few_opinions(crowd, work, now, until, survivors)


@helper()
def _many_voters_by_jumps(
    crowd: Crowd, work: Workspace, now: float, until: float, survivors: int
) -> float:
    now = thin(crowd, work, now, until, max(survivors, 2), 0.0, np.inf)
    if now < np.inf and count_alive(work.counts) > survivors:
        now = jump_two(crowd, work, now, until, np.inf)
    return now


@helper()
def _many_voters(crowd: Crowd, work: Workspace, now: float, until: float, survivors: int) -> float:
    goal, size, bias = max(survivors, 2), len(work.counts), crowd.hearing.p - crowd.hearing.q
    # Small groups often tie. So do the mean tallies of large ones, if allies sound like rivals.
    is_level = crowd.n_agents > _LARGE_GROUP * size and abs(bias) * math.sqrt(crowd.n_agents) < size
    often_tie = is_level or crowd.n_agents < _SMALL_GROUP * size
    while now < np.inf and count_alive(work.counts) > survivors:
        now = leap(crowd, work, now, until, survivors)
        # Thinning pays even for short waits, since it spares the largest group its updates.
        patience = 16.0 + 2 * size if often_tie else 1 + count_alive(work.counts) / 2
        if now < np.inf and count_alive(work.counts) > goal:
            now, idle = advance_counts(
                crowd, work, now, until, goal, patience, _STRETCH + 4 * patience
            )
            if idle:
                now = thin(crowd, work, now, until, goal, patience * often_tie, _STRETCH)
        elif now < np.inf and count_alive(work.counts) > survivors:
            now = jump_two(crowd, work, now, until, _STRETCH)
    return now
