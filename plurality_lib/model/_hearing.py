"""Who is heard: the model's parameters, as one checked value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints, check_p
from .._jit import helper


class Hearing(NamedTuple):
    """The chances of hearing, and of missing, a like-minded voter (p) and any other voter (q).

    The complements are stored because 1 - (1 - p) is not p when p is tiny.
    """

    p: float
    not_p: float
    q: float
    not_q: float

    @property
    def complementary(self) -> bool:
        """Whether q = 1 - p, as in the paper."""
        return self.q == self.not_p and self.not_q == self.p

    @property
    def balancing(self) -> bool:
        """Whether other opinions are heard better than one's own, which evens two sides out."""
        return self.q > self.p

    @property
    def can_freeze(self) -> bool:
        """Whether a voter may be unable to join an opinion that has voters."""
        return self.q == 0 or self.not_p == 0 or self.not_q == 0

    @property
    def chances(self) -> Floats:
        """``[is the group the listener's own?, heard or missed]``"""
        return np.array([[self.q, self.not_q], [self.p, self.not_p]])

    @property
    def arguments(self) -> dict[str, float | None]:
        """The `p` and `q` that give this value."""
        return {"p": self.p, "q": None if self.complementary else self.q}

    def freezes(self, states: Ints) -> NDArray[np.bool_]:
        """Tell, along the last axis, whether no voter can ever move, by rule and not by rounding.

        At q = 0 nobody hears another opinion. At q = 1 everybody hears all of the others, so all
        hear a tie when the three largest groups are equal. Otherwise the smallest group can lose
        a voter, even at p = 1. No move leads into a frozen state, so a population is frozen from
        the start or reaches consensus for certain.
        """
        if self.not_q > 0:
            return np.full(states.shape[:-1], self.q == 0)
        return np.asarray((states == states.max(axis=-1, keepdims=True)).sum(axis=-1) >= 3)


@helper(inline=True)
def hit_and_miss(hearing: Hearing, own: int) -> tuple[float, float]:
    """Return the chances of hearing and of missing a voter of one's `own` opinion, or another."""
    return (hearing.p, hearing.not_p) if own else (hearing.q, hearing.not_q)


def check_hearing(p: float, q: float | None) -> Hearing:
    """Return who is heard. Without `q`, other opinions are heard with 1 - p."""
    p = check_p(p)
    if q is None:
        return Hearing(p, 1 - p, 1 - p, p)
    q = check_p(q, "q")
    return Hearing(p, 1 - p, q, 1 - q)
