import math

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import simpson

import plurality_lib as pl
from plurality_lib._markov import birth_death_log_moments
from plurality_lib._markov.elimination import resolvent
from plurality_lib._markov.iteration import blocks
from plurality_lib.model import check_hearing
from plurality_lib.rates import log_level_rates
from tests import oracle, strategies
from tests.spies import spy_on


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [(name, *case) for name in ("mean_time", "log_mean_time") for case in oracle.reference(name)],
)
def test_reference_times(name, arguments, value):
    assert getattr(pl, name)(**arguments) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [(name, *case) for name in ("extinction_law", "survival") for case in oracle.reference(name)],
)
def test_reference_probabilities(name, arguments, value):
    assert getattr(pl, name)(**arguments) == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("p", [2**-40, 0.25, 0.5, 0.875, 1 - 2**-50])
@pytest.mark.parametrize(
    ("counts", "survivors"),
    [((9, 4), 1), ((7, 7), 1), ((3, 2, 2), 1), ((1, 4, 3), 2), ((2, 1, 1, 1), 2)],
)
def test_mean_time_equals_the_solution_in_fractions(counts, survivors, p):
    exact, _ = oracle.first_passage(counts, p, survivors)
    assert pl.mean_time(counts, p, survivors=survivors) == pytest.approx(float(exact), rel=1e-11)


@pytest.mark.parametrize("p", [0.25, 1 - 2**-50])
@pytest.mark.parametrize("counts", [(3, 2, 2), (1, 4, 3)])
def test_extinction_law_equals_the_solution_in_fractions(counts, p):
    _, ends = oracle.first_passage(counts, p, 2)
    exact = np.bincount([sorted(state)[1] for state in ends], list(ends.values()))
    np.testing.assert_allclose(pl.extinction_law(counts, p), exact, rtol=1e-10)


@pytest.mark.parametrize("p", [0, 0.3, 0.8])
def test_logarithms_and_floats_agree(p, monkeypatch):
    def results():
        counts = (61, 50, 40)
        laws = [*pl.extinction_law(counts, p), *pl.win_probabilities(counts, p)]
        return [pl.mean_time(counts, p), pl.mean_time((9, 8, 8, 5), p, survivors=2), *laws]

    eliminated = spy_on(monkeypatch, resolvent, "collector")
    swept = spy_on(monkeypatch, blocks, "line_kernels")
    in_floats = results()
    assert set(eliminated) == set(swept) == {(False,)}
    for solver in (resolvent, blocks):
        monkeypatch.setattr(solver, "LONGEST_SAFE_WAIT", 1e-300)
    np.testing.assert_allclose(results(), in_floats, rtol=1e-10, atol=1e-280)
    assert (True,) in set(eliminated) & set(swept)


@pytest.mark.parametrize("counts", [(1000, 1000), (70, 70, 70)])
def test_a_time_beyond_floats_is_an_error_and_not_a_frozen_state(counts):
    p = 1 - 1e-9
    assert pl.transition_rates(counts, p).max() == 0
    with pytest.raises(OverflowError, match="log_mean_time"):
        pl.mean_time(counts, p)
    assert 710 < pl.log_mean_time(counts, p) < math.inf
    assert pl.survival(counts, p, [1e30, math.inf]) == pytest.approx([1, 0], abs=1e-7)
    with pytest.raises(OverflowError, match="times"):
        pl.survival(counts, p, [1e300])


def test_an_unreachable_trap_beyond_floats_does_not_spoil_a_short_time():
    # The two lone voters convert at their first update, and nobody else ever moves.
    assert pl.log_mean_time((250, 250), 0.99) > 710
    assert pl.mean_time((498, 1, 1), 0.99) == pytest.approx(1.5, rel=0.05)
    assert pl.mean_time((10, 9990), 0.2) == pytest.approx(sum(1 / k for k in range(1, 11)))


def test_two_opinions_among_100_000_voters_follow_ehrenfests_urn():
    # At p = 0 every voter flips. From one dissenter, Kac's return time gives (2^(N-1) - 1) / N.
    n = 100_000
    exact = (n - 1) * math.log(2) - math.log(n)
    assert pl.log_mean_time((n - 1, 1), 0) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("p", [0, 0.3, 1])
