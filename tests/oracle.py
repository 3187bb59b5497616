"""Slow, plain and independent answers for small populations, in exact or 600-bit arithmetic."""

import itertools
import json
import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

BITS = 600


def reference(function):
    """Return (arguments, value) pairs from separate implementations."""
    cases = json.loads((Path(__file__).parent / "reference.json").read_text("utf-8"))[function]
    return [({k: v for k, v in case.items() if k != "value"}, case["value"]) for case in cases]


def _chances(p, q):
    return Fraction(p), 1 - Fraction(p) if q is None else Fraction(q)


def rates_from_links(counts, p, q=None):
    """Enumerate every pattern of links that a voter can form."""
    (p, q), size = _chances(p, q), len(counts)
    rates = np.full((size, size), Fraction(0))
    for own in np.flatnonzero(counts):
        others = [j for j, n in enumerate(counts) for _ in range(n - (j == own))]
        for links in itertools.product([False, True], repeat=len(others)):
            chance, heard = Fraction(1), [0] * size
            for opinion, linked in zip(others, links, strict=True):
                hear = p if opinion == own else q
                chance *= hear if linked else 1 - hear
                heard[opinion] += linked
            if heard.count(max(heard)) == 1 and heard[own] < max(heard):
                rates[own, heard.index(max(heard))] += counts[own] * chance
    return rates


def rate_from_sums(counts, p, i, j, q=None):
    """Evaluate the paper's Eq. 2 in fractions."""
    p, q = _chances(p, q)

    def pmf(opinion):
        n, hit = (counts[i] - 1, p) if opinion == i else (counts[opinion], q)
        return [math.comb(n, k) * hit**k * (1 - hit) ** (n - k) for k in range(n + 1)]

    rivals = [pmf(opinion) for opinion in range(len(counts)) if opinion != j]
    terms = (x * math.prod(sum(rival[:k]) for rival in rivals) for k, x in enumerate(pmf(j)))
    return counts[i] * sum(terms)


@cache
def generator(n_agents, n_opinions, p, q=None):
    """Return the labelled states and their generator in fractions."""
    candidates = itertools.product(range(n_agents + 1), repeat=n_opinions)
    states = [state for state in candidates if sum(state) == n_agents]
    matrix = np.full((len(states), len(states)), Fraction(0))
    for row, state in enumerate(states):
        for i, j in itertools.permutations(np.flatnonzero(state), 2):
            moved = tuple(n - (k == i) + (k == j) for k, n in enumerate(state))
            matrix[row, states.index(moved)] = rate = rate_from_sums(state, p, i, j, q)
            matrix[row, row] -= rate
    return states, matrix


def first_passage(counts, p, survivors, q=None):
    """Return the mean time and the law of the end state, by Gaussian elimination in fractions."""
    states, matrix = generator(sum(counts), len(counts), p, q)
    start = states.index(tuple(counts))
    ends = [k for k, state in enumerate(states) if np.count_nonzero(state) <= survivors]
    system = np.column_stack([matrix, np.full(len(states), Fraction(1))])
    remaining = [k for k in range(len(states)) if k not in ends]
    for pivot in [k for k in remaining if k != start]:
        remaining.remove(pivot)
        for row in remaining:
            if system[row, pivot]:
                system[row] -= system[row, pivot] / system[pivot, pivot] * system[pivot]
    solved = -system[start] / system[start, start]
    return solved[-1], {states[end]: float(solved[end]) for end in ends}


def solve(matrix, stop, reward):
    """Return the mean reward until `stop` from each state, by Gauss–Jordan in fractions."""
    moving, values = np.flatnonzero(~stop), np.full(len(stop), Fraction(0))
    system = np.column_stack([-matrix[np.ix_(moving, moving)], reward[moving]])
    for pivot in range(len(moving)):
        system[pivot] /= system[pivot, pivot]
        for row in np.flatnonzero(system[:, pivot]):
            if row != pivot:
                system[row] -= system[row, pivot] * system[pivot]
    values[moving] = system[:, -1]
    return values


def law_at(counts, p, time, clock, q=None):
    """Return the states and their probabilities, by repeated squaring in fixed point."""
    n_agents = sum(counts)
    states, matrix = generator(n_agents, len(counts), p, q)
    if clock == "steps":
        steps, length = math.floor(Fraction(time) * n_agents), Fraction(1, n_agents)
    else:
        steps = 2 ** (int(time).bit_length() + 50)
        length = Fraction(time) / steps
    step = (np.eye(len(states), dtype=object) + matrix * length) * 2**BITS // 1
    law = np.array([int(state == tuple(counts)) << BITS for state in states], object)
    while steps:
        if steps & 1:
            law = law @ step >> BITS
        step, steps = step @ step >> BITS, steps >> 1
    return np.array(states), (law / 2**BITS).astype(float)


def lead(states):
    """Share one win equally among the largest opinions of each state."""
    leads = states == states.max(axis=-1, keepdims=True)
    return leads / leads.sum(axis=-1, keepdims=True)


def log_of(fraction):
    return math.log(fraction.numerator) - math.log(fraction.denominator)
