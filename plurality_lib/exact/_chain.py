"""The voters' dynamics, as a chain for the solvers."""

import math

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .._markov import Chain, with_partial_sums
from .._progress import progress
from ..model import Hearing
from ..rates import Rates, staying_chances
from ._states import StateSpace


class VoterChain(Chain):
    """The voters' dynamics on `space`, halted in the `stopped` states and in frozen ones."""

    may_cycle = False

    def __init__(
        self, space: StateSpace, hearing: Hearing, stopped: NDArray[np.bool_], *, logs: bool = False
    ) -> None:
        self.space, self.hearing = space, hearing
        # Unless two sides balance, idle updates are so common that parity is soon forgotten.
        self.update_rate, self.alternates = space.n_agents, hearing.balancing
        # Ten standard deviations to each side, where one is at most √N / 2.
        self.bulk = min(10 / math.sqrt(space.n_agents), 1) ** (space.n_opinions - 1)
        stopped = stopped | hearing.freezes(space.states)
        rates_of, moving = Rates(space.n_agents, hearing, logs=logs), np.flatnonzero(~stopped)
        parts = []
        with progress("rates", len(moving)) as advance:
            n_batches = 1 + len(moving) // rates_of.batch_size(space.n_opinions)
            for rows in np.array_split(moving, n_batches):
                targets = space.targets(rows)
                exists = targets >= 0
                sources = np.repeat(rows.astype(np.int32), exists.sum(axis=(1, 2)))
                rates = rates_of(space.states[rows])[exists]
                parts.append((sources, targets[exists], rates))
                advance(len(rows))
        sources, targets, rates = map(np.concatenate, zip(*parts, strict=True))
        coordinates = with_partial_sums(space.states).astype(np.int32)
        super().__init__(coordinates, stopped, (sources, targets, rates), logs=logs)

    @property
    def can_eliminate(self) -> bool:
        """Tell it without a dissection."""
        return self.space.can_eliminate

    def in_logs(self) -> "VoterChain":
        """Compute the rates again, because some may have underflowed."""
        return VoterChain(self.space, self.hearing, self.stopped, logs=True)

    def flips(self) -> tuple[Floats, Floats]:
        """For q far above p nearly every update moves a voter, which flips a count's parity.

        That can last for ages between two opinions, so their idle rates keep relative accuracy.
        """
        states, n_agents = self.space.states, self.space.n_agents
        first_count = states[np.arange(self.size), np.argmax(states > 0, axis=1)]
        idle = np.maximum(n_agents - self.exit_rates, 0)
        pairs = np.flatnonzero((np.count_nonzero(states, axis=1) == 2) & ~self.stopped)
        staying = np.arange(n_agents + 1) * staying_chances(n_agents, self.hearing)
        # Without labels, a swap of the sides leads back to the same state.
        rates = Rates(n_agents, self.hearing, logs=False)(states[pairs])
        swapping = (rates * (self.space.targets(pairs) < 0)).sum(axis=(1, 2))
        idle[pairs] = staying[states[pairs]].sum(axis=1) + swapping
        return 1.0 - 2 * (first_count % 2), idle


def until_survivors(space: StateSpace, hearing: Hearing, survivors: int) -> VoterChain:
    """Return the chain that halts once at most `survivors` opinions have voters."""
    return VoterChain(space, hearing, np.count_nonzero(space.states, axis=1) <= survivors)
