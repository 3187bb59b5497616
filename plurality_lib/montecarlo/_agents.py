"""The model word for word: every link of every update is drawn. The ground truth."""

import numpy as np

from .._jit import helper
from .._sampling import count_alive, exponential, is_over, uniform
from ._setup import Crowd, Workspace


@helper()
def advance_agents(
    crowd: Crowd, work: Workspace, now: float, until: float, survivors: int
) -> float:
    """Update one voter after another."""
    stream, counts, opinions, heard = work.stream, work.counts, work.opinions, work.integers[0]
    p, q, first = crowd.hearing.p, crowd.hearing.q, 0
    for opinion, count in enumerate(counts):
        opinions[first : first + count] = opinion
        first += count

    while count_alive(counts) > survivors:
        now += 1.0 if crowd.whole_updates else exponential(stream)
        if is_over(work.status, now, until):
            return np.inf
        voter = int(uniform(stream) * crowd.n_agents)
        own = opinions[voter]

        heard[:] = 0
        for other, opinion in enumerate(opinions):
            if other != voter:
                heard[opinion] += uniform(stream) < (p if opinion == own else q)

        choice, loudest = own, 0
        for opinion, voices in enumerate(heard):
            if voices > loudest:
                choice, loudest = opinion, voices
            elif voices == loudest:
                choice = own  # A tie changes nothing.
        opinions[voter] = choice
        counts[own] -= 1
        counts[choice] += 1
    return now
