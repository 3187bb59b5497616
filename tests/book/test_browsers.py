"""Each browser does what the other tests ask of it, so that none of them passes in vain."""

import pytest

from tests.book.browsers import Browsers

pytestmark = pytest.mark.browser

PAGE = """<!doctype html><style>p { display: none }
@media (prefers-color-scheme: dark) { #dark { display: block } }
@media (prefers-reduced-motion) { #still { display: block } }
@media (pointer: coarse) { #finger { display: block } }</style>
<p id="dark">dark<p id="still">still<p id="finger">finger</p><div>no scripts</div>
<script>document.querySelector("div").remove()</script>"""


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ({}, ""),
        ({"color_scheme": "dark", "has_touch": True}, "dark finger"),
        ({"reduced_motion": "reduce"}, "still"),
        ({"java_script_enabled": False}, "no scripts"),
    ],
)
def test_the_readers_settings_reach_the_page(options, shown, open_offline, tmp_path):
    (tmp_path / "page.html").write_text(PAGE, "utf-8")
    page, _ = open_offline(tmp_path.as_uri(), "page.html", **options)
    assert page.inner_text("body").split() == shown.split()


def test_filling_a_box_changes_it_and_back_returns_to_it(open_offline, tmp_path):
    (tmp_path / "box.html").write_text('<input value="1" onchange="document.title = value">')
    (tmp_path / "other.html").write_text("Elsewhere")
    page, _ = open_offline(tmp_path.as_uri(), "box.html")
    page.locator("input").fill("0.25")
    page.keyboard.press("Enter")
    assert page.title() == page.input_value("input") == "0.25"
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    assert page.url.endswith("box.html")


def test_a_request_to_another_origin_is_noticed(open_offline, origin):
    page, problems = open_offline(origin, "_static/favicon.svg")
    other = origin.replace("127.0.0.1", "localhost") + "/index.html"
    assert page.evaluate("to => fetch(to, {mode: 'no-cors'}).catch(() => 'no')", other) == "no"
    assert problems == [f"outside request: {other}"]


def test_an_unknown_browser_is_refused(monkeypatch):
    monkeypatch.setenv("BOOK_BROWSER", "safari")
    with pytest.raises(ValueError, match="chromium or firefox, got 'safari'"):
        Browsers(None)
