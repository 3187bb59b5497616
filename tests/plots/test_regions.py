import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

from plurality_lib import plots
from plurality_lib.limit import region


def drawn_segments(p):
    points = plots.region_boundaries(Figure().subplots(), p).get_xydata()
    return points.reshape(-1, 3, 2)[:, :2]


def side(start, end, point):
    along, across = end - start, point - start
    return np.sign(along[..., 0] * across[..., 1] - along[..., 1] * across[..., 0])


@pytest.mark.parametrize("p", [0, 0.1, 0.35, 0.5, 0.55, 0.65, 0.9, 1])
def test_two_states_differ_in_region_exactly_when_a_line_parts_them(p):
    # Every region is convex, so a chord within one crosses no boundary.
    starts, ends = drawn_segments(p).transpose(1, 0, 2)
    for pair in np.random.default_rng(1).dirichlet(np.ones(3), size=(400, 2)):
        one, other = plots.to_plane(pair)
        crossed = (side(starts, ends, one) != side(starts, ends, other)) & (
            side(one, other, starts) != side(one, other, ends)
        )
        assert crossed.any() == (region(pair[0], p) != region(pair[1], p))


@pytest.mark.parametrize(("p", "pieces"), [(0.35, 12), (0.5, 3), (0.65, 15)])
def test_no_piece_is_drawn_twice(p, pieces):
    assert len(drawn_segments(p)) == pieces


def test_style_overrides_the_defaults_under_any_alias():
    line = plots.region_boundaries(Figure().subplots(), 0.3, lw=2, c="white")
    assert line.get_linewidth() == 2
    assert mpl.colors.same_color(line.get_color(), "white")


def test_bad_p_is_refused():
    with pytest.raises(ValueError, match="p must be a probability"):
        plots.region_boundaries(Figure().subplots(), 1.2)
