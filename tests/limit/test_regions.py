import itertools

import numpy as np
import pytest

from plurality_lib.limit import flow, region

# Wu and Szeto's Tables I and II: "12" is the move from opinion 1 to opinion 2.
TABLES = {
    "1a": {"12", "32"},
    "1b": {"21", "31"},
    "1c": {"23", "13"},
    "2a": {"32", "23", "12"},
    "2b": {"21", "32", "12"},
    "2c": {"31", "21", "12"},
    "2d": {"13", "21", "31"},
    "2e": {"31", "13", "23"},
    "2f": {"32", "13", "23"},
    "3a": {"12"},
    "3b": {"13"},
    "3c": {"23"},
    "3d": {"21"},
    "3e": {"31"},
    "3f": {"32"},
    "frozen": set(),
}


def open_moves(x, p):
    return {
        f"{i + 1}{j + 1}"
        for i, j, k in itertools.permutations(range(3))
        if (1 - p) * x[j] > p * x[i] and x[j] > x[k]
    }


@pytest.mark.parametrize(
    ("p", "kinds"),
    [(0, "2"), (0.2, "12"), (0.35, "12"), (0.5, "1"), (0.65, "13f"), (0.8, "13f"), (1, "f")],
)
def test_names_follow_the_papers_tables(p, kinds):
    seen = set()
    for shares in np.random.default_rng(1).dirichlet(np.ones(3), size=600):
        name = region(shares, p)
        assert TABLES[name] == open_moves(shares, p)
        seen.add(name)
    assert seen == {name for name in TABLES if name[0] in kinds}


@pytest.mark.parametrize("centre", [(1 / 3, 1 / 3, 1 / 3), (1 / 3, 1 / 3, 1 - 2 / 3)])
def test_the_lower_index_wins_a_tie(centre):
    names = [region(centre, p) for p in (0, 0.35, 0.5, 0.65, 1)]
    assert names == ["2c", "2c", "1b", "frozen", "frozen"]


@pytest.mark.parametrize("p", np.linspace(0.01, 0.99, 50))
def test_region_1_includes_its_boundary_however_it_rounds(p):
    low, high = sorted([p, 1 - p])
    assert region((low, high, 0), p) == "1a"
    assert region(np.array([low, low, high]) / (1 + low), p) == "1c"
    assert region((low + 1e-9, high - 1e-9, 0), p) == ("2b" if p < 0.5 else "frozen")


@pytest.mark.parametrize("p", [0, 0.3, 0.5, 0.7, 1])
def test_consensus_is_in_region_1(p):
    assert [region(corner, p) for corner in np.eye(3)] == ["1b", "1a", "1c"]


@pytest.mark.parametrize("p", [0.6, 0.75, 1])
def test_frozen_means_that_the_flow_stands_still(p):
    for i, j in itertools.combinations_with_replacement(range(21), 2):
        shares = np.array([i, j - i, 20 - j]) / 20
        still = np.allclose(flow(shares, p, 1), shares)
        assert (region(shares, p) == "frozen") == (still and shares.max() < 1)


@pytest.mark.parametrize(
    ("shares", "p", "message"),
    [
        ((0.5, 0.5), 0.3, "three opinions"),
        ((0.25,) * 4, 0.3, "three opinions"),
        ((0.5, 0.6, -0.1), 0.3, "shares must not be negative"),
        ((0.3, 0.3, 0.3), 0.3, "shares must sum to 1"),
        ((0.2, 0.3, 0.5), -0.1, "p must be a probability"),
    ],
)
def test_bad_input_is_refused(shares, p, message):
    with pytest.raises(ValueError, match=message):
        region(shares, p)
