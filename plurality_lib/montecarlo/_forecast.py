"""The updates that a long run still needs. The fastest sampler tells, wherever it can finish."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from .._checks import Ints
from .._markov import birth_death_log_moments
from .._sampling import LAST_UPDATE, Forecast, ProgressSample, Runs, seems_stuck
from ..model import Hearing, Rules
from ..rates import log_rates_of
from ._setup import Method

_PROBED_SIZES = 24
# An opinion that is dying out is gone once each voter has had this many chances to move.
_SETTLED = 30
_MEANS = "For the mean time, use mean_time or estimate_mean_time."


def make_forecast(
    rules: Rules,
    n_agents: int,
    method: Method,
    paths: bool,
    until: float,
    simulate: Callable[..., Runs],
) -> Forecast:
    """Return the forecast for the runs of one call. It errs on the low side."""
    hearing, subject = rules.plain_hearing(n_agents), f"with method {method!r}, one run"
    advice = f'Use method="auto" or set max_time. {_MEANS}'
    if paths:
        faster = "" if method == "auto" else 'method="auto", '
        subject, advice = "times go so far that one run", f"Use {faster}shorter times, or evolve."
    # Otherwise idle updates are skipped, and a run is over in O(N) steps however long it waits.
    keeps_pace = (
        method in ("agents", "counts")
        or not hearing
        or hearing.balancing
        or n_agents * hearing.p < 1
    )

    def forecast(sample: ProgressSample) -> tuple[float, str, str]:
        counts, n_alive = sample.counts.clip(0), int(np.count_nonzero(sample.counts))
        if paths and (rules.noise or rules.never_ends(counts)):
            return math.inf, subject, advice
        if keeps_pace and (method != "auto" or paths):
            left = min(until - sample.now, LAST_UPDATE / 2) / n_agents
            counts = np.maximum(counts, rules.zealots)  # The run was seen in the middle of a move.
            ends = simulate(counts, runs=3, rng=0, max_time=left, workers=1, **rules.arguments)
            # An update gets cheaper as opinions die out.
            return n_agents * min(ends.time.min(), left) * 2 / max(n_alive, 2), subject, advice
        if hearing is None:
            is_endless = rules.never_ends(counts) or seems_stuck(sample, n_agents)
            time = math.inf if is_endless else _time_against_noise(counts, rules)
            return n_agents * time, "under these rules, one run", "Set max_time, or lower until."
        is_settled = sample.now * min(hearing.q, 1 / n_agents) > _SETTLED
        if not (keeps_pace and is_settled and n_alive > 2 and 2 * counts.max() < n_agents):
            return 0.0, subject, advice
        updates = n_agents * time_of_coexistence(n_agents, hearing) * (3 / n_alive) ** 2
        lasting = f"counts has {n_alive} opinions that last so long that one run"
        return updates, lasting, f"Set max_time. {_MEANS}"

    return forecast


def _time_against_noise(counts: Ints, rules: Rules) -> float:
    """Return the time to the end if noise alone makes dissenters, and each update ends one."""
    n_agents = int(counts.sum())
    dissenters = np.arange(n_agents - rules.goal(n_agents), n_agents - counts.max() + 1)
    if not rules.noise or len(dissenters) < 2:
        return 0.0
    followers = (n_agents - dissenters - max(rules.zealots)).clip(1e-300)
    up = np.log(followers) + math.log(rules.noise) + math.log1p(-1 / len(counts))
    return math.exp(min(birth_death_log_moments(np.log(dissenters.clip(1)), up)[0, -1], 600))


@cache
def time_of_coexistence(n_agents: int, hearing: Hearing) -> float:
    """Return the time in which a third of the voters dies out, while its two rivals stay level."""
    sizes = np.arange(n_agents // 3 + 1)
    probed = np.unique(np.linspace(1, sizes[-1], _PROBED_SIZES).astype(int))
    moves = np.empty((2, len(probed)))
    for column, size in enumerate(probed):
        rival = (n_agents - size) // 2 + 1  # Rivals who are exactly equal would tie too often.
        rates = log_rates_of(np.array([size, rival, n_agents - size - rival]), hearing)
        moves[:, column] = np.logaddexp.reduce(rates[0]), np.logaddexp.reduce(rates[:, 0])
    down, up = (np.interp(sizes, probed, each.clip(-1e3)) for each in moves)
    return math.exp(min(birth_death_log_moments(down, up)[0, -1], 600))
