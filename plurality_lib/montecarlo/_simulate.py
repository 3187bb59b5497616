"""The public samplers."""

import math
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Clock, Ints, Seed, check_counts, check_option, check_times
from .._sampling import LAST_UPDATE, Job, Outcomes, Request, Runs, blank_outcomes, sample_runs
from ..model import Hearing, check_hearing
from ._forecast import make_forecast
from ._runs import consensus_sampler, path_sampler
from ._setup import Crowd, Method, make_crowd, make_workspace
from ._strategies import choose_strategy

_MAX_OPINIONS = 2000
_MAX_UNTABULATED_ENTRIES = 4 * 10**7


def simulate(
    counts: ArrayLike,
    p: float,
    runs: int,
    *,
    q: float | None = None,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    max_time: float = math.inf,
    workers: int | None = None,
) -> Runs:
    """Run the model to consensus, many times. Every method samples the same law.

    The mean of a sample can be far from the true mean, and its standard error no guide to that,
    when runs too rare to be drawn take very long. So take the mean from `mean_time`, or from
    `estimate_mean_time` if the problem is too large for that, and use samples for quantiles.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    runs
        The number of independent runs.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
    rng
        A seed or a NumPy generator. With the same seed and method, run k is the same for any
        `workers` and any `runs`.
    method
        ``"agents"`` draws every link. ``"counts"`` draws one binomial for each opinion and
        update. ``"jumps"`` skips the updates that change nothing. ``"auto"`` switches between
        the last two, and ends with a two-opinion sampler whose cost is O(N) for any time.
        Above 1,500 voters it also leaps over updates whose outcome is all but certain, which
        changes the law of a run by less than 1e-12. The other methods are exact up to rounding.
    clock
        ``"continuous"``: updates arrive at random, at rate N, as in the master equation.
        ``"steps"``: one update is completed at each multiple of 1 / N.
    max_time
        Runs that take longer are cut short, and marked as unfinished.
    workers
        The number of threads. The default uses every core that the process may use.

    Raises
    ------
    OverflowError
        If a run's time is finite but beyond the range of a float.
    ValueError
        If an argument is invalid, or the first seconds of work show that the call would need over
        an hour. The environment variable ``PLURALITY_MAX_HOURS`` allows more.

    Examples
    --------
    >>> result = simulate((150, 150), 0.2, 10_000, rng=1)
    >>> f"{result.time.mean():.1e}"
    '1.1e+24'
    """
    start, hearing, method = _check_start(counts), check_hearing(p, q), _check_method(method)
    request = Request(int(start.sum()), runs, rng, clock, workers, max_time)
    request.check_size(8 * (len(start) + 3), "runs")
    if _cannot_move(start, hearing):
        outcomes = _at_the_start(start, request.runs)
    else:
        outcomes, stop_at_two = blank_outcomes(request.runs, len(start)), method == "auto"
        sampler = consensus_sampler(choose_strategy(method, start, stop_at_two), stop_at_two)
        crowd = make_crowd(method, start, hearing, clock, paths=False)
        _run(sampler, crowd, (request.until, outcomes), method, request.until, request)
        if request.until == LAST_UPDATE and (outcomes.winner < 0).any():
            raise OverflowError(
                "for these counts and p, a run's time is beyond the range of a float. "
                "Use log_mean_time or estimate_mean_time, or set max_time."
            )
    return Runs(**outcomes.as_fields(request.rate))._made_from(
        counts=tuple(start.tolist()), **hearing.arguments, **request.arguments(method=method)
    )


def sample_paths(
    counts: ArrayLike,
    p: float,
    times: ArrayLike,
    runs: int,
    *,
    q: float | None = None,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    workers: int | None = None,
) -> Ints:
    """Return the counts ``[run, time, opinion]`` of independent runs at the given times.

    `times` are finite and may come in any order. The other arguments are those of `simulate`.
    The cost grows with the last time. For one seed, the paths change with `times`, so ask for all
    the times of interest in one call.

    Examples
    --------
    >>> sample_paths((30, 10, 5), 0.5, [0, 50], 1, rng=1)
    array([[[30, 10,  5],
            [45,  0,  0]]])
    """
    start, hearing, method = _check_start(counts), check_hearing(p, q), _check_method(method)
    request = Request(int(start.sum()), runs, rng, clock, workers)
    times = check_times(times, allow_inf=False)
    request.check_size(8 * len(times) * len(start), "runs or times")
    if _cannot_move(start, hearing) or len(times) == 0:
        return np.tile(start, (request.runs, len(times), 1))
    updates, as_asked = request.schedule(times)
    paths = np.empty((request.runs, len(updates), len(start)), np.int64)
    sampler = path_sampler(choose_strategy(method, start, stop_at_two=False))
    crowd = make_crowd(method, start, hearing, clock, paths=True)
    _run(sampler, crowd, (updates, paths), method, float(updates[-1]), request)
    return paths[:, as_asked]


def _run(
    sampler: Any, crowd: Crowd, arguments: Any, method: Method, until: float, request: Request
) -> None:
    forecast = make_forecast(crowd, method, until, simulate)
    job = Job(sampler, crowd, arguments, lambda: make_workspace(crowd, method), forecast, until)
    sample_runs(job, request)


def _cannot_move(start: Ints, hearing: Hearing) -> bool:
    return bool(hearing.freezes(start)) or np.count_nonzero(start) == 1


def _at_the_start(start: Ints, runs: int) -> Outcomes:
    """Return what has happened by time 0."""
    never, n_alive = np.full(runs, np.inf), np.count_nonzero(start)
    outcomes = Outcomes(never, np.full(runs, -1), never.copy(), np.full((runs, len(start)), -1))
    if n_alive == 1:
        outcomes.updates[:], outcomes.winner[:] = 0, start.argmax()
    if n_alive == 1 or n_alive < len(start):
        outcomes.extinction_updates[:], outcomes.extinction_counts[:] = 0, start
    return outcomes


def _check_method(method: Method) -> Method:
    return check_option(method, "method", get_args(Method))


def _check_start(counts: ArrayLike) -> Ints:
    start = check_counts(counts)
    if len(start) > _MAX_OPINIONS or len(start) * int(start.sum()) > _MAX_UNTABULATED_ENTRIES:
        raise ValueError(
            f"counts is too large to sample: {start.sum():,} voters with {len(start):,} opinions. "
            "Use flow for the limit of many voters."
        )
    return start
