"""A short cut for slow sweeps: solve x = d + Gx by BiCGSTAB, and then prove the result.

BiCGSTAB subtracts, so its own word is not taken. But G has no negative entry. Let a positive x
leave a residual of at most ε x in every state, and let some z have (1 - G) z ≥ x. The error of x is
then at most (1 - G)⁻¹ ε x ≤ ε z. A rough second solve gives such a z.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab

from ..._checks import Floats

_TOLERANCE = 1e-10
_ROUNDING = 1e-15
_MAX_ROUNDS = 5


def accelerate(
    sweep: Callable[[Floats], Floats], first_step: Floats, guess: Floats, max_sweeps: int
) -> Floats | None:
    """Return x with a proven error, or None. `sweep` applies G, and `guess` is positive."""
    values, size, left = guess, len(guess), max_sweeps

    def apply(relative: Floats) -> Floats:
        """Apply 1 - G in units of the present values, so that each state counts alike."""
        nonlocal left
        left -= 1
        image = sweep(relative * values)
        image /= values
        return relative - image

    def solve(target: Floats, rtol: float, start: Floats | None = None) -> Floats:
        operator = LinearOperator((size, size), apply, dtype=np.float64)
        return bicgstab(operator, target, start, rtol=rtol, maxiter=max(left // 2, 1))[0]

    ones, cover, bound = np.ones(size), None, np.inf
    with np.errstate(all="ignore"):
        residual, rtol = first_step / values - apply(ones), 1e-12
        for _ in range(_MAX_ROUNDS):
            largest = np.abs(residual).max()
            values = np.abs(values * (1 + largest * solve(residual / largest, rtol)))
            residual = first_step / values - apply(ones)
            if left <= 0 or not (error := np.abs(residual).max() + _ROUNDING) < np.inf:
                return None
            if error > math.sqrt(_TOLERANCE):  # The units are still poor.
                continue
            for roughly in (3e-2, 3e-3, 1e-4, 1e-6) if bound == np.inf else ():
                cover = solve(ones, roughly, cover)
                if (least := apply(cover).min()) > 0.25:
                    bound = cover.max() / least
                    break
            if error * bound <= _TOLERANCE:
                return values
            if not _ROUNDING * bound < _TOLERANCE:
                return None
            rtol = 0.01 * _TOLERANCE / (error * bound)
    return None
