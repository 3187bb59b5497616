"""Estimates of the work that a call needs, so that endless calls are refused at once.

Costs are in nanoseconds on an ordinary core. They are fixed numbers, so that whether a call is
accepted does not depend on the machine's mood.
"""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Floats, Ints
from ..rates._hearing import Hearing
from ..rates._transitions import log_rates_of
from ._setup import Method, is_tabulated

_HOUR = 3.6e12
_MAX_RUN_COST, _MAX_CALL_COST = _HOUR, 24 * _HOUR
_NO_NEED_FOR_A_PILOT = 1e10
_PROBED_VOTERS = 600


def check_workload(
    start: Ints,
    hearing: Hearing,
    method: Method,
    paths: bool,
    until: float,
    runs_per_thread: float,
    pilot: Callable[[], Floats],
) -> float:
    """Refuse a run of over an hour, or a call of over a day. Return the updates expected of a run.

    `pilot` returns the lengths of some runs of the fastest method, in updates.
    """
    n_agents, n_alive = int(start.sum()), int(np.count_nonzero(start))
    sooner = "Use shorter times, or evolve." if paths else "Set max_time."
    if n_alive > 2:
        changes = _changes_among_many(start, hearing, until)
        per_change = _cost_of_change(n_agents, n_alive, "auto" if method != "jumps" else method)
        if changes * per_change > _MAX_RUN_COST:
            faster = (
                'Use method="auto". '
                if method == "jumps" and not _coexist(hearing, n_agents)
                else ""
            )
            raise ValueError(
                f"counts has {n_alive} opinions that, at this p and q, would change hands about "
                f"{min(changes, 1e300):.0e} times in a run, which takes over an hour. "
                f"{faster}{sooner} For fewer voters, mean_time and survival are exact."
            )

    def cost(updates: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return _cost(start, hearing, method, paths, updates)

    lengths = np.array([until])
    follows_time = method in ("agents", "counts") or (
        hearing.balancing and (paths or method == "jumps")
    )
    if follows_time and cost(lengths)[0] * runs_per_thread > _NO_NEED_FOR_A_PILOT:
        lengths = np.minimum(pilot(), until)
    costs = cost(lengths)
    if costs.max() > _MAX_RUN_COST:
        advice = sooner if paths else 'Use method="auto" or set max_time.'
        if paths and method in ("agents", "counts"):
            advice = 'Use method="auto", shorter times, or evolve.'
        raise ValueError(
            f"method {method!r} would have to follow a run through {min(lengths.max(), 1e305):.0e} "
            f"updates of {n_agents:,} voters, which takes over an hour. {advice}"
        )
    if (total := costs.mean() * runs_per_thread) > _MAX_CALL_COST:
        faster = "" if method == "auto" else ', or method="auto"'
        raise ValueError(
            f"runs is too large: the call would take about {total / _MAX_CALL_COST:.1f} days, and "
            f"the limit is one. Use fewer runs in each call, more workers{faster}."
        )
    return float((lengths / len(lengths)).sum())


def _cost(start: Ints, hearing: Hearing, method: Method, paths: bool, updates: Floats) -> Floats:
    """Return the cost of runs that last so many updates."""
    n_agents, n_alive = int(start.sum()), int(np.count_nonzero(start))
    if method == "agents":
        return updates * (20 + 2.0 * n_agents)
    if method == "counts":
        return updates * (10 + len(start) * (5.0 if is_tabulated(n_agents) else 40.0))

    contacts = min(n_agents * hearing.q, 1.0)
    cost = np.zeros(len(updates))
    if n_alive > 2:
        changes = np.minimum(updates * contacts, _changes_among_many(start, hearing, updates.max()))
        leaps = method == "auto" and _leap_length(n_agents, hearing.q / n_alive) > 1
        per_change = _cost_of_change(n_agents, n_alive, method)
        cost += changes * per_change / (math.sqrt(n_agents) / 5 if leaps else 1)
    if method == "auto" and not paths:
        return cost + 20.0 * (n_agents if hearing.balancing or n_alive == 2 else 100)
    changes = updates * contacts
    if not hearing.balancing:
        changes = np.minimum(changes, _changes_to_drift_apart(n_agents, hearing))
    leap = _leap_length(n_agents, (hearing.q - hearing.p) / 2) if method == "auto" else 0
    return cost + changes * min(10, 1000 / max(leap, 1))


def _leap_length(n_agents: int, gap_per_voter: float) -> float:
    return (n_agents * gap_per_voter - 6 * math.sqrt(n_agents) - 100) / 2


def _cost_of_change(n_agents: int, n_alive: int, method: Method) -> float:
    if is_tabulated(n_agents) and n_alive == 3:
        return 15
    if method == "jumps":
        return (
            5.0 * n_alive**2 * (10 if n_agents >= 20 * n_alive else 1)
            + n_alive * min(n_agents, 1500) / 4
        )
    return n_alive * (5 if is_tabulated(n_agents) else 80)


def _changes_to_drift_apart(n_agents: int, hearing: Hearing) -> float:
    """A voter who hears less than one other copies at random, which takes up to N² changes."""
    return n_agents * min(n_agents, 10 / min(n_agents * hearing.q, 1.0))


def _coexist(hearing: Hearing, n_agents: int) -> bool:
    """Tell whether voters hear so few others that a third opinion may hold its own."""
    return hearing.balancing and n_agents * hearing.q < 30 and n_agents > 30


def _changes_among_many(start: Ints, hearing: Hearing, until: float) -> float:
    """Estimate the changes before only two opinions are left."""
    n_agents = int(start.sum())
    changes = _changes_to_drift_apart(n_agents, hearing) * (1 - start.max() / n_agents)
    if _coexist(hearing, n_agents):
        changes += n_agents * math.expm1(min(_barrier(n_agents, hearing), 690))
    return min(changes, until * min(n_agents * hearing.q, 1.0))


def _barrier(n_agents: int, hearing: Hearing) -> float:
    """Return the log of the odds against a third opinion's dying out between two equal ones.

    It grows in proportion to N at a fixed number of contacts, so a small population can tell.
    """
    probed = min(n_agents, _PROBED_VOTERS)
    p, q = hearing.p * n_agents / probed, hearing.q * n_agents / probed
    log_odds = []
    for third in np.linspace(1, probed // 3, 12).astype(int):
        state = np.array([(probed - third + 1) // 2, (probed - third) // 2, third])
        rates = log_rates_of(state, Hearing(p, 1 - p, q, 1 - q))
        log_odds.append(np.logaddexp.reduce(rates[:, 2]) - np.logaddexp.reduce(rates[2]))
    return float(np.maximum(log_odds, 0).mean()) * n_agents / 3
