"""Laws in time of a chain whose runs need not stop, up to the long run."""

import math
import sys
from typing import Any

import numpy as np

from .._arithmetic import log_sums
from .._checks import Floats, Ints
from .chain import Chain
from .elimination.resolvent import OutOfRangeError, log_integral, log_integral_in_floats
from .listed_chain import LEAST_SAFE_RATE
from .propagation.problem import TransientProblem
from .propagation.propagator import LATEST_TIME, Propagator


def law_in_time(problem: TransientProblem, times: Floats, name: str, advice: str) -> Floats:
    """Return ``[time, wanted]`` as a `Propagator` does, also where runs may never stop.

    An infinite time gives the long-run average.
    """
    chain, unit = problem.chain.in_updates()
    problem, times = problem._replace(chain=chain), rescaled(times, unit)
    if chain.is_absorbing or not (late := times > LATEST_TIME).any():
        return Propagator(problem, name, advice)(times)
    classes, closed = chain.closed_classes()
    sizes, settled = np.bincount(classes), chain.halted_in(np.isin(classes, closed))
    moving_on, shares = closed[sizes[closed] > 1], np.ones(chain.size)
    if len(moving_on) and np.isfinite(times[late]).any():
        raise OverflowError(
            f"{name} beyond {LATEST_TIME:g} cannot be resolved. Use inf for the long run."
        )
    for members in (np.flatnonzero(classes == each) for each in moving_on):
        shares[members] = stationary_shares(chain, members)

    results = np.empty((len(times), len(problem.wanted)))
    results[~late] = Propagator(problem, name, advice)(times[~late])
    if problem.forward:
        ending = problem._replace(chain=settled, wanted=np.arange(chain.size))
        weights = np.bincount(classes, Propagator(ending, name, advice)(times[late])[0])
        results[late] = (weights[classes] * shares)[problem.wanted]
    else:
        averages: Any = np.bincount(classes, shares * problem.vector)[classes]
        ending = problem._replace(chain=settled, vector=averages)
        results[late] = Propagator(ending, name, advice)(times[late])
    return results


def rescaled(times: Floats, unit: float) -> Floats:
    """Multiply times, and keep the finite ones finite."""
    with np.errstate(over="ignore"):
        return np.where(times < np.inf, np.minimum(times * unit, sys.float_info.max), np.inf)


def stationary_shares(chain: Chain, members: Ints) -> Floats:
    """Return the stationary law of a set of states that is never left.

    It is the share of time spent in each, between two visits to the first of the `members`.
    """
    if len(members) == 1:
        return np.ones(1)
    stopped, others = np.ones(chain.size, bool), members[1:]
    stopped[others] = False
    home = chain.halted_in(np.arange(chain.size) != members[0]).in_logs()
    entry = log_sums(home.targets, home.rates, chain.size)
    log_exit = np.logaddexp.reduce(entry[others])
    lap, entry = chain.halted_in(stopped), entry - log_exit
    try:
        logs = _log_stays_in_floats(lap, entry, others)
    except OutOfRangeError:
        logs = log_integral(lap.in_logs(), entry, others, forward=True)
    logs = np.append(-log_exit, logs)
    shares = np.exp(logs - logs.max())
    return shares / shares.sum()


def _log_stays_in_floats(lap: Chain, entry: Floats, others: Ints) -> Floats:
    """Return the log of the time in each state, unless underflow may have changed one."""
    logs = log_integral_in_floats(lap, entry, others, forward=True)
    doubt = math.log(LEAST_SAFE_RATE) + max(logs.max(), 0)
    if logs.min() > doubt:
        # A flow that underflows is missed for as long as the way home lasts.
        clock = np.where(lap.stopped, -np.inf, 0.0)
        longest = log_integral_in_floats(lap, clock, others, forward=False).max()
        if logs.min() > doubt + max(longest, 0):
            return logs
    raise OutOfRangeError
