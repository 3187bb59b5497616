"""The generator as a matrix: that of the model, or of any rates that a user gives."""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .._checks import Floats, Ints, check_whole
from .._markov import (
    LEAST_SAFE_RATE,
    ListedChain,
    Moves,
    as_rates,
    generator,
    read_moves,
    warn_of_underflow,
)
from .._progress import progress
from .._results import Result, per_opinion
from .._work_limit import check_work
from ..model import check_hearing
from ._chain import VoterChain, until_survivors
from ._states import StateSpace

# The first call of a user's function may compile, so its pace is judged from this many more.
_PILOT_STATES = 100


@dataclass(frozen=True, eq=False)
class RateMatrix(Result):
    """A chain: the result of `rate_matrix` or `build_chain`. Its frame lists the moves.

    Attributes
    ----------
    states : numpy.ndarray
        Counts ``[state, opinion]``, in lexicographic order.
    matrix : scipy.sparse.csr_array
        The generator Q: ``[from, to]`` is a rate per unit time, and each row sums to 0.
    """

    # The slot may hold a function that gives the moves in logarithms, if some have underflowed.
    __slots__ = ("__dict__", "__weakref__", "_log_moves")

    states: Ints
    matrix: scipy.sparse.csr_array

    def _columns(self) -> dict[str, Any]:
        states = np.asarray(self.states)
        states = states.reshape(len(states), -1)
        sources, targets, rates, _ = read_moves(self.matrix, len(states))
        return (
            per_opinion("from", states[sources])
            | per_opinion("to", states[targets])
            | {"rate": rates}
        )

    def __getstate__(self) -> Any:
        """Leave out a function that cannot be pickled, such as a lambda, and keep the chain."""
        parameters = self.parameters
        try:
            pickle.dumps(parameters.get("rates"))
        except (pickle.PicklingError, AttributeError, TypeError):
            del parameters["rates"]
        return vars(self), {"_parameters": parameters}

    def __setstate__(self, state: Any) -> None:
        super().__setstate__(state)
        if "labelled" in self.parameters:
            self._keep_log_moves()

    def _keep_log_moves(self) -> None:
        object.__setattr__(self, "_log_moves", cache(partial(_underflowed, **self.parameters)))


def rate_matrix(
    n_agents: int, n_opinions: int, p: float, *, q: float | None = None, labelled: bool = True
) -> RateMatrix:
    """Return the generator of the master equation as a sparse matrix.

    Ordinary linear solvers lose every digit on it once times are long; use `passage_times`. To
    change the model, use `build_chain`.

    A rate below the range of a float is stored as 0, with a warning if a state has no larger one
    that hides the loss. The solvers restore such rates, unless the chain is changed or rebuilt.

    Parameters
    ----------
    n_agents, n_opinions
        The numbers of voters and of opinions.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
    labelled
        If false, states that differ only by the names of the opinions are merged into one,
        whose counts descend.

    Examples
    --------
    >>> chain = rate_matrix(4, 2, 0.5, labelled=False)
    >>> chain.states.tolist()
    [[2, 2], [3, 1], [4, 0]]
    >>> chain.matrix.toarray().round(3)
    array([[-2.   ,  2.   ,  0.   ],
           [ 0.375, -1.25 ,  0.875],
           [ 0.   ,  0.   ,  0.   ]])
    """
    n_agents, n_opinions = check_whole(n_agents, "n_agents"), check_whole(n_opinions, "n_opinions")
    parameters = check_hearing(p, q).arguments
    chain = _model_chain(n_agents, n_opinions, bool(labelled), p, q)
    warn_of_underflow(chain.exit_rates[~chain.stopped], stacklevel=2)
    result = RateMatrix(chain.space.states, generator(chain.moves, chain.size))._made_from(
        n_agents=n_agents, n_opinions=n_opinions, labelled=bool(labelled), **parameters
    )
    if chain.rates.min(initial=1) <= LEAST_SAFE_RATE:
        result._keep_log_moves()
    return result


def _underflowed(**parameters: Any) -> Moves | None:
    """Return the model's possible moves with their log rates, if floats may have lost any."""
    chain = _model_chain(**parameters)
    if chain.rates.min(initial=1) > LEAST_SAFE_RATE:
        return None
    logs = chain.in_logs()
    possible = logs.rates > -np.inf
    return logs.sources[possible], logs.targets[possible], logs.rates[possible]


