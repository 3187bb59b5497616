"""A value that the reader changes is returned as it is, or refused in one sentence."""

import numpy as np
import pytest

from plurality_lib import book


@pytest.mark.parametrize("value", [0.1, 0.45, np.float64(0.3)])
def test_a_value_in_range_is_returned(value):
    assert book.choose(value, within=(0.1, 0.45)) == value


def test_a_whole_number_is_returned_as_an_integer():
    assert repr(book.choose(1.2e2, within=(30, 300), step=6)) == "120"


@pytest.mark.parametrize(
    ("value", "limits", "wanted"),
    [
        (0.5, {"within": (0.1, 0.45)}, "a number from 0.1 to 0.45, and 0.5 is"),
        (float("nan"), {"within": (0.1, 0.45)}, "a number from 0.1 to 0.45, and nan is"),
        ("0.3", {"within": (0.1, 0.45)}, "a number from 0.1 to 0.45, and '0.3' is"),
        ((0.2, 0.3), {"within": (0.1, 0.45)}, "a number from 0.1 to 0.45"),
        (60.5, {"within": (30, 300)}, "a whole number from 30 to 300"),
        (100, {"within": (30, 300), "step": 6}, "a multiple of 6 from 30 to 300"),
    ],
)
def test_any_other_value_is_refused(value, limits, wanted):
    with pytest.raises(ValueError, match=wanted):
        book.choose(value, **limits)
