"""Runs under a watchdog, which shows their progress and refuses endless work within seconds.

It times the call's own beginning. It only watches, so it changes no sample and wastes no work.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from .._checks import Ints
from .._progress import Progress, progress
from .._work_limit import allowed_seconds, check_work
from .random import make_key
from .request import Request
from .status import NOW, RUN
from .threads import in_threads

# Speed is measured over a sample this long. Pauses between samples double, up to the longest.
_SAMPLE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 30.0
# A call that has done more than this share of its expected work is left to finish.
_MOST_WORK_LOST = 0.01
# A run counts as stuck past this time, once it has used this share of the limit on work.
_LONG_TIME, _PATIENCE, _PATIENCE_IN_DOUBT = 1000, 1e-2, 1e-3


class ProgressSample(NamedTuple):
    """Where one long run has got to."""

    spent: float  #: The seconds since the call began ...
    lasted: float  #: ... and since the run began.
    now: float  #: Its time in updates.
    counts: Ints


#: Returns the updates that a run still needs at the least, what to call it, and advice.
Forecast = Callable[[ProgressSample], tuple[float, str, str]]


def seems_stuck(sample: ProgressSample, rate: float, *, in_doubt: bool = False) -> bool:
    """Judge a run whose length nothing foretells, with less patience if its end is `in_doubt`."""
    # One long run among many is no reason to throw the others away.
    is_long = sample.now > _LONG_TIME * rate and sample.lasted > sample.spent / 2
    patience = _PATIENCE_IN_DOUBT if in_doubt else _PATIENCE
    return is_long and sample.lasted > patience * allowed_seconds()


class Job(NamedTuple):
    """Each block of runs is one call ``sampler(shared, work, key, first, stop, *arguments)``."""

    sampler: Callable[..., None]
    shared: Any  #: It has the counts at the `start`.
    arguments: tuple[Any, ...]
    make_work: Callable[[], Any]  #: Returns one thread's `work`, with its `status` and `counts`.
    forecast: Forecast
    until: float  #: When a run is cut short, in updates.


def sample_runs(job: Job, request: Request) -> None:
    """Do the job. A run's random numbers depend only on the seed and its number."""
    key, runs = make_key(request.generator), request.runs
    works = [job.make_work() for _ in range(min(request.threads, runs))]

    def sample(thread: int, first: int, stop: int) -> None:
        job.sampler(job.shared, works[thread], key, first, stop, *job.arguments)

    def halt() -> None:
        for work in works:
            work.status.stop[0] = 1

    sample(0, 0, 0)  # Compile where Ctrl-C can reach.
    with progress("sampling", runs) as advance:
        in_threads(sample, runs, len(works), _Watchdog(job, request, works, advance), halt)


class _Watchdog:
    def __init__(self, job: Job, request: Request, works: list[Any], advance: Progress) -> None:
        self._job, self._works, self._advance = job, works, advance
        self._runs, self._rate = request.runs, request.rate
        self._limit, self._shown = allowed_seconds(), 0.0
        self._wall, self._processor = time.monotonic(), time.process_time()
        self._began: dict[int, float] = {}
        self._next, self._opened = _SAMPLE_SECONDS, 0.0
        self._before: dict[int, float] | None = None

    def __call__(self, begun: int, finished: int, threads: list[int]) -> None:
        # Time for which the process was suspended, or waited for a core, does not count.
        spent = min(time.monotonic() - self._wall, time.process_time() - self._processor)
        works = [self._works[thread] for thread in threads]
        counts = {int(work.status.report[RUN]): work.counts.copy() for work in works}
        now = {int(work.status.report[RUN]): float(work.status.report[NOW]) for work in works}
        self._began = {run: self._began.get(run, spent) for run in now}
        self._show(finished, list(zip(now.values(), counts.values(), strict=False)))
        if spent < self._next or not works:
            return
        if self._before is None:
            self._before, self._opened, self._next = now, spent, spent + _SAMPLE_SECONDS
            return
        run = min(self._before.keys() & now.keys() & counts.keys(), default=None)
        if run is not None and now[run] > self._before[run]:
            pace = (spent - self._opened) / (now[run] - self._before[run])
            self._judge(
                ProgressSample(spent, spent - self._began[run], now[run], counts[run]), pace
            )
        # Runs under way count as done, so this forecast errs on the low side too.
        subject = f"runs is too large: {self._runs:,} of them"
        advice = "Use fewer runs in each call, or more workers."
        _refuse_early(spent, spent * self._runs / begun, subject, advice)
        self._before, self._next = None, spent + min(spent, _LONGEST_PAUSE_SECONDS)

    def _judge(self, sample: ProgressSample, seconds_per_update: float) -> None:
        left = self._job.until - sample.now
        if left * seconds_per_update > self._limit:
            updates, subject, advice = self._job.forecast(sample)
            _refuse_early(sample.spent, min(updates, left) * seconds_per_update, subject, advice)

    def _show(self, finished: float, under_way: list[tuple[float, Ints]]) -> None:
        """Guess how far a run has got by its time, or by the voters that its leader has won."""
        lead = self._job.shared.start.max()
        for now, counts in under_way:
            won = (counts.max() - lead) / max(self._rate - lead + 1, 1) * (len(counts) > 1)
            finished += min(max(now / max(self._job.until, 1), won), 0.99)
        latest = max((now for now, _ in under_way), default=0.0)
        detail = f"t = {latest / self._rate:.3g}" if self._runs < 100 else ""
        self._advance(max(finished - self._shown, 0), detail)
        self._shown = max(finished, self._shown)


def _refuse_early(spent: float, needed: float, subject: str, advice: str) -> None:
    if spent < _MOST_WORK_LOST * needed:
        check_work(needed, subject, advice)
