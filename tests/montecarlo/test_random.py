"""The samplers' random numbers, against NumPy's generator and SciPy's laws."""

import mpmath
import numba
import numpy as np
import pytest
from scipy import stats

from plurality_lib.montecarlo import _alias, _distributions, _random
from tests.significance import assert_law, assert_survival

# Bins reach into both tails, where the ziggurat and the rejection tests take their rare paths.
TAILS = np.geomspace(2e-5, 0.01, 8)
QUANTILES = np.concatenate([TAILS, np.linspace(0.02, 0.98, 49), 1 - TAILS[::-1]])


@numba.njit
def _repeat(draw, stream, size, arguments):
    return np.array([draw(stream, *arguments) for _ in range(size)])


def sample(draw, *arguments, size=2_000_000):
    return _repeat(draw, np.random.SFC64(1).state["state"]["state"], size, arguments)


def assert_follows(samples, law):
    edges = np.unique(law.ppf(QUANTILES))
    assert_survival(samples, edges, law.sf(edges))


def test_the_generator_is_numpys_sfc64():
    assert sample(_random.bits, size=1000).tolist() == np.random.SFC64(1).random_raw(1000).tolist()


def test_neighbouring_runs_get_unrelated_streams():
    stream, firsts = np.empty(4, np.uint64), []
    for run in range(40_000):
        _random.start_stream(stream, np.zeros(3, np.uint64), run)
        firsts.append(int(10 * _random.uniform(stream)))
    assert_law(10 * np.array(firsts[::2]) + firsts[1::2], np.full(100, 0.01))


def test_exponential():
    assert_follows(sample(_random.exponential, size=10_000_000), stats.expon)


def test_normal():
    assert_follows(sample(_random.normal, size=10_000_000), stats.norm)


@pytest.mark.parametrize("shape", [1.0, 2.0, 7.0, 1e3, 1e5])
def test_gamma(shape):
    assert_follows(sample(_distributions.gamma, shape), stats.gamma(shape))


@pytest.mark.parametrize("mean", [0.01, 0.9, 9.99, 10.0, 37.5, 255.5, 1e5])
def test_poisson(mean):
    assert_follows(sample(_distributions.poisson, mean), stats.poisson(mean))


@pytest.mark.parametrize("draw", [_distributions.gamma, _distributions.poisson])
@pytest.mark.parametrize("size", [1e12, 9e15, 2e16, 1e22])
def test_huge_parameters_keep_the_right_spread(draw, size):
    assert_follows((sample(draw, size) - size) / np.sqrt(size), stats.norm)


@pytest.mark.parametrize("mean", [12.5, 300.0, 1e6, 1e15])
def test_poisson_acceptance_does_not_cancel(mean):
    for k in np.floor(mean + np.sqrt(mean) * np.array([-3, 0, 0.5, 4])):
        with mpmath.workdps(50):
            exact = k * mpmath.log(mean) - mean - mpmath.loggamma(k + 1)
        assert _distributions.log_poisson_pmf(k, mean) == pytest.approx(float(exact), abs=1e-10)


@pytest.mark.parametrize("p", [0.01, 0.35, 0.5, 0.9])
@pytest.mark.parametrize("n", [3, 21, 150, 10**6])
def test_binomial(n, p):
    assert_follows(sample(_distributions.binomial, n, p, 1 - p), stats.binom(n, p))


@pytest.mark.parametrize("p", [0.0, 0.01, 0.35, 0.5, 1.0])
def test_alias_tables_hold_the_binomial_law_exactly(p):
    tables = _alias.alias_tables(200, p)
    for own, hit in enumerate([1 - p, p]):
        for n in range(200):
            keep, alias = tables.keep[own, n, : n + 1].clip(0, 1), tables.alias[own, n, : n + 1]
            law = (keep + np.bincount(alias, 1 - keep, n + 1)) / (n + 1)
            np.testing.assert_allclose(law, stats.binom.pmf(range(n + 1), n, hit), atol=1e-14)
