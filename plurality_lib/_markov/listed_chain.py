"""A chain that is given by its states and a matrix: its checks, and what its moves can reach."""

import math
import warnings
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components, dijkstra

from .._checks import Floats, Ints, check_numbers
from .chain import WIDEST_FRONT, Chain
from .dissection import Indices, with_partial_sums

Mask = NDArray[np.bool_]
#: Beside a rate above this, one that has underflowed is lost in rounding anyway.
LEAST_SAFE_RATE = 1e-290
# Sums of rates up to this cannot overflow.
_FASTEST_PLAIN_RATE = 1e20
_LANDMARKS = 4


class ListedChain:
    """The states and the possible moves of a chain, before any question is asked."""

    def __init__(self, states: ArrayLike, matrix: Any) -> None:
        labels = check_numbers(states, "chain.states")
        if labels.ndim not in (1, 2) or labels.size == 0 or not np.isfinite(labels).all():
            raise ValueError("chain.states must hold a row of finite numbers for each state")
        self.size, self.labels = len(labels), labels.reshape(len(labels), -1)
        self.sources, self.targets, self.rates, diagonal = read_moves(matrix, self.size)
        if (bad := np.flatnonzero(~np.isfinite(self.rates) | (self.rates < 0))).size:
            raise ValueError(
                f"chain.matrix must hold finite rates that are not negative off its diagonal, but "
                f"[{self.sources[bad[0]]}, {self.targets[bad[0]]}] is {self.rates[bad[0]]}"
            )
        self.exit_rates, arriving = (
            np.bincount(ends, self.rates, self.size).astype(np.float64)
            for ends in (self.sources, self.targets)
        )
        _check_by_rows(diagonal, self.exit_rates, arriving)
        self.log_rates, self.is_restored = np.log(self.rates), False

    def restore(self, sources: Indices, targets: Indices, log_rates: Floats) -> None:
        """Bring back rates that underflowed, if the matrix still holds these moves."""
        ours, theirs = (
            scipy.sparse.csr_array((rates, tuple(ends)), (self.size,) * 2)
            for *ends, rates in [
                (self.sources, self.targets, self.rates),
                (sources, targets, np.exp(log_rates)),
            ]
        )
        if (abs(ours - theirs) - 1e-9 * theirs).max() <= 1e-300:
            self.sources, self.targets, self.log_rates = sources, targets, log_rates
            self.rates, self.is_restored = np.exp(log_rates), True

    def check_mask(self, values: ArrayLike, name: str) -> Mask:
        """Return a boolean for each state."""
        mask = np.asarray(values)
        if mask.dtype != bool:
            raise TypeError(
                f"{name} must hold booleans, such as states[:, 0] == 0, not {mask.dtype}"
            )
        if mask.shape != (self.size,):
            raise ValueError(
                f"{name} must have shape ({self.size},), one for each state, got {mask.shape}"
            )
        return mask

    def check_state(self, values: ArrayLike, name: str) -> Mask:
        """Return the mask of the one state that has these counts."""
        state, width = np.atleast_1d(check_numbers(values, name)), self.labels.shape[1]
        if state.shape != (width,):
            raise ValueError(
                f"{name} must be a row of chain.states, with {width} counts, got {values!r}"
            )
        mask = (self.labels == state).all(axis=1)
        if mask.sum() != 1:
            merged = (self.labels == -np.sort(-state)).all(axis=1).any() and not mask.any()
            raise ValueError(
                f"{name} must be one row of chain.states, but {values!r} matches {mask.sum()}"
                + ("; with labelled=False, the counts descend" if merged else "")
            )
        return mask

    def reached(self, starts: Mask, halted: Mask, *, backwards: bool = False) -> Mask:
        """Return where runs from `starts` can get to, or from where they can get to `starts`."""
        if not starts.any():
            return starts.copy()
        live = ~halted[self.sources]
        graph = _graph(self.sources[live], self.targets[live], self.size)
        graph = graph.T if backwards else graph
        return np.isfinite(dijkstra(graph, indices=np.flatnonzero(starts), min_only=True))

    def closed_classes(self) -> tuple[Ints, Ints]:
        """Return each state's communicating class, and the classes that no move leaves."""
        graph = _graph(self.sources, self.targets, self.size)
        n_classes, classes = connected_components(graph, connection="strong")
        before, after = classes[self.sources], classes[self.targets]
        return classes, np.setdiff1d(np.arange(n_classes), before[before != after])

    def halted_in(self, stopped: Mask, unit: float = 1.0) -> Chain:
        """Return the chain for the solvers, with its rates in this `unit`."""
        live = ~stopped[self.sources]
        sources, targets, rates = self.sources[live], self.targets[live], self.rates[live] / unit
        chain = Chain(
            _coordinates(self.labels, sources, targets),
            stopped,
            (sources, targets, rates),
            log_rates=self.log_rates[live] - math.log(unit),
        )
        if not chain.can_eliminate:
            raise ValueError(
                f"chain has moves that tie {chain.dissection.widest:,} states together, and the "
                f"solver can hold {WIDEST_FRONT:,}. Use fewer states, or shorter moves."
            )
        return chain.in_logs() if rates.max(initial=0) > _FASTEST_PLAIN_RATE else chain


