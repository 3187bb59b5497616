"""How long, where to, by when and in the long run, for a chain that may have traps."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .elimination.resolvent import log_integral, log_until_stopped
from .listed_chain import LEAST_SAFE_RATE, ListedChain, Mask
from .propagation.problem import TransientProblem
from .propagation.propagator import Propagator, without_rises

_LOG_LARGEST = math.log(sys.float_info.max)


def mean_passages(moves: ListedChain, stopped: Mask) -> Floats:
    """Return the mean time from every state, which is inf where a run may never stop."""
    hopeless = ~moves.reached(stopped, stopped, backwards=True)
    endless = moves.reached(hopeless, stopped, backwards=True)
    times, moving = np.where(endless, np.inf, 0.0), ~(stopped | endless)
    if moving.any():
        solvable = moves.halted_in(~moving)
        logs = log_until_stopped(solvable, solvable.moving, np.flatnonzero(moving), forward=False)
        if logs.max() > _LOG_LARGEST:
            raise _overflow(moves, logs.max())
        times[moving] = np.exp(logs)
    return times


def _overflow(moves: ListedChain, log_time: float) -> OverflowError:
    figure = f" of about 1e{log_time / math.log(10):.0f},"
    advice = "For the unchanged model, use log_mean_time."
    if moves.rates.min() > LEAST_SAFE_RATE:
        power = math.ceil((log_time - _LOG_LARGEST) / math.log(10))
        if power + math.log10(max(moves.rates.max(), 1)) < 300:
            advice = f"Multiply its rates by 1e{power} to change the unit of time."
    elif not moves.is_restored:
        figure, advice = "", f"Some of its rates are so small that others may be lost. {advice}"
    return OverflowError(f"chain has a mean time{figure} beyond the range of a float. {advice}")


def hitting_chances(moves: ListedChain, hit: Mask, stopped: Mask) -> Floats:
    """Return, from every state, the chance of stopping in a state of `hit`."""
    moving = moves.reached(hit, stopped, backwards=True) & ~stopped
    chances = hit.astype(np.float64)
    if moving.any():
        solvable, starts = moves.halted_in(~moving), np.flatnonzero(moving)
        chances[moving] = np.exp(log_until_stopped(solvable, chances, starts, forward=False))
    return chances.clip(0, 1)


def survival_curve(moves: ListedChain, origin: Mask, stopped: Mask, times: Floats) -> Floats:
    """Return the chance that a run from the one state of `origin` has not stopped yet."""
    moving = moves.reached(origin, stopped) & moves.reached(stopped, stopped, backwards=True)
    moving &= ~stopped
    if not moving[origin].any():
        return np.full(len(times), 0.0 if stopped[origin].any() else 1.0)
    # The methods count time in updates, which no state outpaces.
    unit = float(np.clip(moves.exit_rates[moving].max(), sys.float_info.min, sys.float_info.max))
    with np.errstate(over="ignore"):
        updates = np.where(times < np.inf, np.minimum(times * unit, sys.float_info.max), np.inf)
    solvable = moves.halted_in(~moving, unit)
    running = np.where(stopped, 0.0, 1.0)
    problem = TransientProblem(
        solvable, running, np.flatnonzero(origin), "continuous", forward=False
    )
    return without_rises(Propagator(problem)(updates)[:, 0], times)


def long_run_law(moves: ListedChain, states: NDArray[Any]) -> Floats:
    """Return the stationary law, or refuse a chain that has several."""
    classes, closed = moves.closed_classes()
    if len(closed) > 1:
        one, other = (states[classes == each][0].tolist() for each in closed[:2])
        raise ValueError(
            f"chain has no unique stationary law: it has {len(closed):,} sets of states that are "
            f"never left, such as those of {one} and {other}. Add moves out of them, or use "
            "hitting_probabilities to find where a run ends."
        )
    recurrent = np.flatnonzero(classes == closed[0])
    law = np.zeros(moves.size)
    logs = np.zeros(1) if len(recurrent) == 1 else _log_cycle(moves, recurrent[0], recurrent[1:])
    law[recurrent] = np.exp(logs - logs.max())
    return law / law.sum()


def _log_cycle(moves: ListedChain, home: int, others: Ints) -> Floats:
    """Return the log of the mean time in `home`, and in the `others` before the return."""
    stopped, entry = np.ones(moves.size, bool), np.full(moves.size, -np.inf)
    stopped[others], leaving = False, moves.sources == home
    np.logaddexp.at(entry, moves.targets[leaving], moves.log_rates[leaving])
    log_exit = np.logaddexp.reduce(entry[others])
    chain, entry = moves.halted_in(stopped), entry - log_exit
    logs = log_integral(chain, entry, others, forward=True)
    # A flow that underflows is missed for as long as the way home lasts.
    longest = log_until_stopped(chain, chain.moving, others, forward=False).max()
    doubt = math.log(LEAST_SAFE_RATE) + max(longest, 0) + max(logs.max(), 0)
    if not chain.logs and not (logs.min() > doubt and logs.max() < np.inf):
        logs = log_integral(chain.in_logs(), entry, others, forward=True)
    return np.append(-log_exit, logs)
