"""The model that runs in the reader's browser, against the library."""

import itertools

import numpy as np
import pytest
from scipy import stats

import plurality_lib as pl
from tests.significance import (
    LEAST_P_VALUE,
    MAX_STANDARD_ERRORS,
    assert_law,
    assert_mean,
    assert_survival,
)

pytestmark = pytest.mark.browser

STATES = [(7, 5, 4), (5, 5, 5), (6, 6, 1), (9, 0, 4), (1, 1), (3, 2, 2, 2, 1), (400, 330, 270)]
CHANCES = [0, 0.35, 0.5, 0.65, 1]


@pytest.mark.parametrize(("counts", "p"), list(itertools.product(STATES, CHANCES)))
def test_rates_and_the_frequencies_of_moves(run, counts, p):
    exact = pl.transition_rates(counts, p)
    rates, moves = run(
        """const hearing = new Hearing(p, sum(counts)), moves = [];
        for (let k = 0; k < 20000; k++) {
          const voters = new Population(counts, hearing, random);
          moves.push(counts.length ** 2);
          voters.onMove = (from, to) => moves[k] = from * counts.length + to;
          voters.update();
        }
        return [hearing.rates(counts), moves];""",
        counts=list(counts),
        p=p,
    )
    np.testing.assert_allclose(rates, exact, rtol=1e-9)
    chances = exact.ravel() / sum(counts)
    assert_law(moves, [*chances, max(0, 1 - chances.sum())])


@pytest.mark.parametrize(
    ("counts", "p", "finish"),
    [
        *itertools.product(
            [(8, 8, 8), (9, 0, 4), (5, 4, 3, 3)],
            [0.35, 0.65],
            ["voters.advance(Infinity)", "while (!voters.hurry());"],
        ),
        ((3, 2, 1), 0, "voters.advance(Infinity)"),
        ((6, 5, 4), 0, "while (!voters.hurry());"),
        ((76, 75), 0.3, "while (!voters.hurry());"),
        ((50, 50, 50), 0.1, "while (!voters.hurry());"),
        ((10, 10, 10), 0.9, "while (!voters.hurry());"),
        ((2,) * 8, 0.2, "while (!voters.hurry());"),
        ((500, 500), 0.1, "while (!voters.hurry());"),
    ],
)
def test_times_and_winners(run, counts, p, finish):
    times, winners = np.transpose(
        run(
            f"""const hearing = new Hearing(p, sum(counts));
            return Array.from({{length: 4000}}, () => {{
              const voters = new Population(counts, hearing, random);
              {finish};
              return [voters.time, voters.counts.indexOf(sum(counts))];
            }});""",
            counts=list(counts),
            p=p,
        )
    )
    mean = pl.mean_time(counts, p)
    assert_mean(times / mean, 1)
    edges = mean * np.array([0.3, 0.6, 1, 1.5, 2.5])
    assert_survival(times, edges, pl.survival(counts, p, edges))
    assert_law(winners.astype(int), pl.win_probabilities(counts, p))


@pytest.mark.parametrize(("counts", "p"), [((5, 5, 5), 0), ((7, 5, 4), 1), ((3, 0, 2), 1)])
def test_a_frozen_population_takes_for_ever_and_does_not_hang(run, counts, p):
    body = """const voters = new Population(counts, new Hearing(p, sum(counts)), random);
    while (!voters.hurry());
    return voters.time;"""
    assert run(body, counts=list(counts), p=p) == pl.mean_time(counts, p) == np.inf


@pytest.mark.parametrize("mean", [0.3, 14, 250, 1e4])
def test_poisson_numbers(run, mean):
    draws = run("return Array.from({length: 20000}, () => random.poisson(mean))", mean=mean)
    edges = np.unique(stats.poisson.ppf(np.linspace(0.02, 0.98, 20), mean))
    assert_survival(draws, edges, stats.poisson.sf(edges, mean))


@pytest.mark.parametrize("shape", [1, 2, 50, 1e10, 1e14])
def test_gamma_numbers(run, shape):
    draws = run("return Array.from({length: 20000}, () => random.gamma(shape))", shape=shape)
    assert stats.kstest(draws, stats.gamma(shape).cdf).pvalue > LEAST_P_VALUE


