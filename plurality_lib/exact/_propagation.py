"""The solution of the master equation at any time, by whichever method is cheapest."""

import math
from functools import partial

import numpy as np

from .._checks import Clock, Floats, Ints
from .._progress import progress
from ..model import _in_updates
from ._chain import Chain
from ._fronts import Matrix
from ._inversion import TYPICAL_TERMS, WINDOW, invert
from ._parity import SignedChain, alternation
from ._resolvent import laplace_transform, log_until_stopped
from ._states import StateSpace
from ._uniformization import step_through, ticks_per_update

# Beyond this, a rate that underflowed could matter and the transform could overflow.
_LATEST_TIME = 1e250
# Costs are counted in matrix entries visited while stepping.
_MAX_STEPPING_COST = 1e12
_NEGLIGIBLE_COST = 3e7
_COST_PER_ELIMINATION_PRODUCT = 0.5
# With fewer updates than this, the series for whole updates would run past its own period.
_FEWEST_UPDATES_TO_INVERT = 20_000


def check_reach(space: StateSpace, times: Floats, name: str) -> None:
    """Refuse, before anything is allocated, a space too large to follow for so long."""
    space.check_size(name, eliminate=False)
    cost_per_time = space.n_agents * space.size * space.n_opinions**2
    if times.max(initial=0) > _MAX_STEPPING_COST / cost_per_time:
        space.check_size(f"{name}, over so long a time,", eliminate=True)


def propagate(
    chain: Chain,
    vector: Floats,
    wanted: Ints,
    times: Floats,
    clock: Clock,
    *,
    forward: bool,
    name: str = "times",
) -> Floats:
    """Return ``[time, wanted]`` of `vector` exp(Qt) if `forward`, else of exp(Qt) `vector`.

    The values of `vector` lie in [0, 1]. Errors about the times call them `name`.
    """
    results = np.empty((len(times), len(wanted)))
    late = times > _LATEST_TIME
    if late.any():
        if np.isfinite(times[late]).any():
            _check_over_by_then(chain, np.flatnonzero(vector) if forward else wanted, name)
        results[late] = _at_the_end(chain, vector, wanted, forward)
    if not late.all():
        in_updates = _in_updates(times[~late], chain.space.n_agents, clock)
        updates, copies = np.unique(in_updates, return_inverse=True)
        n_stepped, windows = _split_by_cost(chain, updates, clock)
        parts = [step_through(chain, vector, wanted, updates[:n_stepped], clock, forward=forward)]
        parts += _invert_windows(chain, vector, wanted, windows, clock, forward)
        results[~late] = np.concatenate(parts)[copies]
    return results.clip(0, 1, out=results)


def _check_over_by_then(chain: Chain, starts: Ints, name: str) -> None:
    log_means = log_until_stopped(chain, 1.0 * ~chain.stopped, starts, forward=False)
    # By Markov's inequality, the chance of still running is then below 1e-10.
    if log_means.max() > math.log(1e-10 * _LATEST_TIME):
        raise OverflowError(
            f"{name} beyond {_LATEST_TIME:g} cannot be resolved in floats while the process "
            "may still be running. Use inf for the final outcome, or log_mean_time."
        )


def _at_the_end(chain: Chain, vector: Floats, wanted: Ints, forward: bool) -> Floats:
    if not forward:
        vector = vector * chain.stopped
        if not vector.any():
            return np.zeros(len(wanted))
    logs = log_until_stopped(chain, vector, wanted, forward=forward)
    return np.exp(np.where(chain.stopped[wanted], logs, -np.inf) if forward else logs)


def _split_by_cost(chain: Chain, updates: Floats, clock: Clock) -> tuple[int, list[Floats]]:
    """Return how many of the ascending times to step through, and windows of the others."""
    cost_per_update = ticks_per_update(chain, clock) * (len(chain.rates) + 3 * chain.size)
    stepping_costs = np.append(0, updates * cost_per_update)
    n_stepped = len(updates)
    if not chain.space.can_eliminate or stepping_costs[-1] < _NEGLIGIBLE_COST:
        return n_stepped, []

    work = sum(front.work for front in chain.dissection.fronts)
    window_cost = TYPICAL_TERMS * _COST_PER_ELIMINATION_PRODUCT * work
    earliest = _FEWEST_UPDATES_TO_INVERT if clock == "steps" else 1
    windows: list[Floats] = []
    while n_stepped and updates[n_stepped - 1] >= earliest:
        n_earlier = int(np.searchsorted(updates, max(updates[n_stepped - 1] / WINDOW, earliest)))
        if stepping_costs[n_stepped] - stepping_costs[n_earlier] < window_cost:
            break
        windows.insert(0, updates[n_earlier:n_stepped])
        n_stepped = n_earlier
    return n_stepped, windows


def _invert_windows(
    chain: Chain, vector: Floats, wanted: Ints, windows: list[Floats], clock: Clock, forward: bool
) -> list[Floats]:
    n_agents = chain.space.n_agents
    # From p = 1/2 on, idle updates are so common that parity is forgotten at once.
    alternates = bool(windows) and clock == "steps" and chain.p < 0.5
    with progress("inverting", TYPICAL_TERMS * len(windows) * (1 + alternates)) as advance:

        def transform(part: SignedChain, s: complex) -> Matrix:
            """Return the transform with time in updates: for whole ones, Σ exp(-sk) f(k)."""
            advance(1)
            factor, shift = (np.exp(s), np.expm1(s)) if clock == "steps" else (1, s)
            leak, source = part.leak + n_agents * shift, part.signs * vector
            solution = laplace_transform(part.chain, source, wanted, leak, forward=forward)
            return n_agents * factor * part.signs[wanted] * solution

        smooth = SignedChain(chain, np.ones(chain.size), np.zeros(chain.size))
        results = [invert(partial(transform, smooth), window) for window in windows]
        if alternates:
            alternating = partial(transform, alternation(chain))
            for result, window in zip(results, windows, strict=True):
                result += (1 - 2 * (window % 2))[:, None] * invert(alternating, window)
        return results
