"""Update by update, with one binomial number for each opinion in place of N - 1 links."""

import numpy as np

from .._jit import kernel
from ._alias import draw_binomial
from ._distributions import binomial
from ._random import exponential, uniform
from ._setup import Model, Workspace, count_alive, is_over


@kernel()
def advance_counts(
    model: Model, work: Workspace, now: float, until: float, survivors: int, patience: float
) -> float:
    """Update one voter after another, but return early after `patience` idle updates in a row."""
    stream, counts, p = work.stream, work.counts, model.p
    tabulated = model.alias.keep.size > 0
    alive, idle = count_alive(counts), 0
    while alive > survivors and idle < patience:
        now += 1.0 if model.whole_updates else exponential(stream)
        if is_over(work.stop, now, until):
            return np.inf

        # The loops use arithmetic in place of branches, which the processor cannot predict here.
        voter, own = int(uniform(stream) * model.n_agents), 0
        for count in counts:
            voter -= count
            own += voter >= 0

        # A score is the number heard, then the opinion; a tie shows in the two best scores.
        best = second = 0
        for opinion, count in enumerate(counts):
            if count:
                is_own = int(opinion == own)
                if tabulated:
                    heard = draw_binomial(stream, model.alias, is_own, count - is_own)
                elif is_own:
                    heard = binomial(stream, count - 1, p, 1 - p)
                else:
                    heard = binomial(stream, count, 1 - p, p)
                score = (heard << 32) + opinion
                second = max(second, min(best, score))
                best = max(best, score)

        choice = own + ((best & 0xFFFFFFFF) - own) * (best >> 32 != second >> 32)
        counts[own] -= 1
        counts[choice] += 1
        idle = (idle + 1) * (choice == own)
        alive -= counts[own] == 0
    return now
