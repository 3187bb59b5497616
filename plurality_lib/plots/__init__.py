"""Figures for notebooks: one style, the simplex, captions, tables and sliders.

This package needs the optional extra ``plots``. The numerics never import it.
"""

from ._controls import Control, animation, explorer, slider
from ._display import show, table
from ._regions import region_boundaries
from ._simplex import simplex_axes, simplex_heatmap, simplex_path, to_plane
from ._style import COLORS, OPINION_COLORS, OPTION_COUNT_COLORS, use_style

__all__ = [
    "COLORS",
    "OPINION_COLORS",
    "OPTION_COUNT_COLORS",
    "Control",
    "animation",
    "explorer",
    "region_boundaries",
    "show",
    "simplex_axes",
    "simplex_heatmap",
    "simplex_path",
    "slider",
    "table",
    "to_plane",
    "use_style",
]