@pytest.mark.parametrize("counts", [(1,), (7,), (0, 7, 0), (0, 1)])
def test_consensus_takes_no_time(counts, p):
    assert pl.mean_time(counts, p) == 0
    assert pl.log_mean_time(counts, p) == -math.inf
    assert pl.survival(counts, p, [0, 1]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("counts", "p"), [((5, 5, 5), 0), ((5, 2, 5, 5), 0), ((5, 5, 5), 1), ((9, 1), 1)]
)
def test_frozen_states_last_for_ever(counts, p):
    assert not pl.transition_rates(counts, p).any()
    assert pl.mean_time(counts, p) == pl.log_mean_time(counts, p) == math.inf
    assert pl.survival(counts, p, [0, 1e30, math.inf]).tolist() == [1, 1, 1]


@pytest.mark.parametrize("counts", [(10, 10), (6, 5, 4), (5, 5, 2), (6, 4, 4, 4)])
def test_p_zero_is_the_limit_of_small_p_unless_frozen(counts):
    assert pl.mean_time(counts, 0) == pytest.approx(pl.mean_time(counts, 1e-13), rel=1e-9)


def test_extinction_law_of_special_starts():
    assert pl.extinction_law((4, 0, 2), 0.3).tolist() == [0, 0, 1, 0]
    assert pl.extinction_law((0, 1, 0), 0.3).tolist() == [1]
    assert not pl.extinction_law((5, 5, 5), 1).any()
    with pytest.raises(ValueError, match="counts must hold three"):
        pl.extinction_law((5, 5), 0.3)


@given(strategies.counts(), strategies.any_p)
def test_order_and_empty_opinions_do_not_matter(counts, p):
    assert pl.log_mean_time([0, *counts[::-1]], p) == pl.log_mean_time(counts, p)


@given(strategies.counts(most=40, opinions=(3, 3), least=1), strategies.inner_p)
def test_the_two_stages_add_up(counts, p):
    law, n = pl.extinction_law(counts, p), sum(counts)
    second_stage = sum(chance * pl.mean_time((a, n - a), p) for a, chance in enumerate(law))
    assert law.sum() == pytest.approx(1, abs=1e-12)
    total = pl.mean_time(counts, p, survivors=2) + second_stage
    assert pl.mean_time(counts, p) == pytest.approx(total, rel=1e-10)


@pytest.mark.parametrize(("counts", "p"), [((31, 30, 20), 0.1), ((20, 20, 19), 0.8)])
def test_survival_integrates_to_the_mean(counts, p):
    mean = pl.mean_time(counts, p)
    times = np.geomspace(1e-8 * mean, 400 * mean, 3000)
    area = times[0] + simpson(pl.survival(counts, p, times) * times, x=np.log(times))
    assert area == pytest.approx(mean, abs=1e-7 * times[-1])


@pytest.mark.parametrize("clock", ["continuous", "steps"])
def test_survival_is_exponential_at_times_of_1e32(clock):
    mean, multiples = pl.mean_time((450, 450), 0.29), np.array([0.01, 0.5, 1, 3, 30])
    curve = pl.survival((450, 450), 0.29, mean * multiples, clock=clock)
    assert curve == pytest.approx(np.exp(-multiples), abs=1e-7)


def test_the_steps_clock_counts_whole_updates():
    # Two voters agree at the first update that hears the other. 49 * (1 / 49) rounds below 1.
    curve = pl.survival((1, 1), 0.25, [0, 0.49, 0.5, 0.99, 1], clock="steps")
    assert curve == pytest.approx([1, 1, 0.25, 0.25, 0.0625])
    assert pl.survival((48, 1), 0.5, [1 / 49], clock="steps")[0] == pytest.approx(48 / 49)


def test_times_may_be_unsorted_repeated_scalar_or_none():
    a, b = pl.survival((8, 8, 8), 0.35, [2, 4])
    curve = pl.survival((8, 8, 8), 0.35, [4, 1e300, 0, 2, 4])
    assert curve == pytest.approx([b, 0, 1, a, b], abs=1e-12)
    assert pl.survival((8, 8, 8), 0.35, 2) == pytest.approx([a])
    assert pl.survival((8, 8, 8), 0.35, []).shape == (0,)


@pytest.mark.parametrize("n_agents", [1, 2, 7, 12])
@pytest.mark.parametrize(("p", "q"), [(0.3, None), (0.9, 0.2), (1, 0.5), (0, None)])
def test_the_times_from_every_minority_are_those_from_each(n_agents, p, q):
    each = [pl.log_mean_time((a, n_agents - a), p, q=q) for a in range(n_agents // 2 + 1)]
    (every,) = birth_death_log_moments(*log_level_rates(n_agents, check_hearing(p, q)))
    assert every == pytest.approx(each, abs=1e-12)
