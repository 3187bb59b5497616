import pytest
from hypothesis import given
from hypothesis import strategies as st

import plurality_lib as pl


@given(st.integers(1, 10**6), st.integers(1, 30))
def test_even_split_is_even_complete_and_descending(n_agents, n_opinions):
    counts = pl.even_split(n_agents, n_opinions)
    assert (sum(counts), len(counts)) == (n_agents, n_opinions)
    assert counts[0] - counts[-1] <= 1
    assert list(counts) == sorted(counts, reverse=True)


@pytest.mark.parametrize("bad", [0, -3, 2.5, float("nan"), float("inf"), "3", None, [3], 10**400])
def test_even_split_names_the_bad_argument(bad):
    with pytest.raises((TypeError, ValueError), match="n_agents"):
        pl.even_split(bad, 3)
    with pytest.raises((TypeError, ValueError), match="n_opinions"):
        pl.even_split(3, bad)
