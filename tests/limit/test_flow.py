import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from plurality_lib.limit import flow

CENTRE = (1 / 3, 1 / 3, 1 / 3)
PROBABILITIES = st.sampled_from([0, 0.25, 0.4, 0.5, 0.6, 0.75, 1]) | st.floats(0, 1)
# Small whole weights make ties, empty opinions and starts on a boundary common.
WEIGHTS = st.lists(st.integers(0, 6) | st.floats(0, 6), min_size=1, max_size=7)
SHARES = WEIGHTS.filter(lambda w: sum(w) > 0.1).map(lambda w: np.array(w) / sum(w))


def small_steps(starts, p, duration, step):
    """Integrate the step-function rates for many starts ``[start, opinion]``, by Euler's method."""
    shares, own = np.array(starts), np.eye(np.shape(starts)[1], dtype=bool)
    for _ in range(round(duration / step)):
        heard = np.where(own, p, 1 - p) * shares[:, None, :]
        adopted = own[heard.argmax(axis=2)]
        shares = shares + step * ((shares[:, :, None] * adopted).sum(axis=1) - shares)
    return shares


@pytest.mark.parametrize("n_opinions", [2, 3, 4, 7])
@pytest.mark.parametrize("p", [0, 0.2, 0.42, 0.47, 0.5, 0.53, 0.6, 0.75, 1])
def test_agrees_with_small_steps(n_opinions, p):
    rng, step = np.random.default_rng(n_opinions), 1e-3
    starts = np.vstack([rng.dirichlet([spread] * n_opinions, size=15) for spread in (1, 30)])
    stepped = starts
    for time in (1, 2, 3):
        stepped = small_steps(stepped, p, 1, step)
        exact = np.vstack([flow(start, p, time) for start in starts])
        # Each opinion can begin to drain up to one step late.
        assert_allclose(exact, stepped, rtol=0, atol=n_opinions * step)


@pytest.mark.parametrize("p", [0.3, 0.47, 0.5, 0.58])
@pytest.mark.parametrize(
    "weights", [(1, 1, 1), (2, 2, 1), (1, 2, 2), (1, 2, 1), (1, 1), (1, 3, 3, 0, 3), (5, 4, 4, 1)]
)
def test_a_tie_is_the_limit_of_a_small_edge_for_the_lower_index(weights, p):
    shares = np.array(weights) / sum(weights)
    nudged = shares * (1 - 1e-9 * np.arange(len(shares)))
    stepped = small_steps([nudged / nudged.sum()], p, 2, 1e-3)
    assert_allclose(flow(shares, p, 2), stepped, rtol=0, atol=3e-3)


@pytest.mark.parametrize("p", [0, 0.3, 0.47, 0.5, 0.7])
def test_rounding_does_not_settle_a_tie(p):
    times = [0.5, 3, math.inf]
    assert 1 - 2 / 3 > 1 / 3
    assert_allclose(flow((1 / 3, 1 / 3, 1 - 2 / 3), p, times), flow(CENTRE, p, times), atol=1e-14)


def test_the_papers_trajectories():
    t = np.linspace(0, 5, 11)
    u = np.exp(-t)
    assert_allclose(flow((0.1, 0.7, 0.2), 0.35, t).T, [0.1 * u, 1 - 0.3 * u, 0.2 * u])
    assert_allclose(flow((0.2, 0.45, 0.35), 0.35, t).T[:2], [0.2 * u, 0.5 - 0.05 * u**2])
    assert_allclose(flow((0.1, 0.5, 0.4), 0.65, t).T, [0.1 * u, 0.6 - 0.1 * u, 0.4 + 0 * u])


def test_crossing_from_region_2_into_region_1():
    q = 0.53
    u = q + math.sqrt(q**2 - 6 * q + 3)
    lead = 1 / 2 - u**2 / 6
    at, later = flow(CENTRE, 1 - q, [-math.log(u), 1 - math.log(u)])
    assert_allclose(at, [lead, lead * (1 - q) / q, u / 3], rtol=1e-13)
    assert_allclose(later[1:], at[1:] / math.e, rtol=1e-13)