@pytest.mark.parametrize(
    ("poll", "p", "deadline"),
    [
        *itertools.product([(57, 51, 42), (50, 50, 50), (80, 0, 70)], CHANCES, [1]),
        ((57, 51, 42), 0.4, 8),
        ((60, 60, 30), 0.4, 0),
        ((150, 0, 0), 0.4, 20),
    ],
)
def test_elections(run, poll, p, deadline):
    chances, unanimous = run(
        """const elections = new Elections(poll, p, deadline, random);
        while (elections.held < 4000) elections.hold();
        return [elections.chances(), elections.unanimous];""",
        poll=list(poll),
        p=p,
        deadline=deadline,
    )
    for found, exact in zip(chances, pl.win_probabilities(poll, p, deadline=deadline), strict=True):
        assert abs(found["chance"] - exact) < MAX_STANDARD_ERRORS * found["error"]
        assert found["error"] <= np.sqrt(0.25 / 4000)
    agreed = np.clip(1 - pl.survival(poll, p, [deadline])[0], 0, 1)
    assert stats.binomtest(unanimous, 4000, agreed).pvalue > LEAST_P_VALUE


@pytest.mark.parametrize("p", [0, 0.1, 0.35, 0.42, 0.46, 0.5, 0.55, 0.6, 2 / 3, 0.8, 1])
def test_regions_and_paths(run, p):
    # A coarse lattice is full of ties, empty opinions and states on a boundary.
    lattice = [np.divide(state, 30) for state in pl.rate_matrix(30, 3, 0.5).states]
    states = [*lattice, *np.random.default_rng(1).dirichlet([4, 4, 4], size=200)]
    times = [0, 0.1, 0.5, 1, 3, np.inf]
    names, paths = run(
        """return [states.map(state => region(state, p)),
                   states.map(state => times.map(time => flow(state, p, time)))];""",
        states=[state.tolist() for state in states],
        p=p,
        times=times,
    )
    assert names == [pl.region(state, p) for state in states]
    np.testing.assert_allclose(paths, [pl.flow(state, p, times) for state in states], atol=1e-9)


@pytest.mark.parametrize("p", [0.2, 0.5, 0.7])
def test_the_drawn_polygons_are_the_regions(run, p):
    area = 0
    for polygon in run("return regionPolygons(p)", p=p):
        corners = np.array(polygon["corners"])
        inside = 0.99 * corners + 0.01 * corners.mean(axis=0)
        assert {pl.region(state, p) for state in inside} == {polygon["name"]}
        x, y, _ = corners.T
        area += abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))
    assert area == pytest.approx(1)


@pytest.mark.parametrize(
    ("counts", "p"), [((75, 75), 0.65), ((76, 75), 0.2), ((90, 60), 0.8), ((999, 1), 0.1)]
)
def test_the_mean_time_of_two_opinions(run, counts, p):
    mean = run("return new Hearing(p, n).meanTimeOfTwo(a);", p=p, n=sum(counts), a=min(counts))
    assert mean == pytest.approx(pl.mean_time(counts, p), rel=1e-9)


@pytest.mark.parametrize("n_finished", [1, 2, 3, 4, 7, 30])
def test_the_median_minds_the_run_that_is_not_over(run, n_finished):
    times = np.random.default_rng(n_finished).exponential(size=n_finished)
    for running in [0, *(times + 1e-9)]:
        law = stats.ecdf(stats.CensoredData(times, right=[running])).cdf
        expected = next(iter(law.quantiles[law.probabilities > 0.5 + 1e-12]), None)
        assert run("return medianTime(times, t);", times=list(times), t=running) == expected


@pytest.mark.parametrize("n", [5, 6, 9, 30, 2000])
def test_the_interval_of_a_median_is_scipys(run, n):
    times = np.random.default_rng(n).exponential(size=n)
    ends = np.nan_to_num(stats.quantile_test(times).confidence_interval(), nan=-1)
    expected = {"low": max(ends[0], 0), "high": np.inf if ends[1] < 0 else ends[1]}
    assert run("return medianInterval(times, []);", times=list(times)) == expected


