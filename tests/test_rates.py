import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plurality_lib as pl
from plurality_lib.model import check_hearing
from plurality_lib.rates import Rates
from tests import oracle, strategies


@pytest.mark.parametrize(("arguments", "value"), oracle.reference("transition_rates"))
def test_reference(arguments, value):
    np.testing.assert_allclose(pl.transition_rates(**arguments), value, rtol=1e-9)


@pytest.mark.parametrize("p", [0, 0.125, 0.5, 0.8, 1])
@pytest.mark.parametrize(
    "counts", [(1,), (1, 1), (5, 3), (3, 2, 2), (4, 0, 3), (3, 3, 3), (2, 2, 2, 1), (1,) * 6]
)
def test_rates_equal_the_enumeration_of_all_links(counts, p):
    enumerated = oracle.rates_from_links(counts, p).astype(float)
    np.testing.assert_allclose(pl.transition_rates(counts, p), enumerated, rtol=1e-12)


@pytest.mark.parametrize(
    ("counts", "p"),
    [((300, 200, 3), 63 / 64), ((400, 7), 60 / 64), ((7, 9, 8), 2.0**-200), ((40, 30), 1 - 2**-53)],
)
def test_log_rates_are_exact_in_the_far_tails(counts, p):
    exact = oracle.log_of(oracle.rate_from_sums(counts, p, 0, len(counts) - 1))
    assert exact < -100
    assert pl.log_transition_rates(counts, p)[0, -1] == pytest.approx(exact, abs=1e-10)


@given(strategies.counts(most=60), strategies.any_p, st.randoms())
def test_relabelling_permutes_the_rates(counts, p, random):
    order = random.sample(range(len(counts)), len(counts))
    relabelled = pl.log_transition_rates(np.array(counts)[order], p)
    expected = pl.log_transition_rates(counts, p)[np.ix_(order, order)]
    np.testing.assert_allclose(relabelled, expected, rtol=1e-12, atol=1e-12)


@given(strategies.counts(most=200), strategies.any_p)
def test_a_voter_moves_at_most_once_per_update(counts, p):
    rates = pl.transition_rates(counts, p)
    assert (rates >= 0).all()
    assert (rates.sum(axis=1) <= np.array(counts) * (1 + 1e-12)).all()


@pytest.mark.filterwarnings("ignore:.*may have underflowed")
@given(st.integers(2, 12), st.integers(2, 4), strategies.any_p)
def test_the_solvers_tables_give_the_same_rates(n_agents, n_opinions, p):
    chain = pl.rate_matrix(n_agents, n_opinions, p)
    leaving = [pl.transition_rates(state, p).sum() for state in chain.states]
    np.testing.assert_allclose(-chain.matrix.diagonal(), leaving, rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize("q", [None, 1e-9, 0.004, 0.5, 0.999, 1])
@pytest.mark.parametrize("p", [0, 1e-9, 0.01, 0.3, 0.5, 0.55, 0.8, 0.9999])
def test_a_window_of_tallies_holds_the_whole_rate(p, q):
    """Large groups' sums are cut short, while those in logarithms never are."""
    states = np.array(
        [[400, 400, 400], [420, 400, 380], [600, 340, 260], [880, 300, 20], [1, 599, 600]]
    )
    windowed = Rates(1200, check_hearing(p, q), logs=False)(states)
    whole = [pl.transition_rates(state, p, q=q) for state in states]
    np.testing.assert_allclose(windowed, whole, rtol=1e-10, atol=1e-290)
