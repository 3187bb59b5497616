"""The rates of every state of two opinions, in O(N) altogether.

Let L(n) be the chance that a voter on a side of n is outvoted. It falls from L(0) = 1 to L(N) = 0,
so it is the tail P(J ≥ n) of some number J, and sums of J's law give L and 1 - L without a
subtraction. For q = 1 - p, J counts the opponents heard and the allies missed, and is binomial.

For any q, compare sides of n and n + 1. Both hold B = n - 1 allies and A = N - n - 1 opponents,
and one more voter who changes sides. With D = Bin(A, q) - Bin(B, p),

    P(J = n) = L(n) - L(n + 1) = q P(D = 0) + p P(D = 1).
"""

import math

import numpy as np

from .._arithmetic import carry
from .._binomial import log_chance, log_pmf, log_weights, normalised, running_sums
from .._checks import Floats
from .._jit import kernel
from ..model import Hearing, check_voters

# A sum above exp(this) is not changed by terms that underflow.
_LOG_SAFE = -600.0
_LOG_UNDERFLOW = -750.0


def log_loss_rates(n_agents: int, hearing: Hearing) -> Floats:
    """Return the log of the rate at which a side of n = 0 … N shrinks."""
    at_least = _log_running_shares(_log_law(n_agents, hearing)[::-1])[::-1]
    inner = np.log(np.arange(1, n_agents)) + at_least[1:]
    return np.concatenate([[-np.inf], inner, [-np.inf]])


def _log_running_shares(logs: Floats) -> Floats:
    """Return the logs of the cumulative sums of exp(`logs`), as shares of the whole sum."""
    logs = logs - logs.max()
    # Among many voters, nearly all the terms are 0 as floats.
    start, last = np.flatnonzero(logs > _LOG_UNDERFLOW)[[0, -1]]
    sums = running_sums(np.exp(logs[start : last + 1]))
    first, shares = int(np.argmax(logs > _LOG_SAFE)), np.zeros(len(logs))
    shares[:first] = np.logaddexp.accumulate(logs[:first]) - np.log(sums[-1])
    shares[first : last + 1] = np.log(sums[first - start :] / sums[-1])
    return shares


def log_level_rates(n_agents: int, hearing: Hearing) -> tuple[Floats, Floats]:
    """Return the log rates at which a minority of a = 0 … N // 2 falls and rises.

    At a tie, either side's loss is a fall. At the top for odd N, a rise swaps the sides.
    """
    loss = log_loss_rates(n_agents, hearing)
    down, up = loss[: n_agents // 2 + 1].copy(), loss[::-1][: n_agents // 2 + 1].copy()
    if n_agents % 2 == 0:
        down[-1], up[-1] = down[-1] + math.log(2), -np.inf
    return down, up


def loss_chances(n_agents: int, hearing: Hearing) -> Floats:
    """Return L(n) for n = 0 … N. It rounds to 1 or to 0 outside a window O(√N) wide."""
    first = 0
    if hearing.complementary:
        centre, reach = int(n_agents * hearing.q), 20 * math.isqrt(n_agents) + 20
        first, stop = max(centre - reach, 0), min(centre + reach, n_agents)
        logs = log_pmf(n_agents - 1, hearing.q, hearing.not_q, range(first, stop))
    else:
        logs = _log_law(n_agents, hearing)
    chances = np.zeros(n_agents + 1)
    chances[:first] = 1
    chances[first : first + len(logs)] = np.exp(logs[::-1]).cumsum()[::-1].clip(max=1)
    return chances


def staying_chances(n_agents: int, hearing: Hearing) -> Floats:
    """Return 1 - L(n) for n = 0 … N, to relative accuracy."""
    return np.append(0, np.exp(_log_law(n_agents, hearing)).cumsum())


def _log_law(n_agents: int, hearing: Hearing) -> Floats:
    """Return log P(J = n) for n = 0 … N - 1."""
    check_voters(n_agents)
    p, not_p, q, not_q = hearing
    if hearing.complementary or q == 0 or n_agents <= 2:
        return log_pmf(n_agents - 1, q, not_q)
    if not_p == not_q == 0:
        return np.where(np.arange(n_agents) == n_agents // 2, 0.0, -np.inf)
    if not_q == 0:
        # Staying is then the mirror image of losing at p = 1, with one voter fewer.
        mirrored = _log_law(n_agents - 1, Hearing(1.0, 0.0, p, not_p))
        return np.append(-np.inf, mirrored[::-1])

    # `level` is P(D = 0), and `ahead` is P(D = 1) / P(D = 0) without its factor q / (1 - q).
    if not_p == 0:
        allies = np.arange(n_agents // 2, dtype=np.float64)
        excess = n_agents - 2 - 2 * allies
        ahead = excess / (allies + 1)
        log_growth = np.log(ahead[:-1] * (excess[:-1] - 1) / (excess + allies)[:-1])
        level = log_weights(log_growth + math.log(q) - 2 * log_chance(not_q, q))
    else:
        log_growth, ahead = np.empty(n_agents - 2), np.empty(n_agents - 1)
        _sum_over_ties(p * q / (not_p * not_q), log_growth, ahead)
        level = log_weights(log_growth + (log_chance(not_p, p) - log_chance(not_q, q)))
    logs = np.full(n_agents, -np.inf)
    logs[0] = level[0] + math.log(not_q) - math.log(q)
    logs[1 : 1 + len(level)] = level + np.log1p(p / not_q * ahead)
    return normalised(logs)


@kernel()
def _sum_over_ties(odds: float, log_growth: Floats, ahead: Floats) -> None:
    """Follow F = Σ C(A, k) C(B, k) r^k and G = Σ C(A, k + 1) C(B, k) r^k, with r = `odds`.

    Entry B of the outputs is log F(B + 1) / F(B), and G / F. Pascal's rule links each B to the
    last by positive terms while B ≤ A, and the other half follows by symmetry.
    """
    total = len(ahead) - 1
    ahead[0], ahead[total] = total, 0.0
    if total % 2:
        log_growth[total // 2] = 0.0
    scaled, lost = float(total), 0.0  # (B + 1) G / F, which is a long sum while gains are small.
    for allies in range(1, total // 2 + 1):
        opponents, last = total - allies, ahead[allies - 1]
        gain = (opponents + 1 - allies) / (opponents + 1) * odds * last
        log_growth[allies - 1] = math.log1p(gain)
        log_growth[opponents] = -log_growth[allies - 1]
        carried = scaled / (1 + gain)
        if gain < 1:
            scaled, lost = carry(scaled, lost, (opponents - allies) - carried * gain)
        else:
            scaled, lost = carried + (opponents - allies), 0.0
        ahead[opponents], ahead[allies] = carried / (opponents + 1), scaled / (allies + 1)
