"""What the book's notebooks display through: captions, tables, formulas, sliders, live figures.

Each works both in JupyterLab and on the static site. This package needs the optional extra
``plots``. For figures of your own, see `plurality_lib.plots`.
"""

from ._choices import choose
from ._controls import Control, animation, explorer, slider
from ._display import checked, note, only_for, show, table
from ._live import live_election, live_intervention, live_race, live_simplex
from ._network import live_network
from ._notation import equations, latex, number
from ._phases import phase_diagram

__all__ = [
    "Control",
    "animation",
    "checked",
    "choose",
    "equations",
    "explorer",
    "latex",
    "live_election",
    "live_intervention",
    "live_network",
    "live_race",
    "live_simplex",
    "note",
    "number",
    "only_for",
    "phase_diagram",
    "show",
    "slider",
    "table",
]
