"""The Markov chain on a state space, as a list of moves and their rates."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .._binomial import HearingTables, hearing_tables, log_hearing_tables
from .._checks import Floats, Ints
from .._jit import kernel
from .._progress import progress
from .._rate_kernels import fill_log_rates, fill_rates
from ..model import _is_frozen
from ..rates import _log_loss_rates
from ._dissection import Dissection, dissect
from ._states import StateSpace

# Terms summed between two chances to notice Ctrl-C.
_TERMS_PER_CHUNK = 50_000_000


class Chain:
    """The dynamics on `space`, halted in the `stopped` states and in frozen ones.

    Move k leads from `sources[k]` to `targets[k]` at `rates[k]`, a logarithm if `logs`.
    """

    def __init__(
        self, space: StateSpace, p: float, stopped: NDArray[np.bool_], *, logs: bool = False
    ) -> None:
        self.space, self.p, self.logs = space, p, logs
        self.stopped = stopped | _is_frozen(space.states, p)
        self.size = len(space.states)
        rates_of = _rate_function(space, p, logs)
        moving = np.flatnonzero(~self.stopped)
        terms = (space.n_opinions + 2) ** 2 * (space.n_agents if space.n_opinions > 2 else 10)
        parts = []
        with progress("rates", len(moving)) as advance:
            for rows in np.array_split(moving, 1 + len(moving) * terms // _TERMS_PER_CHUNK):
                targets = space.targets(rows)
                exists = targets >= 0
                sources = np.repeat(rows.astype(np.int32), exists.sum(axis=(1, 2)))
                rates = rates_of(space.states[rows])[exists]
                parts.append((sources, targets[exists].astype(np.int32), rates))
                advance(len(rows))
        self.sources, self.targets, self.rates = map(np.concatenate, zip(*parts, strict=True))

    @cached_property
    def dissection(self) -> Dissection:
        """The order of elimination."""
        return dissect(self.space.states, self.sources, self.targets)

    @cached_property
    def exit_rates(self) -> Floats:
        """The total rate of leaving each state."""
        return np.bincount(self.sources, self.rates, self.size).astype(np.float64)

    def generator(self) -> scipy.sparse.csr_array:
        """Return the matrix Q, whose rows sum to zero."""
        moves = (self.rates, (self.sources, self.targets))
        off_diagonal = scipy.sparse.csr_array(moves, shape=(self.size, self.size))
        return (off_diagonal - scipy.sparse.diags_array(self.exit_rates)).tocsr()


def until_survivors(space: StateSpace, p: float, survivors: int) -> Chain:
    """Return the chain that halts once at most `survivors` opinions have voters."""
    return Chain(space, p, np.count_nonzero(space.states, axis=1) <= survivors)


def _rate_function(space: StateSpace, p: float, logs: bool) -> Callable[[Ints], Floats]:
    """Return a function from rows of counts to their rates ``[row, i, j]``."""
    n_agents = space.n_agents
    if space.n_opinions <= 2:
        loss = _log_loss_rates(n_agents, p) if logs else np.exp(_log_loss_rates(n_agents, p))
        return lambda states: np.repeat(loss[states][:, :, None], space.n_opinions, axis=2)
    sizes = list(range(n_agents + 1))
    tables = log_hearing_tables(sizes, p) if logs else hearing_tables(n_agents, p)

    def from_tables(states: Ints) -> Floats:
        rates = np.empty((*states.shape, space.n_opinions))
        (_fill_all_logs if logs else _fill_all)(states, tables, np.empty(n_agents + 1), rates)
        return rates

    return from_tables


@kernel()
def _fill_all(states: Ints, tables: HearingTables, scratch: Floats, rates: Floats) -> None:
    for row in range(len(states)):
        fill_rates(states[row], states[row], tables, scratch, rates[row])


@kernel()
def _fill_all_logs(states: Ints, tables: HearingTables, scratch: Floats, rates: Floats) -> None:
    for row in range(len(states)):
        fill_log_rates(states[row], states[row], tables, scratch, rates[row])
