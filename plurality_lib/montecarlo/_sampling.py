"""The public samplers."""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import (
    Clock,
    Floats,
    Ints,
    Seed,
    check_clock,
    check_counts,
    check_option,
    check_p,
    check_rng,
    check_time,
    check_times,
    check_whole,
)
from ..model import _in_updates, _is_frozen
from ._runs import Outcomes, record_paths, run_to_consensus
from ._setup import MAX_TABULATED_VOTERS, Method, make_model
from ._threads import check_workers, run_in_threads

# Past this number of updates, waits overflow and the rates behind them underflow.
_LAST_UPDATE = 1e305
# Hours of work for a single run.
_MAX_DRAWS_PER_RUN = 1e12
_MAX_RESULT_ENTRIES = 5 * 10**8
_MAX_OPINIONS = 2000
_MAX_UNTABULATED_ENTRIES = 4 * 10**7


@dataclass(frozen=True, eq=False)
class Runs:
    """The result of `simulate`: arrays with one entry for each run.

    Attributes
    ----------
    time : numpy.ndarray
        The time of consensus, or ``inf`` if the run was cut short or frozen.
    finished : numpy.ndarray
        Whether the run reached consensus.
    winner : numpy.ndarray
        The opinion of the consensus, or -1 if there was none.
    extinction_time : numpy.ndarray
        When an opinion was first without voters: 0 if one starts so, ``inf`` if none got there.
    extinction_counts : numpy.ndarray
        The counts ``[run, opinion]`` at that moment, or a row of -1 if it never came.
    """

    time: Floats
    finished: NDArray[np.bool_]
    winner: Ints
    extinction_time: Floats
    extinction_counts: Ints


def simulate(
    counts: ArrayLike,
    p: float,
    runs: int,
    *,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    max_time: float = math.inf,
    workers: int | None = None,
) -> Runs:
    """Run the model to consensus, many times. Every method samples the same law exactly.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    runs
        The number of independent runs.
    rng
        A seed or a NumPy generator. With the same seed and method, run k is the same for any
        `workers` and any `runs`.
    method
        ``"agents"`` draws every link. ``"counts"`` draws one binomial for each opinion and
        update. ``"jumps"`` skips the updates that change nothing. ``"auto"`` switches between
        the last two, and ends with a two-opinion sampler whose cost is O(N) for any time.
    clock
        ``"continuous"``: updates arrive at random, at rate N, as in the master equation.
        ``"steps"``: one update is completed at each multiple of 1 / N.
    max_time
        Runs that take longer are cut short, and marked as unfinished.
    workers
        The number of threads. The default uses every available core.

    Raises
    ------
    OverflowError
        If a run's time is finite but beyond the range of a float.
    ValueError
        If an argument is invalid, or `method` would need hours for one run.

    Examples
    --------
    >>> result = simulate((150, 150), 0.2, 10_000, rng=1)
    >>> f"{result.time.mean():.1e}"
    '1.1e+24'
    """
    start, p, runs = check_counts(counts), check_p(p), check_whole(runs, "runs")
    method, clock = check_option(method, "method", get_args(Method)), check_clock(clock)
    max_time, threads = check_time(max_time, "max_time"), check_workers(workers)
    generator, n_agents = check_rng(rng), int(start.sum())
    _check_size(start, runs * (len(start) + 3), "runs")
    until = float(_in_updates(np.array(max_time), n_agents, clock))
    if method != "auto":
        _check_work(start, p, method, until, runs, threads, 'Use method="auto" or set max_time.')

    outcomes = _outcomes(start, p, method, clock, until, runs, generator, threads)
    finished = outcomes.winner >= 0
    if until > _LAST_UPDATE and not finished.all() and not _is_frozen(start, p):
        raise OverflowError(
            "for these counts and p, a run's time is beyond the range of a float. "
            "Use log_mean_time, or set max_time."
        )
    return Runs(
        time=outcomes.updates / n_agents,
        finished=finished,
        winner=outcomes.winner,
        extinction_time=outcomes.extinction_updates / n_agents,
        extinction_counts=outcomes.extinction_counts,
    )