def test_runs_that_are_not_over_widen_the_interval(run):
    assert run("return medianInterval([2, 3, 4, 5, 6], [1]);") == {"low": 1, "high": np.inf}


@pytest.mark.parametrize(
    ("two", "three", "words"),
    [
        ((9, 10, 11), (3, 4, 5), "3 opinions win: they agree about 2.5 times sooner"),
        ((7, 8, 8.5), (9, 10, 11), "2 opinions win: they take about 20% less time"),
        ((8, 9, 10), (500, np.inf, np.inf), "2 opinions win: they agree at least 50 times sooner"),
        ((9, 10, 11), (3, 4, 9), "there is no clear winner so far"),
        ((500, np.inf, np.inf), (0, np.inf, np.inf), "there is no clear winner so far"),
    ],
)
def test_a_verdict_claims_no_more_than_the_intervals_show(run, two, three, words):
    body = """const standing = ([low, time, high], k) => ({opinions: k + 2, low, time, high});
    return verdict("median", sides.map(standing));"""
    assert run(body, sides=[list(two), list(three)]) == f"By the median, {words}."


@pytest.mark.parametrize(
    ("counts", "p"),
    [((7, 5, 4), 0.35), ((6, 6, 1), 0.8), ((3, 2, 2, 2, 1), 0.6), ((90, 88, 80), 0.9)],
)
def test_contests_give_the_law_and_the_wait_of_the_next_move(run, counts, p):
    moves, waits = run(
        """const hearing = new Hearing(p, sum(counts)), contests = new Contests(hearing);
        const moves = [], waits = [];
        for (let k = 0; k < 20000; k++) {
          const voters = new Population(counts, hearing, random);
          voters.onMove = (from, to) => moves.push(from * counts.length + to);
          contests.move(voters);
          waits.push(voters.time);
        }
        return [moves, waits];""",
        counts=list(counts),
        p=p,
    )
    rates = pl.transition_rates(counts, p)
    assert_law(moves, rates.ravel() / rates.sum())
    error = max(stats.sem(waits) * rates.sum(), 1 / len(waits))  # the waits can all be equal
    assert abs(np.mean(waits) * rates.sum() - 1) < MAX_STANDARD_ERRORS * error


def estimate_in_browser(run, counts, p):
    """Return the log of the first estimate that has an error bar, and that error."""
    mean, error = run(
        """const estimate = new MeanEstimate(counts, new Hearing(p, sum(counts)), random);
        estimate.refine(() => estimate.error === Infinity);
        return [estimate.mean, estimate.error];""",
        counts=[int(count) for count in counts],
        p=p,
    )
    assert error < 0.2
    return np.log(float(mean)), max(error, 0.01)  # as the race shows it


@pytest.mark.parametrize(
    ("n", "c", "p"),
    [
        *itertools.product([102], [4], [0.1, 0.35, 0.5, 0.65, 0.9]),
        *itertools.product([30], [7, 10], [0.25, 0.9]),
        (420, 3, 0.8),
        (600, 3, 0.44),
    ],
)
def test_splitting_finds_the_exact_mean(run, n, c, p):
    counts = pl.even_split(n, c)
    log_mean, error = estimate_in_browser(run, counts, p)
    assert abs(log_mean - pl.log_mean_time(counts, p)) < MAX_STANDARD_ERRORS * error


@pytest.mark.slow
@pytest.mark.parametrize(("c", "p"), [(10, 0.9), (6, 0.65), (10, 0.38)])
def test_splitting_meets_the_librarys_estimate_in_the_largest_race(run, c, p):
    counts = pl.even_split(1000, c)
    log_mean, error = estimate_in_browser(run, counts, p)
    theirs = pl.estimate_mean_time(counts, p, rtol=0.1, rng=1)
    allowed = MAX_STANDARD_ERRORS * np.hypot(error, theirs.relative_error)
    assert abs(log_mean - theirs.log_mean) < allowed
