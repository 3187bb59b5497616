"""Gamma, Poisson and binomial numbers, waits for an event, and the choice of one.

The first two stay exact for parameters of 1e300, where the usual acceptance tests cancel to
noise and 64-bit counts overflow. Counts are therefore floats. Products compile faster than powers.
"""

import math

import numpy as np

from .._checks import Floats
from .._jit import helper
from .random import Stream, exponential, normal, uniform

# Above this, skewness moves a sample by less than the spacing of floats.
_NORMAL_TO_ROUNDING = 1e16
# Transformed rejection needs a mean of at least this.
_SMALL_MEAN = 10.0
# With Hörmann's constants the law rises up to 0.6% above the envelope, and falls as far below the
# squeeze. These factors restore both bounds.
_TALLER_ENVELOPE, _LOWER_SQUEEZE = 1.01, 0.98
_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(256)])


@helper(inline=True)
def _log1p_minus(x: float) -> float:
    """Return log(1 + x) - x without cancellation."""
    if abs(x) > 1e-3:
        return math.log1p(x) - x
    return x * x * (-1 / 2 + x * (1 / 3 + x * (-1 / 4 + x * (1 / 5 - x / 6))))


@helper(inline=True)
def gamma(stream: Stream, shape: float) -> float:
    """Return a sum of `shape` ≥ 1 exponentials, by Marsaglia and Tsang's method."""
    if shape == 1:
        return exponential(stream)
    if shape > _NORMAL_TO_ROUNDING:
        return shape + math.sqrt(shape) * normal(stream)
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        x = normal(stream)
        w, u, square = spread * x, 1 - uniform(stream), x * x
        if w > -1 and (
            u < 1 - 0.0331 * (square * square)
            or math.log(u) < square / 2 + centre * (3 * _log1p_minus(w) - w * w * (3 + w))
        ):
            return centre * ((1 + w) * (1 + w) * (1 + w))


@helper()
def log_poisson_pmf(k: float, mean: float) -> float:
    """Return log P(k), for large k by Stirling's series with its large terms cancelled by hand."""
    if k < len(_LOG_FACTORIALS):
        return k * math.log(mean) - mean - _LOG_FACTORIALS[int(k)]
    stirling = math.log(2 * math.pi * k) / 2 + (1 / 12 - 1 / (360 * k * k)) / k
    return k * _log1p_minus((mean - k) / k) - stirling


@helper(inline=True)
def poisson_envelope(mean: float) -> tuple[float, float, float, float]:
    """Return the shape (a, b) and the area of the envelope, and the height of the squeeze."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    area = _TALLER_ENVELOPE * (1.1239 + 1.1328 / (b - 3.4))
    return -0.059 + 0.02483 * b, b, area, _LOWER_SQUEEZE * (0.9277 - 3.6224 / (b - 2))


@helper(inline=True)
def poisson(stream: Stream, mean: float) -> float:
    """Return a Poisson number: by inversion, or Hörmann's transformed rejection."""
    if mean < _SMALL_MEAN:
        u = uniform(stream)
        if u < 1 - mean:  # Surely below exp(-mean).
            return 0.0
        count, chance = 0.0, math.exp(-mean)
        while u >= chance > 1e-20:
            u -= chance
            count += 1
            chance *= mean / count
        return count
    if mean > _NORMAL_TO_ROUNDING:
        return mean + math.sqrt(mean) * normal(stream)
    a, b, area, squeeze = poisson_envelope(mean)
    whole = np.floor(mean)
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        count = whole + np.floor((2 * a / margin + b) * u + (mean - whole) + 0.43)
        if margin >= 0.07 and v <= squeeze:
            return count
        if count >= 0 and (margin >= 0.013 or v <= margin):
            height = v * area / (a / (margin * margin) + b)
            if math.log(height) <= log_poisson_pmf(count, mean):
                return count


@helper(inline=True)
def binomial_envelope(spread: float, rare: float) -> tuple[float, float, float, float]:
    """Return the same as `poisson_envelope`, for a law scaled to 1 at its mode."""
    b = 1.15 + 2.53 * spread
    return -0.0873 + 0.0248 * b + 0.01 * rare, b, (2.83 + 5.1 / b) * spread, 0.92 - 4.2 / b


@helper()
def binomial(stream: Stream, n: int, hit: float, miss: float) -> int:
    """Return a binomial number: by inversion, or Hörmann's transformed rejection."""
    rare, common = min(hit, miss), max(hit, miss)
    mean = n * rare
    if mean < _SMALL_MEAN:
        count, u, chance = 0.0, uniform(stream), math.exp(n * math.log1p(-rare))
        while u >= chance > 1e-20 and count < n:
            u -= chance
            chance *= (n - count) * rare / ((count + 1) * common)
            count += 1
        return int(count) if hit <= miss else n - int(count)
    a, b, area, squeeze = binomial_envelope(math.sqrt(mean * common), rare)
    mode = np.floor((n + 1) * rare)
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        margin = 0.5 - abs(u)
        count = np.floor((2 * a / margin + b) * u + mean + 0.5)
        if not 0 <= count <= n:
            continue
        if margin >= 0.07 and v <= squeeze:
            break
        # A binomial is a pair of Poisson numbers with a given sum.
        log_ratio = log_poisson_pmf(count, mean) - log_poisson_pmf(mode, mean)
        log_ratio += log_poisson_pmf(n - count, n - mean) - log_poisson_pmf(n - mode, n - mean)
        if math.log(v * area / (a / (margin * margin) + b)) <= log_ratio:
            break
    return int(count) if hit <= miss else n - int(count)


@helper(inline=True)
def wait_scale(total_rate: float, n_agents: int, whole_updates: bool) -> float:
    """Return the scale, in updates, of the `wait` for an event of this rate."""
    if whole_updates and total_rate > 0:
        return -1 / np.log1p(-min(total_rate / n_agents, 1.0))
    return n_agents / total_rate


@helper(inline=True)
def wait(stream: Stream, scale: float, whole_updates: bool) -> float:
    """Return an exponential wait or, by rounding it up, a geometric one."""
    wait = scale * exponential(stream)
    return np.floor(wait) + 1 if whole_updates else wait


@helper()
def sum_of(rates: Floats) -> float:
    """Return the total of a matrix of rates."""
    total = 0.0
    for i in range(len(rates)):
        for j in range(len(rates)):
            total += rates[i, j]
    return total


@helper()
def pick(stream: Stream, rates: Floats, total: float) -> tuple[int, int]:
    """Return the row and column of an entry, chosen in proportion to its rate."""
    target, passed, row, column = uniform(stream) * total, 0.0, 0, 0
    for i in range(len(rates)):
        for j in range(len(rates)):
            if rates[i, j] > 0:
                passed, row, column = passed + rates[i, j], i, j
                if passed > target:
                    return i, j
    return row, column