def warn_of_underflow(exit_rates: Floats, stacklevel: int) -> None:
    """Warn if any of these states, which should all move, is too slow for floats."""
    if n_slow := np.count_nonzero(exit_rates < LEAST_SAFE_RATE):
        warnings.warn(
            f"{n_slow:,} states of the chain are left at a rate below {LEAST_SAFE_RATE:g}, so "
            "rates that matter may have underflowed to 0, and no change of unit brings them back. "
            "Use fewer states or, for the unchanged model, log_mean_time and log_transition_rates.",
            RuntimeWarning,
            stacklevel=stacklevel + 1,
        )


def read_moves(matrix: Any, size: int) -> tuple[Indices, Indices, Floats, Floats]:
    """Return the sources, targets and rates off the diagonal of any matrix, and its diagonal."""
    if not scipy.sparse.issparse(matrix):
        matrix = as_rates(matrix, "chain.matrix")
    if matrix.shape != (size, size):
        raise ValueError(
            f"chain.matrix must have shape ({size}, {size}), a row and a column for each of "
            f"chain.states, got {matrix.shape}"
        )
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"chain.matrix must hold real rates, not {matrix.dtype}")
    entries = scipy.sparse.coo_array(matrix, dtype=np.float64, copy=True)
    entries.sum_duplicates()
    moves = (entries.row != entries.col) & (entries.data != 0)
    sources, targets = entries.row[moves].astype(np.int32), entries.col[moves].astype(np.int32)
    return sources, targets, entries.data[moves], entries.diagonal()


def as_rates(values: Any, name: str) -> Floats:
    """Return real numbers as floats. NaN passes, because it may stand on a diagonal."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and array.ndim:
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(f"{name} must be a square array of real rates, got {values!r}")


def _check_by_rows(diagonal: Floats, leaving: Floats, arriving: Floats) -> None:
    """Refuse a generator or a stochastic matrix that is laid out by columns, even if rounded."""
    diagonal = np.where(np.isfinite(diagonal), diagonal, 0.0)

    def miss(sums: Floats, total: float) -> float:
        sizes = np.maximum(sums + np.abs(diagonal), np.finfo(float).tiny)
        return float((np.abs(sums + diagonal - total) / sizes).max())

    with np.errstate(all="ignore"):
        # A negative diagonal marks a generator, whose columns can sum to about 1 by chance.
        totals = [0.0] if (diagonal < 0).any() else [1.0]
        if (diagonal > 0).any():  # As in percentages: no common total is then a coincidence.
            totals += [1.0, float(np.median(arriving + diagonal))]
        by_rows = min(miss(leaving, total) for total in totals)
        for total in totals:
            by_columns = miss(arriving, total)
            if by_columns < 0.02 and by_rows > max(10 * by_columns, 1e-9):
                raise ValueError(
                    f"chain.matrix has columns that sum to {total:.3g} and rows that do not, but "
                    "it is read as [from, to]: pass its transpose. If it is right as it stands, "
                    "set its diagonal so that its rows sum to 0."
                )


def _graph(sources: Indices, targets: Indices, size: int) -> Any:
    return scipy.sparse.csr_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))


def _coordinates(labels: Floats, sources: Indices, targets: Indices) -> Indices:
    """Return the counts and sums of counts that no move changes by more than one.

    Distances in the graph of moves have that property too, and stand in if any counts fail.
    """
    candidates = with_partial_sums(labels)
    ranks = [np.unique(column, return_inverse=True)[1] for column in candidates.T]
    usable = [rank for rank in ranks if (np.abs(rank[sources] - rank[targets]) <= 1).all()]
    if len(usable) < len(ranks) or len(np.unique(labels, axis=0)) < len(labels):
        graph = _graph(sources, targets, len(labels))
        _, part = connected_components(graph, directed=False)
        usable.append(part)
        remoteness = np.full(len(labels), np.inf)
        for _ in range(_LANDMARKS):
            # In each part, the state that is farthest from the landmarks so far.
            order = np.lexsort([-remoteness, part])
            landmarks = order[np.unique(part[order], return_index=True)[1]]
            distance = dijkstra(graph, directed=False, indices=landmarks, min_only=True)
            remoteness = np.minimum(remoteness, distance)
            usable.append(distance)
    return np.column_stack(usable).astype(np.int32)
