"""Solves with -Q - s, for a shift s up to the slowest rate of decay.

A shift is a negative leak, which an elimination cannot take without cancellation. So it is paid for
in instalments. Let y be the mean times until a run leaks. The chain with the rates q_ij y_j / y_i
and the leaks 1 / y_i has a similar matrix, and the least of those leaks can be taken from them all.
This is inverse iteration with a rising shift. Only leaks are ever subtracted, never rates of moves,
so a rounding error is small beside the rate of decay, however slow that is.

Every number here is a logarithm.
"""

import math
from functools import cached_property

import numpy as np

from .._arithmetic import log_sums
from .._checks import Floats, Ints
from .chain import Chain, Moves, graph_of
from .dissection import Dissection, Indices, dissect
from .elimination.resolvent import log_integral
from .listed_chain import LEAST_SAFE_RATE, ListedChain

# A leak of this share of the shift is lost in rounding, and keeps the mean times finite.
_LEAST_LEAK = math.log(1e-30)


class ShiftedChain:
    """The states whose `groups` are not negative. A run leaks when it leaves its group.

    The groups are numbered from 0, and each has a shift of its own.
    """

    def __init__(self, labels: Floats, log_moves: Moves, groups: Ints) -> None:
        self.members = np.flatnonzero(groups >= 0)
        self.groups, self._labels = groups[self.members], labels[self.members]
        (sources, targets, rates), place = log_moves, np.cumsum(groups >= 0, dtype=np.int32) - 1
        moves, stays = groups[sources] >= 0, groups[sources] == groups[targets]
        inner, leaving, size = moves & stays, moves & ~stays, len(self.members)
        self.moves = place[sources[inner]], place[targets[inner]], rates[inner]
        self.leaks = log_sums(place[sources[leaving]], rates[leaving], size)
        self.shifts, self._scales = np.full(groups.max() + 1, -np.inf), np.zeros(size)

    def bounds(self) -> tuple[Floats, Floats]:
        """Return bounds from below and above on each group's rate of decay, less its shift."""
        least, most = np.full(len(self.shifts), np.inf), np.full(len(self.shifts), -np.inf)
        np.minimum.at(least, self.groups, self.leaks)
        np.maximum.at(most, self.groups, self.leaks)
        return least, most

    def shift(self, amounts: Floats) -> None:
        """Take an amount from all the leaks of each group."""
        self.shifts = np.logaddexp(self.shifts, amounts)
        left = log_difference(self.leaks, amounts[self.groups])
        self.leaks = np.maximum(left, self.shifts[self.groups] + _LEAST_LEAK)

    def level(self) -> tuple[Floats, Floats]:
        """Even out the leaks by one step of inverse iteration, and return the new `bounds`."""
        times = self._solve(self._chain(), np.zeros(len(self.members)), forward=False)
        sources, targets, rates = self.moves
        self.moves = sources, targets, rates + (times[targets] - times[sources])
        self.leaks, self._scales = -times, self._scales + times
        self._scales -= self._scales.max()
        least, most = self.bounds()
        # No run spends longer in any one state, on average, than one over the rate of decay.
        return least, np.minimum(most, least + np.log(np.bincount(self.groups)))

    def haunts(self) -> Ints:
        """Return the state of each group in which the runs that last longest spend most time."""
        stays = self._solve(self._chain(), np.zeros(len(self.members)), forward=True)
        order = np.lexsort([-stays, self.groups])
        return self.members[order[np.unique(self.groups[order], return_index=True)[1]]]

    def stays(self, inflow: Floats) -> Floats:
        """Return `inflow` times the inverse of -Q - s, with every entry to full precision."""
        chain, inflow = self._chain(), inflow + self._scales
        unit = inflow.max()
        stays = self._solve(chain, inflow - unit, forward=True)
        # A flow that underflows is missed for as long as a run lasts.
        doubt = math.log(LEAST_SAFE_RATE) + max(-self.leaks.min(), 0) + max(stays.max(), 0)
        if not stays.min() > doubt:
            stays = self._solve(chain.in_logs(), inflow - unit, forward=True)
        return stays + unit - self._scales

    def _solve(self, chain: Chain, vector: Floats, *, forward: bool) -> Floats:
        wanted = np.arange(len(vector))
        return log_integral(chain, np.append(vector, -np.inf), wanted, forward=forward)

    def _chain(self) -> Chain:
        """Return the chain in which the leaks lead to one more state."""
        size, logs = len(self.members), np.append(self.moves[2], self.leaks)
        stopped, no_coordinates = np.arange(size + 1) == size, np.empty((size + 1, 0), np.int32)
        with np.errstate(over="ignore"):
            chain = Chain(no_coordinates, stopped, (*self._links, np.exp(logs)), log_rates=logs)
        chain.dissection = self._dissection
        return chain

    @cached_property
    def _links(self) -> tuple[Indices, Indices]:
        (sources, targets, _), states = self.moves, np.arange(len(self.members), dtype=np.int32)
        return np.append(sources, states), np.append(targets, np.full_like(states, len(states)))

    @cached_property
    def _dissection(self) -> Dissection:
        graph = graph_of(*self.moves[:2], len(self.members))
        sides = _sides(ListedChain(self._labels, graph + graph.T).dissection)
        # All states lead to the last one, so it lies on every cut.
        return dissect(np.vstack([sides, np.ones_like(sides[:1])]), *self._links)


def _sides(plan: Dissection) -> Indices:
    """Return coordinates ``[state, depth]``: 0 and 2 beside that depth's cut, and otherwise 1."""
    first, start, below = plan.fronts["first"], plan.fronts["start"], plan.fronts["below"]
    # A front lies within each later one that has it among its halves. A cut may be empty.
    depths = np.cumsum(np.bincount(below + 1, minlength=len(below)) - 1)
    steps, cuts = np.zeros((len(plan.rank) + 1, depths.max() + 1), np.int32), first < start
    for ranks, step in [(first, -1), (np.roll(first, 1), 2), (start, -1)]:
        np.add.at(steps, (ranks[cuts], depths[cuts]), step)
    return 1 + np.cumsum(steps, axis=0, dtype=np.int32)[plan.rank]


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """Subtract, where the first term is not 0."""
    with np.errstate(divide="ignore"):
        return larger + np.log(-np.expm1(smaller - larger))
