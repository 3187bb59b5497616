"""The rules word for word, over every configuration of a few voters. It shares no library code."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import linalg


class Literal:
    """`hears[v]` lists v's (speaker, weight) pairs, and `chances(v, opinion)` gives its p and q."""

    def __init__(self, hears, n_opinions, chances, zealots=(), noise=0):
        self.n_agents, self.shape = len(hears), (n_opinions,) * len(hears)
        self.configurations = np.array(list(np.ndindex(self.shape)))
        self.counts = np.array(
            [np.bincount(each, minlength=n_opinions) for each in self.configurations]
        )
        self.rates = np.zeros((len(self.counts),) * 2)
        for row, state in enumerate(self.configurations.tolist()):
            for voter in set(range(self.n_agents)) - set(zealots):
                around = [(state[speaker], weight) for speaker, weight in hears[voter]]
                law = (1 - noise) * _listen(
                    state[voter], around, n_opinions, *chances(voter, state[voter])
                )
                for choice, chance in enumerate(law + noise / n_opinions):
                    if choice != state[voter]:
                        after = [*state[:voter], choice, *state[voter + 1 :]]
                        self.rates[row, self.index(after)] += chance

    def index(self, configurations):
        return np.ravel_multi_index(np.transpose(configurations), self.shape)

    def generator(self, stop=False):
        rates = self.rates * ~np.broadcast_to(stop, len(self.rates))[:, None]
        return rates - np.diag(rates.sum(axis=1))

    def law(self, start, time, clock, stop=False):
        generator = self.generator(stop)
        if clock == "continuous":
            return linalg.expm(generator * time)[self.index(start)].clip(0)
        law, step = np.eye(len(generator))[self.index(start)], generator / self.n_agents
        for _ in range(round(time * self.n_agents)):
            law = law + law @ step
        return law.clip(0)

    def until_stopped(self, start, stop):
        """Return the mean and the variance of the time, and the law of the last configuration."""
        live = self.law(start, 1, "continuous", stop) > 1e-14
        live &= ~stop
        inverse = np.linalg.inv(-self.generator()[np.ix_(live, live)])
        sojourns = inverse[np.flatnonzero(live).tolist().index(self.index(start))]
        mean = sojourns.sum()
        return (
            mean,
            2 * sojourns @ inverse.sum(axis=1) - mean**2,
            sojourns @ self.rates[live] * stop,
        )

    def by_counts(self, law, states):
        return np.array([law[(self.counts == state).all(axis=1)].sum() for state in states])


def _listen(own, around, n_opinions, p, q):
    law, chances = np.zeros(n_opinions), [p if opinion == own else q for opinion, _ in around]
    for heard in itertools.product([False, True], repeat=len(around)):
        tallies = Counter()
        for opinion, weight in itertools.compress(around, heard):
            tallies[opinion] += weight if weight == 1 else Fraction(str(weight))
        top = [*tallies.most_common(2), (0, 0), (0, 0)]
        chance = math.prod(x if h else 1 - x for x, h in zip(chances, heard, strict=True))
        law[top[0][0] if top[0][1] > top[1][1] else own] += chance
    return law


def literal_crowd(counts, p, q=None, zealots=None, noise=0):
    """Return the model in which everybody may hear everybody, and its first configuration."""
    size, start = len(counts), np.repeat(range(len(counts)), counts)
    p = np.broadcast_to(p, size)
    q = 1 - p if q is None else np.broadcast_to(q, size)
    fixed = [v for k, n in enumerate(zealots or ()) for v in np.flatnonzero(start == k)[:n]]
    hears = [[(u, 1) for u in range(len(start)) if u != v] for v in range(len(start))]
    return Literal(hears, size, lambda _, own: (p[own], q[own]), fixed, noise), start
