"""Moments of the time for which a birth–death chain lives, in linear time and in logarithms."""

import math

import numpy as np

from .._arithmetic import carry
from .._checks import Floats
from .._jit import helper, kernel


def birth_death_log_moments(log_down: Floats, log_up: Floats, order: int = 1) -> Floats:
    """Return log E[T^k / k!] as ``[k - 1, start]``, for the time T until level 0."""
    moments = np.zeros((order, len(log_down)))
    for k in range(order):
        moments[k] = moments[k - 1]
        _collect(log_down, log_up, moments[k])
    moments[:, 0] = -np.inf
    return moments


@kernel()
def _collect(down: Floats, up: Floats, rewards: Floats) -> None:
    """Replace the reward r per unit time by the mean total that is collected until level 0.

    On the way from level a to a - 1, the total is t_a = (r_a + u_a t_{a+1}) / d_a.
    """
    descent, lost = -np.inf, 0.0
    for level in range(len(down) - 1, 0, -1):
        direct, ratio = rewards[level] - down[level], up[level] - down[level]
        descent, lost = _compensated_step(descent, lost, ratio, direct)
        rewards[level] = descent
    total, lost = -np.inf, 0.0
    for level in range(1, len(down)):
        total, lost = _compensated_step(total, lost, 0.0, rewards[level])
        rewards[level] = total


@helper()
def _compensated_step(total: float, lost: float, factor: float, term: float) -> tuple[float, float]:
    """Multiply a compensated total by `factor` and add `term`, all in logarithms."""
    excess = term - (total + factor)
    if excess > 0:
        return term + math.log1p(math.exp(-excess)), 0.0
    return carry(total, lost, factor + math.log1p(math.exp(excess)))