def _model_chain(
    n_agents: int, n_opinions: int, labelled: bool, p: float, q: float | None
) -> VoterChain:
    space = StateSpace(n_agents, n_opinions, n_labelled=n_opinions if labelled else 0)
    space.check_size("n_agents or n_opinions", eliminate=False)
    return until_survivors(space, check_hearing(p, q), 1)


def build_chain(n_agents: int, n_opinions: int, rates: Callable[[Ints], ArrayLike]) -> RateMatrix:
    """Return the chain of any model in which one voter moves at a time.

    It holds every state, so voters may leave a consensus or take up an empty opinion. Ask it
    `passage_times`, `hitting_probabilities`, `passage_survival` or `stationary_law`.

    Parameters
    ----------
    n_agents, n_opinions
        The numbers of voters and of opinions.
    rates
        A function from an array of counts to the rates ``[from, to]`` at which voters move between
        opinions, as `transition_rates` returns them. The diagonal is ignored.

    Raises
    ------
    ValueError
        If a rate is negative or not finite, a voter leaves an empty opinion, or the chain is too
        large.

    Examples
    --------
    In the voter model, a voter copies one of the others at random.

    >>> chain = build_chain(3, 2, lambda counts: np.outer(counts, counts) / 2)
    >>> chain.matrix.toarray()
    array([[ 0.,  0.,  0.,  0.],
           [ 1., -2.,  1.,  0.],
           [ 0.,  1., -2.,  1.],
           [ 0.,  0.,  0.,  0.]])
    """
    n_agents, n_opinions = check_whole(n_agents, "n_agents"), check_whole(n_opinions, "n_opinions")
    if not callable(rates):
        raise TypeError(f"rates must be a function of the counts, got {type(rates).__name__}")
    space = StateSpace(n_agents, n_opinions, n_labelled=n_opinions)
    space.check_size("n_agents or n_opinions", eliminate=False, advice="Use fewer of either.")
    table = _tabulate(rates, space.states)
    sources, losers, gainers = np.nonzero(table)
    targets = space.targets(np.arange(len(table)), refill=True)[sources, losers, gainers]
    matrix = generator((sources, targets, table[sources, losers, gainers]), len(table))
    warn_of_underflow(-matrix.diagonal()[table.any(axis=(1, 2))], stacklevel=2)
    return RateMatrix(space.states, matrix)._made_from(
        n_agents=n_agents, n_opinions=n_opinions, rates=rates
    )


def _tabulate(rates: Callable[[Ints], ArrayLike], states: Ints) -> Floats:
    """Return ``[state, from, to]``, with 0 on the diagonals."""
    table = np.empty((*states.shape, states.shape[1]))
    with progress("rates", len(states)) as advance:
        for row, counts in enumerate(states):
            if row == 1:
                started = time.perf_counter()
            elif row == 1 + _PILOT_STATES:
                seconds = (time.perf_counter() - started) / _PILOT_STATES * len(states)
                check_work(seconds, f"rates for {len(states):,} states", "Use fewer voters.")
            try:
                table[row] = _checked(rates(counts.copy()), counts)
            except Exception as error:
                error.add_note(f"This was in the call rates(counts) for {counts.tolist()}.")
                raise
            advance(1)
    return table


def _checked(returned: Any, counts: Ints) -> Floats:
    table = as_rates(returned, "rates(counts)").copy()
    if table.shape != (len(counts), len(counts)):
        raise ValueError(
            f"rates must return an array [from, to] of shape {(len(counts),) * 2}, "
            f"got {table.shape}"
        )
    np.fill_diagonal(table, 0)
    allowed = (table == 0) | ((table > 0) & (table < np.inf) & (counts[:, None] > 0))
    if not allowed.all():
        i, j = np.argwhere(~allowed)[0]
        fault = "rates must be finite and not negative"
        if 0 < table[i, j] < np.inf:
            fault = f"rates must not move a voter out of the empty opinion {i}"
        raise ValueError(f"{fault}, but [{i}, {j}] is {table[i, j]} for counts {counts.tolist()}")
    return table


def read_chain(chain: RateMatrix) -> ListedChain:
    """Check a chain for a solver."""
    if not isinstance(chain, RateMatrix):
        raise TypeError(
            f"chain must be a RateMatrix, got {type(chain).__name__}: "
            "pass RateMatrix(states, matrix)"
        )
    moves = ListedChain(chain.states, chain.matrix)
    if hasattr(chain, "_log_moves") and (log_moves := chain._log_moves()):
        moves.restore(*log_moves)
    if not moves.is_restored:
        warn_of_underflow(moves.exit_rates[moves.exit_rates > 0], stacklevel=3)
    return moves
