import base64
import html
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from PIL import Image

from plurality_lib import book
from plurality_lib.book import _display


@pytest.fixture
def shown(monkeypatch):
    """Collect the displayed bundles."""
    bundles = []
    monkeypatch.setattr(_display, "display", lambda bundle, **_: bundles.append(bundle))
    return bundles


def swatch(red, blue=0.0):
    return Figure(figsize=(0.2, 0.2)).add_axes((0, 0, 1, 1), facecolor=(red, 0, blue)).figure


def colour(png):
    red, _, blue = Image.open(io.BytesIO(png)).convert("RGB").getpixel((10, 10))
    return round(red / 255, 1), round(blue / 255, 1)


def test_show_gives_a_picture_its_alt_text_and_caption_and_closes_it(shown):
    figure = plt.figure()
    book.show(figure, "Two\n   lines", alt="nothing")
    assert shown[0]["image/png"].startswith(b"\x89PNG")
    assert shown[0]["text/plain"] == "nothing"
    assert shown[1]["text/markdown"] == "> Two lines"
    assert not plt.fignum_exists(figure.number)


def test_table(shown):
    book.table(["a", "b"], [[1, "x|y"]])
    assert shown[0]["text/markdown"] == "| a | b |\n| --- | --- |\n| 1 | x\\|y |"
    book.table(["a"], [[1]], "A\n caption")
    assert shown[1]["text/markdown"] == "> A caption"
    with pytest.raises(ValueError, match="rows"):
        book.table(["a", "b"], [[1]])


def test_static_frames_come_in_the_order_that_the_page_expects(shown):
    controls = [book.Control("red", [0.0, 1.0], 1.0), book.Control("blue", [0.0, 0.4, 0.8])]
    book.explorer(swatch, controls, "caption", alt="a <swatch>")
    page = shown[0]["text/html"]
    frames = [colour(base64.b64decode(png)) for png in re.findall(r"base64,([\w+/=]+)", page)]
    assert frames == [(red, blue) for red in (0, 1) for blue in (0, 0.4, 0.8)] + [(1, 0)]
    assert html.escape("a <swatch>") in page


def test_a_film_opens_on_the_chosen_frame(shown):
    book.animation(swatch, "red", [0.0, 0.4, 0.8], "caption", alt="a swatch", start=0.4)
    picture = re.search(r'<img src="[^,]+,([^"]+)', shown[0]["text/html"])[1]
    assert colour(base64.b64decode(picture)) == (0.4, 0)
    assert 'value="1"' in shown[0]["text/html"]


def test_a_colour_scale_is_not_reduced_to_bands(shown):
    figure = Figure(figsize=(3, 1))
    figure.subplots().imshow(np.random.default_rng(1).random((20, 60, 3)))
    book.show(figure, "caption", alt="noise")
    picture = Image.open(io.BytesIO(shown[0]["image/png"]))
    assert picture.width == 600
    assert len(picture.getcolors(10**6)) > 1000


def test_equations_and_checks(shown):
    book.equations({"a": sp.log(2), "b": 1}, tag="1.2")
    book.checked("It\n holds.")
    lines = r"\begin{aligned} a &= \ln 2 \\[0.6ex] b &= 1 \end{aligned} \tag{1.2}"
    assert [each["text/markdown"] for each in shown] == [
        f"\\begin{{equation*}}\n{lines}\n\\end{{equation*}}",
        "**✓ Checked.** It holds.",
    ]


def test_bad_sliders_are_refused():
    with pytest.raises(ValueError, match="values"):
        book.slider(swatch, "red", [0.0], "caption", alt="")
    with pytest.raises(ValueError, match="start"):
        book.slider(swatch, "red", [0.0, 1.0], "caption", alt="", start=0.5)
    with pytest.raises(TypeError, match="draw"):
        book.slider(abs, "red", [0.0, 1.0], "caption", alt="")
