"""Results for a run of times from the Laplace transform: in a subspace, or term by term."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._checks import Floats, Ints
from ..._progress import Progress
from ..chain import SignedChain
from ..cost import PRODUCTS_PER_UNIT
from ..elimination.fronts import Matrix
from ..elimination.resolvent import laplace_transform
from .inversion import TYPICAL_TERMS, invert, windows
from .krylov import BEST_TIME, ProjectedTransform, Subspace
from .problem import FORGOTTEN, TransientProblem

# Limits on the change from one size of a subspace to the next. The error after it is far smaller.
_ABSOLUTE_CHANGE, _RELATIVE_CHANGE = 1e-8, 1e-6
# A fast oscillation enters a subspace late, and two sizes that both lack it would agree.
_DIMENSION_FOR_CYCLES = 80
_ENTRIES_PER_PIECE = 10**6


def _add_inverse(
    problem: TransientProblem,
    resolvent: Callable[[Matrix], Matrix],
    alternating: bool,
    updates: Floats,
    out: Floats,
    rows: Ints,
    poles: Matrix | None,
) -> None:
    """Add to ``out[rows]`` the part of the solution whose resolvent is given.

    A resolvent with known `poles` is a cheap one, and takes many values of s at once.
    """
    rate = problem.chain.update_rate
    signs = 1 - 2 * (updates % 2) if alternating else np.ones(len(rows))

    def transform(s: Matrix) -> Matrix:
        """Return the transform with time in updates: for whole ones, Σ exp(-sk) f(k)."""
        if problem.clock == "steps":
            return rate * np.exp(s)[:, None] * resolvent(rate * np.expm1(s))
        return rate * resolvent(rate * s)

    def add(window: slice, piece: slice, values: Floats) -> None:
        out[rows[window][piece]] += signs[window][piece, None] * values

    for window in windows(updates):
        first = updates[window.start]
        frequency, batch = problem.highest_frequency(first), 1
        if poles is not None:
            lasting = poles.imag[np.abs(poles.real) < FORGOTTEN * rate / first] / rate
            frequency = lasting[lasting <= frequency].max(initial=0)
            batch = TYPICAL_TERMS
        invert(transform, updates[window], partial(add, window), problem.smallest, frequency, batch)


def add_term_by_term(
    problem: TransientProblem, updates: Floats, out: Floats, rows: Ints, advance: Progress
) -> None:
    """Add the results to ``out[rows]``, with an elimination for each term of the series."""
    _, vector, wanted, _, forward, _ = problem

    def resolvent(part: SignedChain, s: Matrix) -> Matrix:
        advance(4 * problem.chain.sizes.work / PRODUCTS_PER_UNIT)
        source, leak = part.signs * vector, part.leak + s[0]
        solution = laplace_transform(part.chain, source, wanted, leak, forward=forward)
        return part.signs[wanted] * solution[None]

    for number, part in enumerate(problem.parts()):
        _add_inverse(problem, partial(resolvent, part), number == 1, updates, out, rows, None)


class KrylovProjection:
    """The problem within a subspace for each part, made for times around `best` updates."""

    def __init__(self, problem: TransientProblem, best: float, advance: Progress) -> None:
        self._problem, self.best = problem, best
        shift = BEST_TIME * problem.chain.update_rate / best
        self._spaces = [Subspace(problem, part, shift, advance) for part in problem.parts()]
        # The transforms at the last two sizes.
        self._transforms: list[list[ProjectedTransform]] = [[] for _ in self._spaces]

    def add_converged(
        self, updates: Floats, out: Floats, rows: Ints, go_on: Callable[[int, int], bool]
    ) -> int:
        """Add the results for the latest times to ``out[rows]``, and count the others.

        A subspace grows while ``go_on(its dimension, the times up to the last one still open)``.
        """
        n_open, found, size = 0, [], self._problem.smallest
        for number, (space, transforms) in enumerate(
            zip(self._spaces, self._transforms, strict=True)
        ):
            solve = partial(self._coordinates, number == 1, updates)
            estimates = [solve(each) for each in transforms]
            while True:
                allowed: Floats | float = _ABSOLUTE_CHANGE
                if self._problem.smallest < 1 and estimates:
                    if number == 0:
                        values = estimates[-1] @ space.vectors()
                        size = np.maximum(values.min(axis=1), self._problem.smallest)
                    allowed = _RELATIVE_CHANGE * size / space.scale
                n_own = 0 if space.is_exact else _count_open(estimates, allowed, len(updates))
                if n_own <= n_open or space.is_full or not go_on(space.dimension, n_own):
                    break
                min_dimension = _DIMENSION_FOR_CYCLES * self._problem.chain.may_cycle
                for _ in range(max(4, space.dimension // 10, min_dimension - space.dimension)):
                    if not space.is_full:
                        space.grow()
                transforms[:] = [*transforms[-1:], space.project()]
                estimates = [*estimates[-1:], solve(transforms[-1])]
            n_open = max(n_open, n_own)
            if n_open == len(updates):
                return n_open
            found.append(estimates[-1])

        for space, coordinates in zip(self._spaces, found, strict=True):
            vectors = space.vectors()
            step = 1 + _ENTRIES_PER_PIECE // vectors.shape[1]
            for top in range(n_open, len(rows), step):
                out[rows[top : top + step]] += coordinates[top : top + step] @ vectors
        return n_open

    def _coordinates(
        self, alternating: bool, updates: Floats, transform: ProjectedTransform
    ) -> Floats:
        found = np.zeros((len(updates), len(transform.poles)))
        rows = np.arange(len(updates))
        _add_inverse(
            self._problem, transform.at, alternating, updates, found, rows, transform.poles
        )
        return found


def _count_open(estimates: list[Floats], allowed: Floats | float, n_times: int) -> int:
    """Count the times up to the last one at which two estimates differ."""
    if len(estimates) < 2:
        return n_times
    before, after = estimates
    common = before.shape[1]
    change = np.abs(after[:, :common] - before).sum(axis=1) + np.abs(after[:, common:]).sum(axis=1)
    return int(np.flatnonzero(~(change <= allowed)).max(initial=-1)) + 1
