"""The samplers' random numbers, against NumPy's generator and SciPy's laws."""

from functools import cache

import mpmath
import numba
import numpy as np
import pytest
from scipy import stats

from plurality_lib._sampling import alias_tables, distributions, random
from plurality_lib.model import check_hearing
from tests.significance import assert_law, assert_survival

# Bins reach into both tails, where the ziggurat and the rejection tests take their rare paths.
TAILS = np.geomspace(2e-5, 0.01, 8)
QUANTILES = np.concatenate([TAILS, np.linspace(0.02, 0.98, 49), 1 - TAILS[::-1]])


@cache
def _repeater(draw):
    return numba.njit(
        lambda stream, size, rest: np.array([draw(stream, *rest) for _ in range(size)])
    )


def sample(draw, *arguments, size=2_000_000):
    return _repeater(draw)(np.random.SFC64(1).state["state"]["state"], size, arguments)


def assert_follows(samples, law):
    edges = np.unique(law.ppf(QUANTILES))
    assert_survival(samples, edges, law.sf(edges))


def test_the_generator_is_numpys_sfc64():
    assert sample(random.bits, size=1000).tolist() == np.random.SFC64(1).random_raw(1000).tolist()


def test_neighbouring_runs_get_unrelated_streams():
    stream, firsts = np.empty(4, np.uint64), []
    for run in range(40_000):
        with np.errstate(over="ignore"):
            random.start_stream(stream, np.zeros(3, np.uint64), run)
            firsts.append(int(10 * random.uniform(stream)))
    assert_law(10 * np.array(firsts[::2]) + firsts[1::2], np.full(100, 0.01))


def test_exponential():
    assert_follows(sample(random.exponential, size=10_000_000), stats.expon)


def test_normal():
    assert_follows(sample(random.normal, size=10_000_000), stats.norm)


@pytest.mark.parametrize("shape", [1.0, 2.0, 7.0, 1e3, 1e5])
def test_gamma(shape):
    assert_follows(sample(distributions.gamma, shape), stats.gamma(shape))


@pytest.mark.parametrize("mean", [0.01, 0.9, 9.99, 10.0, 37.5, 255.5, 1e5])
def test_poisson(mean):
    assert_follows(sample(distributions.poisson, mean), stats.poisson(mean))


@pytest.mark.parametrize("draw", [distributions.gamma, distributions.poisson])
@pytest.mark.parametrize("size", [1e12, 9e15, 2e16, 1e22])
def test_huge_parameters_keep_the_right_spread(draw, size):
    assert_follows((sample(draw, size) - size) / np.sqrt(size), stats.norm)


@pytest.mark.parametrize("mean", [12.5, 300.0, 1e6, 1e15])
def test_poisson_acceptance_does_not_cancel(mean):
    for k in np.floor(mean + np.sqrt(mean) * np.array([-3, 0, 0.5, 4])):
        with mpmath.workdps(50):
            exact = k * mpmath.log(mean) - mean - mpmath.loggamma(k + 1)
        assert distributions.log_poisson_pmf(k, mean) == pytest.approx(float(exact), abs=1e-10)


@pytest.mark.parametrize("p", [0.01, 0.35, 0.5, 0.9])
@pytest.mark.parametrize("n", [3, 21, 150, 10**6])
def test_binomial(n, p):
    assert_follows(sample(distributions.binomial, n, p, 1 - p), stats.binom(n, p))


@pytest.mark.parametrize("p", [0.0, 0.01, 0.35, 0.5, 1.0])
def test_alias_tables_hold_the_binomial_law_exactly(p):
    tables = alias_tables(check_hearing(p, None).chances, np.arange(200), 200)
    for own, hit in enumerate([1 - p, p]):
        for n in range(200):
            keep, alias = tables.keep[own, n, : n + 1].clip(0, 1), tables.alias[own, n, : n + 1]
            law = (keep + np.bincount(alias, 1 - keep, n + 1)) / (n + 1)
            np.testing.assert_allclose(law, stats.binom.pmf(range(n + 1), n, hit), atol=1e-14)


def assert_enclosed(law, values, centre, envelope):
    """Each value owns an interval of |u|, where its chance of acceptance must be in bounds."""
    a, b, area, squeeze = envelope

    def u_at(offset):
        middle = 2 * a + b / 2 + np.abs(offset)
        return offset / (middle + np.sqrt(middle**2 - 2 * b * np.abs(offset)))

    ends = np.array([u_at(values - centre), u_at(values + 1 - centre)])
    inner = np.where(ends[0] * ends[1] < 0, 0, np.abs(ends).min(axis=0))
    margins = 0.5 - np.array([inner, np.abs(ends).max(axis=0)])
    least, most = law * (a / margins**2 + b) / area
    assert most.max() <= 1
    assert least[margins[0] >= 0.07].min() >= squeeze
    return most, margins[1]


def test_the_poisson_law_lies_between_squeeze_and_envelope():
    for mean in [*np.arange(10, 60, 0.01), *np.geomspace(60, 1e7, 200)]:
        k = np.arange(max(int(mean - 9 * mean**0.5), 0), mean + 12 * mean**0.5)
        law = stats.poisson.pmf(k, mean)
        most, margin = assert_enclosed(law, k, mean + 0.43, distributions.poisson_envelope(mean))
        assert (most <= margin)[margin < 0.013].all()  # The quick rejection in the far tails.


@pytest.mark.parametrize("n", [20, 23, 30, 61, 150, 10**4, 10**7])
def test_the_binomial_law_lies_between_squeeze_and_envelope(n):
    for mean in np.geomspace(10, n / 2, 300):
        rare, spread = mean / n, np.sqrt(mean * (1 - mean / n))
        k = np.arange(max(int(mean - 9 * spread), 0), min(mean + 12 * spread, n))
        law = stats.binom.pmf(k, n, rare) / stats.binom.pmf(np.floor((n + 1) * rare), n, rare)
        assert_enclosed(law, k, mean + 0.5, distributions.binomial_envelope(spread, rare))
