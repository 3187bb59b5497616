"""The leaping sampler against exact laws, and against the sampler that makes every update."""

import functools

import numpy as np
import pytest
from scipy import stats

import plurality_lib as pl
from plurality_lib.montecarlo import _simulate
from tests.significance import LEAST_P_VALUE, assert_law, assert_mean, assert_same_law

every_clock = pytest.mark.parametrize("clock", ["continuous", "steps"])
TIMES, PATHS, RUNS = np.array([0.4, 1.3, 3]), 2000, 1500


@pytest.fixture(autouse=True)
def _leaps_were_made(monkeypatch):
    """A test of leaps must not pass because none was taken."""
    workspaces, make = [], _simulate.make_workspace

    def spy(*arguments):
        workspaces.append(make(*arguments))
        return workspaces[-1]

    monkeypatch.setattr(_simulate, "make_workspace", spy)
    yield
    assert any(work.n_leaps[0] for work in workspaces)


# Single updates are slow, so one sample of them serves both clocks. On the continuous one, a time
# holds a Poisson number of updates, and a number of updates takes a gamma time.
@functools.cache
def paths_by_single_updates(counts, p, q):
    rng, n_agents = np.random.default_rng(2), sum(counts)
    options = {"q": q, "rng": rng, "method": "counts", "clock": "steps", "workers": 1}
    random_times = rng.poisson(n_agents * TIMES, (PATHS, len(TIMES))) / n_agents
    paths = [pl.sample_paths(counts, p, [*TIMES, *own], 1, **options)[0] for own in random_times]
    return dict(zip(["steps", "continuous"], np.split(np.array(paths), 2, axis=1), strict=True))


@functools.cache
def runs_by_single_updates(counts, p):
    rng, n_agents = np.random.default_rng(2), sum(counts)
    steps = vars(pl.simulate(counts, p, RUNS, rng=rng, clock="steps", method="counts"))
    times = {
        key: rng.gamma(n_agents * steps[key]) / n_agents for key in ("time", "extinction_time")
    }
    return {"steps": steps, "continuous": steps | times}


@every_clock
@pytest.mark.parametrize(
    ("counts", "p", "q"),
    [
        pytest.param((2000, 2000, 2000), 0.35, None, id="from a tie to a balance"),
        pytest.param((1500, 2700, 1800), 0.42, None, id="across boundaries"),
        pytest.param((3000, 2200, 700, 100), 0.55, None, id="a small group"),
        pytest.param((4000, 1400, 600), 0.3, 0.5, id="independent q"),
    ],
)
def test_paths_agree_with_single_updates(counts, p, q, clock):
    leaping = pl.sample_paths(counts, p, TIMES, PATHS, q=q, rng=1, clock=clock)
    stepping = paths_by_single_updates(counts, p, q)[clock]
    for column in range(len(TIMES)):
        for summary in (np.max, np.min):
            assert_same_law(*(summary(paths[:, column], axis=1) for paths in (leaping, stepping)))


@every_clock
@pytest.mark.parametrize(("counts", "p"), [((1500,) * 3, 0.5), ((2200, 1200, 1000, 90), 0.49)])
def test_times_agree_with_single_updates(counts, p, clock):
    leaping = pl.simulate(counts, p, RUNS, rng=1, clock=clock)
    stepping = runs_by_single_updates(counts, p)[clock]
    for name in ("time", "winner", "extinction_time"):
        assert_same_law(getattr(leaping, name), stepping[name])


@every_clock
def test_two_opinions_have_the_exact_law(clock):
    counts, p, times = (9000, 11_000), 0.48, [0.7, 2]
    law = pl.evolve(counts, p, times, clock=clock).probabilities
    paths = pl.sample_paths(counts, p, times, 10_000, rng=1, clock=clock)
    for column in range(2):
        assert_law(paths[:, column, 0], law[column])


@every_clock
def test_a_landslide_of_a_million_has_its_closed_form(clock):
    """Each of the minority converts at its first update."""
    counts, minority = (900_000, 60_000, 40_000), 100_000
    result = pl.simulate(counts, 0.5, 4000, rng=1, clock=clock)
    assert_mean(result.time, (1 / np.arange(1, minority + 1)).sum())
    if clock == "continuous":
        assert stats.kstest((-np.expm1(-result.time)) ** minority, "uniform").pvalue > LEAST_P_VALUE
    left = pl.sample_paths(counts, 0.5, [1], 20_000, rng=1, clock=clock)[:, 0, 1:].sum(axis=1)
    mean = minority / np.e
    # A fixed number of updates takes away the part of the variance that their number brings.
    variance = mean * (1 - 1 / np.e) - (clock == "steps") * mean**2 / sum(counts)
    assert_mean(left, mean)
    assert_mean((left - mean) ** 2, variance)


def test_ten_million_voters_follow_the_characteristic():
    shares, times = np.array([0.2, 0.45, 0.35]), [0.3, 1, 3]
    paths = pl.sample_paths(shares * 10**7, 0.35, times, 5, rng=1) / 10**7
    assert np.abs(paths - pl.flow(shares, 0.35, times)).max() < 4 / np.sqrt(10**7)
