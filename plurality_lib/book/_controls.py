"""Sliders and animations, which choose among frames that were drawn beforehand."""

import base64
import html
import itertools
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from ._display import show_scripted
from ._pictures import render_webp

_FRAME_MILLISECONDS = 250

# Handlers are attributes, so that the markup needs no element ids and is the same on every run.
_SHOW_FRAME = """
const ranges = [...this.querySelectorAll('input')];
let frame = 0;
for (const range of ranges) {
  const label = JSON.parse(range.dataset.labels)[range.value];
  range.nextElementSibling.textContent = label;
  range.setAttribute('aria-valuetext', label);
  frame = frame * (Number(range.max) + 1) + Number(range.value);
}
this.querySelector('img').src = this.dataset.frames.split(' ')[frame];
"""
_TOGGLE_PLAY = f"""
const range = this.parentElement.querySelector('input');
const advance = () => {{
  range.value = (Number(range.value) + 1) % (Number(range.max) + 1);
  range.dispatchEvent(new Event('input', {{bubbles: true}}));
}};
this.timer = this.timer ? clearInterval(this.timer) : setInterval(advance, {_FRAME_MILLISECONDS});
this.textContent = this.timer ? 'Pause' : 'Play';
"""


@dataclass(frozen=True)
class Control:
    """One slider of an `explorer`.

    Attributes
    ----------
    label
        Plain text shown beside the slider.
    values
        Its settings. A frame is stored for every combination of the sliders' settings.
    start
        The first setting shown, one of `values`. The default is the first of them.
    """

    label: str
    values: Sequence[Any]
    start: Any = None


def _label(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _start_index(control: Control) -> int:
    labels = [_label(value) for value in control.values]
    if len(set(labels)) < 2:
        raise ValueError(f"values of {control.label!r} must hold at least two different settings")
    if control.start is None:
        return 0
    if _label(control.start) not in labels:
        raise ValueError(f"start of {control.label!r} must be among its values: {control.start!r}")
    return labels.index(_label(control.start))


def _data_uri(figure: Figure) -> str:
    return "data:image/webp;base64," + base64.b64encode(render_webp(figure)).decode()


def _script(source: str) -> str:
    return html.escape(" ".join(source.split()))


def _row(control: Control, start: int, play: bool) -> str:
    labels = [_label(value) for value in control.values]
    name = html.escape(control.label)
    button = f'<button type="button" onclick="{_script(_TOGGLE_PLAY)}">Play</button> '
    return (
        f'<div class="plurality-control">{button if play else ""}<span>{name}</span> '
        f'<input type="range" min="0" max="{len(labels) - 1}" value="{start}" autocomplete="off" '
        f'aria-label="{name}" data-labels="{html.escape(json.dumps(labels))}"> '
        f"<output>{html.escape(labels[start])}</output></div>"
    )


def _show_controls(
    draw: Callable[..., Figure], controls: Sequence[Control], caption: str, alt: str, play: bool
) -> None:
    if not controls:
        raise ValueError("controls must hold at least one Control")
    starts = tuple(map(_start_index, controls))
    rows = "".join(_row(*each, play) for each in zip(controls, starts, strict=True))
    frames = {}
    for indices in itertools.product(*(range(len(control.values)) for control in controls)):
        figure = draw(*(control.values[k] for control, k in zip(controls, indices, strict=True)))
        if not isinstance(figure, Figure):
            raise TypeError(f"draw must return a matplotlib Figure, got {figure!r}")
        frames[indices] = _data_uri(figure)
    opening = (
        f'<div class="plurality-explorer" oninput="{_script(_SHOW_FRAME)}" '
        f'data-frames="{" ".join(frames.values())}">{rows}'
    )
    show_scripted(opening, frames[starts], figure, caption, alt=alt, live=False)


def explorer(
    draw: Callable[..., Figure], controls: Sequence[Control], caption: str, *, alt: str
) -> None:
    """Display the figure ``draw(*settings)`` under one slider for each of `controls`.

    `caption` and `alt` are as in `show`.
    """
    _show_controls(draw, controls, caption, alt, play=False)


def slider(
    draw: Callable[[Any], Figure],
    label: str,
    values: Iterable[Any],
    caption: str,
    *,
    alt: str,
    start: Any = None,
) -> None:
    """Display the figure ``draw(value)`` under a slider over `values`, first set to `start`."""
    _show_controls(draw, [Control(label, list(values), start)], caption, alt, play=False)


def animation(
    draw: Callable[[Any], Figure],
    label: str,
    values: Iterable[Any],
    caption: str,
    *,
    alt: str,
    start: Any = None,
) -> None:
    """Display the figures ``draw(value)`` as a film that opens at `start`, with a play button."""
    _show_controls(draw, [Control(label, list(values), start)], caption, alt, play=True)
