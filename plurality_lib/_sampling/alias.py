"""Alias tables, which draw a binomial number from one uniform number without a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._binomial import fill_pmf
from .._checks import Floats, Ints
from .._jit import helper, kernel
from .random import Stream, uniform


class AliasTables(NamedTuple):
    """Entry ``[chance, row]`` belongs to the binomial law of that row's number of trials."""

    keep: Floats  #: The chance of keeping a uniformly chosen column ...
    alias: NDArray[np.int32]  #: ... and the column to take otherwise.
    lowest: Ints  #: The outcome of column 0.
    width: Ints


def alias_tables(chances: Floats, trials: Ints, width: int, rarest: float = 0.0) -> AliasTables:
    """Tabulate each pair of `chances`, to hit and to miss, without the outcomes below `rarest`."""
    rows = len(chances), len(trials)
    keep, alias = np.empty((*rows, width)), np.zeros((*rows, width), np.int32)
    tables = AliasTables(keep, alias, np.zeros(rows, np.int64), np.zeros(rows, np.int64))
    if len(trials):
        _fill(tables, chances, trials, rarest, np.empty(max(trials) + 1), np.empty(width, np.int64))
    return tables


@kernel()
def _fill(
    tables: AliasTables, chances: Floats, trials: Ints, rarest: float, pmf: Floats, queue: Ints
) -> None:
    for chance in range(len(chances)):
        for row, n in enumerate(trials):
            fill_pmf(n, chances[chance, 0], chances[chance, 1], pmf[: n + 1])
            low, high = 0, n
            while pmf[low] < rarest:
                low += 1
            while pmf[high] < rarest:
                high -= 1
            keep = tables.keep[chance, row, : high + 1 - low]
            for column in range(len(keep)):
                keep[column] = pmf[low + column] * len(keep)
            _pair_columns(keep, tables.alias[chance, row], queue)
            tables.lowest[chance, row], tables.width[chance, row] = low, len(keep)


@helper()
def _pair_columns(keep: Floats, alias: NDArray[np.int32], queue: Ints) -> None:
    """Top up each short column from a tall one. Short ones queue in front, tall ones behind."""
    n_short, first_tall = 0, len(keep)
    for k in range(len(keep)):
        alias[k] = k
        if keep[k] < 1:
            queue[n_short] = k
            n_short += 1
        else:
            first_tall -= 1
            queue[first_tall] = k
    done = 0
    while done < first_tall < len(keep):
        short, tall = queue[done], queue[first_tall]
        alias[short] = tall
        keep[tall] -= 1 - keep[short]
        done += 1
        first_tall += keep[tall] < 1


@helper(inline=True)
def draw_alias(stream: Stream, tables: AliasTables, chance: int, row: int, width: int) -> int:
    """Return a column of a row of this `width`. In full tables, row n has n + 1, from outcome 0."""
    alias, step = draw_in_parts(stream, tables, chance, row, width)
    return alias + step


@helper(inline=True)
def draw_in_parts(
    stream: Stream, tables: AliasTables, chance: int, row: int, width: int
) -> tuple[int, int]:
    """Return the same column as the sum of an alias and a step back from it."""
    position = uniform(stream) * width
    k = int(position)
    # Unsigned indices spare a test for negative ones.
    entry = (np.uint64(chance), np.uint64(row), np.uint64(k))
    alias = np.int64(tables.alias[entry])
    return int(alias), int((k - alias) * (position - k < tables.keep[entry]))