def test_crossing_from_region_3_into_region_1():
    # The leader needs 0.3 * 0.6 / 0.4 = 0.45, which is the case once 0.03 of the last has left.
    crossing = math.log(0.28 / 0.25)
    path = flow((0.42, 0.3, 0.28), 0.6, [crossing, crossing + 1])
    assert_allclose(path[0], [0.45, 0.3, 0.25], rtol=1e-13)
    assert_allclose(path[1, 1:], np.array([0.3, 0.25]) / math.e, rtol=1e-13)


@pytest.mark.parametrize(
    ("shift", "end"), [(-1e-9, (0.5, 0.5, 0)), (0, (1, 0, 0)), (1e-9, (1, 0, 0))]
)
def test_a_path_that_touches_region_1_enters_it(shift, end):
    assert_allclose(flow(CENTRE, math.sqrt(6) - 2 + shift, math.inf)[0], end)


@pytest.mark.parametrize("p", np.linspace(0.51, 0.99, 25))
def test_boundaries_however_they_round(p):
    q = 1 - p
    for either in (p, q):
        assert_array_equal(flow((q, p), either, math.inf), [[0, 1]])
    # The leader approaches the share that would win the runner-up over, but never has it.
    last = q * (p - q) / 2
    assert_allclose(flow((p - last, q, last), p, [1e3, math.inf]), [[p, q, 0]] * 2)


def test_extreme_values_of_p():
    shares = (0.2, 0.7, 0.1)
    assert_allclose(flow(shares, 0, math.inf), [[0.5, 0.5, 0]])
    assert_allclose(flow(shares, 0.5, math.inf), [[0, 1, 0]])
    assert_allclose(flow(shares, 1, math.inf), [shares])
    for p in (0, 0.5, 1):
        assert_array_equal(flow((0, 1, 0), p, [0, 1, math.inf]), [[0, 1, 0]] * 3)
        assert_array_equal(flow([1], p, [0, 1]), [[1], [1]])


def test_tiny_shares_keep_their_digits():
    assert_allclose(flow((0.9, 0.1), 0.3, 600)[0, 1], 0.1 * math.exp(-600))
    assert_allclose(flow((1, 1e-30), 0, [0, 1e-20])[:, 1], [1e-30, 1e-20])


@settings(max_examples=300)
@given(SHARES, PROBABILITIES)
def test_paths_stay_on_the_simplex_at_times_in_any_order(shares, p):
    times = [3, 1e308, 0, math.inf, 0.1, 3, 1e-300]
    path = flow(shares, p, times)
    assert (path >= 0).all()
    assert_allclose(path.sum(axis=1), 1, rtol=1e-14)
    assert_array_equal(path[:, shares == 0], 0)
    assert_allclose(path[2], shares, rtol=1e-14, atol=1e-300)
    assert_allclose(path, np.vstack([flow(shares, p, time) for time in times]), atol=1e-15)


@settings(max_examples=300)
@given(SHARES, PROBABILITIES, st.floats(0, 3), st.floats(0, 3))
def test_restarting_a_path_continues_it(shares, p, first, second):
    midway, end = flow(shares, p, [first, first + second])
    assert_allclose(flow(midway, p, second)[0], end, atol=1e-9)


@pytest.mark.parametrize("p", [0.3, 0.48, 0.55])
def test_relabelling_and_empty_opinions_change_nothing(p):
    rng, times = np.random.default_rng(2), [0.3, 2, math.inf]
    for shares in rng.dirichlet([10] * 4, size=20):
        order = rng.permutation(5)
        padded = np.pad(flow(shares, p, times), [(0, 0), (0, 1)])
        assert_allclose(flow(np.append(shares, 0)[order], p, times), padded[:, order])


def test_no_times_give_an_empty_path():
    assert [flow(CENTRE, p, []).shape for p in (0.3, 0.47, 0.7)] == [(0, 3)] * 3


@pytest.mark.parametrize(
    ("shares", "p", "times", "message"),
    [
        ((1.2, -0.2), 0.3, 1, "shares must not be negative"),
        ((50, 50), 0.3, 1, "shares must sum to 1"),
        (CENTRE, math.nan, 1, "p must not be NaN"),
        (CENTRE, 0.3, [1, -1], "times must not be negative"),
        (CENTRE, 0.3, [[1, 2]], "times must be a flat sequence"),
    ],
)
def test_bad_input_is_refused(shares, p, times, message):
    with pytest.raises(ValueError, match=message):
        flow(shares, p, times)
