"""Binomial laws with full relative accuracy in the tails.

Each law is built outwards from its mode by ratios, and each tail is a sum of positive terms.
`hit` and `miss` are passed separately because 1 - (1 - p) is not p when p is tiny.
"""

import math
from typing import NamedTuple

import numpy as np

from ._checks import Floats
from ._jit import kernel

_SMALLEST_NORMAL = float(np.finfo(np.float64).tiny)


class HearingTables(NamedTuple):
    """Laws of how many voters of one group are heard. A row belongs to one group size n."""

    exactly: Floats  #: [row, k]: a voter hears exactly k of another group.
    fewer: Floats  #: [row, k]: a voter hears fewer than k of another group.
    fewer_own: Floats  #: [row, k]: a voter hears fewer than k of the n - 1 others of its group.


def log_pmf(n: int, hit: float, miss: float) -> Floats:
    """Return log P(X = k) for k = 0 … n."""
    if hit == 0 or miss == 0:
        return np.where(np.arange(n + 1) == (n if miss == 0 else 0), 0.0, -np.inf)
    k = np.arange(n)
    log_ratios = np.log((n - k) / (k + 1)) + (math.log(hit) - math.log(miss))
    mode = min(int((n + 1) * hit), n)
    below_mode = -np.cumsum(log_ratios[:mode][::-1])[::-1]
    weights = np.concatenate([below_mode, [0.0], np.cumsum(log_ratios[mode:])])
    return weights - math.log(np.exp(weights).sum())


def log_hearing_tables(sizes: list[int], p: float) -> HearingTables:
    """Return the logarithms of the tables, with one row for each of `sizes`."""
    shape = (len(sizes), max(sizes) + 1)
    tables = HearingTables(np.full(shape, -np.inf), np.zeros(shape), np.zeros(shape))
    tables.fewer[:, 0] = tables.fewer_own[:, 0] = -np.inf
    for row, n in enumerate(sizes):
        tables.exactly[row, : n + 1] = log_pmf(n, 1 - p, p)
        tables.fewer[row, 1 : n + 1] = np.logaddexp.accumulate(tables.exactly[row, :n])
        if n > 1:
            tables.fewer_own[row, 1:n] = np.logaddexp.accumulate(log_pmf(n - 1, p, 1 - p)[:-1])
    return tables


@kernel()
def fill_pmf(n: int, hit: float, miss: float, pmf: Floats) -> None:
    """Write P(X = k) over the whole of `pmf`."""
    pmf[:] = 0.0
    mode = min(int((n + 1) * hit), n)
    pmf[mode] = total = weight = 1.0
    for k in range(mode, n):
        weight *= (n - k) * hit / ((k + 1) * miss)
        # Subnormal numbers stop shrinking, which would put a false floor under the tail.
        if weight < _SMALLEST_NORMAL:
            break
        pmf[k + 1] = weight
        total += weight
    weight = 1.0
    for k in range(mode, 0, -1):
        weight *= k * miss / ((n - k + 1) * hit)
        if weight < _SMALLEST_NORMAL:
            break
        pmf[k - 1] = weight
        total += weight
    for k in range(n + 1):
        pmf[k] /= total


@kernel()
def _sum_below(pmf: Floats, fewer: Floats) -> None:
    total = 0.0
    for k in range(len(pmf)):
        chance = pmf[k]  # Read first: the two arrays may be one.
        fewer[k] = total
        total += chance


@kernel()
def fill_hearing_row(tables: HearingTables, row: int, n: int, p: float) -> None:
    """Write the laws for a group of `n` voters into `row`."""
    fill_pmf(n, 1 - p, p, tables.exactly[row])
    _sum_below(tables.exactly[row], tables.fewer[row])
    fill_pmf(max(n - 1, 0), p, 1 - p, tables.fewer_own[row])
    _sum_below(tables.fewer_own[row], tables.fewer_own[row])


def empty_hearing_tables(n_rows: int, n_agents: int) -> HearingTables:
    """Return tables for `fill_hearing_row` to write into."""
    return HearingTables(*(np.empty((n_rows, n_agents + 1)) for _ in range(3)))


def hearing_tables(n_agents: int, p: float) -> HearingTables:
    """Return the tables whose row n is for a group of n voters, up to `n_agents`."""
    tables = empty_hearing_tables(n_agents + 1, n_agents)
    for n in range(n_agents + 1):
        fill_hearing_row(tables, n, n, p)
    return tables
