"""The transforms at many s from one real elimination, by Arnoldi's method.

Let R = σ / (σ - Q), which averages exp(Qt) over an exponential time of mean 1 / σ. Then

    1 / (s - Q) = R / (σ + (s - σ) R).

A few dozen powers of R span all that a vector does within a factor of ten or so around t = 20 / σ,
and in their span R is a small matrix. No division by R is needed, so decays that are instant on
this scale do no harm. And R comes from an elimination without subtraction, so σ may be 1e-250.

Going backward, a state counts in the inner product by the time that runs from the wanted states
spend in it. R does not lengthen a vector in that norm, and no effort goes to states never visited.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..._checks import Floats
from ..chain import SignedChain
from ..elimination.factors import Factors
from ..elimination.fronts import Matrix
from .problem import TransientProblem

#: The time that a subspace suits best, in units of 1 / σ.
BEST_TIME = 20
_MAX_DIMENSION = 400
_MAX_BASIS_BYTES = 1.5e9
# Added to each wanted state's weight, and shared among all, so that rounding errors stay small.
_LEAST_WEIGHT = 1e-4
_MOST_SKEW = 1e-10
_CACHED_NUMBERS = 2**16


class ProjectedTransform(NamedTuple):
    """The transform within a subspace."""

    at: Callable[[Matrix], Matrix]  #: From values of s to ``[s, coordinate]``.
    poles: Matrix


class Subspace:
    """The span of a vector and its images under R, for σ = `shift`.

    Its coordinates are scaled so that an error of 1 in one of them changes a wanted result by
    at most `scale` or, going forward, changes the whole law by that much.
    """

    def __init__(
        self,
        problem: TransientProblem,
        part: SignedChain,
        shift: float,
        advance: Callable[[float], None],
    ) -> None:
        _, vector, self._wanted, _, self._forward, smallest = problem
        self._factors, self._shift = Factors(part.chain, part.leak + shift, advance), shift
        scales = np.ones(len(vector))
        if smallest < 1:  # Measure each state's result against a rough guess of it.
            guess = part.signs * vector
            for _ in range(BEST_TIME):
                guess = self._average(guess, self._forward)
            scales = np.maximum(np.abs(guess), vector) + smallest
        self.scale = float(scales[self._wanted].max())
        self._units, self._signs = scales.copy(), part.signs
        if not self._forward:
            starts = np.bincount(self._wanted, minlength=len(vector)) / len(self._wanted)
            weights = np.abs(self._average(starts, True)) * scales / self.scale
            weights[self._wanted] += _LEAST_WEIGHT
            self._units /= np.sqrt(weights + _LEAST_WEIGHT / len(vector))
        capacity = int(min(_MAX_DIMENSION, _MAX_BASIS_BYTES / vector.nbytes, len(vector)))
        self._basis, self._sizes = np.empty((capacity + 1, len(vector))), np.empty(capacity + 1)
        self._hessenberg = np.zeros((capacity + 1, capacity))
        self._skew = np.zeros((capacity + 1, capacity + 1))  # The basis's overlaps with itself.
        self.dimension, self.is_exact = 0, False
        self._length = self._append(part.signs * vector / self._units)

    @property
    def is_full(self) -> bool:
        """Whether it cannot grow."""
        return self.is_exact or self.dimension == self._hessenberg.shape[1]

    def grow(self) -> None:
        """Add one power of R."""
        last, basis = self.dimension, self._basis[: self.dimension + 1]
        image = self._average(self._units * basis[last], self._forward) / self._units
        # Gram–Schmidt leaves its rounding errors as a skew, which would grow. To note a small skew
        # and allow for it later takes half as many passes through memory as to remove it.
        overlaps = basis @ image
        overlaps -= self._skew[: last + 1, : last + 1] @ overlaps
        skew = _take_away(basis, overlaps, image)
        if np.abs(skew).max() > _MOST_SKEW * np.linalg.norm(image):
            overlaps, skew = overlaps + skew, _take_away(basis, skew, image)
        self.dimension += 1
        rest = self._append(image)
        self._hessenberg[: last + 2, last] = *overlaps, rest
        self._skew[last + 1, : last + 1] = self._skew[: last + 1, last + 1] = skew / (rest or 1)
        self.is_exact = rest < 1e-15 or self.dimension == len(image)

    def _average(self, vector: Floats, forward: bool) -> Floats:
        return self._shift * self._factors.solve(vector, forward=forward)

    def _append(self, vector: Floats) -> float:
        length = float(np.linalg.norm(vector))
        unit = np.divide(vector, length or 1, out=self._basis[self.dimension])
        if self._forward:
            size = np.abs(unit).sum()
        else:
            size = np.abs(unit[self._wanted] * self._units[self._wanted]).max() / self.scale
        # The floor keeps watch on a vector that happens to vanish in the wanted states.
        self._sizes[self.dimension] = max(size, 0.1)
        return length

    def project(self) -> ProjectedTransform:
        """Return the transform at the present dimension."""
        m = self.dimension
        triangle, rotation = scipy.linalg.schur(self._hessenberg[:m, :m], output="complex")
        source = self._length * rotation[0].conj()
        outwards = (self._sizes[:m, None] * rotation @ triangle).T

        def at(s: Matrix) -> Matrix:
            solved, excess = np.empty((m, len(s)), complex), s / self._shift - 1
            for j in range(m - 1, -1, -1):
                later = triangle[j, j + 1 :] @ solved[j + 1 :]
                solved[j] = (source[j] - excess * later) / (1 + excess * triangle[j, j])
            return solved.T @ outwards / self._shift

        with np.errstate(all="ignore"):
            return ProjectedTransform(at, self._shift * (1 - 1 / triangle.diagonal()))

    def vectors(self) -> Floats:
        """Return ``[coordinate, wanted]``, which turns coordinates into results."""
        vectors = self._basis[: self.dimension, self._wanted]
        vectors *= (self._signs * self._units)[self._wanted]
        vectors /= self._sizes[: self.dimension, None]
        return vectors


def _take_away(basis: Floats, amounts: Floats, vector: Floats) -> Floats:
    """Subtract so much of each basis vector in place, and return the overlaps that are left."""
    left, step = np.zeros(len(basis)), max(_CACHED_NUMBERS // len(basis), 1024)
    for first in range(0, len(vector), step):
        block, piece = basis[:, first : first + step], vector[first : first + step]
        piece -= amounts @ block
        left += block @ piece
    return left
