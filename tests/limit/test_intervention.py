import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog, minimize_scalar

from plurality_lib.limit import cheapest_intervention, conversion_cost, flow, region

CENTRE = (1 / 3, 1 / 3, 1 / 3)
THRESHOLDS = [(math.sqrt(13) - 3) / 2, math.sqrt(6) - 2, 1 / 2, 2 / 3]
PROBABILITIES = st.sampled_from([0, 0.25, 0.4, 0.6, 0.75, 1, *THRESHOLDS]) | st.floats(0, 1)
WEIGHTS = st.lists(st.integers(0, 6) | st.floats(0, 6), min_size=2, max_size=3)
SHARES = WEIGHTS.filter(lambda w: sum(w) > 0.1).map(lambda w: np.array(w) / sum(w))


def succeeds(shares, p):
    return np.count_nonzero(flow(shares, p, math.inf)) == 1


def least_transport(before, rows, bounds):
    """Minimise the voters moved, subject to ``rows @ after <= bounds``, as a linear programme."""
    unit = np.eye(len(before))
    moves = np.array([to - source for source, to in itertools.permutations(unit, 2)]).T
    rows = np.vstack([rows, -unit])
    slack = np.append(bounds, np.zeros(len(before))) - rows @ before
    return linprog(np.ones(moves.shape[1]), A_ub=rows @ moves, b_ub=slack).fun


def distance_to_region_1(shares, p):
    unit, (low, high) = np.eye(len(shares)), sorted([p, 1 - p])
    sides = (np.delete(high * unit - low * leader, i, axis=0) for i, leader in enumerate(unit))
    return min(least_transport(shares, rows, np.zeros(len(rows))) for rows in sides)


def random_starts(seed, size):
    rng = np.random.default_rng(seed)
    return np.vstack([rng.dirichlet([spread] * 3, size=size) for spread in (1.5, 25)])


@pytest.mark.parametrize("n_opinions", range(2, 11))
def test_conversion_cost_solves_the_linear_programme(n_opinions):
    before, after = np.random.default_rng(n_opinions).dirichlet(np.ones(n_opinions), size=2)
    least = least_transport(before, np.eye(n_opinions), after)
    assert conversion_cost(before, after) == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("p", [*np.linspace(0, 1, 41), *THRESHOLDS])
def test_closed_forms_from_even_starts(p):
    pieces = [(1 - 2 * p) / (2 * (1 + p) ** 2), (2 - 4 * p - p**2) / 6, 0, (2 * p - 1) / 3]
    hitchhike = [*pieces, p**2 - 1 / 3][np.searchsorted(THRESHOLDS, p)]
    naive = max(p, 1 - p) / (1 + min(p, 1 - p)) - 1 / 3
    for centre in (CENTRE, (1 / 3, 1 / 3, 1 - 2 / 3)):
        assert_allclose(cheapest_intervention(centre, p).cost, hitchhike, rtol=0, atol=1e-14)
        assert_allclose(cheapest_intervention(centre, p, strategy="naive").cost, naive, atol=1e-14)
    for halves, strategy in itertools.product([(0.5, 0.5), (0.5, 0, 0.5)], ["naive", "hitchhike"]):
        cost = cheapest_intervention(halves, p, strategy=strategy).cost
        assert cost == pytest.approx(abs(p - 0.5), abs=1e-14)


@pytest.mark.parametrize("p", [0, 0.15, 0.4, 0.5, 0.6, 0.85, 1])
def test_naive_cost_solves_the_linear_programme(p):
    for shares in [*random_starts(1, 4), np.array([0.3, 0.7]), np.array([0.55, 0, 0.45])]:
        cost = cheapest_intervention(shares, p, strategy="naive").cost
        assert cost == pytest.approx(distance_to_region_1(shares, p), abs=1e-9)


@pytest.mark.parametrize("p", [0.1, 0.3, 0.38, 0.43, 0.46, 0.55, 0.62, 0.7, 0.9])
def test_a_grid_search_over_times_and_targets_finds_the_same_cost(p):
    n = 70
    pairs = itertools.combinations_with_replacement(range(n + 1), 2)
    grid = np.array([(i, j - i, n - j) for i, j in pairs]) / n
    targets = grid[[succeeds(target, p) for target in grid]]
    for shares in random_starts(2, 8):
        path = flow(shares, p, -np.log(np.linspace(1, 1e-3, n)))
        searched = np.abs(path[:, None] - targets).sum(axis=2).min() / 2
        assert -1e-12 <= searched - cheapest_intervention(shares, p).cost <= 2 / n


