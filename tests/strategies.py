"""Inputs for the property tests."""

from hypothesis import strategies as st

any_p = st.floats(0, 1)
inner_p = st.floats(0.02, 0.98)


def counts(most=8, opinions=(1, 4), least=0):
    sizes = st.integers(least, most)
    return st.lists(sizes, min_size=opinions[0], max_size=opinions[1]).filter(any)
