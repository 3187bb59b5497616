"""Which opinion leads, at a deadline or in the end."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Clock, Floats, Ints, check_clock, check_counts, check_deadlines, check_whole
from .._markov import Propagator, TransientProblem
from .._results import Result, per_opinion
from ..model import Hearing, check_hearing
from ._chain import VoterChain
from ._states import MAX_PROBABILITIES, StateSpace

_SAMPLE_A_POLL = (
    "Use sample_paths(counts, p, deadlines, runs), and count in how many runs each opinion leads: "
    'see "From a poll to each party\'s chance" in the library guide.'
)


@dataclass(frozen=True, eq=False)
class WinMap(Result):
    """The result of `win_map`. Its frame has a row for each deadline and start.

    Attributes
    ----------
    states : numpy.ndarray
        Every start ``[state, opinion]``, in the order that `evolve` uses.
    probabilities : numpy.ndarray
        ``[state, opinion]``: the chance that the opinion leads at the deadline. For a list of
        deadlines it is ``[deadline, state, opinion]``.
    """

    states: Ints
    probabilities: Floats

    def _columns(self) -> dict[str, Any]:
        chances = self.probabilities.reshape(-1, self.states.shape[1])
        starts = np.tile(self.states, (len(chances) // len(self.states), 1))
        columns = per_opinion("count", starts) | per_opinion("probability", chances)
        if self.probabilities.ndim == 3 and "deadline" in self.parameters:
            columns["deadline"] = np.repeat(self.parameters["deadline"], len(self.states))
        return columns


def win_probabilities(
    counts: ArrayLike,
    p: float,
    *,
    q: float | None = None,
    deadline: ArrayLike = math.inf,
    clock: Clock = "continuous",
) -> Floats:
    """Return the chance that each opinion has the most voters at the deadline.

    Opinions that tie for the lead share the win equally. The absolute error is below 1e-7.

    Parameters
    ----------
    counts
        The number of voters of each opinion at the start.
    p
        The probability of hearing a like-minded voter.
    q
        The probability of hearing any other voter. The default is 1 - p, as in the paper.
    deadline
        Time in units of N updates. The default gives the chance of winning the consensus or,
        for a frozen start, its lasting lead. A list, in any order, gives a row for each
        deadline, and costs little more than its latest.
    clock
        ``"continuous"`` or ``"steps"``, as in `survival`.

    Examples
    --------
    >>> win_probabilities((24, 21, 15), 0.4, deadline=1).round(4)
    array([0.703 , 0.2962, 0.0008])
    >>> win_probabilities((24, 21, 15), 0.4, deadline=[0, 0.2]).round(2)
    array([[1.  , 0.  , 0.  ],
           [0.75, 0.25, 0.  ]])
    """
    state, hearing = check_counts(counts), check_hearing(p, q)
    deadlines, clock = check_deadlines(deadline), check_clock(clock)
    held = state > 0
    if held.sum() == 1 or not deadlines.any() or hearing.freezes(state):
        return np.tile(_lead(state), (*deadlines.shape, 1))
    space = StateSpace(int(state.sum()), int(held.sum()), n_labelled=1)
    space.check_reach(deadlines, "counts", _SAMPLE_A_POLL)
    chances = np.zeros((*deadlines.shape, len(state)))
    chances[..., held] = _chances_from(space, state[held], hearing, deadlines, clock)
    return chances


def win_map(
    n_agents: int,
    n_opinions: int,
    p: float,
    *,
    q: float | None = None,
    deadline: ArrayLike = math.inf,
    clock: Clock = "continuous",
) -> WinMap:
    """Return `win_probabilities` for every start at once, at about the cost of one.

    Examples
    --------
    >>> chances = win_map(3, 2, 0.5)
    >>> chances.states.tolist()
    [[0, 3], [1, 2], [2, 1], [3, 0]]
    >>> chances.probabilities[:, 0].round(3)
    array([0.   , 0.286, 0.714, 1.   ])
    """
    n_agents, n_opinions = check_whole(n_agents, "n_agents"), check_whole(n_opinions, "n_opinions")
    hearing = check_hearing(p, q)
    deadlines, clock = check_deadlines(deadline), check_clock(clock)
    starts = StateSpace(n_agents, n_opinions, n_labelled=n_opinions)
    starts.check_size("n_agents or n_opinions", eliminate=False, advice=_SAMPLE_A_POLL)
    space = StateSpace(n_agents, n_opinions, n_labelled=1)
    space.check_reach(deadlines, "n_agents or n_opinions", _SAMPLE_A_POLL)
    if deadlines.size * starts.size * n_opinions > MAX_PROBABILITIES:
        raise ValueError(
            f"deadline is too long a list: {deadlines.size:,} times for {starts.size:,.0f} starts "
            f"exceed {MAX_PROBABILITIES:,} probabilities. Ask for fewer in one call."
        )
    chances = _chances_from(space, starts.states, hearing, deadlines, clock)
    return WinMap(starts.states, chances)._made_from(
        n_agents=n_agents,
        n_opinions=n_opinions,
        deadline=tuple(deadlines.tolist()) if deadlines.ndim else float(deadlines),
        clock=clock,
        **hearing.arguments,
    )


def _lead(states: Ints) -> Floats:
    leads = states == states.max(axis=-1, keepdims=True)
    return leads / leads.sum(axis=-1, keepdims=True)


def _chances_from(
    space: StateSpace, starts: Ints, hearing: Hearing, deadlines: Floats, clock: Clock
) -> Floats:
    """Follow one labelled opinion, and let each opinion of each start take its place."""
    wanted = np.stack([space.index(np.roll(starts, -i, axis=-1)) for i in range(space.n_opinions)])
    labelled = space.states[:, 0]
    chain = VoterChain(space, hearing, stopped=(labelled == 0) | (labelled == space.n_agents))
    problem = TransientProblem(
        chain, _lead(space.states)[:, 0], wanted.T.ravel(), clock, forward=False
    )
    chances = Propagator(problem, "deadline", _SAMPLE_A_POLL)(deadlines.ravel())
    chances = chances.reshape(deadlines.shape + starts.shape)
    chances /= chances.sum(axis=-1, keepdims=True)
    return chances
