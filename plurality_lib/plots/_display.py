"""Captioned figures and tables that look the same in JupyterLab and in the built book."""

import io
from collections.abc import Iterable, Sequence

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

_FIGURE_DPI = 140


def render_png(figure: Figure, dpi: int) -> bytes:
    """Close the figure and return it as a palette PNG, a third the size of a full-colour one."""
    raw, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=dpi, facecolor="white", pil_kwargs={"compress_level": 0})
    plt.close(figure)
    picture = Image.open(raw).convert("RGB")
    # Maximum coverage keeps the colour of thin lines, which median cut merges away.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        packed, format="png"
    )
    return packed.getvalue()


def show_markdown(text: str) -> None:
    """Display Markdown, with the same text as the plain form so that nbval can compare it."""
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show_caption(caption: str) -> None:
    """Display a caption under the previous output, as a quotation that the book restyles."""
    show_markdown("> " + " ".join(caption.split()))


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
    picture = {"image/png": render_png(figure, _FIGURE_DPI), "text/plain": alt}
    display(picture, metadata={"image/png": {"alt": alt}}, raw=True)
    show_caption(caption)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Display a table whose cells may hold Markdown, links and ``$math$``.

    Parameters
    ----------
    header
        The title of each column.
    rows
        The cells of each row. Format numbers first: they are shown as `str` gives them.
    """
    lines = [header, ["---"] * len(header), *rows]
    if any(len(line) != len(header) for line in lines):
        raise ValueError(f"rows must each have {len(header)} cells, as header does")
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    show_markdown("\n".join(f"| {' | '.join(line)} |" for line in cells))