@pytest.mark.parametrize("p", [0.05, 0.3, 0.38, 0.43, 0.46, 0.55, 0.62, 0.7, 0.9])
def test_a_slightly_smaller_conversion_fails_at_any_time_and_in_any_direction(p):
    rng = np.random.default_rng(3)
    corners = np.array([to - source for source, to in itertools.permutations(np.eye(3), 2)])
    stuck = [shares for shares in random_starts(3, 200) if not succeeds(shares, p)]
    assert len(stuck) >= 6
    for shares in stuck[:3] + stuck[-3:]:
        plan = cheapest_intervention(shares, p)
        times = [0, plan.time, *abs(plan.time + rng.normal(0, 0.02, 2)), *rng.exponential(size=2)]
        best = plan.after - plan.before
        directions = np.vstack([best, corners, rng.normal(size=(10, 3))])
        directions = np.vstack([directions, best + 0.03 * plan.cost * directions])
        directions -= directions.mean(axis=1, keepdims=True)
        steps = 2 * (plan.cost - 1e-9) * directions / abs(directions).sum(axis=1, keepdims=True)
        targets = (flow(shares, p, times)[:, None] + steps).reshape(-1, 3)
        assert not any(succeeds(target, p) for target in targets if target.min() >= 0)


@pytest.mark.parametrize("p", [0.05, 0.25, 0.33, 0.4])
def test_the_wait_minimises_the_distance_to_region_1(p):
    for shares in random_starts(4, 4):

        def distance(decay, shares=shares):
            before = flow(shares, p, -math.log(decay))[0]
            return cheapest_intervention(before, p, strategy="naive").cost

        best = minimize_scalar(distance, bounds=(0, 1), options={"xatol": 1e-12})
        # The minimiser places a kink only to the square root of the rounding error.
        assert -1e-14 <= best.fun - cheapest_intervention(shares, p).cost <= 3e-8


@settings(max_examples=500)
@given(SHARES, PROBABILITIES, st.sampled_from(["hitchhike", "naive"]))
def test_every_plan_can_be_carried_out(shares, p, strategy):
    plan = cheapest_intervention(shares, p, strategy=strategy)
    assert_allclose(plan.before, flow(shares, p, plan.time)[0], atol=1e-14)
    assert conversion_cost(plan.before, plan.after) == pytest.approx(plan.cost, abs=1e-10)
    assert succeeds(plan.after, p)
    assert 0 <= plan.cost <= cheapest_intervention(shares, p, strategy="naive").cost + 1e-14
    if strategy == "naive":
        assert plan.time == 0
        assert region(np.pad(plan.after, (0, 3 - len(shares))), p).startswith("1")


@pytest.mark.parametrize(
    ("shares", "p"), [(CENTRE, 0.47), ((0.42, 0.3, 0.28), 0.6), ((0.1, 0.9), 0.2), ((0, 1), 0)]
)
def test_nothing_is_converted_when_the_flow_suffices(shares, p):
    plan = cheapest_intervention(shares, p)
    assert (plan.cost, plan.time) == (0, 0)
    assert_array_equal(plan.after, plan.before)


def test_an_infimum_on_an_open_boundary():
    plan = cheapest_intervention(CENTRE, 0.8)
    on_boundary = (0.64, 0.2, 0.16)
    assert_allclose(plan.after, on_boundary, atol=1e-10, rtol=0)
    assert succeeds(plan.after, 0.8)
    assert not succeeds(on_boundary, 0.8)
    assert cheapest_intervention(on_boundary, 0.8).cost < 1e-15


def test_an_infimum_after_an_infinite_wait():
    plan = cheapest_intervention((0.25, 0.4, 0.35), 0)
    assert (plan.cost, plan.time) == (0.5, math.inf)
    assert_array_equal([plan.before, plan.after], [(0, 0.5, 0.5), (0, 1, 0)])


@pytest.mark.parametrize("p", [0, 1])
def test_total_conversion_when_nothing_less_will_do(p):
    plan = cheapest_intervention((0.1, 0.3, 0.6), p)
    assert (plan.cost, plan.time) == (pytest.approx(0.4), 0)
    assert_allclose(plan.after, (0, 0, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: conversion_cost((0.5, 0.5), CENTRE), "before and after must list the same"),
        (lambda: conversion_cost((0.5, 0.6), (1, 0)), "before must sum to 1"),
        (lambda: conversion_cost((1, 0), (1.5, -0.5)), "after must not be negative"),
        (lambda: cheapest_intervention((0.25,) * 4, 0.3), "two or three opinions"),
        (lambda: cheapest_intervention((1,), 0.3), "two or three opinions"),
        (lambda: cheapest_intervention((0.33, 0.33, 0.33), 0.3), "shares must sum to 1"),
        (lambda: cheapest_intervention(CENTRE, 2), "p must be a probability"),
        (lambda: cheapest_intervention(CENTRE, 0.3, strategy="wait"), "strategy must be one of"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
