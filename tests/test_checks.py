"""Every entry point refuses bad input by name, and accepts every ordinary form of good input."""

import inspect

import numpy as np
import pytest

import plurality_lib as pl

FUNCTIONS = [
    pl.transition_rates,
    pl.log_transition_rates,
    pl.mean_time,
    pl.log_mean_time,
    pl.extinction_law,
    pl.survival,
    pl.evolve,
    pl.rate_matrix,
    pl.win_probabilities,
    pl.win_map,
    pl.simulate,
    pl.sample_paths,
]
GOOD = {"counts": (4, 3, 2), "p": 0.4, "times": [1.0], "runs": 5, "rng": 1}
GOOD |= {"n_agents": 5, "n_opinions": 3}
NOT_WHOLE = [0, -1, 1.5, np.nan, np.inf, "2", True]
BAD = {
    "counts": [
        *[(4, -1, 2), (4.5, 3, 2), (0.5, 0.3, 0.2), (4, np.nan, 2), (4, np.inf, 2), (0, 0, 0)],
        *[(), 9, "432", None, [[4, 3, 2]], [4, [3], 2], (1e18, 1, 1), (10**12,) * 3, {4, 3, 2}],
    ],
    "p": [-0.1, 1.1, np.nan, "0.4", None, [0.4, 0.5], 0.4j],
    "times": [[-1], [1, np.nan], [[1, 2]], "1", None],
    "deadline": [-1, np.nan, [1, 2], None],
    "max_time": [-1, np.nan, "1"],
    "runs": [*NOT_WHOLE, 10**12],
    "survivors": NOT_WHOLE,
    "workers": NOT_WHOLE,
    "n_agents": [*NOT_WHOLE, 10**9],
    "n_opinions": [*NOT_WHOLE, 10**9],
    "clock": ["discrete", None],
    "method": ["gillespie", 1],
    "rng": [-1, 0.5, "seed"],
}


def call(function, **changes):
    names = inspect.signature(function).parameters
    return function(**{name: GOOD[name] for name in names if name in GOOD} | changes)


def taking(name):
    return [function for function in FUNCTIONS if name in inspect.signature(function).parameters]


@pytest.mark.parametrize(
    ("function", "name"), [(function, name) for name in BAD for function in taking(name)]
)
def test_bad_input_is_refused_by_name(function, name):
    for value in BAD[name]:
        with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
            call(function, **{name: value})


def test_shares_passed_as_counts_get_a_hint():
    with pytest.raises(ValueError, match="look like shares"):
        pl.mean_time((1 / 3, 1 / 3, 1 / 3), 0.4)


@pytest.mark.parametrize("function", taking("counts"))
def test_ordinary_forms_of_counts_agree(function):
    def result(counts):
        value = call(function, counts=counts)
        return vars(value) if hasattr(value, "__dict__") else value

    frozen = np.array([4, 0, 3, 0, 2])[::2]
    frozen.flags.writeable = False
    for form in [[4, 3, 2], (4.0, 3.0, 2.0), np.uint8([4, 3, 2]), range(4, 1, -1), frozen]:
        np.testing.assert_equal(result(form), result((4, 3, 2)))
