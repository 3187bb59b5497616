"""The book's colours and matplotlib settings."""

import matplotlib as mpl
from matplotlib.rcsetup import cycler

#: The Okabe–Ito colours, which colour-blind readers can tell apart, and a grey for guides.
COLORS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#8A8A8A",
}


#: The colours of opinions 1, 2, 3 … 10.
OPINION_COLORS = (
    *(COLORS[name] for name in ("orange", "sky", "green", "purple", "blue", "red", "black")),
    *("#332288", "#999933", "#882255"),
)

#: The colour of a curve for a population that starts with this many opinions.
OPTION_COUNT_COLORS = {
    2: COLORS["blue"],
    3: COLORS["red"],
    4: COLORS["sky"],
    5: COLORS["green"],
    6: COLORS["purple"],
    10: COLORS["black"],
}


def use_style() -> None:
    """Apply the book's style to all later matplotlib figures."""
    mpl.rcParams.update(
        {
            # At this width, type of 10 points is still 9 pixels high on a phone.
            "figure.figsize": (5.4, 3.4),
            "figure.constrained_layout.use": True,
            # An opaque background keeps dark text legible on a dark page.
            "figure.facecolor": "white",
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=list(COLORS.values())),
            "lines.linewidth": 1.7,
            "lines.markersize": 4.5,
            "hatch.linewidth": 0.4,
            "legend.frameon": False,
            "image.cmap": "viridis",
        }
    )
