"""Every solver with a q that is not 1 - p, against exact fractions."""

import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import plurality_lib as pl
from tests import oracle

TINY, ALMOST_ONE = 2**-40, 1 - 2**-45
every_pair = pytest.mark.parametrize(
    ("p", "q"), list(itertools.product([0, TINY, 0.375, 1], [TINY, 0.125, ALMOST_ONE, 1]))
)


@every_pair
@pytest.mark.parametrize("counts", [(1, 1), (5, 3), (3, 2, 2), (2, 2, 2, 1)])
def test_rates_equal_the_enumeration_of_all_links(counts, p, q):
    exact = oracle.rates_from_links(counts, p, q).astype(float)
    np.testing.assert_allclose(pl.transition_rates(counts, p, q=q), exact, rtol=1e-12)


@every_pair
@pytest.mark.parametrize("counts", [(6, 5), (8, 4), (2, 1, 2)])
def test_times_and_winners(counts, p, q):
    mean, ends = oracle.first_passage(counts, p, 1, q)
    assert pl.mean_time(counts, p, q=q) == pytest.approx(float(mean), rel=1e-11)
    wins = np.bincount(np.argmax(list(ends), axis=1), list(ends.values()))
    np.testing.assert_allclose(pl.win_probabilities(counts, p, q=q), wins, atol=1e-11)


@pytest.mark.parametrize("clock", ["continuous", "steps"])
@pytest.mark.parametrize(("p", "q"), [(0.125, 0.25), (1, 0.5), (0.5, 1), (0, 2**-20), (1, 1)])
@pytest.mark.parametrize("counts", [(7, 6), (2, 1, 2)])
def test_laws_at_a_time(counts, p, q, clock):
    for time in (1, 3e5):
        states, law = oracle.law_at(counts, p, time, clock, q)
        ours = pl.evolve(counts, p, [time], q=q, clock=clock).probabilities[0]
        np.testing.assert_allclose(ours, law, atol=1e-8)
        left = law[states.max(axis=1) < sum(counts)].sum()
        assert pl.survival(counts, p, [time], q=q, clock=clock)[0] == pytest.approx(left, abs=1e-8)


@pytest.mark.parametrize(("p", "q"), list(itertools.product([0, 0.5, 1], repeat=2)))
@pytest.mark.parametrize(("n_agents", "n_opinions"), [(6, 2), (7, 3), (6, 3), (6, 4)])
def test_a_time_is_infinite_just_where_consensus_is_not_certain(n_agents, n_opinions, p, q):
    states, matrix = oracle.generator(n_agents, n_opinions, p, q)
    reaches = np.isfinite(shortest_path(np.ascontiguousarray(matrix > 0, float)))
    trapped = ~reaches[:, np.max(states, axis=1) == n_agents].any(axis=1)
    endless = reaches[:, trapped].any(axis=1).tolist()
    assert [math.isinf(pl.mean_time(state, p, q=q)) for state in states] == endless
    assert [not pl.simulate(state, p, 2, q=q, rng=1).finished.all() for state in states] == endless


def test_rates_that_underflow():
    exact, _ = oracle.first_passage((2, 2, 1), 1, 1, 2.0**-600)
    assert exact > 10**320
    ours = pl.log_mean_time((2, 2, 1), 1, q=2.0**-600)
    assert ours == pytest.approx(oracle.log_of(exact), abs=1e-9)


def test_the_default_is_one_minus_p():
    assert pl.mean_time((9, 8, 7), 0.25, q=0.75) == pl.mean_time((9, 8, 7), 0.25)
