"""What every method for a law in time is asked."""

import math
from typing import NamedTuple

import numpy as np

from ..._checks import Clock, Floats, Ints
from ..chain import Chain, SignedChain

#: What has decayed by exp(-this) is gone.
FORGOTTEN = 23.0


class TransientProblem(NamedTuple):
    """The `wanted` entries of `vector` exp(Qt) if `forward`, else of exp(Qt) `vector`.

    The values of `vector` lie in [0, 1]. Errors are absolute, about 2e-9, unless `smallest` < 1.
    Results down to that size then have a relative error of 1e-6.
    """

    chain: Chain
    vector: Floats
    wanted: Ints
    clock: Clock
    forward: bool
    smallest: float = 1.0

    @property
    def n_parts(self) -> int:
        """1 for the smooth part of the solution, or 2 if an alternating part matters too."""
        return 1 + (self.clock == "steps" and self.chain.alternates)

    def highest_frequency(self, updates: float) -> float:
        """Bound the angular frequency, per update, of any oscillation that lasts so long.

        An eigenvalue iω - δ has ω² ≤ 2δ by Gershgorin's theorem, and ω ≤ nδ / π among n states.
        """
        decay = FORGOTTEN / updates
        return self.chain.may_cycle * min(math.sqrt(2 * decay), self.chain.size * decay / math.pi)

    def parts(self) -> list[SignedChain]:
        """Return the chain of each part."""
        smooth = SignedChain(self.chain, np.ones(self.chain.size), np.zeros(self.chain.size))
        return [smooth] if self.n_parts == 1 else [smooth, self.chain.alternation()]
