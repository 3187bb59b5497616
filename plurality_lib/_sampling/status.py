"""How a running sampler and the waiting thread talk: through arrays that both can see."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .._jit import helper
from .random import Stream, start_stream

#: The places, in a report, of the run's time in updates and of its number.
NOW, RUN = 0, 1


class Status(NamedTuple):
    """Two arrays, not one: as they might overlap, no compiler can lift a read out of its loop."""

    stop: Floats  #: One number, which the waiting thread sets to end the work early.
    report: Floats


def make_status() -> Status:
    """Return the status of a thread that has not started."""
    return Status(unshared(1, np.float64), unshared(2, np.float64))


def unshared(size: int, dtype: Any) -> Any:
    """Return zeros that are padded, so that no other thread writes to their cache line."""
    return np.zeros(size + 32, dtype)[16:-16]


@helper(inline=True)
def start_run(work: Any, key: Stream, run: int, counts: Ints) -> None:
    """Give a thread's `work` the random numbers and the first `counts` of a run, and report it."""
    start_stream(work.stream, key, run)
    work.status.report[NOW], work.status.report[RUN] = 0.0, run
    for opinion, count in enumerate(counts):
        work.counts[opinion] = count


@helper(inline=True)
def is_over(status: Status, now: float, until: float) -> bool:
    """Report the time, and tell whether it is up or the caller has given up."""
    status.report[NOW] = now
    return not now <= until or status.stop[0] != 0


@helper(inline=True)
def count_alive(counts: Ints) -> int:
    """Return the number of opinions that have voters."""
    alive = 0
    for count in counts:
        alive += count > 0
    return alive


@helper(inline=True)
def next_alive(counts: Ints, after: int) -> int:
    """Return the first opinion past `after` that has voters. There must be one."""
    opinion = after + 1
    while counts[opinion] == 0:
        opinion += 1
    return opinion
