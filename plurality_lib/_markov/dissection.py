"""Nested dissection: an order of elimination that keeps the work near (widest cut)³.

A move changes each coordinate of a state by at most one. So the states at which a coordinate
has a fixed value cut the rest in two, and each half can be eliminated on its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Ints
from .._jit import helper, kernel

Indices = NDArray[np.int32]
_LEAF_STATES = 48
_OVERHEAD = 300_000


class Front(NamedTuple):
    """States that are eliminated together. States are named by their rank in the order."""

    first: int  #: Ranks from here to `start` are the two halves that this front separates.
    start: int  #: Ranks from here to `stop` are eliminated in this front.
    stop: int
    boundary: Ints  #: Later states that these are linked to by then.
    moves: Ints  #: The moves whose earlier end is eliminated here.
    work: int  #: Roughly the number of multiplications, with an allowance for overhead.


class Dissection(NamedTuple):
    """The fronts, each after its halves, and the chain's moves in terms of ranks."""

    order: Ints
    rank: Indices
    sources: Indices
    targets: Indices
    fronts: list[Front]
    work: int  #: Of all the fronts.
    n_entries: int  #: Off the diagonal, in the rows and columns of all the pivots.
    widest: int  #: The most states in one front.


def with_partial_sums(counts: NDArray[Any]) -> NDArray[Any]:
    """Return counts and some sums of them. Moving one item changes each by at most one."""
    return np.hstack([counts, np.cumsum(counts, axis=1)[:, 1:-2]])


def dissect(coordinates: Indices, sources: Indices, targets: Indices) -> Dissection:
    """Order the states, and work out which of them each front touches."""
    size = len(coordinates)
    order = np.arange(size)
    spans, pending = [], [(0, size)]
    scratch = np.empty(size + int(coordinates.max()) + 1, np.int64)
    while pending:
        first, stop = pending.pop()
        n_low, n_high = _bisect(coordinates, order[first:stop], scratch)
        spans.append((first, first + n_low + n_high, stop))
        if n_low:
            pending += [(first, first + n_low), (first + n_low, first + n_low + n_high)]
    spans.reverse()

    rank = np.empty(size, np.int32)
    rank[order] = np.arange(size)
    sources, targets = rank[sources], rank[targets]
    earlier, later = np.minimum(sources, targets), np.maximum(sources, targets)
    moves = np.empty(len(earlier), np.int64)
    offsets = np.concatenate([[0], np.cumsum(np.bincount(earlier, minlength=size))])
    _sort_by_key(earlier, offsets.copy(), moves)

    fronts: list[Front] = []
    unmerged: list[Front] = []
    for first, start, stop in spans:
        own_moves = moves[offsets[start] : offsets[stop]]
        linked = later[own_moves].astype(np.int64)
        if first < start:
            linked = np.concatenate([linked, unmerged.pop().boundary, unmerged.pop().boundary])
        linked.sort()
        boundary = linked[: _keep_distinct_from(linked, stop)].copy()
        work = (stop - start) * (len(boundary) + (stop - start) // 2) ** 2 + _OVERHEAD
        fronts.append(Front(first, start, stop, boundary, own_moves, work))
        unmerged.append(fronts[-1])
    pivots, others = np.array([(f.stop - f.start, len(f.boundary)) for f in fronts]).T
    sizes = sum(f.work for f in fronts), pivots @ (pivots - 1 + 2 * others), max(pivots + others)
    return Dissection(order, rank, sources, targets, fronts, *map(int, sizes))


@helper()
def _sparsest_cut(coordinates: Indices, members: Ints, histogram: Ints) -> tuple[int, int]:
    """Return the axis and value of the cut that is smallest for its balance, or axis -1."""
    best_cost, best_axis, best_value = np.inf, -1, 0
    for axis in range(coordinates.shape[1]):
        lowest = highest = coordinates[members[0], axis]
        for state in members:
            lowest = min(lowest, coordinates[state, axis])
            highest = max(highest, coordinates[state, axis])
        for value in range(lowest, highest + 1):
            histogram[value] = 0
        for state in members:
            histogram[coordinates[state, axis]] += 1
        n_low = histogram[lowest]
        for value in range(lowest + 1, highest):
            n_cut = histogram[value]
            cost = n_cut / (n_low * (len(members) - n_low - n_cut))
            if cost < best_cost:
                best_cost, best_axis, best_value = cost, axis, value
            n_low += n_cut
    return best_axis, best_value


@kernel()
def _bisect(coordinates: Indices, members: Ints, scratch: Ints) -> tuple[int, int]:
    """Reorder `members` as low half, high half, cut. Return the halves' sizes, 0 for a leaf."""
    if len(members) <= _LEAF_STATES:
        return 0, 0
    axis, value = _sparsest_cut(coordinates, members, scratch)
    if axis < 0:
        return 0, 0
    n_low = n_high = 0
    for place, state in enumerate(members):
        scratch[place] = state
        n_low += coordinates[state, axis] < value
        n_high += coordinates[state, axis] > value
    low, high, cut = 0, n_low, n_low + n_high
    for state in scratch[: len(members)]:
        if coordinates[state, axis] < value:
            members[low] = state
            low += 1
        elif coordinates[state, axis] > value:
            members[high] = state
            high += 1
        else:
            members[cut] = state
            cut += 1
    return n_low, n_high


@kernel()
def _sort_by_key(keys: Indices, offsets: Ints, order: Ints) -> None:
    for item, key in enumerate(keys):
        order[offsets[key]] = item
        offsets[key] += 1


@kernel()
def _keep_distinct_from(ascending: Ints, least: int) -> int:
    """Move the distinct values from `least` upwards to the front, and count them."""
    n_kept = 0
    for value in ascending:
        if value >= least:
            ascending[n_kept] = value
            n_kept += 1
            least = value + 1
    return n_kept
