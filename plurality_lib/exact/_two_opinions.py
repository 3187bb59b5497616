"""Mean times for two opinions, in O(N) and in logarithms."""

import numpy as np

from .._checks import Floats
from .._jit import kernel
from ..rates import _log_loss_rates


def log_mean_time_from(minority: int, n_agents: int, p: float) -> float:
    """Return the log of the mean time to consensus, from a minority of at least one voter."""
    loss = _log_loss_rates(n_agents, p)
    levels = np.arange(n_agents // 2 + 1)
    down, up = loss[levels], loss[n_agents - levels]
    if n_agents % 2 == 0:
        down[-1] += np.log(2)  # At a tie, either side's loss makes a smaller minority.
    return float(_sum_descents(down, up, minority))


@kernel()
def _sum_descents(down: Floats, up: Floats, start: int) -> float:
    """The mean time to get from level a to a - 1 is t_a = (1 + u_a t_{a+1}) / d_a."""
    descent = total = -np.inf
    for level in range(len(down) - 1, 0, -1):
        descent = np.logaddexp(0.0, up[level] + descent) - down[level]
        if level <= start:
            total = np.logaddexp(total, descent)
    return total
