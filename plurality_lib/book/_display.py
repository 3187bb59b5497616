"""Figures, tables and remarks that look the same in JupyterLab and in the built book."""

import html
import re
from collections.abc import Iterable, Sequence

from IPython.display import display
from matplotlib.figure import Figure

from ._pictures import page_width, render_png
from ._web import notebook_extras


def show_markdown(text: str) -> None:
    """Display Markdown, with the same text as the plain form so that nbval can compare it."""
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show_caption(caption: str) -> None:
    """Display a caption, as a quotation that the book restyles."""
    note(f"> {caption}")


def show_scripted(
    opening: str, source: str, figure: Figure, caption: str, *, alt: str, live: bool
) -> None:
    """Display the ``<div>`` that `opening` begins, ended by `source`, a picture of `figure`."""
    picture = f'<img src="{source}" width="{page_width(figure)}" alt="{html.escape(alt)}">'
    markup = f"{opening}{picture}</div>{notebook_extras(live=live)}"
    display({"text/html": markup, "text/plain": alt}, raw=True)
    show_caption(caption)


def note(text: str) -> None:
    """Display one paragraph of Markdown, such as a sentence with computed numbers in it."""
    show_markdown(re.sub(r"[ \t\n]+", " ", text).strip())


def checked(outcome: str) -> None:
    """Display the outcome of the assertions above it, so that their code can be folded away."""
    note(f"**✓ Checked.** {outcome}")


def only_for(own_values: bool) -> bool:
    """Return whether a check that needs the book's own values can run, and say so if it cannot."""
    if not own_values:
        note("**Not checked.** This check is written for the book's own values, so it stands down.")
    return bool(own_values)


def show(figure: Figure, caption: str, *, alt: str) -> None:
    """Display a figure with a caption, and close it.

    Parameters
    ----------
    figure
        The finished figure.
    caption
        What the reader should see in it, in Markdown with ``$math$``.
    alt
        A plain description for readers who cannot see the picture.
    """
    picture = {"image/png": render_png(figure), "text/plain": alt}
    display(picture, metadata={"image/png": {"alt": alt, "width": page_width(figure)}}, raw=True)
    show_caption(caption)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> None:
    """Display a table whose cells may hold Markdown, links and ``$math$``.

    Parameters
    ----------
    header
        The title of each column.
    rows
        The cells of each row. Format numbers first: they are shown as `str` gives them.
    caption
        What the table shows, in Markdown. It stands above the table.
    """
    lines = [header, ["---"] * len(header), *rows]
    if any(len(line) != len(header) for line in lines):
        raise ValueError(f"rows must each have {len(header)} cells, as header does")
    if caption:
        show_caption(caption)
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    show_markdown("\n".join(f"| {' | '.join(line)} |" for line in cells))
