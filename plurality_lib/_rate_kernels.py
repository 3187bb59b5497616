"""The rates of one state, from tables of what its voters hear.

A voter of opinion i moves to j if, for some k, it hears exactly k voters of j and fewer than k
of every other opinion. Given k, these events are independent.
"""

import math

import numpy as np

from ._binomial import HearingTables
from ._checks import Floats, Ints
from ._jit import kernel

#: A term this far below another, in natural logarithms, is lost when the two are added.
LOG_ROUNDING = 45.0


@kernel(reorder_sums=True)
def _sum_of_products(first: Floats, second: Floats, third: Floats, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += first[k] * second[k] * third[k]
    return total


@kernel()
def _chance_to_move(
    counts: Ints, rows: Ints, tables: HearingTables, i: int, j: int, scratch: Floats
) -> float:
    length = counts[j] + 1
    # Over k, the chance of hearing fewer than k of each opinion but i and j.
    rest, n_factors = scratch, 0
    for other in range(len(counts)):
        if other in (i, j) or counts[other] == 0:
            continue
        factor = tables.fewer[rows[other]]
        if n_factors:
            for k in range(length):
                scratch[k] = rest[k] * factor[k]
        rest = scratch if n_factors else factor
        n_factors += 1
    if n_factors == 0:
        scratch[:length] = 1.0
    return _sum_of_products(tables.exactly[rows[j]], tables.fewer_own[rows[i]], rest, length)


@kernel()
def fill_rates(
    counts: Ints, rows: Ints, tables: HearingTables, scratch: Floats, rates: Floats
) -> None:
    """Write `rates[i, j]`. Row `rows[i]` of the tables describes a group of `counts[i]`."""
    for i in range(len(counts)):
        for j in range(len(counts)):
            rates[i, j] = 0.0
            if i != j and counts[i] and counts[j]:
                rates[i, j] = counts[i] * _chance_to_move(counts, rows, tables, i, j, scratch)


@kernel()
def _log_sum(terms: Floats) -> float:
    largest = -np.inf
    for term in terms:
        largest = max(largest, term)
    total = 0.0
    for term in terms:
        if term > largest - LOG_ROUNDING:
            total += math.exp(term - largest)
    return largest + math.log(total) if total else -np.inf


@kernel()
def fill_log_rates(
    counts: Ints, rows: Ints, tables: HearingTables, scratch: Floats, rates: Floats
) -> None:
    """Do what `fill_rates` does, with the tables and the rates in logarithms."""
    for i in range(len(counts)):
        for j in range(len(counts)):
            rates[i, j] = -np.inf
            if i == j or counts[i] == 0 or counts[j] == 0:
                continue
            terms = scratch[: counts[j] + 1]
            for k in range(len(terms)):
                terms[k] = tables.exactly[rows[j], k] + tables.fewer_own[rows[i], k]
            for other in range(len(counts)):
                if other != i and other != j and counts[other]:
                    for k in range(len(terms)):
                        terms[k] += tables.fewer[rows[other], k]
            rates[i, j] = math.log(counts[i]) + _log_sum(terms)
