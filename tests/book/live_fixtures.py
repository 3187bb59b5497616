"""Open a live figure, or its JavaScript alone."""

import re

import pytest

from plurality_lib.book._web import WEB, joined_modules, page_script
from tests.book.live import in_view
from tests.book.pages import SITE

SEEDED = "Math.random = () => 0.5"
WATCH_DRAWINGS = """{
  const pen = CanvasRenderingContext2D.prototype, {clearRect, fillText} = pen;
  window.drawings = 0;
  pen.clearRect = function (...box) {
    window.drawings++;
    this.canvas.words = [];
    clearRect.apply(this, box);
  };
  pen.fillText = function (text, ...place) {
    this.canvas.words?.push(text);
    fillText.call(this, text, ...place);
  };
}"""


@pytest.fixture(scope="module")
def run(browser):
    """Evaluate a function body, with the given names and a seeded `random` in scope."""
    page = browser.new_page()
    page.add_script_tag(content=joined_modules())

    def evaluate(body, **names):
        head = f"({{{', '.join(names)}}}) => {{ const random = new Random(1);"
        return page.evaluate(f"{head} {body} }}", names)

    yield evaluate
    page.close()


@pytest.fixture
def open_in_site(open_offline, origin):
    """Return a page's first live figure, in view. Nothing may go wrong while the test uses it."""
    faults = []

    def open_it(path, origin=origin, **options):
        page, problems = open_offline(origin, path, scripts=[SEEDED, WATCH_DRAWINGS], **options)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        faults.append(problems)
        return in_view(page.locator(".plurality-live").first)

    yield open_it
    assert not any(faults)


@pytest.fixture
def open_figure(open_in_site, tmp_path):
    """The same with only the figures of some pages, which load much sooner than their chapters."""

    def open_it(*paths, query="", **options):
        pages = [(SITE / path).read_text("utf-8") for path in paths]
        figures = [re.search('<div class="plurality-live".*?</div>', page)[0] for page in pages]
        (tmp_path / "figures.html").write_text(
            '<!doctype html><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width">'
            f"<style>{(WEB / 'live.css').read_text('utf-8')}</style>"
            f"<script>{page_script()}</script>{''.join(figures)}"
            '<a href="elsewhere.html">Leave</a><p style="height: 200vh">',
            "utf-8",
        )
        (tmp_path / "elsewhere.html").write_text("<!doctype html>Elsewhere", "utf-8")
        return open_in_site(f"figures.html{query}", origin=tmp_path.as_uri(), **options)

    return open_it
