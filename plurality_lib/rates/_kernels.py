"""The rates of one state, from tables of what its voters hear.

A voter of opinion i moves to j if, for some k, it hears exactly k voters of j and fewer than k
of every other opinion. Given k, these events are independent.
"""

import math

import numpy as np

from .._checks import Floats, Ints
from .._jit import helper
from ._tables import HearingTables

#: A term this far below another, in natural logarithms, is lost when the two are added.
LOG_ROUNDING = 45.0


def rate_scratch(n_opinions: int, largest: int) -> Floats:
    """Return the scratch space for states whose groups hold at most `largest` voters."""
    return np.empty((n_opinions + 1, largest + 1))


@helper(reorder_sums=True)
def _sum_of_products(first: Floats, second: Floats, third: Floats, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += first[k] * second[k] * third[k]
    return total


@helper()
def fill_three_rates(
    counts: Ints, rows: Ints, tables: HearingTables, _scratch: Floats, rates: Floats
) -> None:
    """Do what `fill_rates` does for three living opinions, and leave the other entries alone."""
    everyone = 0
    for i in range(len(counts)):
        everyone += i * (counts[i] > 0)
    for i in range(len(counts)):
        for j in range(len(counts)):
            if i != j and counts[i] and counts[j]:
                heard, own = tables.exactly[rows[j]], tables.fewer_own[rows[i]]
                third = tables.fewer[rows[everyone - i - j]]
                rates[i, j] = counts[i] * _sum_of_products(heard, own, third, counts[j] + 1)


@helper(inline=True)
def _multiply(first: Floats, second: Floats, product: Floats, length: int) -> None:
    for k in range(length):
        product[k] = first[k] * second[k]


@helper()
def fill_rates(
    counts: Ints, rows: Ints, tables: HearingTables, scratch: Floats, rates: Floats
) -> None:
    """Write `rates[i, j]`. Row `rows[i]` of the tables describes a group of `counts[i]`.

    The product over all opinions but i is split into those before it and those after it, so
    that one pass each way serves every i.
    """
    for j in range(len(counts)):
        length, after, used = counts[j] + 1, tables.exactly[rows[j]], 0
        for i in range(len(counts) - 1, -1, -1):
            rates[i, j] = 0.0
            if i != j and counts[i] and counts[j]:
                used += 1
                _multiply(after, tables.fewer[rows[i]], scratch[used], length)
                after = scratch[used]
        before = scratch[0]
        for k in range(length):
            before[k] = 1.0
        for i in range(len(counts)):
            if i != j and counts[i] and counts[j]:
                used -= 1
                after = scratch[used] if used else tables.exactly[rows[j]]
                own, fewer = tables.fewer_own[rows[i]], tables.fewer[rows[i]]
                rates[i, j] = counts[i] * _sum_of_products(before, own, after, length)
                for k in range(length if used else 0):
                    before[k] *= fewer[k]


@helper()
def _log_sum_of_products(first: Floats, second: Floats, third: Floats, length: int) -> float:
    largest = -np.inf
    for k in range(length):
        largest = max(largest, first[k] + second[k] + third[k])
    total = 0.0
    for k in range(length):
        term = first[k] + second[k] + third[k]
        if term > largest - LOG_ROUNDING:
            total += math.exp(term - largest)
    return largest + math.log(total) if total else -np.inf


@helper()
def fill_log_rates(
    counts: Ints, rows: Ints, tables: HearingTables, scratch: Floats, rates: Floats
) -> None:
    """Do what `fill_rates` does, with the tables and the rates in logarithms."""
    for j in range(len(counts)):
        length, after, used = counts[j] + 1, tables.exactly[rows[j]], 0
        for i in range(len(counts) - 1, -1, -1):
            rates[i, j] = -np.inf
            if i != j and counts[i] and counts[j]:
                used += 1
                for k in range(length):
                    scratch[used, k] = after[k] + tables.fewer[rows[i], k]
                after = scratch[used]
        before = scratch[0]
        for k in range(length):
            before[k] = 0.0
        for i in range(len(counts)):
            if i != j and counts[i] and counts[j]:
                used -= 1
                after = scratch[used] if used else tables.exactly[rows[j]]
                own, fewer = tables.fewer_own[rows[i]], tables.fewer[rows[i]]
                rates[i, j] = math.log(counts[i]) + _log_sum_of_products(before, own, after, length)
                for k in range(length):
                    before[k] += fewer[k]
