"""The law of the runs that have not stopped for a long time, and the rate θ at which they do.

It is the x with x (-Q - θ) = 0. Rising shifts find θ. Then x is fixed at a state that such runs
often visit, and one solve gives it everywhere else. A second solve tells how far the rounding of θ
can move it, so no accuracy is inferred from an iteration that has merely slowed down.

Rates, times and chances here are logarithms.
"""

import math
import sys

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from .._arithmetic import log_sums
from .._checks import Floats, Ints
from .._deadline import check_deadline
from .chain import Chain, Mask, Moves, graph_of
from .listed_chain import LEAST_SAFE_RATE
from .shifts import ShiftedChain, log_difference

_TOLERANCE = 1e-8
# Lifetimes, and rates, that differ by a smaller share than these count as equal.
_SAME_LIFETIME, _SAME_RATE = 1e-10, 1e-12
_ROUNDING = sys.float_info.epsilon


def quasi_stationary_shares(chain: Chain, labels: Floats, stop: Mask) -> tuple[Floats, float]:
    """Return the law itself, and the log of its lifetime. Every state must lead to `stop`."""
    chain, unit = _rescaled_logs(chain.halted_in(stop))
    moves, classes = chain.moves, np.full(chain.size, -1)
    parts = connected_components(graph_of(*chain.links, chain.size), connection="strong")[1]
    classes[~stop] = np.unique(parts[~stop], return_inverse=True)[1]
    decays, haunts = _decays(ShiftedChain(labels, moves, classes))
    log_lifetime, is_slowest = -float(decays.min() + unit), decays <= decays.min() + _SAME_LIFETIME

    # A slowest class that leads to another one loses all its weight to it in the end.
    slowest, (sources, targets, _) = ~stop & is_slowest[classes], moves
    leads_on = chain.reached(slowest, stop, backwards=True)[targets]
    is_slowest[classes[sources[leads_on & (classes[sources] != classes[targets])]]] = False
    homes = np.where(~stop & is_slowest[classes], classes, -1)

    fixed, decays = np.isin(np.arange(chain.size), haunts[is_slowest]), decays[is_slowest]
    law = _law_around(fixed, chain, labels, homes, decays)
    if law is None and (alike := _alike(fixed, moves, homes)).sum() > fixed.sum():
        law = _law_around(alike, chain, labels, homes, decays)
    if law is None:
        raise ValueError(
            "chain has two slowest rates of decay that are so close that rounding could change its "
            f"quasi-stationary law by over {_TOLERANCE:g}. This happens when two sets of states "
            "last almost equally long, and runs seldom pass between them. Add one of them to stop, "
            f"to get the law of the other. The log of the lifetime is {log_lifetime:.10g}."
        )
    law = np.exp(law - law.max())
    return law / law.sum(), log_lifetime


def _rescaled_logs(chain: Chain) -> tuple[Chain, float]:
    """Return the rates in units of the fastest, and that unit. Logs are most precise near 0."""
    twin, unit = chain.in_logs(), max(chain.rates.max(), LEAST_SAFE_RATE)
    twin.rates = twin.rates - math.log(unit)
    is_safe = chain.rates > LEAST_SAFE_RATE * max(unit, 1)
    twin.rates[is_safe] = np.log(chain.rates[is_safe] / unit)
    return twin, math.log(unit)


def _decays(classes: ShiftedChain) -> tuple[Floats, Ints]:
    """Return each class's rate of decay (a lower bound, if another is slower) and its haunt."""
    while True:
        least, most = classes.level()
        ceiling = np.logaddexp(classes.shifts, most).min() + _SAME_LIFETIME
        classes.shift(least)
        is_known = log_difference(most, least) <= classes.shifts + math.log(_ROUNDING)
        if (is_known | (classes.shifts > ceiling)).all():
            return classes.shifts, classes.haunts()


def _law_around(
    fixed: Mask, chain: Chain, labels: Floats, homes: Ints, decays: Floats
) -> Floats | None:
    """Return a multiple of the law, or None if it is in doubt.

    The classes in `homes` get equal weights, and the `fixed` states of each are equally likely.
    """
    law, is_home, decay = np.where(fixed, 0.0, -np.inf), homes >= 0, decays.min()
    others = chain.reached(fixed, chain.stopped) & ~fixed & ~chain.stopped
    if not others.any():
        law[fixed] = -np.log(np.bincount(homes[fixed])[homes[fixed]])
        return law
    sources, targets, rates = chain.moves
    rest = ShiftedChain(labels, chain.moves, np.where(others, 0, -1))
    if not _shift_to(rest, decay):
        return None

    def spread() -> None:
        flows = np.where(fixed[sources], law[sources] + rates, -np.inf)
        law[others] = rest.stays(log_sums(targets, flows, len(law))[others])

    spread()
    if np.ptp(homes[is_home]):
        law[fixed] = -log_sums(homes[is_home], law[is_home], len(law))[homes[fixed]]
        spread()

    # This is the derivative of log x by log θ. A logarithm's rounding error grows with its size.
    sensitivity = (rest.stays(law[others]) - law[others]).max() + decay
    sizes = np.abs(log_sums(sources, rates, len(law))[others | fixed])
    error = 4 * _ROUNDING * (1 + max(abs(decay), sizes.max())) + np.ptp(decays)
    return law if sensitivity + math.log(error) <= math.log(_TOLERANCE) else None


def _shift_to(rest: ShiftedChain, decay: float) -> bool:
    """Raise the shift of one group to `decay`, if the group decays faster than that."""
    due = np.array([decay])
    while True:
        least, most = rest.level()
        if least > due:
            rest.shift(due)
            return True
        if most <= max(due[0], decay + math.log(_ROUNDING)):
            return False
        rest.shift(least)
        due = log_difference(due, least)


def _alike(states: Mask, moves: Moves, homes: Ints) -> Mask:
    """Return the states that no pattern of rates within their class tells from one of `states`.

    States are coloured by their moves in and out, and the colours at the other ends, until no
    colour splits. The law is then the same in all states of one colour.
    """
    from_home = homes[moves[0]] >= 0
    sources, targets, rates = moves[0][from_home], moves[1][from_home], moves[2][from_home]
    order, kinds = np.argsort(rates), np.empty(len(rates), np.uint64)
    is_new = np.diff(rates[order], prepend=-np.inf) > _SAME_RATE + 8 * _ROUNDING * abs(rates[order])
    kinds[order], stays = _scrambled(np.cumsum(is_new)), homes[sources] == homes[targets]
    colours, n_colours = _scrambled(homes), 0
    while n_colours < (n_colours := len(np.unique(colours))):
        check_deadline()
        marks = _scrambled(colours)
        np.add.at(marks, sources, _scrambled(kinds + colours[targets] * stays))
        np.add.at(marks, targets, _scrambled(kinds - colours[sources]) * stays)
        colours = marks
    return np.isin(colours, colours[states])


def _scrambled(numbers: NDArray[np.integer]) -> NDArray[np.uint64]:
    """Return hashes, whose sums tell one collection of numbers from another."""
    bits = numbers.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(32)
    return bits
