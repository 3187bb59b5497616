"""The states of a user's chain, and the arguments that refer to them."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import check_numbers
from .._labels import in_opinion_order, labelled, mismatch, places, refuse_masked, square_table
from .._markov import Mask


class StateNames:
    """States are numbers, rows of numbers, or any names. A table as `matrix` goes by its labels."""

    def __init__(self, states: Any, matrix: Any) -> None:
        refuse_masked(states, "chain.states")
        if isinstance(states, str) or not hasattr(states, "__len__") or not len(states):
            raise ValueError("chain.states must hold a name or a row of numbers for each state")
        try:
            numbers = check_numbers(states, "chain.states")
        except TypeError:
            numbers = np.arange(float(len(states)))
            self.array: NDArray[Any] = np.fromiter(states, object)
        else:
            self.array = np.asarray(states)
        if numbers.ndim > 2 or numbers.size == 0 or not np.isfinite(numbers).all():
            raise ValueError("chain.states must hold a row of finite numbers for each state")
        self.numbers, self.size = numbers.reshape(len(numbers), -1), len(numbers)
        self.matrix, self._table_labels = matrix, list[Any]()
        if hasattr(matrix, "columns"):
            self._align(*square_table(matrix, "chain.matrix", "state"))

    @cached_property
    def _keys(self) -> list[Hashable]:
        return [tuple(each) if isinstance(each, list) else each for each in self.array.tolist()]

    def _align(self, labels: list[Any], entries: Any) -> None:
        """Order a table by the states. If either side only counts 0, 1, 2 …, the other names it."""
        positions = list(range(self.size))
        order = places(labels, self._keys) or places(labels, positions)
        if (
            order is None
            and (self._keys == positions or self.array.ndim == 2)
            and len(labels) == self.size
        ):
            order = positions
        if order is None:
            raise mismatch(labels, self._keys, "chain.matrix", "state")
        self.matrix, self._table_labels = entries[np.ix_(order, order)], [labels[k] for k in order]

    def mask(self, values: Any, name: str) -> Mask:
        """Return a boolean for each state."""
        if parts := labelled(values):
            namings = self._keys, self._table_labels, range(self.size)
            order = next(filter(None, (places(parts[0], each) for each in namings)), None)
            if order is None:
                raise mismatch(parts[0], self._table_labels or self._keys, name, "state")
            values = [parts[1][k] for k in order]
        refuse_masked(values, name)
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

    def index(self, state: Any, name: str) -> int:
        """Return the place of one state."""
        hint = ""
        if self.array.dtype == object or (self._table_labels and isinstance(state, str)):
            names = self._keys if self.array.dtype == object else self._table_labels
            key = tuple(state) if isinstance(state, list | np.ndarray) else state
            matches = np.array([each == key for each in names])
        else:
            row = np.atleast_1d(check_numbers(in_opinion_order(state)[0], name))
            if row.shape != ((width := self.numbers.shape[1]),):
                raise ValueError(
                    f"{name} must be a row of chain.states, with {width} counts, got {state!r}"
                )
            matches = (self.numbers == row).all(axis=1)
            if not matches.any() and (self.numbers == -np.sort(-row)).all(axis=1).any():
                hint = "; with labelled=False, the counts descend"
        if matches.sum() != 1:
            raise ValueError(
                f"{name} must be one of chain.states, but {state!r} matches {matches.sum()}{hint}"
            )
        return int(matches.argmax())
