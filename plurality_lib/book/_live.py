"""Figures that run the model in the reader's browser, with a still picture where they cannot."""

import base64
import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._checks import check_counts, check_p, check_shares
from ._display import show_scripted
from ._pictures import render_png


def show_live(
    name: str, settings: dict[str, Any], still: Figure, caption: str, *, alt: str, live_caption: str
) -> None:
    if "$" in live_caption:
        raise ValueError("live_caption cannot hold $math$: write *p* = 0.5 or ½")
    # Only the script shows these words, so print and a viewer without scripts never meet them.
    settings = settings | {"caption": " ".join(live_caption.split())}
    source = "data:image/png;base64," + base64.b64encode(render_png(still)).decode()
    opening = (
        f'<div class="plurality-live" data-figure="{name}" '
        f'data-settings="{html.escape(json.dumps(settings, separators=(",", ":")))}">'
    )
    show_scripted(opening, source, still, caption, alt=alt, live=True)


def _within(value: float, name: str, low: float, high: float) -> float:
    if not low <= value <= high:
        raise ValueError(
            f"{name} must lie between {low:g} and {high:g} in this figure, got {value}"
        )
    return float(value)


def _three(values: np.ndarray, name: str) -> list[float]:
    if len(values) != 3:
        raise ValueError(f"{name} must list three opinions, got {len(values)}")
    return values.tolist()


def live_race(
    still: Figure,
    caption: str,
    *,
    alt: str,
    p: float,
    n_agents: int,
    chances: Sequence[float],
    log_times: Mapping[tuple[int, int], ArrayLike],
    live_caption: str = "",
) -> None:
    """Display two rooms of voters that race to consensus, beside the true mean times.

    The figure gives the median of its races and not their mean, which would miss the rare runs.
    It says which room wins by the true mean, and which by the median.

    Parameters
    ----------
    still, caption, alt
        As in `show`. The still picture is for print, and for a viewer without scripts.
        The caption stands under both forms, so it must be true of both.
    p, n_agents
        The settings with which the figure opens.
    chances
        The values of p on offer: consecutive hundredths, from 0.1 to 0.9 at the widest.
    log_times
        For each (opinions, voters), `log_mean_time` from an even split at each of `chances`.
        The sizes that have two opinions are those on offer, from 10 to 1,000 voters.
        The browser estimates any mean that is missing, by splitting, and says so.
    live_caption
        What to say of the controls and the moving parts, shown only while the figure is alive.
        It is plain text, in which asterisks mark italics.
    """
    lowest = round(_within(min(chances), "chances", 0.1, 0.9), 2)
    highest = _within(max(chances), "chances", 0.1, 0.9)
    if not np.allclose(chances, lowest + np.arange(len(chances)) / 100):
        raise ValueError("chances must be consecutive hundredths")
    if (2, n_agents) not in log_times:
        raise ValueError(f"log_times must hold two opinions for n_agents = {n_agents}")
    table: dict[int, dict[int, list[float]]] = {}
    for (opinions, voters), row in log_times.items():
        _within(voters, "the voters of log_times", 10, 1000)
        if np.shape(row) != (len(chances),) or not np.isfinite(np.asarray(row)).all():
            raise ValueError(f"log_times[{opinions}, {voters}] must hold a number for each chance")
        table.setdefault(int(opinions), {})[int(voters)] = np.round(np.asarray(row), 5).tolist()
    settings = {
        "p": _within(p, "p", lowest, highest),
        "voters": int(n_agents),
        "lowestP": lowest,
        "logTimes": table,
    }
    show_live("race", settings, still, caption, alt=alt, live_caption=live_caption)


def live_simplex(
    still: Figure,
    caption: str,
    *,
    alt: str,
    shares: ArrayLike,
    p: float,
    n_agents: int,
    live_caption: str = "",
) -> None:
    """Display the regions, the path from a start that the reader drags, and finite populations.

    The figure opens with `shares`, `p` and `n_agents`. For the other arguments, see `live_race`.
    """
    settings = {
        "shares": _three(check_shares(shares), "shares"),
        "p": check_p(p),
        "voters": _within(n_agents, "n_agents", 10, 10_000),
    }
    show_live("simplex", settings, still, caption, alt=alt, live_caption=live_caption)


def live_intervention(
    still: Figure, caption: str, *, alt: str, p: float, live_caption: str = ""
) -> None:
    """Display a population that the reader converts by dragging, beside the cheapest plan.

    The figure opens with an even split and this `p`. For the other arguments, see `live_race`.
    """
    settings = {"p": _within(p, "p", 0.01, 0.99)}
    show_live("intervention", settings, still, caption, alt=alt, live_caption=live_caption)


def live_election(
    still: Figure,
    caption: str,
    *,
    alt: str,
    poll: ArrayLike,
    p: float,
    deadline: float,
    live_caption: str = "",
) -> None:
    """Display simulated elections from a poll of three parties, with each one's chance to lead.

    The figure opens with `poll`, `p` and `deadline`. For the other arguments, see `live_race`.
    """
    counts = _three(check_counts(poll), "poll")
    _within(sum(counts), "the voters of poll", 1, 1000)
    settings = {"poll": counts, "p": check_p(p), "deadline": _within(deadline, "deadline", 0, 20)}
    show_live("election", settings, still, caption, alt=alt, live_caption=live_caption)
