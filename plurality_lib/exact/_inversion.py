"""Long times: invert the Laplace transform by a Fourier series with Euler summation.

With s_k = (A/2 + iπk) / T and z = exp(iπt/T), any f with values in [0, 1] obeys

    f(t) = exp(At / 2T) / T · Re[F(s_0) / 2 + Σ F(s_k) z^k]

to within exp(-A), for t ≤ T. One set of transforms therefore serves a whole window of times.
"""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from .._checks import Floats
from ._fronts import Matrix

#: Times from T / WINDOW to T share their transforms.
WINDOW = 3.0
#: The usual number of transforms for one window.
TYPICAL_TERMS = 50

# A larger A would trade the bias of exp(-A) = 1e-9 for rounding errors, which grow as exp(A/2).
_DAMPING = 20.7
_EULER_ORDER = 14
_TOLERANCE = 1e-10
_MAX_TERMS = 20_000


def invert(transform: Callable[[complex], Matrix], times: Floats) -> Floats:
    """Return ``[time, component]`` of f, at ascending times within one window.

    Terms are added until three successive estimates agree.
    """
    period = times[-1]
    z = np.exp(1j * np.pi * times / period)[:, None]
    scale = np.exp(_DAMPING / 2 * times / period)[:, None]
    taper = _euler_taper(z) * z ** np.arange(_EULER_ORDER)
    latest: deque[Matrix] = deque()
    settled = estimate = np.zeros((len(times), 1))
    agreements = 0
    for k in range(_MAX_TERMS):
        term = transform(complex(_DAMPING / 2, np.pi * k) / period) / period
        latest.append(term if k else term / 2)
        if len(latest) <= _EULER_ORDER:
            continue
        oldest = k - _EULER_ORDER
        settled = settled + (z**oldest * latest.popleft()).real
        tail = (z ** (oldest + 1) * taper) @ np.array(latest)
        previous, estimate = estimate, scale * (settled + tail.real)
        agreements = agreements + 1 if np.abs(estimate - previous).max() < _TOLERANCE else 0
        if agreements == 2:
            return estimate
    raise ArithmeticError(f"times near {period:g}: the Laplace inversion did not converge")


def _euler_taper(z: Matrix) -> Matrix:
    """Return the last terms' weights after repeating S_n → (S_{n+1} - z S_n) / (1 - z)."""
    j = np.arange(_EULER_ORDER + 1)
    binomials = np.array([math.comb(_EULER_ORDER, each) for each in j])
    weights = binomials * (-z) ** (_EULER_ORDER - j) / (1 - z) ** _EULER_ORDER
    return np.cumsum(weights[:, :0:-1], axis=1)[:, ::-1]