def sample_paths(
    counts: ArrayLike,
    p: float,
    times: ArrayLike,
    runs: int,
    *,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    workers: int | None = None,
) -> Ints:
    """Return the counts ``[run, time, opinion]`` of independent runs at the given times.

    `times` are finite and may come in any order. The other arguments are those of `simulate`.
    A path has to be followed change by change, so the cost grows with the last time.

    Examples
    --------
    >>> sample_paths((30, 10, 5), 0.5, [0, 50], 1, rng=1)
    array([[[30, 10,  5],
            [45,  0,  0]]])
    """
    start, p, runs = check_counts(counts), check_p(p), check_whole(runs, "runs")
    method, clock = check_option(method, "method", get_args(Method)), check_clock(clock)
    moments, threads = check_times(times, allow_inf=False), check_workers(workers)
    generator = check_rng(rng)
    _check_size(start, runs * len(moments) * len(start), "runs or times")
    if _is_frozen(start, p) or len(moments) == 0:
        return np.tile(start, (runs, len(moments), 1))
    updates, copies = np.unique(_in_updates(moments, int(start.sum()), clock), return_inverse=True)
    if updates[-1] > _LAST_UPDATE:
        raise ValueError(f"times must stay below {_LAST_UPDATE / start.sum():.0e} for these counts")
    _check_work(start, p, method, updates[-1], runs, threads, "Use shorter times, or evolve.")

    paths = np.empty((runs, len(updates), len(start)), np.int64)
    model = make_model(method, start, p, clock)
    run_in_threads(record_paths, model, runs, generator, threads, updates, paths)
    return paths if np.array_equal(copies, np.arange(len(copies))) else paths[:, copies]


def _outcomes(
    start: Ints,
    p: float,
    method: Method,
    clock: Clock,
    until: float,
    runs: int,
    rng: np.random.Generator,
    threads: int,
) -> Outcomes:
    never, nobody = np.full(runs, np.inf), np.full(runs, -1)
    outcomes = Outcomes(never, nobody, never.copy(), np.full((runs, len(start)), -1))
    if _is_frozen(start, p):
        # Whatever holds at time 0 holds for ever.
        method, clock, until = "agents", "steps", 0.0
    model = make_model(method, start, p, clock)
    run_in_threads(run_to_consensus, model, runs, rng, threads, min(until, _LAST_UPDATE), outcomes)
    return outcomes


def _check_size(start: Ints, n_entries: int, name: str) -> None:
    if n_entries > _MAX_RESULT_ENTRIES:
        raise ValueError(
            f"{name} is too large: the result would take {8e-9 * n_entries:,.0f} GB. "
            "Split the runs over several calls."
        )
    if len(start) > _MAX_OPINIONS or len(start) * int(start.sum()) > _MAX_UNTABULATED_ENTRIES:
        raise ValueError(
            f"counts is too large to sample: {start.sum():,} voters with {len(start):,} opinions. "
            "Use flow for the limit of many voters."
        )


def _check_work(
    start: Ints, p: float, method: Method, until: float, runs: int, threads: int, advice: str
) -> None:
    """Refuse to follow, step by step, runs that a quick pilot shows to be all but endless."""
    n_agents = int(start.sum())
    max_updates = _MAX_DRAWS_PER_RUN / (n_agents if method == "agents" else 1)
    # For p > 1/2 long times are idle ones, which jumps skip.
    if until <= max_updates or (method in ("jumps", "auto") and p >= 0.5) or _is_frozen(start, p):
        return
    pilots = min(10 * runs, 1000) if n_agents <= MAX_TABULATED_VOTERS else 2
    rng = np.random.default_rng(0)
    longest = _outcomes(start, p, "auto", "steps", until, pilots, rng, threads).updates.max()
    if longest > max_updates:
        raise ValueError(
            f"method {method!r} would have to follow a run through more than "
            f"{min(longest, until, _LAST_UPDATE):.0e} updates. {advice}"
        )
