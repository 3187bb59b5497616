from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import plurality_lib as pl
from tests import oracle


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("p", [0.2, 0.9])
def test_our_own_chain_gives_the_mean_times(p, labelled):
    chain = pl.rate_matrix(300, 3, p, labelled=labelled)
    times = pl.passage_times(chain, chain.states.max(axis=1) == 300)
    assert times.max() > 1e24
    for row in np.linspace(0, len(times) - 1, 7).astype(int):
        assert times[row] == pytest.approx(pl.mean_time(chain.states[row], p), rel=1e-9)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csc_array, scipy.sparse.lil_matrix])
@pytest.mark.parametrize("seed", range(4))
def test_a_stiff_chain_with_long_moves_equals_the_solution_in_fractions(seed, form):
    rng, size = np.random.default_rng(seed), 24
    linked = (rng.random((size, size)) < 0.15) | np.eye(size, k=-1, dtype=bool)
    rates = linked * 2.0 ** rng.integers(-90, 90, (size, size))
    exact = np.vectorize(Fraction)(rates)
    exact -= np.diag(exact.sum(axis=1))
    stop = np.arange(size) == 0
    ours = pl.passage_times(pl.RateMatrix(rng.integers(0, 9, (size, 2)), form(rates)), stop)
    expected = oracle.solve(exact, stop, np.full(size, Fraction(1))).astype(float)
    np.testing.assert_allclose(ours, expected, rtol=1e-11)


def test_a_state_that_may_never_stop_has_an_infinite_time():
    chain = pl.rate_matrix(4, 2, 0.4)
    assert pl.passage_times(chain, chain.states[:, 0] == 4).tolist() == [np.inf] * 4 + [0]
    times = pl.passage_times(chain, np.isin(chain.states[:, 0], [0, 2]))
    assert np.isinf(times).tolist() == [False, False, False, True, True]
    assert np.isinf(pl.passage_times(chain, np.zeros(5, bool))).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda matrix: -matrix, "not negative"),
        (lambda matrix: matrix * np.nan, "finite"),
        (lambda matrix: matrix * 1j, "real"),
        (lambda matrix: matrix[:-1], "shape"),
        (lambda matrix: matrix.T, "transpose"),
    ],
)
def test_a_bad_matrix_is_refused(change, message):
    chain = pl.rate_matrix(6, 2, 0.4)
    with pytest.raises((TypeError, ValueError), match=rf"chain\.matrix.*{message}"):
        pl.passage_times(pl.RateMatrix(chain.states, change(chain.matrix)), chain.states[:, 0] == 0)


def test_other_bad_input_is_refused():
    chain = pl.rate_matrix(2, 2, 0.4)
    for stop in ([0, 2], [1, 0, 1], [True, False], None):
        with pytest.raises((TypeError, ValueError), match="stop must"):
            pl.passage_times(chain, stop)
    with pytest.raises(TypeError, match="chain must be a RateMatrix"):
        pl.passage_times(chain.matrix, [True, False, True])
    with pytest.raises(OverflowError, match="beyond the range"):
        pl.passage_times(pl.RateMatrix([0, 1], [[0, 0], [1e-320, 0]]), [True, False])


def test_a_chain_too_tangled_to_hold_is_refused():
    rng, size = np.random.default_rng(1), 60_000
    moves = np.repeat(np.arange(size), 6), rng.integers(0, size, 6 * size)
    chain = pl.RateMatrix(np.arange(size), scipy.sparse.coo_array((np.ones(6 * size), moves)))
    with pytest.raises(ValueError, match="moves that tie"):
        pl.passage_times(chain, np.arange(size) == 0)
