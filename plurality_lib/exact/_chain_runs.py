"""Samples of any chain. Its exact mean time tells the watchdog how long they will take."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .._markov import Chain, Mask, Passage
from .._results import Result, state_columns
from .._sampling import LAST_UPDATE, Forecast, ProgressSample, Request, seems_stuck, walk_chain


@dataclass(frozen=True, eq=False)
class ChainRuns(Result):
    """The result of `RateMatrix.simulate`. Its frame has a row for each run.

    Attributes
    ----------
    time : numpy.ndarray
        When each run stopped, or ``inf`` if it did not.
    finished : numpy.ndarray
        Whether it stopped.
    state : numpy.ndarray
        Its last state.
    """

    time: Floats
    finished: Mask
    state: NDArray[Any]

    def _columns(self) -> dict[str, Any]:
        states = state_columns("count", self.state, np.arange(len(self.time)))
        return {"time": self.time, "finished": self.finished} | states


def sample_passages(chain: Chain, start: int, stop: Mask, request: Request) -> tuple[Floats, Ints]:
    """Return each run's time, and its last state."""
    request.check_size(32, "runs")
    hopeful = chain.reached(stop, stop, backwards=True)
    is_unlimited = request.until == LAST_UPDATE
    if is_unlimited and not hopeful[start]:
        raise ValueError("stop cannot be reached from start, so no run would end. Set max_time.")
    # A run that is cut short reports its state at that time, so it goes on even without hope.
    chain = chain.halted_in(stop | (~hopeful & is_unlimited))
    forecast = _forecast(chain, "stop is so far that one run", "Set max_time, or use mean_time.")
    ends, seen = walk_chain(
        chain.moves, chain.size, start, np.array([request.until]), request, forecast
    )
    if is_unlimited and np.isinf(ends).any():
        raise OverflowError("a run's time is beyond the range of a float. Set max_time.")
    return np.where(stop[seen[:, 0]], ends, np.inf), seen[:, 0]


def sample_states(chain: Chain, start: int, times: Floats, request: Request) -> Ints:
    """Return the states ``[run, time]``."""
    if not len(times):
        return np.empty((request.runs, 0), np.int64)
    ascending, as_asked = request.schedule(times)
    forecast = _forecast(chain, "times go so far that one run", "Use shorter times, or evolve.")
    return walk_chain(chain.moves, chain.size, start, ascending, request, forecast)[1][:, as_asked]


def _forecast(chain: Chain, subject: str, advice: str) -> Forecast:
    def forecast(sample: ProgressSample) -> tuple[float, str, str]:
        if not chain.can_eliminate:
            return math.inf if seems_stuck(sample, 0) else 0.0, subject, advice
        passage = Passage(chain, sample.counts[0], chain.stopped)
        if not passage.hopeful[sample.counts[0]]:
            return math.inf, subject, advice
        return math.exp(min(passage.log_moments_of_halting(1)[0], 700)), subject, advice

    return forecast
