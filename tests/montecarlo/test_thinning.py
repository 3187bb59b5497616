"""A move's rate is its bound times a chance of acceptance, so the bound must be accurate."""

import itertools
import math

import mpmath
import numpy as np
import pytest

import plurality_lib as pl
from plurality_lib._jit import kernel
from plurality_lib.model import check_hearing
from plurality_lib.montecarlo import _thinning

tilt, fill_bounds = kernel()(_thinning._best_weight), kernel()(_thinning._fill_bounds)
CHANCES = [0, 1e-300, 1e-9, 1e-6, 0.3, 0.5, 0.5001, 0.9999, 1 - 1e-6, 1 - 1e-12, 1]


def bounds_of(counts, hearing):
    bounds = np.empty((len(counts), len(counts)))
    fill_bounds(hearing, np.array(counts), bounds)
    return bounds


def test_tied_leaders_at_p_1():
    """A leader's voter moves only if it hears every one of the other leader's."""
    n, hearing = 4 * 10**6, check_hearing(1, 0.9999)
    rate = n * math.exp(n * math.log1p(-hearing.not_q))
    assert bounds_of((n, n, 5), hearing)[0, 1] == pytest.approx(rate, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [7, 700, 4 * 10**6])
def test_the_bound_keeps_its_digits_at_every_extreme(size):
    compared = 0
    for p, q, lead in itertools.product(CHANCES, CHANCES[1:], [-3, 0, 1, 2, 300, size]):
        hearing, rivals = check_hearing(p, q), size + lead
        if (bound := bounds_of((size, rivals), hearing)[0, 1]) < 1e-300:
            continue
        with mpmath.workdps(400):
            p, q, s = map(mpmath.mpf, (p, q, tilt(hearing, size - 1, rivals)))
            exact = size * (1 - q + q * s) ** rivals * (1 - p + p / s) ** (size - 1) / s
        assert bound == pytest.approx(float(exact), rel=1e-10, abs=0), (hearing, lead)
        compared += 1
    assert compared > 50


def test_the_bound_is_never_below_the_rate():
    for p, q, counts in itertools.product(CHANCES, CHANCES[1:], [(400, 400, 5), (401, 400, 399)]):
        bounds, rates = bounds_of(counts, check_hearing(p, q)), pl.transition_rates(counts, p, q=q)
        thinned = bounds.diagonal() == 0
        assert (bounds[thinned] >= rates[thinned] * (1 - 1e-10) - 1e-300).all(), (p, q, counts)
