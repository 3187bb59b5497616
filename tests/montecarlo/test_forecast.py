"""Refusals of endless work. Each case is far from the limit, so a machine's speed cannot matter."""

import numpy as np
import pytest

import plurality_lib as pl
from plurality_lib._sampling import ProgressSample, threads, watchdog
from plurality_lib.model import check_hearing, check_rules
from plurality_lib.montecarlo import _simulate
from plurality_lib.montecarlo._forecast import make_forecast, time_of_coexistence

VARIABLE = "PLURALITY_MAX_HOURS"


@pytest.fixture(autouse=True)
def _quick_watchdog(monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setattr(watchdog, "_SAMPLE_SECONDS", 0.02)
    monkeypatch.setattr(threads, "_POLL_SECONDS", 0.01)


def time_left(counts, p, q, method, now=100):
    start = np.array(counts)
    rules = check_rules(len(start), p, q, None, 0)
    forecast = make_forecast(rules, start.sum(), method, False, 1e305, pl.simulate)
    return forecast(ProgressSample(1, 1, now * start.sum(), start))[0] / start.sum()


@pytest.mark.parametrize(
    ("counts", "p", "q"),
    [
        pytest.param((100, 100), 0.2, None, id="a balance"),
        pytest.param((100, 100), 0.8, None, id="a stubborn tie"),
        pytest.param((80, 60, 40), 0.9, None, id="a stubborn third"),
        pytest.param((15, 15, 15, 15), 0.9, None, id="four stubborn"),
        pytest.param((21, 20, 20), 0, 1, id="ties"),
        pytest.param((60, 60, 60), 1e-5, 1e-5, id="copying"),
    ],
)
def test_a_slow_method_is_forecast_a_time_that_its_runs_take(counts, p, q):
    early, late = pl.time_quantiles(counts, p, [0.001, 0.9], q=q)
    assert early < time_left(counts, p, q, "counts") < late


@pytest.mark.parametrize(
    ("n_agents", "p", "q"), [(300, 0, 1 / 300), (150, 0.002, 0.01), (180, 1e-6, 1e-5), (61, 0, 1)]
)
def test_the_time_of_coexistence_is_near_the_exact_one(n_agents, p, q):
    exact = pl.mean_time(pl.even_split(n_agents, 3), p, q=q, survivors=2)
    assert 1 / 3 < time_of_coexistence(n_agents, check_hearing(p, q)) / exact < 10


@pytest.mark.parametrize(
    ("counts", "p", "q", "method"),
    [
        pytest.param(pl.even_split(10**6, 3), 5e-6, 1e-9, "auto", id="hears few rivals"),
        pytest.param((1000, 1000), 0.9, None, "jumps", id="long but skipped waits"),
        pytest.param((10**6, 10**6), 0.2, None, "auto", id="a balance, drawn in O(N)"),
        pytest.param((20, 10**5), 0.05, None, "counts", id="a balance only by a fluke"),
        pytest.param((600_000, 200_000, 200_000), 0, 3e-6, "auto", id="leaving coexistence"),
        pytest.param(pl.even_split(30_000, 3), 1e-4, 3e-4, "auto", id="a third that fades"),
    ],
)
def test_a_run_that_will_end_is_forecast_to(counts, p, q, method):
    assert time_left(counts, p, q, method) < 100


@pytest.mark.parametrize(
    ("counts", "p"), [((33_000,) * 3, 0.35), ((20_000,) * 5, 0.2), ((45_000, 45_000, 9000), 0.65)]
)
def test_an_endless_later_stage_is_refused_before_the_run_gets_there(counts, p):
    with pytest.raises(ValueError, match="with method 'agents', one run"):
        pl.simulate(counts, p, 1, method="agents", rng=1)
    assert time_left(counts, p, None, "agents", now=0) > 1e9


def test_a_forecast_survives_the_smallest_q():
    assert time_of_coexistence(60, check_hearing(0, 1e-308)) > 1e100


@pytest.mark.parametrize("method", ["agents", "counts", "jumps"])
def test_a_method_that_would_never_finish_is_refused(method):
    with pytest.raises(ValueError, match=f'method="auto" or set max_time.*{VARIABLE}'):
        pl.simulate((100, 100, 100), 0.2, 1, method=method, rng=1)
    with pytest.raises(ValueError, match=r"^times .*shorter times"):
        pl.sample_paths((100, 100, 100), 0.2, [1e20], 1, method=method, rng=1)


@pytest.mark.parametrize(
    ("counts", "p", "q"),
    [((500,) * 3, 0, 1 / 1500), ((5000,) * 3, 0, 1e-4), ((200,) * 60, 0, 1e-4)],
)
def test_opinions_that_coexist_are_refused(counts, p, q):
    with pytest.raises(ValueError, match=r"^counts has \d+ opinions.*estimate_mean_time"):
        pl.simulate(counts, p, 1, q=q, rng=1)
    assert not pl.simulate(counts, p, 1, q=q, rng=1, max_time=20).finished.any()


def test_too_many_runs_are_refused():
    with pytest.raises(ValueError, match=r"^runs is too large.*the limit is 1 hour"):
        pl.simulate((100, 100), 0.3, 10**7, method="counts", rng=1, workers=1)


def test_the_limit_can_be_lifted(monkeypatch):
    """The forecast is made absurd, so that the call is refused although it is short."""
    monkeypatch.setattr(_simulate, "make_forecast", lambda *_: lambda _: (1e16, "", ""))
    options = {"counts": (75, 75), "p": 0.29, "runs": 1, "rng": 1, "method": "agents"}
    with pytest.raises(ValueError, match=VARIABLE):
        pl.simulate(**options)
    for hours in ("1e12", "inf"):
        monkeypatch.setenv(VARIABLE, hours)
        assert pl.simulate(**options).finished.all()


def test_the_watchdog_changes_no_sample(monkeypatch):
    watched = pl.simulate((40, 40, 40), 0.3, 200, rng=1, method="counts")
    monkeypatch.setenv(VARIABLE, "inf")
    np.testing.assert_equal(vars(pl.simulate(**watched.parameters)), vars(watched))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pl.simulate((300,) * 3, 0.5, 1, noise=0.2), "under these rules.*lower until"),
        (lambda: pl.sample_paths((30,) * 3, 0.5, 1e20, 1, noise=0.2), "times go so far"),
        (lambda: pl.simulate((9, 9), 0.4, 1, zealots=(1, 1), max_time=1e30), "max_time"),
        (lambda: pl.simulate((99, 99), 0.2, 1, until=0.9, method="counts"), 'method="auto"'),
        (lambda: pl.rate_matrix(200, 2, 0.2).sample_paths((100, 100), 1e20, 1), "evolve"),
        (
            lambda: pl.rate_matrix(200, 2, 0.2).simulate((100, 100), np.arange(201) % 200 == 0, 1),
            "stop is so far.*mean_time",
        ),
    ],
)
def test_hopeless_variants_and_chains_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
