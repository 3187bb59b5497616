"""The public samplers."""

import math
from functools import partial
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from .._checks import (
    Clock,
    Floats,
    Ints,
    Seed,
    check_counts,
    check_numbers,
    check_option,
    check_times,
)
from .._labels import in_opinion_order
from .._sampling import LAST_UPDATE, Job, Outcomes, Request, Runs, blank_outcomes, sample_runs
from ..model import Rules, check_crowd, check_rules, check_zealots
from ._forecast import make_forecast
from ._runs import consensus_sampler, path_sampler
from ._setup import Method, make_crowd, make_workspace
from ._strategies import choose_strategy, starts_idle, stays_asleep
from ._variants import make_scratch, make_variant, run_variant

_MAX_OPINIONS = 2000
_MAX_UNTABULATED_ENTRIES = 4 * 10**7


def simulate(
    counts: ArrayLike,
    p: ArrayLike,
    runs: int,
    *,
    q: ArrayLike | None = None,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    max_time: float = math.inf,
    workers: int | None = None,
    zealots: ArrayLike | None = None,
    noise: float = 0.0,
    until: float | None = None,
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
        The number of threads. The default uses every core that the process may use, but no more
        than ``NUMBA_NUM_THREADS`` or ``OMP_NUM_THREADS``.
    zealots, noise, until
        Variants of the model, as in `mean_time`. `p` and `q` may also go by opinion.
        A variant never leaps. It has the O(N) ending too, unless noise keeps three opinions alive.

    Raises
    ------
    OverflowError
        If a run's time is finite but beyond the range of a float.
    ValueError
        If an argument is invalid; if a variant can never end, and `max_time` is not set; or if the
        call is expected to need over an hour. ``PLURALITY_MAX_HOURS`` allows more.

    Examples
    --------
    >>> result = simulate((150, 150), 0.2, 10_000, rng=1)
    >>> f"{result.time.mean():.1e}"
    '1.1e+24'
    """
    (start, rules), method = check_crowd(counts, p, q, zealots, noise, until), _check_method(method)
    _check_size(start)
    request = Request(n_agents := int(start.sum()), runs, rng, clock, workers, max_time)
    request.check_size(8 * (len(start) + 3), "runs")
    is_plain, is_unlimited = rules.plain_hearing(n_agents), request.until == LAST_UPDATE
    if not is_plain and is_unlimited and not rules.ends(start) and rules.never_ends(start):
        cause = (
            "zealots of rival opinions never change" if any(rules.zealots) else "voters are frozen"
        )
        raise ValueError(
            f"no run can end: {cause}, so no opinion can get {rules.goal(n_agents):,} voters. "
            "Set max_time, or lower until."
        )
    if rules.ends(start) or rules.freezes(start):
        outcomes = _at_the_start(start, request.runs, bool(rules.ends(start)))
    else:
        outcomes = blank_outcomes(request.runs, len(start))
        sample_runs(_job(start[None], rules, method, request, outcomes, np.empty(0), None), request)
        if is_unlimited and (outcomes.winner < 0).any() and (is_plain or not rules.can_freeze):
            raise OverflowError(
                "for these counts and p, a run's time is beyond the range of a float. "
                "Use log_mean_time or estimate_mean_time, or set max_time."
            )
    return Runs(**outcomes.as_fields(n_agents))._made_from(
        counts=tuple(start.tolist()), **rules.arguments, **request.arguments(method=method)
    )


def sample_paths(
    counts: ArrayLike,
    p: ArrayLike,
    times: ArrayLike,
    runs: int,
    *,
    q: ArrayLike | None = None,
    rng: Seed = None,
    method: Method = "auto",
    clock: Clock = "continuous",
    workers: int | None = None,
    zealots: ArrayLike | None = None,
    noise: float = 0.0,
) -> Ints:
    """Return the counts ``[run, time, opinion]`` of independent runs at the given times.

    `times` are finite and may come in any order. The other arguments are those of `simulate`.
    The cost grows with the last time. For one seed, the paths change with `times`, so ask for all
    the times of interest in one call. Nothing stops a run, so `noise` leads out of a consensus.

    `counts` may also hold many starts ``[start, opinion]``. Each gets `runs` runs, and the result
    is ``[start, run, time, opinion]``.

    Examples
    --------
    >>> sample_paths((30, 10, 5), 0.5, [0, 50], 1, rng=1)
    array([[[30, 10,  5],
            [45,  0,  0]]])
    """
    counts, names = in_opinion_order(counts)
    has_many = check_numbers(counts, "counts").ndim == 2 and len(np.asarray(counts)) > 0
    starts = np.array(
        [check_counts(each) for each in (np.asarray(counts) if has_many else [counts])]
    )
    rules = check_rules(starts.shape[1], p, q, zealots, noise, None, names)
    method = _check_method(method)
    check_zealots(rules, starts)
    times, request = check_times(times, allow_inf=False), Request(1, runs, rng, clock, workers)
    request.check_size(8 * len(times) * starts.size, "runs or times")
    sizes, shape = starts.sum(axis=1), (request.runs, len(times), starts.shape[1])
    if len(set(sizes.tolist())) == 1:
        paths = _paths(starts, rules, times, method, request).reshape(len(starts), *shape)
        return paths if has_many else paths[0]
    paths = np.empty((len(starts), *shape), np.int64)
    for n_agents in np.unique(sizes):  # Each size has its own tables.
        alike = _paths(starts[sizes == n_agents], rules, times, method, request)
        paths[sizes == n_agents] = alike.reshape(len(alike) // request.runs, *shape)
    return paths


def _paths(starts: Ints, rules: Rules, times: Floats, method: Method, each: Request) -> Ints:
    """Return ``[run, time, opinion]`` for starts of one size, with `each` start's runs in a row."""
    _check_size(starts[0])
    is_still = rules.freezes(starts) | (rules.ends(starts) & (rules.noise == 0))
    if is_still.all() or len(times) == 0:
        return np.repeat(starts, each.runs, axis=0)[:, None].repeat(len(times), axis=1)
    request = each.times_over(len(starts), rate=int(starts[0].sum()))
    updates, as_asked = request.schedule(times)
    paths = np.empty((request.runs, len(updates), starts.shape[1]), np.int64)
    sample_runs(_job(starts, rules, method, request, None, updates, paths), request)
    return paths[:, as_asked]


def _job(
    starts: Ints,
    rules: Rules,
    method: Method,
    request: Request,
    outcomes: Outcomes | None,
    updates: Floats,
    paths: Ints | None,
) -> Job:
    """Return the job that fills either the `outcomes`, or the `paths` at these `updates`."""
    start, for_paths = starts[np.count_nonzero(starts, axis=1).argmax()], paths is not None
    until = float(updates[-1]) if for_paths else request.until
    forecast = make_forecast(rules, int(request.rate), method, for_paths, until, simulate)
    if (hearing := rules.plain_hearing(int(request.rate))) is None:
        variant = make_variant(method, start, rules, request.clock, for_paths)
        outcomes = outcomes or blank_outcomes(request.runs, len(start))
        paths = np.empty((request.runs, 0, len(start)), np.int64) if paths is None else paths
        arguments = starts, until, outcomes, np.append(updates, np.inf), paths
        return Job(run_variant, variant, arguments, partial(make_scratch, variant), forecast, until)
    if method == "auto" and not for_paths and stays_asleep(start, hearing, until):
        method = "jumps"
    is_idle = not for_paths and starts_idle(start, hearing, until)
    crowd = make_crowd(method, start, hearing, request.clock, for_paths, is_idle)
    stop_at_two = method == "auto"
    strategy = choose_strategy(method, start, stop_at_two and not for_paths)
    sampler = path_sampler(strategy) if for_paths else consensus_sampler(strategy, stop_at_two)
    filled = (starts, updates, paths) if for_paths else (until, outcomes)
    return Job(sampler, crowd, filled, partial(make_workspace, crowd, method), forecast, until)


def _at_the_start(start: Ints, runs: int, is_won: bool) -> Outcomes:
    """Return what has happened by time 0."""
    never = np.full(runs, np.inf)
    outcomes = Outcomes(never, np.full(runs, -1), never.copy(), np.full((runs, len(start)), -1))
    if is_won:
        outcomes.updates[:], outcomes.winner[:] = 0, start.argmax()
    if np.count_nonzero(start) < max(len(start), 2):
        outcomes.extinction_updates[:], outcomes.extinction_counts[:] = 0, start
    return outcomes


def _check_method(method: Method) -> Method:
    return check_option(method, "method", get_args(Method))


def _check_size(start: Ints) -> None:
    if len(start) > _MAX_OPINIONS or len(start) * int(start.sum()) > _MAX_UNTABULATED_ENTRIES:
        raise ValueError(
            f"counts is too large to sample: {start.sum():,} voters with {len(start):,} opinions. "
            "Use flow for the limit of many voters."
        )
